//! The editor's edits that the host has not been told of yet.
//!
//! A host may fetch nothing for hours, as for a track that is switched off. A queue would overflow,
//! so each parameter has one slot, which holds its gesture and its last value.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::time::Instant;

use atomic_float::AtomicF32;

use super::echo_guard::EchoGuard;
use super::param_set::AtomicParamSet;
use crate::patch::Param;

/// A step of an edit gesture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Begin,
    /// Sets the knob position, from 0 to 1.
    Set(f32),
    End,
}

/// The editor is inside a gesture.
const EDITOR_IN_GESTURE: u8 = 1;
/// The host has been told of a gesture's beginning, and not of its end.
const HOST_IN_GESTURE: u8 = 2;
const UNTOLD_BEGIN: u8 = 4;
const UNTOLD_VALUE: u8 = 8;

#[derive(Default)]
struct Slot {
    flags: AtomicU8,
    position: AtomicF32,
}

/// Lock-free, for one thread that pushes and one that takes.
pub struct PendingEdits {
    slots: Box<[Slot]>,
    waiting: AtomicParamSet,
    pub echoes: EchoGuard,
}

impl Default for PendingEdits {
    fn default() -> Self {
        Self {
            slots: Param::all().map(|_| Slot::default()).collect(),
            waiting: AtomicParamSet::new(),
            echoes: EchoGuard::new(),
        }
    }
}

impl PendingEdits {
    pub fn push(&self, param: Param, edit: Edit) {
        let slot = &self.slots[param.index()];
        match edit {
            Edit::Begin => slot.flags.fetch_or(EDITOR_IN_GESTURE | UNTOLD_BEGIN, Release),
            Edit::Set(position) => {
                slot.position.store(position, Relaxed);
                slot.flags.fetch_or(UNTOLD_VALUE, Release)
            }
            Edit::End => slot.flags.fetch_and(!EDITOR_IN_GESTURE, Release),
        };
        self.waiting.insert(param);
    }

    /// Whether the editor has given `param` a value that the host does not know. Any value from the
    /// host is then older than the edit.
    pub fn has_untold_value(&self, param: Param) -> bool {
        self.slots[param.index()].flags.load(Acquire) & UNTOLD_VALUE != 0
    }

    /// Drops the value that waits for `param`, because a loaded state replaces it.
    pub fn discard_value(&self, param: Param) {
        self.slots[param.index()].flags.fetch_and(!UNTOLD_VALUE, Release);
    }

    /// Passes each waiting edit to `tell`. If that returns false, the rest wait for the next call.
    pub fn take(&self, mut tell: impl FnMut(Param, Edit) -> bool) {
        let mut is_refused = false;
        self.waiting.take(|param| {
            is_refused = is_refused || !self.take_slot(param, |edit| tell(param, edit));
            if is_refused {
                self.waiting.insert(param);
            }
        });
    }

    /// Returns whether `tell` took all of the slot's edits.
    fn take_slot(&self, param: Param, mut tell: impl FnMut(Edit) -> bool) -> bool {
        let slot = &self.slots[param.index()];
        let mut flags = slot.flags.fetch_and(!(UNTOLD_BEGIN | UNTOLD_VALUE), AcqRel);
        if flags & (UNTOLD_BEGIN | HOST_IN_GESTURE) == UNTOLD_BEGIN {
            if !tell(Edit::Begin) {
                slot.flags.fetch_or(flags & (UNTOLD_BEGIN | UNTOLD_VALUE), Release);
                return false;
            }
            flags |= HOST_IN_GESTURE;
            slot.flags.fetch_or(HOST_IN_GESTURE, Release);
        }
        if flags & UNTOLD_VALUE != 0 {
            let position = slot.position.load(Relaxed);
            self.echoes.record(param, position, Instant::now());
            if !tell(Edit::Set(position)) {
                slot.flags.fetch_or(UNTOLD_VALUE, Release);
                return false;
            }
        }
        if flags & (HOST_IN_GESTURE | EDITOR_IN_GESTURE) == HOST_IN_GESTURE {
            if !tell(Edit::End) {
                return false;
            }
            slot.flags.fetch_and(!HOST_IN_GESTURE, Release);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::patch::P;

    /// What a host with room for `room` events is told.
    fn told(edits: &PendingEdits, room: usize) -> Vec<Edit> {
        let mut told = Vec::new();
        edits.take(|_, edit| (told.len() < room).then(|| told.push(edit)).is_some());
        told
    }

    #[test]
    fn many_gestures_become_one_with_the_last_value_however_little_room_the_host_has() {
        for room in 1..=3 {
            let edits = PendingEdits::default();
            for step in 0..=10_000 {
                let gesture = [Edit::Begin, Edit::Set(step as f32 / 20_000.0), Edit::End];
                gesture.into_iter().for_each(|edit| edits.push(P.macros[0], edit));
            }
            assert_eq!(told(&edits, 0), []);
            let all: Vec<Edit> = (0..4).flat_map(|_| told(&edits, room)).collect();
            assert_eq!(all, [Edit::Begin, Edit::Set(0.5), Edit::End]);
        }
    }

    #[test]
    fn a_drag_stays_one_gesture_over_many_blocks() {
        let edits = PendingEdits::default();
        for edit in [Edit::Begin, Edit::Set(0.1), Edit::Set(0.2), Edit::End] {
            edits.push(P.macros[0], edit);
            assert_eq!(told(&edits, 9), [edit]);
        }
    }
}
