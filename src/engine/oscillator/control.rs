//! Steers one voice's copies of one oscillator.

use std::f32::consts::TAU;

use crate::dsp::artist::{Artist, Morph};
use crate::dsp::{ease, generator, pid_kernel};
use crate::engine::oscillator::allocator::LaneAllocator;
use crate::engine::oscillator::reader::{Mix, RenderContext, SettingsReader, Shape, Tone};
use crate::engine::settings::GainCache;
use crate::engine::voice::Voice;
use crate::engine::{dirty::DirtyFlags, oscillator::unison};
use crate::patch::P;

/// The DC blocker's lasting corner in Hz. It takes 0.02 dB from 30 Hz.
const DC_CORNER: f32 = 2.0;
/// At first the corner stands at this share of the pitch, up to a limit, so that the DC of rails
/// and FM is gone within a few cycles. It sinks by a third in each cycle, too gently to thump.
const DC_START: f32 = 1.0 / 6.0;
const DC_START_PITCH: f32 = 120.0;
/// How fast the blocker follows the artist's mean, and its own switch, per second.
pub const DC_FOLLOW: f32 = 250.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct OscillatorControl {
    pub morph: Morph,
    /// Whether the voice had no more need of it in the last block, and so has faded it out.
    pub faded_out: bool,
    hertz: f32,
    /// The artist's phase parameter in cycles, its amplitude, and its mean before that.
    phase: f32,
    amplitude: f32,
    mean: f32,
    /// How much the DC blocker takes off, and its corner above the lasting one in Hz.
    removed: f32,
    extra_corner: f32,
    /// The blocker's switch, once it has come to rest.
    dc_settled: Option<bool>,
    cache: GainCache,
}

impl OscillatorControl {
    /// Starts the oscillators of a voice that has just been seated.
    pub fn start(
        &mut self,
        context: &RenderContext,
        slot: usize,
        voice: &mut Voice,
        lanes: &mut LaneAllocator,
        reader: &mut SettingsReader,
    ) {
        let patch = voice.values.patch();
        let retrigger = P.osc.get(context.oscillator).is_some_and(|osc| patch.is_on(osc.retrigger));
        let blocked = patch.is_on(P.main.dc_block);
        let &Shape { outline, mean } = reader.shape(context, &voice.values);
        let phase = reader.tone(context, &voice.values, voice.state.hertz, &mut self.cache).phase;
        *self = Self {
            morph: Morph::still(outline),
            mean,
            phase,
            cache: self.cache,
            ..Self::default()
        };
        self.tone(context, slot, voice, lanes, reader);
        mix(context, slot, voice, lanes, reader);
        let rest = if blocked { self.mean } else { 0.0 };
        self.removed = rest * self.amplitude;
        self.extra_corner = self.hertz.min(DC_START_PITCH) * DC_START;

        let state = &mut voice.state;
        // Ahead by the steps that it takes to be heard: through its own loop, and each carrier's.
        let carriers = usize::from(state.usage[context.oscillator].fm_depth);
        let softened = usize::from(carriers > 0 && context.structure.artist != Artist::Sine);
        let lead = pid_kernel::DELAY + carriers * (generator::LEAD + pid_kernel::DELAY) + softened;
        let elapsed = (state.cycles * f64::from(self.hertz / state.hertz)).fract() as f32;
        let phase = phase + elapsed + lead as f32 * self.hertz / context.rate;
        let step = state.start.unwrap_or(0) * context.block.oversampling;
        lanes.for_each(slot, |group, lane, copy| {
            let offset = if retrigger {
                unison::phase(copy, context.structure.unison)
            } else {
                state.random.bipolar()
            };
            group.generator.start(
                lane,
                context.structure.artist,
                &self.morph,
                phase + offset,
                step,
                state.random.seed(),
            );
            group.pid_kernel.start(lane, self.removed);
            group.dc.mean.target[lane] = self.removed;
            group.dc.mean.snap(lane);
            group.waits[lane] = (step, rest);
            // One that joins a sounding note fades in.
            if state.start.is_some() {
                group.sends.snap(lane);
                group.generator.index.snap(lane);
                group.am.snap(lane);
            }
        });
        voice.values.take(
            DirtyFlags::shape(context.oscillator)
                | DirtyFlags::tone(context.oscillator)
                | DirtyFlags::mix(context.oscillator),
        );
    }

    /// Follows whatever has changed in the voice.
    #[inline(always)]
    pub fn update(
        &mut self,
        context: &RenderContext,
        slot: usize,
        voice: &mut Voice,
        lanes: &mut LaneAllocator,
        reader: &mut SettingsReader,
    ) {
        if voice.values.take(DirtyFlags::shape(context.oscillator)) {
            let shape = reader.shape(context, &voice.values);
            self.morph.move_to(&shape.outline);
            self.mean = shape.mean;
        } else {
            self.morph.rest();
        }
        if voice.values.take(DirtyFlags::tone(context.oscillator)) {
            self.tone(context, slot, voice, lanes, reader);
        }
        if voice.values.take(DirtyFlags::mix(context.oscillator)) {
            mix(context, slot, voice, lanes, reader);
        }
    }

    #[inline(always)]
    fn tone(
        &mut self,
        context: &RenderContext,
        slot: usize,
        voice: &mut Voice,
        lanes: &mut LaneAllocator,
        reader: &mut SettingsReader,
    ) {
        let &Tone { ratio, mut pid, phase, detune } =
            reader.tone(context, &voice.values, voice.state.hertz, &mut self.cache);
        self.hertz = voice.state.hertz * ratio;
        let frequency = self.hertz * context.period;
        // Past the highest frequency that can be drawn there is silence, and not a wrong note.
        let room = (generator::MAX_FREQUENCY - frequency) * 25.0;
        if room < 1.0 && context.structure.artist != Artist::Noise {
            pid.amplitude *= room.max(0.0);
        }
        self.amplitude = pid.amplitude;
        // A moving phase is a change of frequency for one block.
        let (shift, mut nudge) = (phase - std::mem::replace(&mut self.phase, phase), 0.0);
        if shift != 0.0 {
            nudge = (shift - shift.round()) / context.block.steps() as f32;
            voice.values.mark(DirtyFlags::tone(context.oscillator));
        }
        lanes.for_each(slot, |group, lane, copy| {
            group.generator.set_frequency(
                lane,
                frequency * unison::detune(copy, context.structure.unison, detune) + nudge,
            );
            group.pid_kernel.set(lane, pid);
        });
    }

    /// Tells the DC blockers how the artist's mean moves, and lowers their corner.
    #[inline(always)]
    pub fn update_dc_blocker(
        &mut self,
        context: &RenderContext,
        slot: usize,
        blocked: bool,
        lanes: &mut LaneAllocator,
    ) {
        let wanted = if blocked { self.mean * self.amplitude } else { 0.0 };
        if wanted != self.removed || self.dc_settled.is_none() {
            self.removed = ease(self.removed, wanted, context.dc_share);
            lanes.for_each(slot, |group, lane, _| {
                group.pid_kernel.centre[lane] = self.removed;
                group.dc.mean.target[lane] = self.removed;
            });
        }
        if self.dc_settled == Some(blocked) {
            return;
        }
        let corner = if blocked { TAU * (DC_CORNER + self.extra_corner) } else { DC_FOLLOW };
        lanes.for_each(slot, |group, lane, _| group.dc.set(lane, blocked, corner * context.period));
        self.dc_settled = (self.extra_corner == 0.0).then_some(blocked);
        let seconds = context.block.steps() as f32 * context.period;
        self.extra_corner *= 1.0 - self.hertz.min(DC_START_PITCH) * seconds / 3.0;
        if self.extra_corner < 0.01 {
            self.extra_corner = 0.0;
        }
    }
}

#[inline(always)]
fn mix(
    context: &RenderContext,
    slot: usize,
    voice: &Voice,
    lanes: &mut LaneAllocator,
    reader: &mut SettingsReader,
) {
    let &Mix { gain, pan, spread, b1, fm, am } = reader.mix(context, &voice.values);
    let controls = &voice.state.sources.controls;
    lanes.for_each(slot, |group, lane, copy| {
        let pan = pan + controls.pan + spread * unison::pan(copy, context.structure.unison);
        group.sends.set_mix(lane, gain * controls.gain, pan, b1);
        (group.generator.index.target[lane], group.am.target[lane]) = (fm, am);
    });
}
