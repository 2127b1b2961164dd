//! Runs the engine on the audio thread, and passes it parameter changes and events.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::editor_channel::{EditorChannel, EditorStatus};
use super::midi_learn;
use super::shared_state::SharedState;
use crate::engine::{Engine, Event, Expression};
use crate::patch::choices::{Choice, VoiceMode};
use crate::patch::{P, Param, Patch};
use crate::plugin::HostEvent;

pub(super) struct Processor {
    pub engine: Engine,
    shared: Arc<SharedState>,
    /// Whether a controller was learned since [`Self::take_learned`].
    learned: bool,
}

impl Processor {
    pub fn new(shared: Arc<SharedState>, sample_rate: f32) -> Self {
        let mut patch = Patch::default();
        shared.params.copy_to(&mut patch);
        let mut engine = Engine::new(sample_rate, &patch);
        engine.set_keys(&shared.keys());
        engine.set_mts_client(shared.mts.clone());
        let mut processor = Self { engine, shared, learned: false };
        // Each parameter is sent again, because `patch` does not hold the values without the host's
        // modulation.
        Param::all().for_each(|param| processor.update(param));
        processor.apply_changes();
        processor
    }

    /// Passes the engine the parameters and tuning that changed since the last call.
    pub fn apply_changes(&mut self) {
        let params = &self.shared.params;
        params.changed.take(|param| params.send_to(&mut self.engine, param));
        if self.shared.take_tuning_changed() {
            self.engine.set_keys(&self.shared.keys());
        }
    }

    fn update(&mut self, param: Param) {
        self.shared.params.send_to(&mut self.engine, param);
    }

    /// Renders a block into `left` and `right`, applying each event at its frame.
    pub fn play(
        &mut self,
        channel: &mut EditorChannel,
        events: impl Iterator<Item = (usize, HostEvent)>,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        let mut events = events.peekable();
        self.apply_changes();
        while let Some((_, event)) =
            events.next_if(|(frame, event)| *frame == 0 && event.precedes_notes())
        {
            self.apply(event, &channel.status);
        }
        while let Some(event) = channel.next_event() {
            self.engine.send(event);
        }
        let mut done = 0;
        for (frame, event) in events {
            let at = frame.clamp(done, left.len());
            if at > done {
                self.engine.process(&mut left[done..at], &mut right[done..at]);
                done = at;
            }
            self.apply(event, &channel.status);
        }
        self.engine.process(&mut left[done..], &mut right[done..]);
        channel.publish(&self.engine, left, right);
    }

    /// Makes an event take effect at the next frame.
    pub fn apply(&mut self, event: HostEvent, status: &EditorStatus) {
        let params = &self.shared.params;
        match event {
            HostEvent::Transport(transport) => {
                self.engine.set_transport(transport);
                let tempo_before = status.tempo.swap(transport.tempo, Relaxed);
                status.repaint.request_repaint_with(tempo_before != transport.tempo);
            }
            HostEvent::Value(param, position) => {
                status.repaint.request_repaint_with(params.set_position(param, position));
                self.update(param);
            }
            HostEvent::Modulation(param, amount) => {
                params.modulate(param, amount);
                self.update(param);
            }
            HostEvent::NoteOn { note, velocity, detune } => {
                self.engine.note_on(note, velocity, detune);
            }
            HostEvent::Play(Event::Expression(_, Expression::Offset(param, _)))
                if !params.is_polyphonic(param) => {}
            HostEvent::Play(event @ Event::Controller { number, value, .. }) => {
                let is_learned = self.move_learned_knob(number, value);
                status.repaint.request_repaint_with(is_learned);
                if !is_learned || midi_learn::passes_through(number) {
                    self.engine.send(event);
                }
            }
            HostEvent::Play(event) => self.engine.send(event),
        }
    }

    /// Learns the controller if MIDI learn is armed, and moves its parameter. Returns whether it
    /// has one.
    fn move_learned_knob(&mut self, number: u8, value: u8) -> bool {
        let shared = &self.shared;
        if shared.midi_learn.learn(number) {
            shared.bump_revision();
            shared.main_thread.set_dirty();
            self.learned = true;
        }
        let Some(param) = shared.midi_learn.target(number) else { return false };
        if shared.params.set_position(param, midi_learn::position(value)) {
            shared.params.moved_by_controllers.insert(param);
        }
        self.update(param);
        true
    }

    pub fn take_learned(&mut self) -> bool {
        mem::take(&mut self.learned)
    }

    /// How many notes can sound at once.
    pub fn voice_count(&self) -> u32 {
        match VoiceMode::from_value(self.shared.params.value(P.voice.mode)) {
            VoiceMode::Poly => self.shared.params.value(P.main.polyphony) as u32,
            VoiceMode::Mono | VoiceMode::Legato => 1,
        }
    }
}
