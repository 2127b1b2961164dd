//! Lets the audio thread take a preset or a state whole, or not yet, without waiting: a seqlock.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering, fence};

use crate::patch::Param;
use crate::sync::lock;

/// A knob that moves less than this share of its travel has only been rounded, as by a host.
const ROUNDING: f32 = 1e-4;

/// The change that is being written. The editor and a host's state load can overlap.
#[derive(Default)]
struct OpenChange {
    writers: usize,
    first_moved: Option<Param>,
    /// Whether a second knob has moved. One alone is an edit or its undo, under which notes go on.
    is_new_sound: bool,
}

#[derive(Default)]
pub(super) struct SoundChanges {
    /// The audio thread never takes this lock.
    open: Mutex<OpenChange>,
    /// Odd while a change is being written.
    sequence: AtomicU32,
    /// Counts the changes that made a new sound.
    sound_number: AtomicU32,
}

impl SoundChanges {
    pub fn begin(&self) {
        let mut open = lock(&self.open);
        open.writers += 1;
        if open.writers == 1 {
            self.sequence.fetch_add(1, Ordering::Relaxed);
            fence(Ordering::Release);
        }
    }

    /// Notes that a knob has moved by `distance`, which counts only while a change is open.
    pub fn note_move(&self, param: Param, distance: f32) {
        let mut open = lock(&self.open);
        if open.writers > 0 && distance.abs() > ROUNDING {
            open.is_new_sound |= *open.first_moved.get_or_insert(param) != param;
        }
    }

    pub fn end(&self) {
        let mut open = lock(&self.open);
        if open.writers == 1 {
            self.sound_number.fetch_add(open.is_new_sound.into(), Ordering::Relaxed);
            self.sequence.fetch_add(1, Ordering::Release);
            *open = OpenChange::default();
        } else {
            open.writers = open.writers.saturating_sub(1);
        }
    }

    pub fn sound_number(&self) -> u32 {
        self.sound_number.load(Ordering::Relaxed)
    }

    /// Runs `read`, and returns the number of the sound that it saw. `None` if a change is open or
    /// came in between: what was read must then be discarded.
    pub fn read(&self, read: impl FnOnce()) -> Option<u32> {
        let before = self.sequence.load(Ordering::Acquire);
        if before % 2 == 1 {
            return None;
        }
        read();
        let number = self.sound_number();
        fence(Ordering::Acquire);
        (self.sequence.load(Ordering::Relaxed) == before).then_some(number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::patch::P;

    #[test]
    fn a_read_that_a_change_overlaps_is_discarded() {
        let changes = SoundChanges::default();
        assert_eq!(changes.read(|| changes.begin()), None);
        changes.begin();
        P.macros.into_iter().for_each(|knob| changes.note_move(knob, 0.5));
        changes.end();
        assert_eq!(changes.read(|| {}), None, "the outer change is still open");
        changes.end();
        assert_eq!(changes.read(|| {}), Some(1));
        let whole_change = || {
            changes.begin();
            changes.end();
        };
        assert_eq!((changes.read(whole_change), changes.read(|| {})), (None, Some(1)));
    }
}
