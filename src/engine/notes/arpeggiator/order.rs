//! Which key and octave each step of the arpeggiator plays.

use crate::dsp::random::{Random, Stream};
use crate::engine::notes::keys::KeyPress;
use crate::patch::choices::ArpMode;

/// A note's place in the pattern: its octave, and then its key's rank within the octave.
type Place = (u8, u64);

/// Remembers the last note played, not a count, so that the pattern carries on in order when keys
/// come and go.
#[derive(Clone)]
pub struct NoteOrder {
    last: Option<Place>,
    descending: bool,
    random: Random,
}

impl NoteOrder {
    pub fn new() -> Self {
        let random = Random::default().stream(Stream::Arpeggiator);
        Self { last: None, descending: false, random }
    }

    /// Goes back to the pattern's first note.
    pub fn restart(&mut self) {
        (self.last, self.descending) = (None, false);
    }

    /// Moves on to the next note, and returns its octave. [`Self::plays`] says which keys it has.
    pub fn advance<'a>(
        &mut self,
        keys: impl Iterator<Item = &'a KeyPress> + Clone,
        mode: ArpMode,
        octaves: u8,
    ) -> Option<u8> {
        let places = keys.flat_map(|key| (0..octaves).map(move |octave| (octave, rank(key, mode))));
        let last = self.last;
        let above = || places.clone().filter(|&place| last.is_none_or(|last| place > last)).min();
        let below = || places.clone().filter(|&place| last.is_none_or(|last| place < last)).max();
        let next = match mode {
            ArpMode::Up | ArpMode::AsPlayed | ArpMode::Chord => above(),
            ArpMode::Down => below().or_else(|| places.clone().max()),
            ArpMode::UpDown => {
                let next =
                    if self.descending { below().or_else(above) } else { above().or_else(below) };
                self.descending = next < last;
                next
            }
            ArpMode::Random => {
                let mut others = places.clone().filter(|&place| Some(place) != last);
                let count = others.clone().count() as u64;
                others.nth(((u64::from(self.random.seed()) * count) >> 32) as usize)
            }
        };
        self.last = next.or_else(|| places.min());
        self.last.map(|(octave, _)| octave)
    }

    pub fn plays(&self, key: &KeyPress, mode: ArpMode) -> bool {
        self.last.is_some_and(|(_, playing)| playing == rank(key, mode))
    }
}

/// Keys of equal rank play together.
fn rank(key: &KeyPress, mode: ArpMode) -> u64 {
    match mode {
        ArpMode::Chord => 0,
        ArpMode::AsPlayed => key.id.0,
        _ => u64::from(key.note.key) << 8 | u64::from(key.note.channel),
    }
}
