//! The interface through which the CLAP and VST3 event layers reach the plugin, bypassing the framework.

use std::cell::RefCell;
use std::sync::Arc;

use super::{HostEvent, MainThreadQueue};
use crate::engine::Note;
use crate::patch::Param;

/// One plugin instance. Its methods never block or allocate, except [`Self::load_state`]. Those of
/// the queue from [`Self::main_thread`] may.
pub trait Instrument: Send + Sync {
    /// Adds an event to the block that is about to be rendered. Only from `process` or `flush`.
    fn queue(&self, frame: u32, event: HostEvent);
    /// Ends a `process` or `flush` call, and applies the events that no audio was rendered for.
    /// If the block had frames all the same, the host is bypassing us, and its notes do not start.
    fn finish_block(&self, had_frames: bool);
    /// Visits each parameter that a learned controller has moved since the last call.
    fn take_controller_moves(&self, visit: &mut dyn FnMut(Param, f32));
    /// Visits each note that has ended since the last call. Only from `process`.
    fn take_ended_notes(&self, visit: &mut dyn FnMut(Note));

    /// Loads a state's JSON, on the main thread. Returns false if it is no state.
    fn load_state(&self, json: &[u8]) -> bool;
    /// A knob position, without the host's modulation.
    fn position(&self, param: Param) -> f32;
    /// Whether a value from the host only repeats a recent edit, and is to be ignored.
    fn is_echo(&self, param: Param, position: f32) -> bool;
    /// Sets a knob position for the host, from any thread.
    fn set_position(&self, param: Param, position: f32);
    /// Gives the rate ahead of activation, for [`Self::latency`] and [`Self::tail`].
    fn set_sample_rate(&self, sample_rate: f32);
    fn sample_rate(&self) -> f32;
    /// The latency in frames. Callable from any thread, whether the plugin is active or not.
    fn latency(&self) -> u32;
    /// For how many frames sound can go on after the last note-off. From any thread, active or not.
    fn tail(&self) -> u32;
    fn main_thread(&self) -> &MainThreadQueue;
}

thread_local! {
    /// `Some` while [`capture`] runs on this thread.
    static CAPTURED: RefCell<Option<Option<Arc<dyn Instrument>>>> = const { RefCell::new(None) };
}

/// The plugin's `Default` calls this. The framework creates the plugin itself and keeps it private,
/// so there is no other way for the layers to get hold of it.
pub fn register(instrument: Arc<dyn Instrument>) {
    CAPTURED.with_borrow_mut(|captured| {
        if let Some(slot) = captured {
            *slot = Some(instrument);
        }
    });
}

/// Returns the wrapper that `create` makes, with the instrument that was registered meanwhile.
pub(super) fn capture<W>(create: impl FnOnce() -> W) -> Option<(W, Arc<dyn Instrument>)> {
    CAPTURED.set(Some(None));
    let wrapper = create();
    Some((wrapper, CAPTURED.take()??))
}
