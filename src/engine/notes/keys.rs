//! The keys that are down, and which of them a note-off ends.
//!
//! Without note IDs, a note-off ends only the oldest note on its key. Some senders give one
//! note-off for two note-ons, and nothing tells them apart from those whose second note-off is
//! still to come. A note that outlasts a note-off on its key therefore gets a deadline.

use super::PressId;
use crate::engine::{Address, Note};

/// Beyond this many keys down, the oldest counts as lifted.
pub const MAX_KEYS: usize = 256;
/// Seconds for which a note that has outlasted a note-off waits for its own.
const TIMEOUT: f64 = 4.0;
/// A note that began within [`ABUTTING`] seconds of the end of a longer one comes from a sequencer
/// that sends note-ons first. Its note-off is all but sure to come, so it waits longer.
const ABUTTING_TIMEOUT: f64 = 30.0;
const ABUTTING: f64 = 0.05;

/// One note-on.
#[derive(Clone, Copy, Debug)]
pub struct KeyPress {
    pub id: PressId,
    pub note: Note,
    pub velocity: f32,
    /// In semitones, added to the key's pitch.
    pub detune: f32,
    /// When the key went down.
    pub seconds: f64,
    deadline: Option<f64>,
}

pub struct HeldKeys {
    /// Oldest first, and so sorted by ID.
    keys: Vec<KeyPress>,
    /// No key's deadline is earlier than this.
    next_deadline: f64,
}

impl KeyPress {
    pub fn new(id: PressId, note: Note, velocity: f32, detune: f32, seconds: f64) -> Self {
        Self { id, note, velocity, detune, seconds, deadline: None }
    }
}

impl HeldKeys {
    pub fn new() -> Self {
        Self { keys: Vec::with_capacity(MAX_KEYS), next_deadline: f64::INFINITY }
    }

    pub fn all(&self) -> &[KeyPress] {
        &self.keys
    }

    pub fn is_down(&self, id: PressId) -> bool {
        self.keys.binary_search_by_key(&id, |key| key.id).is_ok()
    }

    /// Lifts the oldest key if there is no room for another, and returns whether it did.
    pub fn make_room(&mut self) -> bool {
        let full = self.keys.len() == MAX_KEYS;
        self.keys.drain(..usize::from(full));
        full
    }

    pub fn press(&mut self, key: KeyPress) {
        self.keys.push(key);
    }

    pub fn lift_all(&mut self, address: Address) {
        self.keys.retain(|key| !address.matches(key.note));
    }

    /// Applies a note-off event. A missing channel or key is a wildcard, and so is a missing ID
    /// for the notes that have one.
    pub fn note_off(&mut self, address: Address, now: f64) {
        if address.channel.is_none() || address.key.is_none() {
            return self.lift_all(address);
        }
        if address.id.is_none() {
            self.keys.retain(|key| key.note.id.is_none() || !address.matches(key.note));
        }
        self.lift_oldest(address, now);
    }

    /// Applies a note-on of velocity 0, to which a host may have given a new ID.
    pub fn zero_velocity(&mut self, note: Note, now: f64) {
        let known = self.keys.iter().any(|key| key.note == note);
        self.lift_oldest(Note { id: note.id.filter(|_| known), ..note }.into(), now);
    }

    /// Lifts the keys whose deadline is no later than `time`, and returns whether there were any.
    pub fn expire(&mut self, time: f64) -> bool {
        if time < self.next_deadline {
            return false;
        }
        let before = self.keys.len();
        self.keys.retain(|key| key.deadline.is_none_or(|deadline| deadline > time));
        self.next_deadline =
            self.keys.iter().filter_map(|key| key.deadline).fold(f64::INFINITY, f64::min);
        self.keys.len() < before
    }

    fn lift_oldest(&mut self, address: Address, now: f64) {
        let matching = self.keys.iter().enumerate().filter(|(_, key)| address.matches(key.note));
        // A note with the very ID goes before an older one without any.
        let Some((index, _)) = matching.min_by_key(|(_, key)| key.note.id != address.id) else {
            return;
        };
        let ended = self.keys.remove(index);
        let could_be_meant = |note: Note| {
            address.matches(note) && (address.id.is_none() || note.id == ended.note.id)
        };
        for key in self.keys.iter_mut().filter(|key| could_be_meant(key.note)) {
            let abuts = now - key.seconds < ABUTTING && key.seconds - ended.seconds > ABUTTING;
            let deadline = now + if abuts { ABUTTING_TIMEOUT } else { TIMEOUT };
            key.deadline = Some(deadline);
            self.next_deadline = self.next_deadline.min(deadline);
        }
    }
}
