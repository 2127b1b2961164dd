//! The audio thread's work: the engine, kept in step with the host and the editor.

use std::sync::Arc;

use super::feed::Feed;
use super::learn;
use super::shared::Shared;
use crate::engine::{Engine, Event};
use crate::patch::choices::{Choice, VoiceMode};
use crate::patch::{P, Param, Patch};

pub(super) struct Player {
    pub engine: Engine,
    shared: Arc<Shared>,
}

impl Player {
    pub fn new(shared: Arc<Shared>, sample_rate: f32) -> Self {
        let mut patch = Patch::default();
        Param::all().for_each(|param| patch.set(param, shared.params.value(param)));
        let mut engine = Engine::new(sample_rate, &patch);
        engine.set_keys(&shared.keys());
        Self { engine, shared }
    }

    /// Takes up what automation, the editor or a loaded state has changed.
    pub fn catch_up(&mut self) {
        let params = &self.shared.params;
        params.take_changed(|param| self.engine.set(param, params.value(param)));
        if self.shared.take_retuned() {
            self.engine.set_keys(&self.shared.keys());
        }
    }

    /// Overwrites both channels. Each event comes with its frame.
    pub fn play(
        &mut self,
        feed: &mut Feed,
        events: impl Iterator<Item = (usize, Event)>,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        self.catch_up();
        while let Some(event) = feed.next_event() {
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
                feed.signals.repaint.request_repaint();
            }
        }
        self.engine.process(&mut left[done..], &mut right[done..]);
        feed.show(&self.engine, left, right);
    }

    /// Plays an event, and says whether it turned a knob.
    fn send(&mut self, event: Event) -> bool {
        let Event::Controller { number, value, .. } = event else {
            self.engine.send(event);
            return false;
        };
        if self.shared.controllers.learn(number) {
            self.shared.revise();
        }
        let target = self.shared.controllers.target(number);
        if let Some(param) = target {
            self.shared.params.turn(param, learn::position(value));
            self.catch_up();
        }
        if target.is_none() || learn::keeps_its_job(number) {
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
