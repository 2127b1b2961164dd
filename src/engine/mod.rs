//! A patch and events in, audio out.

mod event;
pub mod preview;
mod snapshot;

pub use event::{Address, Event, Expression, Note, Transport};
pub use snapshot::{EnvelopeDot, Snapshot};

use crate::patch::{KeyTable, Param, Patch};

/// The synthesizer. Only [`Engine::new`] allocates.
///
/// Every call takes effect at the next frame that [`Engine::process`] is asked for, and is heard
/// [`Engine::latency`] frames later. How the frames are split between calls changes nothing.
pub struct Engine;

#[allow(unused_variables)]
impl Engine {
    pub fn new(sample_rate: f32, patch: &Patch) -> Self {
        Self
    }
    /// In frames. It depends on the sample rate alone.
    pub fn latency(&self) -> usize {
        64
    }
    /// Makes this as a new engine with the same patch and tuning is.
    pub fn reset(&mut self) {}
    /// Moves a parameter to a plain value: smoothly while anything sounds, otherwise at once.
    pub fn set(&mut self, param: Param, value: f32) {}
    /// Sets every parameter.
    pub fn load(&mut self, patch: &Patch) {}
    pub fn set_keys(&mut self, keys: &KeyTable) {}
    /// Between calls the position runs on by itself.
    pub fn set_transport(&mut self, transport: Transport) {}
    pub fn send(&mut self, event: Event) {}
    /// Overwrites both channels, which have the same length.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        left.fill(0.0);
        right.fill(0.0);
    }
    /// The next note whose voice has ended, for hosts that track them.
    pub fn take_ended(&mut self) -> Option<Note> {
        None
    }
    pub fn voices(&self) -> usize {
        0
    }
    /// Whether only zeros will come until the next note.
    pub fn is_silent(&self) -> bool {
        true
    }
    /// How many frames the effects can ring on after the last voice has ended.
    pub fn tail(&self) -> usize {
        0
    }
    pub fn snapshot(&self) -> Snapshot {
        Snapshot::default()
    }
}
