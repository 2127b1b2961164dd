//! Modulation of what all voices share: the effects, the volume and global LFOs. It follows the
//! newest note.

use crate::engine::Transport;
use crate::engine::modulation::lfos::Lfos;
use crate::engine::modulation::matrix::Matrix;
use crate::engine::modulation::patch::ModulatedPatch;
use crate::engine::modulation::smoothing::SmoothedParams;
use crate::engine::modulation::sources::{NoteControls, Sources};
use crate::engine::notes::handler::NoteHandler;
use crate::patch::choices::VoiceMode;
use crate::patch::table::LFOS;
use crate::patch::{P, Patch};

pub struct GlobalModulation {
    pub values: ModulatedPatch,
    pub sources: Sources,
    pub lfos: Lfos,
    /// The newest note's channel.
    channel: u8,
}

impl GlobalModulation {
    pub fn new(patch: &Patch) -> Self {
        let (values, sources, lfos) =
            (ModulatedPatch::new(patch), Sources::default(), Lfos::default());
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

    pub fn modulate(&mut self, params: &SmoothedParams, matrix: &Matrix, notes: &NoteHandler) {
        if let Some(slot) = notes.pool.live().next_back() {
            let newest = &notes.pool.voices[slot].state;
            (self.sources, self.channel) = (newest.sources, newest.note_state.note.channel);
        } else {
            // Between notes the wheels and the LFOs still move the tails.
            let patch = self.values.patch();
            let controls = notes.channels.controls(
                notes.channels.master(self.channel, patch).unwrap_or(self.channel),
                patch,
            );
            self.sources = Sources {
                lfos: std::array::from_fn(|index| self.lfos.value(index, patch, f32::MAX)),
                controls: NoteControls {
                    wheel: controls.wheel,
                    bend: controls.bend,
                    channel_pressure: controls.pressure,
                    timbre: controls.timbre,
                    ..self.sources.controls
                },
                ..Sources::default()
            };
        }
        self.values.apply(params, matrix, &self.sources);
    }
}
