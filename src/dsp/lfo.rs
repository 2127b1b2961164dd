//! The PIDS LFO. It takes as many steps per cycle as a 440 Hz oscillator does, at any rate, so the
//! same gains draw the same cycle.

use super::artist::{Artist, Outline};
use super::bounds::Rails;
use super::gains::Gains;
use super::pid::{FLOOR, Pid};
use super::plant::actuator::{Actuator, Motion, StictionState};
use super::random::Random;

/// 176 400 / 440, rounded so that quarters and fifths of a cycle fall on a step.
pub const STEPS: i64 = 400;

#[derive(Clone, Copy, Debug, Default)]
pub struct LfoSettings {
    pub artist: Artist,
    pub outline: Outline,
    pub gains: Gains,
    pub integral_limit: f32,
    pub rail: f32,
    pub amplitude: f32,
    /// The phase offset, in cycles.
    pub phase: f32,
    pub one_shot: bool,
    /// Present while there is slew or stiction.
    pub actuator: Option<Actuator>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Lfo {
    pid: Pid<f32>,
    stiction: StictionState<f32>,
    previous: f32,
    setpoint: f32,
    /// How many steps have been taken. The output lies between the last two.
    taken: i64,
    cycles: f64,
    random: Random,
}

impl Lfo {
    pub fn new(random: Random) -> Self {
        Self { random, ..Self::default() }
    }

    /// Goes back to the start of the cycle. The PID loop keeps its state.
    pub fn restart(&mut self) {
        (self.cycles, self.taken) = (0.0, 0);
    }

    /// Moves the count of cycles by a whole number, which leaves the phase and the output alone.
    pub(crate) fn shift_cycles(&mut self, cycles: i64) {
        (self.cycles, self.taken) = (self.cycles + cycles as f64, self.taken + cycles * STEPS);
    }

    /// Cycles since the start.
    pub fn cycles(&self) -> f64 {
        self.cycles
    }

    /// The phase in the artist's cycle, from 0 to 1.
    pub fn phase(&self, settings: &LfoSettings) -> f32 {
        let cycles =
            if settings.one_shot { self.cycles.min(0.999) } else { self.cycles.rem_euclid(1.0) };
        (cycles as f32 + settings.phase).fract()
    }

    /// Steps the loop up to `cycles` from the start, and returns the output there.
    pub fn run_to(&mut self, settings: &LfoSettings, cycles: f64) -> f32 {
        let place = cycles * STEPS as f64;
        let needed = place.floor() as i64 + 2;
        // After a jump in the song position, skip the steps between and keep the loop's state.
        if !(-1..=STEPS / 8).contains(&(needed - self.taken)) {
            self.taken = needed - 2;
        }
        while self.taken < needed {
            self.step(settings);
        }
        self.cycles = cycles;
        let fraction = (place - (self.taken - 2) as f64).max(0.0) as f32;
        self.previous + (self.pid.y - self.previous) * fraction
    }

    /// Takes one step, and returns the setpoint and the output.
    pub fn step(&mut self, settings: &LfoSettings) -> (f32, f32) {
        if !settings.one_shot || self.taken <= STEPS {
            // A one-shot ends just before the wrap, so that it holds the last breakpoint's value.
            let ending = settings.one_shot && self.taken == STEPS;
            let place = if ending {
                1.0 - 1e-6
            } else {
                self.taken.rem_euclid(STEPS) as f32 / STEPS as f32
            };
            self.setpoint = match settings.artist {
                Artist::Noise => self.random.bipolar(),
                artist => settings.outline.value(artist, (place + settings.phase).fract()),
            };
        }
        let setpoint = self.setpoint * settings.amplitude;
        let integral = settings.integral_limit * settings.gains.ki;
        let mut rails = Rails { low: -settings.rail, high: settings.rail, integral };
        (self.previous, self.taken) = (self.pid.y, self.taken + 1);
        let (target, gains) = (setpoint + FLOOR, settings.gains);
        let output = match &settings.actuator {
            None => self.pid.step(target, gains, &mut rails),
            Some(actuator) if actuator.stiction == 0.0 => {
                self.pid.step(target, gains, &mut actuator.slew_limit(&mut rails))
            }
            Some(actuator) => {
                // Aliasing does not matter in an LFO, so slips get no sub-step timing: the slope is
                // 0.
                let input = (target, Motion::new(0.0, 0.0, actuator));
                let bounds = &mut actuator.slew_limit(&mut rails);
                self.stiction.step(&mut self.pid, input, gains, actuator, bounds)
            }
        };
        (setpoint, output)
    }

    pub fn is_at_integral_limit(&self, settings: &LfoSettings) -> bool {
        settings.gains.ki > 0.0
            && self.pid.integral.abs() >= settings.integral_limit * settings.gains.ki
    }
}
