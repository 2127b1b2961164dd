//! An oscillator's settings, read from a voice's patch. Where nothing modulates them they are the
//! same for every voice, and are read once for all.

use super::modulated::Modulated;
use super::settings::{self, GainMemo, WHITE_NOISE_TUNING};
use super::{stale, unison};
use crate::dsp::Block;
use crate::dsp::artist::Outline;
use crate::dsp::controls::Tuning;
use crate::patch::{P, Patch};

/// What all of a bank's voices share in one block.
#[derive(Clone, Copy)]
pub struct Setting {
    pub bank: usize,
    pub build: settings::Build,
    pub level: fearless_simd::Level,
    pub block: Block,
    /// Loop steps per second, and the seconds of one, which spares each voice some divisions.
    pub rate: f32,
    pub period: f32,
    /// How far the DC blockers follow a moving mean in one block.
    pub dc_share: f32,
    /// The gains with which this bank and the next fade around a change of build.
    pub fades: [f32; 2],
}

#[derive(Clone, Copy, Default)]
pub struct Shape {
    pub outline: Outline,
    pub mean: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Tone {
    /// The frequency over the note's.
    pub ratio: f32,
    pub tuning: Tuning,
    /// In cycles.
    pub phase: f32,
    pub detune: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Mix {
    pub gain: f32,
    pub pan: f32,
    pub spread: f32,
    pub b1: f32,
    pub fm: f32,
    pub am: f32,
}

#[derive(Default)]
pub struct Reader {
    shape: Shape,
    tone: Tone,
    mix: Mix,
    /// The [`stale`] flags of the readings that hold for every voice in this block.
    shared: u32,
    memo: GainMemo,
}

impl Reader {
    pub fn begin_block(&mut self) {
        self.shared = 0;
    }

    /// Whether the last reading of `flag` does not serve `values`. If so, the next one is theirs.
    fn must_read(&mut self, flag: u32, values: &Modulated) -> bool {
        let (own, shared) = (values.is_modulated(flag), self.shared & flag != 0);
        self.shared = if own { self.shared & !flag } else { self.shared | flag };
        own || !shared
    }

    #[inline(always)]
    pub fn shape(&mut self, setting: &Setting, values: &Modulated) -> &Shape {
        if self.must_read(stale::shape(setting.bank), values) {
            self.read_shape(setting, values.patch());
        }
        &self.shape
    }

    /// For a note of `hertz`. `memo` is the voice's own.
    #[inline(always)]
    pub fn tone(
        &mut self,
        setting: &Setting,
        values: &Modulated,
        hertz: f32,
        memo: &mut GainMemo,
    ) -> &Tone {
        if self.must_read(stale::tone(setting.bank), values) {
            self.read_tone(setting, values.patch(), hertz, memo);
        }
        &self.tone
    }

    #[inline(always)]
    pub fn mix(&mut self, setting: &Setting, values: &Modulated) -> &Mix {
        if self.must_read(stale::mix(setting.bank), values) {
            self.read_mix(setting, values.patch());
        }
        &self.mix
    }

    #[inline(never)]
    fn read_shape(&mut self, setting: &Setting, patch: &Patch) {
        if let Some(osc) = P.osc.get(setting.bank) {
            self.shape.outline = settings::outline(patch, &osc.pids);
            self.shape.mean = self.shape.outline.mean(setting.build.artist);
        }
    }

    #[inline(never)]
    fn read_tone(&mut self, setting: &Setting, patch: &Patch, hertz: f32, memo: &mut GainMemo) {
        let Some(osc) = P.osc.get(setting.bank) else {
            self.tone = Tone { ratio: 1.0, tuning: WHITE_NOISE_TUNING, ..Tone::default() };
            return;
        };
        if patch[osc.keytrack] > 0.0 {
            self.shared &= !stale::tone(setting.bank);
        }
        let (ratio, memos) = (settings::ratio(patch, osc), [memo, &mut self.memo]);
        let tuning = settings::tuning(patch, osc, hertz * ratio, setting.rate, memos);
        let (phase, detune) = (patch[osc.pids.phase] / 360.0, patch[osc.detune]);
        self.tone = Tone { ratio, tuning, phase, detune };
    }

    #[inline(never)]
    fn read_mix(&mut self, setting: &Setting, patch: &Patch) {
        let osc = P.osc.get(setting.bank);
        let level = patch[osc.map_or(P.voice.noise, |osc| osc.level)] * patch[P.voice.level];
        let (pan, spread) = osc.map_or((0.0, 0.0), |osc| (patch[osc.pan], patch[osc.spread]));
        let depth = |param: Option<_>| param.map_or(0.0, |param| patch[param] * setting.fades[1]);
        self.mix = Mix {
            gain: level * unison::gain(setting.build.unison) * setting.fades[0],
            pan: pan + patch[P.voice.pan],
            spread,
            b1: patch[P.voice.filter],
            fm: depth(osc.and_then(|osc| osc.fm)),
            am: depth(osc.and_then(|osc| osc.am)),
        };
    }
}
