//! Modulation of what all voices share: the effects, the volume and global LFOs. It follows the
//! newest note.

use super::Transport;
use super::keyboard::Keyboard;
use super::knobs::Knobs;
use super::lfos::Lfos;
use super::matrix::Matrix;
use super::modulated::Modulated;
use super::sources::{Sources, Touch};
use crate::patch::choices::VoiceMode;
use crate::patch::table::LFOS;
use crate::patch::{P, Patch};

pub struct Shared {
    pub values: Modulated,
    pub sources: Sources,
    pub lfos: Lfos,
    /// The newest note's channel.
    channel: u8,
}

impl Shared {
    pub fn new(patch: &Patch) -> Self {
        let (values, sources, lfos) = (Modulated::new(patch), Sources::default(), Lfos::default());
        let mut shared = Self { values, sources, lfos, channel: 0 };
        shared.reset(patch);
        shared
    }

    pub fn reset(&mut self, patch: &Patch) {
        self.values.copy_from(patch);
        self.lfos.rewind();
        (self.sources, self.channel) = (Sources::default(), 0);
    }

    /// A key has gone down. Under a key that is already down, legato playing restarts nothing.
    pub fn retrigger(&mut self, patch: &Patch, overlap: bool) {
        if !overlap || patch.choice::<VoiceMode>(P.voice.mode) != VoiceMode::Legato {
            self.lfos.retrigger(patch);
        }
    }

    /// Every LFO in use runs here, so that a voice's free-running one has something to join.
    pub fn run_lfos(&mut self, matrix: &Matrix, seconds: f32, transport: Transport) {
        for index in (0..LFOS).filter(|&index| matrix.in_use.lfos[index]) {
            self.lfos.advance(index, &mut self.values, seconds, transport);
        }
    }

    pub fn modulate(&mut self, knobs: &Knobs, matrix: &Matrix, keyboard: &Keyboard) {
        if let Some(slot) = keyboard.pool.live().next_back() {
            let newest = &keyboard.pool.voices[slot].state;
            (self.sources, self.channel) = (newest.sources, newest.fingering.note.channel);
        } else {
            // Between notes the wheels and the LFOs still move the tails.
            let patch = self.values.patch();
            let pose = keyboard
                .channels
                .pose(keyboard.channels.master(self.channel, patch).unwrap_or(self.channel), patch);
            self.sources = Sources {
                lfos: std::array::from_fn(|index| self.lfos.value(index, patch, f32::MAX)),
                touch: Touch {
                    wheel: pose.wheel,
                    bend: pose.bend,
                    channel_pressure: pose.pressure,
                    timbre: pose.timbre,
                    ..self.sources.touch
                },
                ..Sources::default()
            };
        }
        self.values.apply(knobs, matrix, &self.sources);
    }
}
