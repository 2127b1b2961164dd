//! The servo's loop: an oscillator's controller, actuator and tap, with audio for a setpoint. Left
//! and right run in two lanes of one vector.
//!
//! In an oscillator the rails are close to the wave, and clip what a wound-up integral does. A mix
//! can have any level, so the rails here are far off. Anti-windup instead bounds the integral under
//! the slew limit and stiction, or it would be released as a loud thump.

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use super::oversampler::Frame;
use super::smoother::{CoefficientRamp, interpolate};
use super::{DC_CORNER, DENORMAL_GUARD, one_pole_coefficient};
use crate::dsp::bounds::{Bounds, Clamps};
use crate::dsp::gains::Gains;
use crate::dsp::lanes::Row;
use crate::dsp::pid::{FLOOR, Pid};
use crate::dsp::plant::actuator::{Actuator, Motion, STUCK, StictionState};
use crate::dsp::plant::tap::Tap;

/// High enough for a large chord. Only a strong resonance reaches it.
const RAIL: f32 = 16.0;
/// A slew limit above this does nothing, and is skipped.
const NO_SLEW: f32 = 1000.0;

/// The servo's settings, per step of its loop.
#[derive(Clone, Copy)]
pub struct StepSettings<T> {
    actuator: Actuator<T>,
    gains: Gains<T>,
    tap: Tap<T>,
    /// The bound on the integral term, and the bound that it may grow to while the output is stuck.
    integral_limit: T,
    stuck_limit: T,
    mix: T,
}

interpolate!(Actuator: slew, knee, stiction, stop, momentum);
interpolate!(Tap: output, integral, ceiling, error, velocity);
interpolate!(StepSettings: actuator, gains, tap, integral_limit, stuck_limit, mix);

impl StepSettings<f32> {
    /// The `gains` and the `actuator` are those for `rate` steps per second.
    pub fn new(gains: Gains, actuator: Actuator, tap: f32, mix: f32, rate: f32) -> Self {
        // The integral term is a velocity. A resonance of amplitude A peaks at A ω, with ω = √Ki.
        let angle = gains.ki.max(0.0).sqrt();
        Self {
            actuator,
            gains,
            tap: Tap::new(tap, gains, RAIL, rate),
            integral_limit: (RAIL * angle).min(actuator.slew),
            stuck_limit: actuator.stiction * angle,
            mix,
        }
    }
}

impl StepSettings<CoefficientRamp> {
    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, frame: usize) -> StepSettings<f32x8<S>> {
        macro_rules! at {
            ($ramp:expr) => {
                f32x8::splat(simd, $ramp.at(frame))
            };
            ($type:ident, $ramps:expr => $($field:ident),+) => {
                $type { $($field: at!($ramps.$field)),+ }
            };
        }
        StepSettings {
            actuator: at!(Actuator, self.actuator => slew, knee, stiction, stop, momentum),
            gains: at!(Gains, self.gains => kp, ki, kd),
            tap: at!(Tap, self.tap => output, integral, ceiling, error, velocity),
            integral_limit: at!(self.integral_limit),
            stuck_limit: at!(self.stuck_limit),
            mix: at!(self.mix),
        }
    }
}

/// The loop's state: in rows between blocks, and in registers while one runs.
#[derive(Default)]
struct State<T> {
    pid: Pid<T>,
    stiction: StictionState<T>,
    /// The last step's setpoint and tapped signal.
    setpoint: T,
    tapped: T,
    /// The DC blocker's state. A stuck output would otherwise leave DC.
    dc: T,
}

impl State<Row> {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> State<f32x8<S>> {
        State {
            pid: self.pid.load(simd),
            stiction: self.stiction.load(simd),
            setpoint: self.setpoint.load(simd),
            tapped: self.tapped.load(simd),
            dc: self.dc.load(simd),
        }
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, state: State<f32x8<S>>) {
        self.pid.store(state.pid);
        self.stiction.store(state.stiction);
        self.setpoint.store(state.setpoint);
        self.tapped.store(state.tapped);
        self.dc.store(state.dc);
    }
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
            self.stiction.step(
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

    /// One step of the loop. Returns the tapped signal, with stiction's fractional delay.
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
            clamps.integral = self.stiction.gap.simd_eq(STUCK).select(held, clamps.integral);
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
        tapped - self.stiction.late * (tapped - std::mem::replace(&mut self.tapped, tapped))
    }
}

pub struct ServoLoop {
    pub level: Level,
    dc_coefficient: f32,
    state: State<Row>,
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
    pub fn run(
        &mut self,
        audio: &mut [Frame],
        frames: usize,
        ramps: &StepSettings<CoefficientRamp>,
    ) {
        dispatch!(self.level, simd => self.run_with(simd, audio, frames, ramps));
    }

    #[inline(always)]
    fn run_with<S: Simd>(
        &mut self,
        simd: S,
        audio: &mut [Frame],
        frames: usize,
        ramps: &StepSettings<CoefficientRamp>,
    ) {
        let mut state = self.state.load(simd);
        let (StictionState { early, late, .. }, Actuator { slew, stiction, .. }) =
            (state.stiction, ramps.actuator);
        // After its first slip stiction delays the sound by a step, so skipping it again would
        // click.
        let sticky = !stiction.is_zero() || (early + late).simd_gt(0.0).any_true();
        let parts = [slew.at(0).min(slew.at(frames)) < NO_SLEW, sticky];

        for (frame, steps) in audio.chunks_exact_mut(audio.len() / frames).enumerate() {
            let settings = ramps.at(simd, frame);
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
        self.state.store(state);
    }
}
