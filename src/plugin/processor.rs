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
    /// The number of the sound that the engine has.
    sound_number: u32,
    /// Values on their way to the engine: each with the host's modulation, and without it.
    changes: Vec<(Param, f32, Option<f32>)>,
    /// Whether a controller was learned since [`Self::take_learned`].
    learned: bool,
}

impl Processor {
    pub fn new(shared: Arc<SharedState>, sample_rate: f32) -> Self {
        let (sound_number, mut patch) = (shared.sound_changes.sound_number(), Patch::default());
        shared.params.copy_to(&mut patch);
        let mut engine = Engine::new(sample_rate, &patch);
        engine.set_keys(&shared.keys());
        engine.set_mts_client(shared.mts.as_ref().map(|library| Arc::new(library.client())));
        // Each parameter is sent again, because `patch` does not hold the values without the host's
        // modulation.
        Param::all().for_each(|param| shared.params.changed.insert(param));
        let changes = Vec::with_capacity(Param::all().len());
        let mut processor = Self { engine, shared, sound_number, changes, learned: false };
        processor.apply_changes();
        processor
    }

    /// Passes the engine the parameters and tuning that changed since the last call. While a preset
    /// or a state is being written, they all wait.
    pub fn apply_changes(&mut self) {
        let (params, changes) = (&self.shared.params, &mut self.changes);
        let read = |param| changes.push((param, params.value(param), params.unmodulated(param)));
        let Some(number) = self.shared.sound_changes.read(|| params.changed.take(read)) else {
            return changes.drain(..).for_each(|(param, ..)| params.changed.insert(param));
        };
        if mem::replace(&mut self.sound_number, number) != number {
            self.engine.change_sound();
        }
        for (param, value, unmodulated) in changes.drain(..) {
            self.engine.set_modulated(param, value, unmodulated);
        }
        if self.shared.take_tuning_changed() {
            self.engine.set_keys(&self.shared.keys());
        }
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
                status.repaint.request_repaint_with(self.shared.automate(param, position));
                self.apply_changes();
            }
            HostEvent::Modulation(param, amount) => {
                params.modulate(param, amount);
                self.apply_changes();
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
        self.apply_changes();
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
