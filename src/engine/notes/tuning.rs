//! Each key's frequency: from an MTS-ESP master while there is one, and otherwise from the table.

use std::sync::Arc;

use super::allocator::VoiceAllocator;
use super::channels::Channels;
use super::mts::MtsClient;
use crate::engine::Note;
use crate::patch::{KeyTable, P, Patch};

#[derive(Default)]
pub struct KeyTuning {
    pub mts: Option<Arc<MtsClient>>,
    table: KeyTable,
    /// Whether sounding notes may have a master's pitch.
    following: bool,
}

/// The bounds keep a scale of wild steps within what the arithmetic can hold.
fn playable(hertz: Option<f32>) -> Option<f32> {
    hertz.filter(|hertz| (1e-3..1e6).contains(hertz))
}

/// The channel to tell the master. In an MPE zone a channel stands for a finger, not for a table.
fn master_channel(note: Note, channels: &Channels, patch: &Patch) -> Option<u8> {
    channels.master(note.channel, patch).is_none().then_some(note.channel % 16)
}

impl KeyTuning {
    pub fn set_table(&mut self, keys: &KeyTable) {
        self.table.0 = keys.0.map(playable);
    }

    /// The frequency for a note that starts now. An unmapped or filtered key has none.
    pub fn note_on(&mut self, note: Note, channels: &Channels, patch: &Patch) -> Option<f32> {
        let channel = master_channel(note, channels, patch);
        self.following |= self.master(patch).is_some();
        let filtered = self.master(patch).is_some_and(|mts| (mts.is_filtered)(note.key, channel));
        self.frequency(note, channels, patch).filter(|_| !filtered)
    }

    /// Moves sounding notes to the master's pitches, and back to the table's once it has gone.
    pub fn follow_master(&mut self, allocator: &mut VoiceAllocator, patch: &Patch) {
        let connected = self.master(patch).is_some();
        if std::mem::replace(&mut self.following, connected) || connected {
            allocator.retune(|played, channels| {
                Some(played.frequency(self.frequency(played.note, channels, patch)?))
            });
        }
    }

    fn master(&self, patch: &Patch) -> Option<&MtsClient> {
        self.mts.as_deref().filter(|mts| patch.is_on(P.main.mts_esp) && (mts.has_master)())
    }

    fn frequency(&self, note: Note, channels: &Channels, patch: &Patch) -> Option<f32> {
        match self.master(patch) {
            Some(mts) => playable((mts.frequency)(note.key, master_channel(note, channels, patch))),
            None => *self.table.0.get(usize::from(note.key))?,
        }
    }
}
