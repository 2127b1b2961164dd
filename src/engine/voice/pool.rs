//! The voices, and which of them are in use.

use crate::engine::notes::tracker::NoteTracker;
use crate::engine::voice::Voice;
use crate::patch::Patch;
use crate::patch::table::MAX_POLYPHONY;

/// Twice the polyphony, so that a whole chord can fade out under the one that stole it.
pub const SLOTS: usize = 2 * MAX_POLYPHONY;

pub struct VoicePool {
    pub voices: Vec<Voice>,
    /// The slots in use, oldest note first.
    pub active: Vec<usize>,
    /// A bit for each slot in use, and for each whose voice has ended but still has oscillator
    /// lanes.
    taken: u128,
    vacated: u128,
    /// Each voice holds a reference to its note here.
    pub tracker: NoteTracker,
}

impl VoicePool {
    pub fn new(patch: &Patch) -> Self {
        Self {
            voices: (0..SLOTS).map(|_| Voice::new(patch)).collect(),
            active: Vec::with_capacity(SLOTS),
            taken: 0,
            vacated: 0,
            tracker: NoteTracker::new(SLOTS),
        }
    }

    pub fn reset(&mut self) {
        self.remove_if(|_, _| true);
        self.tracker.clear();
    }

    /// The slots of the voices that are not fading out, oldest first.
    pub fn live(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.active.iter().copied().filter(|&slot| self.voices[slot].state.fade_out.is_none())
    }

    pub fn for_each_live(&mut self, mut action: impl FnMut(&mut Voice)) {
        for &slot in &self.active {
            if self.voices[slot].state.fade_out.is_none() {
                action(&mut self.voices[slot]);
            }
        }
    }

    /// Whether any voice has been heard yet.
    pub fn is_sounding(&self) -> bool {
        self.active.iter().any(|&slot| self.voices[slot].state.start.is_none())
    }

    /// A slot for a new note. In a flood of them, the voice nearest its end makes way.
    pub fn claim(&mut self) -> usize {
        if self.active.len() == SLOTS {
            let fade = |slot: usize| self.voices[slot].state.fade_out.unwrap_or(f32::MAX);
            let faintest = self.active.iter().copied().min_by(|&a, &b| fade(a).total_cmp(&fade(b)));
            self.remove_if(|slot, _| Some(slot) == faintest);
        }
        let slot = self.taken.trailing_ones() as usize;
        self.taken |= 1 << slot;
        self.active.push(slot);
        slot
    }

    /// Counts a voice as the newest, when it is about to play another note.
    pub fn renew(&mut self, slot: usize) {
        self.active.retain(|&other| other != slot);
        self.active.push(slot);
    }

    /// Fades a voice out, or drops it if it has not been heard yet.
    pub fn kill(&mut self, slot: usize) {
        if self.voices[slot].state.start.is_some() {
            self.remove_if(|other, _| other == slot);
        } else {
            self.voices[slot].state.fade_out.get_or_insert(1.0);
        }
    }

    pub fn kill_if(&mut self, doomed: impl Fn(usize, &Voice) -> bool) {
        loop {
            let Some(slot) = self.live().find(|&slot| doomed(slot, &self.voices[slot])) else {
                break;
            };
            self.kill(slot);
        }
    }

    /// Steals voices until at most `count` are live: released ones first, then the oldest held.
    pub fn limit(&mut self, count: usize) {
        let live = if self.active.len() > count { self.live().count() } else { 0 };
        for _ in count..live {
            if let Some(slot) =
                self.live().min_by_key(|&slot| self.voices[slot].state.note_state.hold)
            {
                self.kill(slot);
            }
        }
    }

    pub fn remove_if(&mut self, gone: impl Fn(usize, &Voice) -> bool) {
        let mut index = 0;
        while let Some(&slot) = self.active.get(index) {
            if gone(slot, &self.voices[slot]) {
                self.active.remove(index);
                (self.taken, self.vacated) = (self.taken & !(1 << slot), self.vacated | 1 << slot);
                self.tracker.release(self.voices[slot].state.note_state.played.press);
            } else {
                index += 1;
            }
        }
    }

    /// The next slot whose oscillators are to be freed. The highest has the last lanes, as a rule,
    /// so that few have to be moved.
    pub fn take_vacated(&mut self) -> Option<usize> {
        let slot = (self.vacated != 0).then(|| self.vacated.ilog2() as usize)?;
        self.vacated &= !(1 << slot);
        Some(slot)
    }
}
