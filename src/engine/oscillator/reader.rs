//! An oscillator's settings, read from a voice's patch. Where nothing modulates them they are the
//! same for every voice, and are read once for all.

use crate::dsp::Block;
use crate::dsp::artist::Outline;
use crate::dsp::oscillator::controls::LoopSettings;
use crate::dsp::plant::recycle::Recycle;
use crate::engine::modulation::patch::ModulatedPatch;
use crate::engine::settings::{self, GainCache, WHITE_NOISE_LOOP};
use crate::engine::{dirty::DirtyFlags, oscillator::unison};
use crate::patch::{P, Patch};

/// What all voices share while one oscillator is rendered for one block.
#[derive(Clone, Copy)]
pub struct RenderContext {
    pub oscillator: usize,
    pub structure: settings::Structure,
    pub level: fearless_simd::Level,
    pub block: Block,
    /// Loop steps per second, and the seconds of one, which spares each voice some divisions.
    pub rate: f32,
    pub period: f32,
    /// The one-pole coefficient, per block, with which DC removal follows the setpoint's mean.
    pub dc_smoothing: f32,
    /// The most steps that a delay line holds.
    pub longest_delay: f32,
    /// The gains with which this oscillator and the next fade around a change of structure.
    pub fades: [f32; 2],
}

/// The settings under [`DirtyFlags::shape`].
#[derive(Clone, Copy, Default)]
pub struct Waveform {
    pub outline: Outline,
    pub mean: f32,
}

/// The settings under [`DirtyFlags::tone`].
#[derive(Clone, Copy, Default)]
pub struct Tone {
    /// The frequency over the note's.
    pub ratio: f32,
    pub pid: LoopSettings,
    /// In cycles.
    pub phase: f32,
    pub detune: f32,
    /// Whether any of the plant but Shift is in use.
    pub has_plant: bool,
}

/// The settings under [`DirtyFlags::mix`].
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
pub struct SettingsReader {
    shape: Waveform,
    tone: Tone,
    mix: Mix,
    /// Which of `shape`, `tone` and `mix` hold unmodulated settings, which any voice may reuse in
    /// this block.
    shared: DirtyFlags,
    cache: GainCache,
}

impl SettingsReader {
    pub fn begin_block(&mut self) {
        self.shared = DirtyFlags::NONE;
    }

    /// True if this voice cannot reuse the settings last read for `flag`.
    fn must_read(&mut self, flag: DirtyFlags, values: &ModulatedPatch) -> bool {
        let (own, shared) = (values.is_modulated(flag), self.shared.intersects(flag));
        if own {
            self.shared.remove(flag)
        } else {
            self.shared |= flag
        }
        own || !shared
    }

    #[inline(always)]
    pub fn shape(&mut self, context: &RenderContext, values: &ModulatedPatch) -> &Waveform {
        if self.must_read(DirtyFlags::shape(context.oscillator), values) {
            self.read_shape(context, values.patch());
        }
        &self.shape
    }

    /// For a note of `hertz`. `cache` is the voice's own.
    #[inline(always)]
    pub fn tone(
        &mut self,
        context: &RenderContext,
        values: &ModulatedPatch,
        hertz: f32,
        cache: &mut GainCache,
    ) -> &Tone {
        if self.must_read(DirtyFlags::tone(context.oscillator), values) {
            self.read_tone(context, values.patch(), hertz, cache);
        }
        &self.tone
    }

    #[inline(always)]
    pub fn mix(&mut self, context: &RenderContext, values: &ModulatedPatch) -> &Mix {
        if self.must_read(DirtyFlags::mix(context.oscillator), values) {
            self.read_mix(context, values.patch());
        }
        &self.mix
    }

    #[inline(never)]
    fn read_shape(&mut self, context: &RenderContext, patch: &Patch) {
        if let Some(osc) = P.osc.get(context.oscillator) {
            self.shape.outline = settings::outline(patch, &osc.pids);
            self.shape.mean = self.shape.outline.mean(context.structure.artist);
        }
    }

    #[inline(never)]
    fn read_tone(
        &mut self,
        context: &RenderContext,
        patch: &Patch,
        hertz: f32,
        cache: &mut GainCache,
    ) {
        let Some(osc) = P.osc.get(context.oscillator) else {
            self.tone = Tone { ratio: 1.0, pid: WHITE_NOISE_LOOP, ..Tone::default() };
            return;
        };
        if patch[osc.keytrack] > 0.0 {
            self.shared.remove(DirtyFlags::tone(context.oscillator));
        }
        let (ratio, caches) = (settings::ratio(patch, osc), [cache, &mut self.cache]);
        let pid = settings::oscillator_loop(patch, osc, hertz * ratio, context.rate, caches);
        let (phase, detune) = (patch[osc.pids.phase] / 360.0, patch[osc.detune]);
        self.tone = Tone { ratio, pid, phase, detune, has_plant: uses_plant(patch, context) };
    }

    #[inline(never)]
    fn read_mix(&mut self, context: &RenderContext, patch: &Patch) {
        let osc = P.osc.get(context.oscillator);
        let level = patch[osc.map_or(P.voice.noise, |osc| osc.level)] * patch[P.voice.level];
        let (pan, spread) = osc.map_or((0.0, 0.0), |osc| (patch[osc.pan], patch[osc.spread]));
        let depth = |param: Option<_>| param.map_or(0.0, |param| patch[param] * context.fades[1]);
        self.mix = Mix {
            gain: level * unison::gain(context.structure.unison) * context.fades[0],
            pan: pan + patch[P.voice.pan],
            spread,
            b1: patch[P.voice.filter],
            fm: depth(osc.and_then(|osc| osc.fm)),
            am: depth(osc.and_then(|osc| osc.am)),
        };
    }
}

/// Whether this oscillator uses any of the plant but Shift, and so leaves the fast path.
pub fn uses_plant(patch: &Patch, context: &RenderContext) -> bool {
    let plant = &P.osc[context.oscillator].plant;
    let amounts = [plant.tap, plant.slew, plant.stiction, plant.burst];
    amounts.into_iter().chain(plant.cascade).any(|param| patch[param] > 0.0)
        || context.structure.recycle != Recycle::Off
}
