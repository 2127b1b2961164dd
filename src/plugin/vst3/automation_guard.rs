//! Decides whether a value that a host gives the edit controller is to be played.
//!
//! A host sends each value twice: to `process`, on its frame, and to `setParamNormalized`, late and
//! for display. nice-plug ignores the second after `setProcessing(true)`, so a value is lost if the
//! host has paused its `process` calls. Here only the late copies of running automation are ignored.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::patch::Param;

/// How long a parameter counts as automated after it moves: longer than a host's display lags
/// behind its audio.
const DISPLAY_LAG: Duration = Duration::from_millis(500);

pub struct AutomationGuard {
    start: Instant,
    /// For each parameter, until when it counts as automated, in milliseconds from `start`.
    deadlines: Box<[AtomicU64]>,
}

impl AutomationGuard {
    pub fn new() -> Self {
        Self { start: Instant::now(), deadlines: Param::all().map(|_| 0.into()).collect() }
    }

    /// Notes that the audio thread has moved `param`.
    pub fn touch(&self, param: Param, now: Instant) {
        self.deadlines[param.index()].store(self.millis(now + DISPLAY_LAG), Relaxed);
    }

    pub fn is_automated(&self, param: Param, now: Instant) -> bool {
        self.millis(now) < self.deadlines[param.index()].load(Relaxed)
    }

    /// Counts no parameter as automated. Called when the host says that it has stopped processing.
    pub fn clear(&self) {
        self.deadlines.iter().for_each(|deadline| deadline.store(0, Relaxed));
    }

    fn millis(&self, time: Instant) -> u64 {
        time.saturating_duration_since(self.start).as_millis() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::patch::P;

    #[test]
    fn a_parameter_counts_as_automated_only_briefly_after_it_moved() {
        let (guard, [moved, still, ..]) = (AutomationGuard::new(), P.macros);
        let now = Instant::now();
        guard.touch(moved, now);
        assert!(guard.is_automated(moved, now + DISPLAY_LAG / 2));
        assert!(!guard.is_automated(still, now));
        assert!(!guard.is_automated(moved, now + DISPLAY_LAG));
        guard.clear();
        assert!(!guard.is_automated(moved, now));
    }
}
