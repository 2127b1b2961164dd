//! Sets the lanes of one voice's copies of one oscillator, once in each block.

use std::f32::consts::TAU;

use super::allocator::LaneAllocator;
use super::plant_control::PlantControl;
use super::reader::{Mix, RenderContext, SettingsReader, Tone, Waveform};
use super::unison;
use crate::dsp::artist::{Artist, Morph};
use crate::dsp::ease;
use crate::dsp::oscillator::bus::EnvelopeRamp;
use crate::dsp::oscillator::{generator, pid_kernel, soft_rails};
use crate::dsp::plant::exciter::{CASCADE_DELAY, HALF_EDGE};
use crate::dsp::plant::recycle::Recycle;
use crate::engine::dirty::DirtyFlags;
use crate::engine::settings::GainCache;
use crate::engine::voice::Voice;
use crate::patch::P;

/// The DC blocker's final corner in Hz. It takes 0.02 dB from 30 Hz.
const DC_CORNER: f32 = 2.0;
/// At first the corner stands at this fraction of the pitch, up to a limit, so that the DC of rails
/// and FM is gone within a few cycles. It sinks by a third in each cycle, too gently to thump.
const DC_START: f32 = 1.0 / 6.0;
const DC_START_PITCH: f32 = 120.0;
/// A string's corner, as a fraction of its pitch. The DC blocker in its round trip gives it a slow
/// mode at 1/35 of the pitch, which would rumble under high notes.
const STRING_DC_CORNER: f32 = 0.1;
/// A burst is struck again if its oscillator starts within this many seconds of the note: a preset
/// or an artist that changes on the same beat would otherwise swallow it.
const LATE_STRIKE: f32 = 0.03;
/// How fast the blocker follows the artist's mean, and its own switch, per second.
pub const DC_FOLLOW: f32 = 250.0;

/// What [`OscillatorControl`] reads and writes for one voice in one block.
pub struct VoiceOscillator<'a> {
    pub context: &'a RenderContext,
    pub slot: usize,
    pub voice: &'a mut Voice,
    pub lanes: &'a mut LaneAllocator,
    pub reader: &'a mut SettingsReader,
    /// The mean of the next oscillator's output, which a cascade brings in.
    pub next_mean: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct OscillatorControl {
    pub morph: Morph,
    /// Whether the voice stopped using the oscillator in the last block, which has faded it out.
    pub faded_out: bool,
    /// Whether [`Self::update`] has nothing to do until one of the oscillator's flags is set.
    pub is_steady: bool,
    /// The amp envelope that was last written to the lanes.
    pub envelope: Option<EnvelopeRamp>,
    /// The mean of the output, which the DC blocker takes off.
    pub removed: f32,
    hertz: f32,
    /// The artist's phase parameter in cycles, its amplitude, and its mean at an amplitude of 1.
    phase: f32,
    amplitude: f32,
    mean: f32,
    /// The DC blocker's corner above the final one, in Hz.
    extra_corner: f32,
    /// The DC blocker's switch, once its corner has come to rest.
    dc_settled: Option<bool>,
    /// The voice's count of strikes, as last seen.
    strikes: u32,
    cache: GainCache,
    pub plant: PlantControl,
}

impl OscillatorControl {
    /// Starts the lanes that have just been allocated to a voice.
    pub fn start(&mut self, target: &mut VoiceOscillator) {
        let VoiceOscillator { context, slot, .. } = *target;
        let (values, state) = (&target.voice.values, &target.voice.state);
        let (blocked, frame) = (values.patch().is_on(P.main.dc_block), state.start);
        let &Waveform { outline, mean } = target.reader.shape(context, values);
        let &Tone { phase, ratio, .. } =
            target.reader.tone(context, values, state.hertz, &mut self.cache);
        let cycles = state.cycles * f64::from(state.hertz * ratio / state.hertz);
        let is_gated =
            P.osc.get(context.oscillator).is_some_and(|osc| values.patch()[osc.plant.burst] > 0.0);
        let is_struck = is_gated && (frame.is_some() || state.age < LATE_STRIKE);
        let cycles = if is_struck { 0.0 } else { cycles };
        let (cache, plant, strikes) = (self.cache, self.plant, state.strikes);
        *self = Self {
            morph: Morph::still(outline),
            mean,
            phase,
            strikes,
            cache,
            plant,
            ..Self::default()
        };
        // A string that joins a sounding note is driven gently, or the onset would circulate in it.
        let is_open = !is_gated && (frame.is_some() || context.structure.recycle == Recycle::Off);
        self.plant.restart(cycles as f32, is_open);
        self.tone(target);
        mix(target);
        self.extra_corner = self.hertz.min(DC_START_PITCH) * DC_START;

        let step = frame.unwrap_or(0) * context.block.oversampling;
        let rest = if blocked { self.mean } else { 0.0 };
        let mut y = rest * self.amplitude;
        self.removed = y;
        if self.plant.is_active() {
            if is_struck {
                self.plant.burst.strike(step, self.hertz * context.period);
            }
            let mean = if blocked { self.plant.setpoint_mean([y, target.next_mean]) } else { 0.0 };
            let frequency = self.hertz * context.period;
            self.removed = self.plant.excite(context, (slot, target.lanes), mean, frequency, true);
            y = if self.plant.is_centred() { 0.0 } else { mean };
        }
        self.start_phases(target, cycles.fract() as f32, step, is_gated);
        target.lanes.for_each(slot, |group, lane, _| {
            group.pid_kernel.start(lane, y);
            group.pid_kernel.centre[lane] = self.removed;
            group.plant.start(lane, y);
            group.dc.mean.target[lane] = self.removed;
            group.dc.mean.snap(lane);
            group.onsets[lane] = (step, rest);
            // An oscillator that joins a sounding note fades in.
            if frame.is_some() {
                group.sends.snap(lane);
                group.generator.index.snap(lane);
                group.am.snap(lane);
            }
        });
        target.voice.values.take(DirtyFlags::oscillator(context.oscillator));
        self.update_dc_corner(target, blocked);
    }

    /// Starts each copy's artist at `step` of the block, `elapsed` cycles into the note.
    fn start_phases(
        &self,
        target: &mut VoiceOscillator,
        elapsed: f32,
        step: usize,
        is_gated: bool,
    ) {
        let (context, state) = (target.context, &mut target.voice.state);
        let patch = target.voice.values.patch();
        let retrigger = P.osc.get(context.oscillator).is_some_and(|osc| patch.is_on(osc.retrigger));
        // The phase starts ahead by the latency of its own loop, and of each loop that it feeds.
        let usage = state.usage[context.oscillator];
        let (carriers, cascades) = (usize::from(usage.fm_depth), usize::from(usage.cascade_depth));
        let softened = usize::from(carriers > 0 && context.structure.artist != Artist::Sine);
        let head_start = pid_kernel::DELAY
            + carriers * (generator::LOOKAHEAD + pid_kernel::DELAY)
            + cascades * (CASCADE_DELAY + pid_kernel::DELAY)
            + softened;
        // A burst instead begins at its phase just as its gate opens.
        let head_start = if is_gated { -HALF_EDGE } else { head_start as f32 };
        let phase = self.phase + elapsed + head_start * self.hertz / context.rate;
        let copies = target.lanes.lanes(target.slot).len();
        target.lanes.for_each(target.slot, |group, lane, copy| {
            let offset =
                if retrigger { unison::phase(copy, copies) } else { state.random.bipolar() };
            let (artist, seed) = (context.structure.artist, state.random.seed());
            group.generator.start(lane, artist, &self.morph, phase + offset, step, seed);
        });
    }

    /// Follows whatever has changed in the voice.
    #[inline(always)]
    pub fn update(&mut self, target: &mut VoiceOscillator) {
        let (context, index) = (target.context, target.context.oscillator);
        let was_dirty = target.voice.values.is_dirty(DirtyFlags::oscillator(index));
        if target.voice.values.take(DirtyFlags::shape(index)) {
            let shape = target.reader.shape(context, &target.voice.values);
            self.morph.move_to(&shape.outline);
            self.mean = shape.mean;
        } else {
            self.morph.rest();
        }
        if target.voice.values.take(DirtyFlags::tone(index)) {
            self.tone(target);
        }
        if target.voice.values.take(DirtyFlags::mix(index)) {
            mix(target);
        }
        let blocked = target.voice.values.patch().is_on(P.main.dc_block);
        let mut mean = if blocked { self.mean * self.amplitude } else { 0.0 };
        if self.plant.is_active() {
            mean = self.update_plant(target, mean, blocked);
        }
        if mean != self.removed {
            self.removed = ease(self.removed, mean, context.dc_smoothing);
            target.lanes.for_each(target.slot, |group, lane, _| {
                group.pid_kernel.centre[lane] = self.removed;
                group.dc.mean.target[lane] = self.removed;
            });
        }
        if self.dc_settled != Some(blocked) {
            self.update_dc_corner(target, blocked);
        }
        self.is_steady = !was_dirty
            && !self.plant.is_active()
            && mean == self.removed
            && self.dc_settled.is_some();
    }

    /// Strikes the burst again if the voice was. Returns the output's mean, given the artist's.
    #[inline(never)]
    fn update_plant(&mut self, target: &mut VoiceOscillator, mean: f32, blocked: bool) -> f32 {
        let (context, state) = (target.context, &target.voice.state);
        let frequency = self.hertz * context.period;
        let is_struck = std::mem::replace(&mut self.strikes, state.strikes) != state.strikes;
        let mut strike = is_struck.then(|| state.strike_frame * context.block.oversampling);
        if let Some(step) = self.plant.delayed_strike.take() {
            target.lanes.for_each(target.slot, |group, lane, _| group.plant.waveguide.start(lane));
            strike = strike.or(Some(step));
        } else if is_struck && self.plant.is_string_leaping(frequency) {
            // Sliding to the new length would smear the pluck. So the string is damped through this
            // block, and plucked afresh in the next.
            target.lanes.for_each(target.slot, |group, lane, _| group.plant.waveguide.damp(lane));
            target.voice.values.mark(DirtyFlags::tone(context.oscillator));
            self.plant.delayed_strike = strike.take();
        }
        if let Some(step) = strike {
            if self.plant.burst.is_closed() {
                self.start_phases(target, 0.0, step, true);
            }
            self.plant.burst.strike(step, frequency);
        }
        let mean = if blocked { self.plant.setpoint_mean([mean, target.next_mean]) } else { 0.0 };
        self.plant.excite(context, (target.slot, target.lanes), mean, frequency, false)
    }

    #[inline(always)]
    fn tone(&mut self, target: &mut VoiceOscillator) {
        let (context, slot, voice) = (target.context, target.slot, &mut *target.voice);
        let &Tone { ratio, mut pid, phase, detune, has_plant } =
            target.reader.tone(context, &voice.values, voice.state.hertz, &mut self.cache);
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
        let (copies, softness) =
            (target.lanes.lanes(slot).len(), soft_rails::softness(self.hertz, context.rate));
        target.lanes.for_each(slot, |group, lane, copy| {
            group
                .generator
                .set_frequency(lane, frequency * unison::detune(copy, copies, detune) + nudge);
            group.pid_kernel.set(lane, pid);
            group.pid_kernel.softness[lane] = softness;
        });
        if has_plant || self.plant.is_active() {
            if !self.plant.is_active() && voice.state.cycles > 0.0 {
                // The burst's cycles are not counted while the plant is off, so take the voice's
                // count.
                self.plant.resume((voice.state.cycles * f64::from(ratio)) as f32);
                self.strikes = voice.state.strikes;
            }
            if context.structure.recycle == Recycle::String {
                self.dc_settled = None;
            }
            self.plant.set(context, (slot, target.lanes), voice.values.patch(), &pid, frequency);
        }
    }

    /// Lowers the DC blockers' corner toward its final value, and follows their switch.
    fn update_dc_corner(&mut self, target: &mut VoiceOscillator, blocked: bool) {
        let context = target.context;
        let final_corner = match context.structure.recycle {
            Recycle::String => (self.hertz * STRING_DC_CORNER).clamp(DC_CORNER, 400.0),
            _ => DC_CORNER,
        };
        let corner = if blocked { TAU * (final_corner + self.extra_corner) } else { DC_FOLLOW };
        target.lanes.for_each(target.slot, |group, lane, _| {
            group.dc.set(lane, blocked, corner * context.period)
        });
        self.dc_settled = (self.extra_corner == 0.0).then_some(blocked);
        let seconds = context.block.steps() as f32 * context.period;
        self.extra_corner *= 1.0 - self.hertz.min(DC_START_PITCH) * seconds / 3.0;
        if self.extra_corner < 0.01 {
            self.extra_corner = 0.0;
        }
    }
}

#[inline(always)]
fn mix(target: &mut VoiceOscillator) {
    let (context, voice) = (target.context, &*target.voice);
    let &Mix { gain, pan, spread, b1, fm, am } = target.reader.mix(context, &voice.values);
    let (controls, copies) = (&voice.state.sources.controls, target.lanes.lanes(target.slot).len());
    // A string that got no lines for its unison plays one copy, as loud as they would have been.
    let gain = if copies == context.structure.unison {
        gain
    } else {
        gain / unison::gain(context.structure.unison)
    };
    let wet = voice.state.filter.wet(context.oscillator);
    target.lanes.for_each(target.slot, |group, lane, copy| {
        let pan = pan + controls.pan + spread * unison::pan(copy, copies);
        group.sends.set_mix(lane, gain * controls.gain, pan, b1, wet);
        (group.generator.index.target[lane], group.am.target[lane]) = (fm, am);
    });
}
