//! The servo's loop: an oscillator's controller, actuator and tap, with audio for a setpoint. Left
//! and right run in two lanes of one vector.
//!
//! An oscillator's rails stand close to its wave, and hide a wound-up integral. A mix can have any
//! level, so the rails here are far off, and the integral is kept from winding up behind the slew
//! limit or a stuck valve. It would otherwise be let go as a loud thump.

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use super::oversampler::Frame;
use super::smoother::Ramp;
use super::{DC_CORNER, DENORMAL_GUARD, one_pole_coefficient};
use crate::dsp::bounds::{Bounds, Clamps};
use crate::dsp::gains::{Gains, OSCILLATOR_RATE};
use crate::dsp::lanes::Row;
use crate::dsp::pid::{FLOOR, Pid};
use crate::dsp::plant::actuator::{Actuator, Motion, STUCK, Valve};
use crate::dsp::plant::tap::Tap;

/// High enough for a large chord. Only a strong resonance reaches it.
const RAIL: f32 = 16.0;
/// A slew limit above this does nothing, and is skipped.
const NO_SLEW: f32 = 1000.0;
pub const COEFFICIENTS: usize = 16;

/// The steps per second at which unchanged gains would have the response shifted by `semitones`.
pub fn shifted_rate(semitones: f32) -> f32 {
    OSCILLATOR_RATE * (semitones / 12.0).exp2()
}

/// The settings per step of the loop, in the order that [`StepSettings::at`] reads them.
#[rustfmt::skip]
pub fn coefficients(settings: [f32; 8], step_rate: f32) -> [f32; COEFFICIENTS] {
    let [kp, root_ki, kd, shift, tap, slew_ms, stiction, mix] = settings;
    let gains = Gains { kp, ki: root_ki * root_ki, kd }.guarded();
    let gains @ Gains { kp, ki, kd } = gains.at_rate(shifted_rate(shift) / step_rate);
    let Actuator { slew, knee, stiction, stop, momentum } =
        Actuator::new(slew_ms * step_rate / 1e3, stiction, gains, step_rate);
    let Tap { output, integral, ceiling, error, velocity } = Tap::new(tap, gains, RAIL, step_rate);
    // The integral term is a speed. A ring's top speed is its amplitude times this.
    let angle = ki.max(0.0).sqrt();
    [
        slew, knee, stiction, stop, momentum, kp, ki, kd,
        output, integral, ceiling, error, velocity, (RAIL * angle).min(slew), stiction * angle, mix,
    ]
}

struct StepSettings<T> {
    actuator: Actuator<T>,
    gains: Gains<T>,
    tap: Tap<T>,
    /// The largest integral term, and the most that it grows to while the valve is stuck.
    integral_limit: T,
    stuck_limit: T,
    mix: T,
}

impl<S: Simd> StepSettings<f32x8<S>> {
    #[inline(always)]
    fn at(simd: S, ramps: &[Ramp; COEFFICIENTS], frame: usize) -> Self {
        let mut values = [f32x8::splat(simd, 0.0); COEFFICIENTS];
        for (value, ramp) in values.iter_mut().zip(ramps) {
            *value = f32x8::splat(simd, ramp.at(frame));
        }
        let [slew, knee, stiction, stop, momentum, kp, ki, kd, rest @ ..] = values;
        let [output, integral, ceiling, error, velocity, integral_limit, stuck_limit, mix] = rest;
        Self {
            actuator: Actuator { slew, knee, stiction, stop, momentum },
            gains: Gains { kp, ki, kd },
            tap: Tap { output, integral, ceiling, error, velocity },
            integral_limit,
            stuck_limit,
            mix,
        }
    }
}

/// The loop's state while a block runs.
struct State<T> {
    pid: Pid<T>,
    valve: Valve<T>,
    /// The last step's setpoint, and what was tapped in it.
    setpoint: T,
    tapped: T,
    /// What is taken off the output, where a stuck valve would otherwise leave DC.
    dc: T,
}

impl<S: Simd> State<f32x8<S>> {
    #[inline(always)]
    fn chase(
        &mut self,
        setpoint: f32x8<S>,
        settings: &StepSettings<f32x8<S>>,
        sticky: bool,
        bounds: &mut impl Bounds<f32x8<S>>,
    ) {
        let slope = setpoint - std::mem::replace(&mut self.setpoint, setpoint);
        if sticky {
            let motion = Motion::new(slope, f32x8::splat(slope.simd, 0.0), &settings.actuator);
            self.valve.step(
                &mut self.pid,
                (setpoint, motion),
                settings.gains,
                &settings.actuator,
                bounds,
            );
        } else {
            self.pid.step(setpoint, settings.gains, bounds);
        }
    }

    /// Returns what is heard.
    #[inline(always)]
    fn step(
        &mut self,
        input: f32x8<S>,
        settings: &StepSettings<f32x8<S>>,
        [slews, sticky]: [bool; 2],
    ) -> f32x8<S> {
        let (from, rail) = (self.pid.y, f32x8::splat(input.simd, RAIL));
        let mut clamps = Clamps { integral: settings.integral_limit, rail };
        if sticky {
            let held = settings.stuck_limit.max(self.pid.integral.abs()).min(clamps.integral);
            clamps.integral = self.valve.gap.simd_eq(STUCK).select(held, clamps.integral);
        }
        if slews {
            self.chase(
                input + FLOOR,
                settings,
                sticky,
                &mut settings.actuator.slew_limit(&mut clamps),
            );
        } else {
            self.chase(input + FLOOR, settings, sticky, &mut clamps);
        }
        let tapped = self.pid.y + settings.tap.offset(&self.pid, self.pid.y - from);
        tapped - self.valve.late * (tapped - std::mem::replace(&mut self.tapped, tapped))
    }
}

pub struct ServoLoop {
    level: Level,
    dc_coefficient: f32,
    /// The fields of [`State`] between blocks.
    state: [Row; 9],
}

impl ServoLoop {
    pub fn new(step_rate: f32) -> Self {
        let dc_coefficient = one_pole_coefficient(DC_CORNER, step_rate);
        Self { level: Level::new(), dc_coefficient, state: Default::default() }
    }

    pub fn clear(&mut self) {
        self.state = Default::default();
    }

    /// Changes a block of `frames` in place. The settings move once a frame.
    pub fn run(&mut self, audio: &mut [Frame], frames: usize, ramps: &[Ramp; COEFFICIENTS]) {
        dispatch!(self.level, simd => self.run_with(simd, audio, frames, ramps));
    }

    #[inline(always)]
    fn run_with<S: Simd>(
        &mut self,
        simd: S,
        audio: &mut [Frame],
        frames: usize,
        ramps: &[Ramp; COEFFICIENTS],
    ) {
        let mut loaded = [f32x8::splat(simd, 0.0); 9];
        for (vector, row) in loaded.iter_mut().zip(&self.state) {
            *vector = row.load(simd);
        }
        let [y, integral, error, gap, early, late, setpoint, tapped, dc] = loaded;
        let (pid, valve) = (Pid { y, integral, error }, Valve { gap, early, late });
        let mut state = State { pid, valve, setpoint, tapped, dc };
        let [slew, _, stiction, ..] = ramps;
        // A valve that has slipped delays the sound by a step, so it cannot be left out again.
        let sticky = !stiction.is_zero() || (early + late).simd_gt(0.0).any_true();
        let parts = [slew.at(0).min(slew.at(frames)) < NO_SLEW, sticky];

        for (frame, steps) in audio.chunks_exact_mut(audio.len() / frames).enumerate() {
            let settings = StepSettings::at(simd, ramps, frame);
            for step in steps {
                let [left, right] = *step;
                let dry =
                    f32x8::simd_from(simd, [left, right, left, right, left, right, left, right]);
                let wet = state.step(dry, &settings, parts) - state.dc;
                state.dc = (wet + DENORMAL_GUARD).mul_add(self.dc_coefficient, state.dc);
                let [left, right, ..]: [f32; 8] = (wet - dry).mul_add(settings.mix, dry).into();
                *step = [left, right];
            }
        }

        let State { pid: Pid { y, integral, error }, valve, setpoint, tapped, dc } = state;
        let Valve { gap, early, late } = valve;
        let stored = [y, integral, error, gap, early, late, setpoint, tapped, dc];
        for (row, vector) in self.state.iter_mut().zip(stored) {
            row.store(vector);
        }
    }
}
