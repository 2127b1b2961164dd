//! One running plugin, which the framework and the CLAP and VST3 layers both drive.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::thread;
use std::time::Instant;

use try_lock::{Locked, TryLock};

use super::editor_channel::{EditorChannel, EditorStatus};
use super::event_queue::EventQueue;
use super::processor::Processor;
use super::shared_state::SharedState;
use crate::engine::{self, MidiSetup, Note};
use crate::patch::{Param, Patch};
use crate::plugin::{HostEvent, Instrument, MainThreadQueue};

/// The tail is rounded up to this many seconds, so that a sweep does not announce it every block.
const TAIL_STEP: f32 = 0.05;

/// What only the audio thread uses while the plugin is active.
pub(super) struct AudioState {
    /// Present while the host has the plugin activated.
    pub processor: Option<Processor>,
    pub channel: EditorChannel,
    pub events: EventQueue,
    /// MPE zones and RPNs, kept from one activation to the next: a controller sends them once.
    midi_setup: Option<MidiSetup>,
}

pub(super) struct Instance {
    pub shared: Arc<SharedState>,
    pub status: Arc<EditorStatus>,
    /// A host should never use this from two threads at once. If it does, the block is silent,
    /// because the audio thread never waits for the lock.
    audio: TryLock<AudioState>,
    /// The engine's tail after the last block, in frames. 0 while inactive.
    engine_tail: AtomicU32,
    /// A preallocated patch, for computing the tail from values that no engine has yet.
    scratch: TryLock<Patch>,
}

impl Instance {
    pub fn new(shared: Arc<SharedState>, channel: EditorChannel) -> Self {
        let status = channel.status.clone();
        let audio =
            AudioState { processor: None, channel, events: EventQueue::new(), midi_setup: None };
        Self {
            shared,
            status,
            audio: TryLock::new(audio),
            engine_tail: 0.into(),
            scratch: TryLock::new(Patch::default()),
        }
    }

    pub fn audio(&self) -> Option<Locked<'_, AudioState>> {
        self.audio.try_lock()
    }

    /// Spins until the audio state is free. For the main thread, in case the last block is still
    /// running.
    fn wait_for_audio(&self) -> Locked<'_, AudioState> {
        loop {
            match self.audio() {
                Some(audio) => return audio,
                None => thread::yield_now(),
            }
        }
    }

    pub fn activate(&self, sample_rate: f32) {
        self.deactivate();
        self.set_sample_rate(sample_rate);
        let mut processor = Processor::new(self.shared.clone(), sample_rate);
        let mut audio = self.wait_for_audio();
        if let Some(setup) = audio.midi_setup {
            processor.engine.set_midi_setup(setup);
        }
        // A new engine has not heard the tempo yet, and the tail depends on it.
        processor
            .apply(HostEvent::transport(Some(self.status.tempo.load(Relaxed)), None), &self.status);
        self.publish_tail(&processor);
        audio.processor = Some(processor);
    }

    pub fn deactivate(&self) {
        let mut audio = self.wait_for_audio();
        if let Some(processor) = audio.processor.take() {
            audio.midi_setup = Some(processor.engine.midi_setup());
        }
        self.engine_tail.store(0, Relaxed);
    }

    fn publish_tail(&self, processor: &Processor) {
        self.engine_tail.store(self.reported_tail(processor.engine.tail()), Relaxed);
    }

    /// Adds the latency to one of the engine's tails, and rounds it up.
    fn reported_tail(&self, frames: usize) -> u32 {
        let step = ((TAIL_STEP * self.status.sample_rate.load(Relaxed)) as u64).max(1);
        let frames = (frames as u64).min(u32::MAX.into()) + u64::from(self.latency());
        // CLAP takes a tail of `i32::MAX` or more to be endless.
        frames.next_multiple_of(step).min(i32::MAX as u64) as u32
    }

    /// Applies the queued events at once, with no audio between them.
    fn apply_queued(&self, audio: &mut AudioState, keep: impl Fn(&HostEvent) -> bool) {
        for (_, event) in audio.events.drain().filter(|(_, event)| keep(event)) {
            match &mut audio.processor {
                Some(processor) => processor.apply(event, &self.status),
                None => self.store(event),
            }
        }
    }

    /// Handles an event while no engine is available: values and modulation are stored, and all
    /// else is dropped.
    fn store(&self, event: HostEvent) {
        match event {
            HostEvent::Value(param, position) => self.set_position(param, position),
            HostEvent::Modulation(param, amount) => self.shared.params.modulate(param, amount),
            _ => {}
        }
    }
}

impl Instrument for Instance {
    fn queue(&self, frame: u32, event: HostEvent) {
        let Some(mut audio) = self.audio() else { return self.store(event) };
        // In a flood, events are played early rather than lost.
        if audio.events.is_full() {
            self.apply_queued(&mut audio, |_| true);
        }
        audio.events.push(frame, event);
    }

    fn finish_block(&self, had_frames: bool) {
        let Some(mut audio) = self.audio() else { return };
        let is_note_on = |event: &HostEvent| matches!(event, HostEvent::NoteOn { .. });
        self.apply_queued(&mut audio, |event| !(had_frames && is_note_on(event)));
        if let Some(processor) = &mut audio.processor {
            processor.apply_changes();
            self.publish_tail(processor);
        }
    }

    fn take_controller_moves(&self, visit: &mut dyn FnMut(Param, f32)) {
        let params = &self.shared.params;
        params.moved_by_controllers.take(|param| visit(param, params.position(param)));
    }

    fn take_ended_notes(&self, visit: &mut dyn FnMut(Note)) {
        let Some(mut audio) = self.audio() else { return };
        while let Some(note) = audio.processor.as_mut().and_then(|it| it.engine.take_ended()) {
            visit(note);
        }
    }

    fn load_state(&self, json: &[u8]) -> bool {
        let is_loaded = self.shared.load_state(json);
        self.status.repaint.request_repaint();
        is_loaded
    }

    fn position(&self, param: Param) -> f32 {
        self.shared.params.position(param)
    }

    fn is_echo(&self, param: Param, position: f32) -> bool {
        self.shared.main_thread.edits.echoes.is_echo(param, position, Instant::now())
    }

    fn set_position(&self, param: Param, position: f32) {
        self.shared.automate(param, position);
        self.status.repaint.request_repaint();
    }

    fn sample_rate(&self) -> f32 {
        self.status.sample_rate.load(Relaxed)
    }

    fn set_sample_rate(&self, sample_rate: f32) {
        if sample_rate.is_finite() && sample_rate > 0.0 {
            self.status.sample_rate.store(sample_rate, Relaxed);
        }
    }

    fn latency(&self) -> u32 {
        engine::latency_frames(self.status.sample_rate.load(Relaxed)) as u32
    }

    fn tail(&self) -> u32 {
        let (params, known) = (&self.shared.params, self.engine_tail.load(Relaxed));
        if known > 0 && params.changed.is_empty() {
            return known;
        }
        // No engine has seen these values yet: they were loaded or set since the last block.
        let Some(mut patch) = self.scratch.try_lock() else { return known };
        params.copy_to(&mut patch);
        let (tempo, rate) =
            (self.status.tempo.load(Relaxed), self.status.sample_rate.load(Relaxed));
        known.max(self.reported_tail(engine::tail_frames(&patch, tempo, rate)))
    }

    fn main_thread(&self) -> &MainThreadQueue {
        &self.shared.main_thread
    }
}
