//! Runs the engine on the audio thread, and passes it parameter changes and events.

use std::sync::Arc;

use super::editor_channel::EditorChannel;
use super::midi_learn;
use super::shared_state::SharedState;
use crate::engine::{Engine, Event};
use crate::patch::choices::{Choice, VoiceMode};
use crate::patch::{P, Param, Patch};

pub(super) struct Processor {
    pub engine: Engine,
    shared: Arc<SharedState>,
}

impl Processor {
    pub fn new(shared: Arc<SharedState>, sample_rate: f32) -> Self {
        let mut patch = Patch::default();
        Param::all().for_each(|param| patch.set(param, shared.params.value(param)));
        let mut engine = Engine::new(sample_rate, &patch);
        engine.set_keys(&shared.keys());
        Self { engine, shared }
    }

    /// Passes the engine the parameters and tuning that changed since the last call.
    pub fn apply_changes(&mut self) {
        let params = &self.shared.params;
        params.take_changed(|param| self.engine.set(param, params.value(param)));
        if self.shared.take_tuning_changed() {
            self.engine.set_keys(&self.shared.keys());
        }
    }

    /// Overwrites both channels. Each event comes with its frame.
    pub fn play(
        &mut self,
        channel: &mut EditorChannel,
        events: impl Iterator<Item = (usize, Event)>,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        self.apply_changes();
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
            if self.send(event) {
                channel.status.repaint.request_repaint();
            }
        }
        self.engine.process(&mut left[done..], &mut right[done..]);
        channel.publish(&self.engine, left, right);
    }

    /// Plays an event. Returns whether it was a learned controller that moved a parameter.
    fn send(&mut self, event: Event) -> bool {
        let Event::Controller { number, value, .. } = event else {
            self.engine.send(event);
            return false;
        };
        if self.shared.midi_learn.learn(number) {
            self.shared.bump_revision();
        }
        let target = self.shared.midi_learn.target(number);
        if let Some(param) = target {
            self.shared.params.set_from_audio_thread(param, midi_learn::position(value));
            self.apply_changes();
        }
        if target.is_none() || midi_learn::passes_through(number) {
            self.engine.send(event);
        }
        target.is_some()
    }

    /// How many notes can sound at once.
    pub fn voice_count(&self) -> u32 {
        match VoiceMode::from_value(self.shared.params.value(P.voice.mode)) {
            VoiceMode::Poly => self.shared.params.value(P.main.polyphony) as u32,
            VoiceMode::Mono | VoiceMode::Legato => 1,
        }
    }
}
