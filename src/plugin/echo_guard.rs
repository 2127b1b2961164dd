//! Recognises the editor's own edits when a host sends them back as automation.
//!
//! Every VST3 host does so, and some CLAP hosts. An edit is in effect already, so its echo can only
//! do harm: a late one would pull a dragged knob back, or put one preset's values into the next.

use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::time::Instant;

use atomic_float::AtomicF32;

use crate::patch::Param;

/// The longest that an echo takes. After that, the same value is the host's undo or its playback.
const MAX_DELAY_MILLIS: u32 = 1000;
/// The values kept for each parameter: a quarter of a second of a drag at 60 frames a second.
const DEPTH: usize = 16;
/// How far a knob position can stray on its way through a host.
const TOLERANCE: f32 = 1e-6;

/// A ring of the positions that the host was last told, and when.
#[derive(Default)]
struct History {
    count: AtomicUsize,
    entries: [(AtomicF32, AtomicU32); DEPTH],
}

pub struct EchoGuard {
    start: Instant,
    histories: Box<[History]>,
}

impl EchoGuard {
    pub fn new() -> Self {
        let histories = Param::all().map(|_| History::default()).collect();
        Self { start: Instant::now(), histories }
    }

    /// Notes that the host is being told of an edit.
    pub fn record(&self, param: Param, position: f32, now: Instant) {
        let history = &self.histories[param.index()];
        let count = history.count.load(Ordering::Relaxed);
        let (told, time) = &history.entries[count % DEPTH];
        told.store(position, Ordering::Relaxed);
        time.store(self.millis(now), Ordering::Relaxed);
        history.count.store(count + 1, Ordering::Release);
    }

    /// Whether a value from the host repeats a recent edit. If not, the host has moved on, and the
    /// edits are forgotten: its automation may pass through their values.
    pub fn is_echo(&self, param: Param, position: f32, now: Instant) -> bool {
        let history = &self.histories[param.index()];
        let count = history.count.load(Ordering::Acquire);
        let is_echo = history.entries.iter().take(count).any(|(told, time)| {
            // Signed, because another thread may have recorded an edit since `now`.
            let age = self.millis(now).wrapping_sub(time.load(Ordering::Relaxed)) as i32;
            (told.load(Ordering::Relaxed) - position).abs() <= TOLERANCE
                && age.unsigned_abs() < MAX_DELAY_MILLIS
        });
        if !is_echo && count > 0 {
            history.count.compare_exchange(count, 0, Ordering::Relaxed, Ordering::Relaxed).ok();
        }
        is_echo
    }

    /// Wraps after 49 days.
    fn millis(&self, time: Instant) -> u32 {
        time.saturating_duration_since(self.start).as_millis() as u32
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::patch::P;

    #[test]
    fn a_value_is_an_echo_until_time_passes_or_the_host_sends_one_of_its_own() {
        let (guard, [knob, other, ..], now) = (EchoGuard::new(), P.macros, Instant::now());
        let drag = || [0.1, 0.2].into_iter().for_each(|to| guard.record(knob, to, now));
        let soon = now + Duration::from_millis(300);
        drag();
        assert!(guard.is_echo(knob, 0.1, soon) && guard.is_echo(knob, 0.2, soon));
        assert!(!guard.is_echo(other, 0.1, soon));
        assert!(!guard.is_echo(knob, 0.7, soon) && !guard.is_echo(knob, 0.2, soon));
        drag();
        assert!(!guard.is_echo(knob, 0.1, now + Duration::from_secs(2)));
    }
}
