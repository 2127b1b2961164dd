//! The keys that the arpeggiator plays: those that are down, pedalled or latched.

use crate::engine::Address;
use crate::engine::notes::channels::{ChannelControls, Channels};
use crate::engine::notes::keys::{HeldKeys, KeyPress, MAX_KEYS};
use crate::engine::notes::state::PedalHold;
use crate::engine::notes::tracker::NoteTracker;
use crate::engine::notes::{CHORD_WINDOW, EventContext, PressId};
use crate::patch::{P, Patch};

/// Half of what the voice allocator holds, as two steps of Chord mode can overlap.
const CAPACITY: usize = MAX_KEYS / 2;

/// One key of the arpeggiator's chord. It holds a reference to its note in the tracker.
#[derive(Clone, Copy)]
pub struct ChordKey {
    pub press: KeyPress,
    /// The channel's controllers at key-up, once the key is up.
    pub at_key_up: Option<ChannelControls>,
    /// Whether the same key has been pressed again, and plays in place of this one.
    superseded: bool,
    /// Whether the Latch switch may keep it.
    latchable: bool,
    pedals: PedalHold,
}

/// The arpeggiator's keys, oldest first.
pub struct Chord(Vec<ChordKey>);

impl Chord {
    pub fn new() -> Self {
        Self(Vec::with_capacity(CAPACITY))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, id: PressId) -> bool {
        self.0.iter().any(|key| key.press.id == id)
    }

    pub fn playable(&self) -> impl Iterator<Item = &ChordKey> + Clone {
        self.0.iter().filter(|key| !key.superseded)
    }

    pub fn has_key_down(&self) -> bool {
        self.0.iter().any(|key| key.at_key_up.is_none())
    }

    pub fn add(&mut self, press: KeyPress, tracker: &mut NoteTracker) {
        if self.0.len() == CAPACITY {
            tracker.release(self.0.remove(0).press.id);
        }
        tracker.retain(press.id);
        // A key that the sostenuto pedal holds stays held when it is struck again.
        let same_key = self.0.iter().rfind(|key| place(&key.press) == place(&press));
        let pedals = same_key.map_or_else(PedalHold::default, |key| key.pedals);
        self.0.push(ChordKey {
            press,
            at_key_up: None,
            superseded: false,
            latchable: true,
            pedals,
        });
        // An older press that only a pedal or the latch keeps has no more use.
        self.mark_superseded();
        self.remove_if(tracker, |key| key.superseded && key.at_key_up.is_some());
    }

    /// Takes note of the keys that are no longer among the `held` ones.
    pub fn lift(&mut self, held: &HeldKeys, channels: &Channels, at: EventContext) {
        let newest = self.0.last().map_or(0.0, |key| key.press.seconds);
        let is_lifted =
            |key: &&mut ChordKey| key.at_key_up.is_none() && !held.is_down(key.press.id);
        for key in self.0.iter_mut().filter(is_lifted) {
            key.at_key_up = Some(channels.controls(key.press.note.channel, at.patch));
            // A key that comes up just as the next chord goes down is not part of that chord.
            key.latchable &=
                at.seconds - newest > CHORD_WINDOW || newest - key.press.seconds <= CHORD_WINDOW;
        }
    }

    /// Frees the addressed keys that are up from the latch.
    pub fn unlatch(&mut self, address: Address) {
        for key in &mut self.0 {
            key.latchable &= key.at_key_up.is_none() || !address.matches(key.press.note);
        }
    }

    /// Removes the keys that nothing holds, and returns whether there were any.
    pub fn drop_released(
        &mut self,
        channels: &Channels,
        tracker: &mut NoteTracker,
        patch: &Patch,
    ) -> bool {
        self.remove_if(tracker, |key| {
            let down = key.at_key_up.is_none();
            let pedalled = key.pedals.update(channels.pedals(key.press.note.channel, patch), down);
            !(down || pedalled || (key.latchable && patch.is_on(P.arp.latch)))
        })
    }

    /// Returns whether any key was `chosen`.
    pub fn remove_if(
        &mut self,
        tracker: &mut NoteTracker,
        chosen: impl FnMut(&mut ChordKey) -> bool,
    ) -> bool {
        let before = self.0.len();
        self.0.extract_if(.., chosen).for_each(|key| tracker.release(key.press.id));
        let removed = self.0.len() < before;
        if removed {
            self.mark_superseded();
        }
        removed
    }

    fn mark_superseded(&mut self) {
        for index in 0..self.0.len() {
            let own = place(&self.0[index].press);
            self.0[index].superseded =
                self.0[index + 1..].iter().any(|key| place(&key.press) == own);
        }
    }
}

fn place(press: &KeyPress) -> (u8, u8) {
    (press.note.channel, press.note.key)
}
