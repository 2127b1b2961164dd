//! Modulation of what all voices share: the effects, the volume and global LFOs. It follows the
//! newest note.

use crate::engine::Transport;
use crate::engine::dirty::DirtyFlags;
use crate::engine::modulation::declick::Declicker;
use crate::engine::modulation::lfos::{Lfos, retriggers};
use crate::engine::modulation::matrix::Matrix;
use crate::engine::modulation::patch::ModulatedPatch;
use crate::engine::modulation::smoothing::SmoothedParams;
use crate::engine::modulation::sources::{NoteControls, Sources};
use crate::engine::notes::allocator::VoiceAllocator;
use crate::engine::notes::channels::Channels;
use crate::patch::choices::LfoMode;
use crate::patch::table::LFOS;
use crate::patch::{P, Patch};

pub struct GlobalModulation {
    pub values: ModulatedPatch,
    pub sources: Sources,
    pub lfos: Lfos,
    /// The newest note's channel.
    channel: u8,
    /// The slot of the voice whose sources were last read.
    followed: Option<usize>,
    declickers: [Declicker; LFOS],
}

impl GlobalModulation {
    pub fn new(patch: &Patch) -> Self {
        let (values, sources, lfos) =
            (ModulatedPatch::new(patch), Sources::default(), Lfos::default());
        let declickers = Default::default();
        let mut global = Self { values, sources, lfos, channel: 0, followed: None, declickers };
        global.reset(patch);
        global
    }

    pub fn reset(&mut self, patch: &Patch) {
        self.values.copy_from(patch);
        self.lfos.rewind();
        (self.sources, self.channel) = (Sources::default(), 0);
    }

    /// Every LFO in use runs here, so that a voice's free-running one has something to join.
    pub fn run_lfos(&mut self, matrix: &Matrix, seconds: f32, transport: Transport) {
        for index in (0..LFOS).filter(|&index| matrix.in_use.lfos[index]) {
            self.lfos.advance(index, &mut self.values, seconds, transport);
        }
    }

    /// `heard_for` is the block's length in seconds, if the block before it made any sound.
    pub fn modulate(
        &mut self,
        params: &SmoothedParams,
        matrix: &Matrix,
        voices: &VoiceAllocator,
        heard_for: Option<f32>,
    ) {
        let newest = voices.pool.live().next_back();
        if let Some(slot) = newest {
            let state = &voices.pool.voices[slot].state;
            (self.sources, self.channel) = (state.sources, state.note_state.played.note.channel);
        } else {
            self.read_sources_without_a_note(&voices.channels);
        }
        let changed_voice = std::mem::replace(&mut self.followed, newest) != newest;
        match heard_for {
            Some(seconds) => self.declick_lfos(matrix, changed_voice, seconds),
            None => self.declickers = Default::default(),
        }
        self.values.apply(params, matrix, &self.sources);
    }

    /// Between notes the wheels and the LFOs still move the effects' tails.
    fn read_sources_without_a_note(&mut self, channels: &Channels) {
        let patch = self.values.patch();
        let channel = channels.master(self.channel, patch).unwrap_or(self.channel);
        let controls = channels.controls(channel, patch);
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

    /// Switching to another voice's sources makes a per-voice LFO jump, as a retrigger does.
    fn declick_lfos(&mut self, matrix: &Matrix, changed_voice: bool, seconds: f32) {
        let patch = self.values.patch();
        for index in (0..LFOS).filter(|&index| matrix.in_use.lfos[index]) {
            let lfo = &P.lfo[index];
            let differs = || {
                let has_own_phase =
                    retriggers(patch, lfo) || self.values.is_modulated(DirtyFlags::lfo(index));
                patch[lfo.fade] > 0.0
                    || (patch.choice::<LfoMode>(lfo.mode) == LfoMode::Voice && has_own_phase)
            };
            let jumped = self.lfos.has_jumped(index) || (changed_voice && differs());
            let value = &mut self.sources.lfos[index];
            *value = self.declickers[index].process(*value, jumped, seconds);
        }
    }
}
