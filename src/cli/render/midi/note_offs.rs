//! Adds the note-offs that a file leaves out.
//!
//! Each note-off ends one note, the oldest on its key. Some files strike a key twice
//! and release it once, which would leave a note hanging. Only looking ahead tells those from
//! overlapping notes that each have a note-off.

use std::collections::HashMap;

use super::track::{Merged, TrackEvent};

/// A port, a channel and a key.
type Key = (u8, u8, u8);

enum Effect {
    NoteOn(Key),
    NoteOff(Key),
    /// Ends all notes of a port, or of one channel on it.
    AllOff(u8, Option<u8>),
    None,
}

/// Repeats a note-off once for each earlier note on its key that would never get one.
pub fn complete<'a>(events: &[Merged<'a>]) -> Vec<Merged<'a>> {
    let mut completed = Vec::with_capacity(events.len());
    let mut hanging = HashMap::<Key, usize>::new();
    for (event, is_unpaired) in events.iter().zip(unpaired_note_ons(events)) {
        let mut copies = 1;
        match effect(event) {
            Effect::NoteOn(key) if is_unpaired => *hanging.entry(key).or_default() += 1,
            Effect::NoteOff(key) => copies += hanging.remove(&key).unwrap_or(0),
            Effect::AllOff(port, channel) => forget(&mut hanging, port, channel),
            _ => {}
        }
        completed.extend(std::iter::repeat_n(event, copies));
    }
    completed
}

/// For each event, whether it is a note-on for which no later note-off is left.
fn unpaired_note_ons(events: &[Merged]) -> Vec<bool> {
    let mut unpaired = vec![false; events.len()];
    let mut spare_offs = HashMap::<Key, usize>::new();
    for (event, is_unpaired) in events.iter().zip(&mut unpaired).rev() {
        match effect(event) {
            Effect::NoteOff(key) => *spare_offs.entry(key).or_default() += 1,
            Effect::NoteOn(key) => match spare_offs.get_mut(&key) {
                Some(spare @ 1..) => *spare -= 1,
                _ => *is_unpaired = true,
            },
            Effect::AllOff(port, channel) => forget(&mut spare_offs, port, channel),
            Effect::None => {}
        }
    }
    unpaired
}

fn forget(counts: &mut HashMap<Key, usize>, port: u8, channel: Option<u8>) {
    counts.retain(|key, _| key.0 != port || channel.is_some_and(|channel| key.1 != channel));
}

fn effect(&Merged { port, event, .. }: &Merged) -> Effect {
    match event {
        TrackEvent::Midi([status @ 0x90..=0x9f, key, 1..=127]) => {
            Effect::NoteOn((port, status & 15, key))
        }
        TrackEvent::Midi([status @ 0x80..=0x9f, key, _]) => {
            Effect::NoteOff((port, status & 15, key))
        }
        TrackEvent::Midi([status @ 0xb0..=0xbf, 120 | 123..=127, _]) => {
            Effect::AllOff(port, Some(status & 15))
        }
        TrackEvent::Reset => Effect::AllOff(port, None),
        _ => Effect::None,
    }
}
