//! Sets the plant of one voice's copies of one oscillator: tap, actuator, cascade, burst and recycle.

use super::allocator::LaneAllocator;
use super::burst::Burst;
use super::reader::{RenderContext, uses_plant};
use super::unison;
use crate::dsp::artist::Artist;
use crate::dsp::ease;
use crate::dsp::oscillator::controls::LoopSettings;
use crate::dsp::oscillator::soft_rails;
use crate::dsp::plant::actuator::Actuator;
use crate::dsp::plant::exciter::Excitation;
use crate::dsp::plant::recycle::Recycle;
use crate::dsp::plant::round_trip::{Resonance, RoundTrip, Tuner};
use crate::dsp::plant::tap::Tap;
use crate::patch::{P, Patch};

#[derive(Clone, Copy, Debug, Default)]
pub struct PlantControl {
    pub burst: Burst,
    /// The burst's length in cycles, or 0 for endless.
    pub burst_length: f32,
    pub round_trip: Option<RoundTrip>,
    /// The step of a strike that waits for its string to be damped.
    pub delayed_strike: Option<usize>,
    /// In cycles per step, in the last block.
    frequency: f32,
    /// Whether the patch asks for any of the plant.
    is_wanted: bool,
    /// Whether the exciter is yet to come back to its defaults.
    is_exciting: bool,
    cascade: f32,
    /// The gain at DC from the setpoint to the tapped signal.
    dc_gain: f32,
    /// The setpoint's gain that keeps a string near the dry level.
    input_gain: f32,
    /// The mean that the exciter takes off the setpoint.
    removed: f32,
    tuner: Tuner,
}

impl PlantControl {
    /// Resets for a new oscillator, on a note that was struck `cycles` of that oscillator ago.
    pub fn restart(&mut self, cycles: f32, is_open: bool) {
        *self = Self { burst: Burst::since(cycles, is_open), tuner: self.tuner, ..Self::default() };
    }

    /// Restores the burst's count, for an oscillator whose plant comes on `cycles` into its note.
    pub fn resume(&mut self, cycles: f32) {
        self.burst = Burst::since(cycles, self.burst.is_fully_open());
    }

    /// Whether the exciter runs, and so applies the amplitude.
    pub fn is_exciting(&self) -> bool {
        self.is_exciting || self.round_trip.is_some()
    }

    /// Whether a plucked string has just jumped to `frequency`, as it does in Mono without glide.
    pub fn is_string_leaping(&self, frequency: f32) -> bool {
        self.round_trip.is_some()
            && self.burst_length > 0.0
            && (frequency - self.frequency).abs() > 0.03 * frequency
    }

    /// Whether there is any work for [`Self::set`] and [`Self::excite`].
    pub fn is_active(&self) -> bool {
        self.is_wanted || self.is_exciting
    }

    /// Follows a change of the patch or the pitch. The loop has `pid`, at `frequency` cycles per step.
    #[inline(never)]
    pub fn set(
        &mut self,
        context: &RenderContext,
        (slot, lanes): (usize, &mut LaneAllocator),
        patch: &Patch,
        pid: &LoopSettings,
        frequency: f32,
    ) {
        let osc = &P.osc[context.oscillator];
        let (params, rate) = (&osc.plant, context.rate);
        let swing = patch[params.slew] / frequency;
        let actuator = Actuator::new(swing, patch[params.stiction], pid.gains, rate);
        let tap = Tap::new(patch[params.tap], pid.gains, pid.rail, rate);
        self.is_wanted = uses_plant(patch, context);
        self.cascade = params.cascade.map_or(0.0, |cascade| patch[cascade]);
        (self.burst_length, self.dc_gain) = (patch[params.burst], tap.dc_gain());

        let resonance = Resonance {
            kind: context.structure.recycle,
            frequency,
            decay: patch[params.decay] * rate,
            guard: patch.is_on(osc.pids.gains.guard),
            longest: context.longest_delay,
            actuator_delay: f32::from(actuator.stiction > 0.0),
        };
        self.round_trip =
            (resonance.kind != Recycle::Off).then(|| self.tuner.tune(resonance, pid, rate));
        self.input_gain =
            self.round_trip.map_or(1.0, |trip| self.input_gain(&trip, context, patch, frequency));

        let (copies, cents) = (lanes.lanes(slot).len(), patch[osc.detune]);
        lanes.for_each(slot, |group, lane, copy| {
            group.plant.set(lane, actuator, tap);
            if swing > 0.0 {
                group.pid_kernel.softness[lane] = soft_rails::full_softness(rate);
            }
            if let Some(trip) = &self.round_trip {
                let path = trip.detuned(unison::detune(copy, copies, cents), context.longest_delay);
                group.plant.waveguide.set(lane, path);
            }
        });
    }

    /// The setpoint's gain for a string. It allows for the cascade, whose input may be noise or a
    /// shorter burst.
    fn input_gain(
        &self,
        trip: &RoundTrip,
        context: &RenderContext,
        patch: &Patch,
        frequency: f32,
    ) -> f32 {
        let steps = |cycles: f32| (cycles > 0.0).then(|| cycles / frequency);
        let own_steps = steps(self.burst_length);
        let own = trip.input_gain(own_steps, context.structure.artist == Artist::Noise);
        let Some(next) = P.osc.get(context.oscillator + 1).filter(|_| self.cascade > 0.0) else {
            return own;
        };
        let is_struck = patch.choice::<Recycle>(next.plant.recycle) == Recycle::Off;
        let next_steps = steps(patch[next.plant.burst]).filter(|_| is_struck);
        let shorter = own_steps.into_iter().chain(next_steps).reduce(f32::min);
        let is_noise = is_struck && patch.choice::<Artist>(next.pids.artist) == Artist::Noise;
        own * (trip.input_gain(shorter, is_noise) / own).powf(self.cascade)
    }

    /// The setpoint's mean, from those of the artist and of the next oscillator.
    pub fn setpoint_mean(&self, [artist, next]: [f32; 2]) -> f32 {
        artist + (next - artist) * self.cascade
    }

    /// Whether the setpoint is gated or recycled. Its mean is then taken off ahead of the loop.
    pub fn is_centred(&self) -> bool {
        self.burst_length > 0.0 || self.round_trip.is_some()
    }

    /// Sets the exciter for one block. `mean` is the setpoint's, or 0 where DC is let through.
    /// Returns the mean that reaches the tap.
    #[inline(never)]
    pub fn excite(
        &mut self,
        context: &RenderContext,
        (slot, lanes): (usize, &mut LaneAllocator),
        mean: f32,
        frequency: f32,
        is_first: bool,
    ) -> f32 {
        let steps = context.block.steps() as f32;
        self.frequency = frequency;
        let gate = self.burst.advance(self.burst_length, frequency, steps, steps * context.period);
        let centred = if self.is_centred() { mean } else { 0.0 };
        self.removed =
            ease(self.removed, centred, if is_first { 1.0 } else { context.dc_smoothing });
        let excitation = Excitation {
            artist: 1.0 - self.cascade,
            cascade: self.cascade * context.fades[1],
            mean: self.removed,
            gain: self.input_gain * gate.level,
            gate: gate.edges,
        };
        self.is_exciting = excitation != Excitation::default() || !self.burst.is_fully_open();
        lanes.for_each(slot, |group, lane, _| {
            group.exciter.set(lane, excitation);
            if gate.jumps || is_first {
                group.exciter.snap(lane);
            }
        });
        (mean - centred) * self.dc_gain
    }
}
