//! The keys that the arpeggiator plays: those that are down, pedalled or latched.

use crate::engine::Address;
use crate::engine::notes::channels::Channels;
use crate::engine::notes::keys::{HeldKeys, KeyPress, MAX_KEYS};
use crate::engine::notes::state::{ArpNote, SustainedKey, VoiceNote};
use crate::engine::notes::tracker::NoteTracker;
use crate::engine::notes::{CHORD_WINDOW, EventContext, PressId};
use crate::patch::{P, Patch};

/// Half of what the voice allocator holds, as two steps of Chord mode can overlap.
pub const CAPACITY: usize = MAX_KEYS / 2;

/// One key of the arpeggiator's chord. It holds a reference to its note in the tracker.
#[derive(Clone, Copy)]
pub struct ChordKey {
    pub held: SustainedKey,
    /// Its note in the last step that had notes, if it played there.
    pub note: Option<ArpNote>,
    /// Whether the same key has been pressed again, and plays in place of this one.
    superseded: bool,
    /// Whether the Latch switch may keep it.
    latchable: bool,
}

pub struct Chord {
    /// Oldest first.
    keys: Vec<ChordKey>,
    /// When the newest group of keys began. A group is those within [`CHORD_WINDOW`] of its first.
    pub struck_at: f64,
}

impl Chord {
    pub fn new() -> Self {
        Self { keys: Vec::with_capacity(CAPACITY), struck_at: f64::NEG_INFINITY }
    }

    pub fn clear(&mut self) {
        self.keys.clear();
        self.struck_at = f64::NEG_INFINITY;
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    pub fn contains(&self, id: PressId) -> bool {
        self.keys.iter().any(|key| key.held.press.id == id)
    }

    pub fn playable(&self) -> impl Iterator<Item = &ChordKey> + Clone {
        self.keys.iter().filter(|key| !key.superseded)
    }

    pub fn has_key_down(&self) -> bool {
        self.keys.iter().any(|key| key.held.is_down())
    }

    /// Whether `key` belongs to the newest group of keys.
    pub fn is_new(&self, key: &ChordKey) -> bool {
        key.held.press.seconds >= self.struck_at
    }

    pub fn add(&mut self, mut held: SustainedKey, tracker: &mut NoteTracker) {
        if self.keys.len() == CAPACITY {
            tracker.release(self.keys.remove(0).held.press.id);
        }
        tracker.retain(held.press.id);
        if held.press.seconds - self.struck_at > CHORD_WINDOW {
            self.struck_at = held.press.seconds;
        }
        // A key that the sostenuto pedal holds stays held when it is struck again.
        if let Some(same) = self.keys.iter().rfind(|key| key.held.is_same_key(&held)) {
            held.pedals = same.held.pedals;
        }
        self.keys.push(ChordKey { held, note: None, superseded: false, latchable: true });
        // An older press that only a pedal or the latch keeps has no more use.
        self.mark_superseded();
        self.remove_if(tracker, |key| key.superseded && !key.held.is_down());
    }

    /// Gives `note` to the keys that `plays` chooses, and takes the others' away. Yields the keys
    /// that did not have it yet.
    pub fn assign(
        &mut self,
        note: ArpNote,
        plays: impl Fn(&KeyPress) -> bool,
    ) -> impl Iterator<Item = SustainedKey> {
        self.keys.iter_mut().filter_map(move |key| {
            let new = (!key.superseded && plays(&key.held.press)).then_some(note);
            (std::mem::replace(&mut key.note, new) != new && new.is_some()).then_some(key.held)
        })
    }

    pub fn is_assigned(&self, played: &VoiceNote) -> bool {
        self.keys.iter().any(|key| key.held.press.id == played.press && key.note == played.arp)
    }

    /// Takes note of the keys that are no longer among the `held` ones.
    pub fn lift(&mut self, held: &HeldKeys, channels: &Channels, at: EventContext) {
        let newest = self.keys.last().map_or(0.0, |key| key.held.press.seconds);
        let is_old = |key: &ChordKey| newest - key.held.press.seconds > CHORD_WINDOW;
        let mut replaced = false;
        for key in &mut self.keys {
            if key.held.is_down() && !held.is_down(key.held.press.id) {
                key.held.at_key_up = Some(channels.controls(key.held.press.note.channel, at.patch));
                // A key that comes up just as the next chord goes down is not part of that chord.
                if is_old(key) && at.seconds - newest <= CHORD_WINDOW {
                    (key.latchable, replaced) = (false, true);
                }
            }
        }
        // The last key of the old chord takes along those that came up before the new one began.
        if replaced && !self.keys.iter().any(|key| is_old(key) && key.held.is_down()) {
            self.keys.iter_mut().for_each(|key| key.latchable &= !is_old(key));
        }
    }

    /// Frees the addressed keys that are up from the latch.
    pub fn unlatch(&mut self, address: Address) {
        for key in &mut self.keys {
            key.latchable &= key.held.is_down() || !address.matches(key.held.press.note);
        }
    }

    /// Removes the keys that nothing holds. Returns when the oldest of them was pressed.
    pub fn drop_released(
        &mut self,
        channels: &Channels,
        tracker: &mut NoteTracker,
        patch: &Patch,
    ) -> Option<f64> {
        self.remove_if(tracker, |ChordKey { held, latchable, .. }| {
            let down = held.is_down();
            let pedalled =
                held.pedals.update(channels.pedals(held.press.note.channel, patch), down);
            !(down || pedalled || (*latchable && patch.is_on(P.arp.latch)))
        })
    }

    /// Removes the `chosen` keys. Returns when the oldest of them was pressed.
    pub fn remove_if(
        &mut self,
        tracker: &mut NoteTracker,
        chosen: impl FnMut(&mut ChordKey) -> bool,
    ) -> Option<f64> {
        let mut oldest = None;
        for key in self.keys.extract_if(.., chosen) {
            tracker.release(key.held.press.id);
            oldest.get_or_insert(key.held.press.seconds);
        }
        if oldest.is_some() {
            self.mark_superseded();
        }
        oldest
    }

    fn mark_superseded(&mut self) {
        for index in 0..self.keys.len() {
            let own = self.keys[index].held;
            self.keys[index].superseded =
                self.keys[index + 1..].iter().any(|key| key.held.is_same_key(&own));
        }
    }
}
