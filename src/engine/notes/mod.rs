//! Note handling: which voice plays which key, and the controllers and pedals that reach it.
//!
//! The `handler` pairs note-ons with note-offs in `keys`, and passes each key press to the voice
//! `allocator`, directly or through the `arpeggiator`.

pub mod allocator;
pub mod arpeggiator;
pub mod channels;
mod glide;
pub mod handler;
mod keys;
pub mod mts;
pub mod state;
pub mod tracker;
pub mod tuning;

use crate::patch::Patch;

/// Keys that go down within this many seconds of each other are one chord, as hands play it.
const CHORD_WINDOW: f64 = 0.035;
/// The release velocity where no note-off gives one.
const DEFAULT_RELEASE: f32 = 0.5;

/// Numbers the note-ons in order. Unlike a host's note ID, it is always there and never repeats.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct PressId(u64);

/// When an event happens, and under which patch.
#[derive(Clone, Copy)]
pub struct EventContext<'a> {
    /// Within the control block that is gathering events.
    pub frame: usize,
    /// Since the engine was made or reset.
    pub seconds: f64,
    pub patch: &'a Patch,
}
