//! Levels and shifts under the envelopes, moment by moment.

use std::array;

use super::grid::{Grid, MOMENTS, READINGS, Rows};
use crate::dsp::leader::{PEAK, TIME_CONSTANTS};
use crate::matching::routes;
use crate::patch::choices::Source;
use crate::patch::table::ENVELOPES;
use crate::patch::{P, Param, Patch};

/// A value at every reading of the grid.
type Curve = [Rows; READINGS];

/// The Exponential leaders, which the followers are taken to equal. Each is kept until it changes.
#[derive(Default)]
pub struct Envelopes {
    settings: [[f32; 4]; ENVELOPES],
    curves: [Curve; ENVELOPES],
    /// Each route from an envelope: the envelope, the target, and the amount in the target's unit.
    routes: Vec<(usize, Param, f32)>,
}

impl Envelopes {
    pub fn update(&mut self, patch: &Patch, grid: &Grid) {
        for (index, env) in P.env.iter().enumerate() {
            let settings = [env.kr, env.decay, env.sustain, env.kf].map(|param| patch[param]);
            if std::mem::replace(&mut self.settings[index], settings) != settings {
                let value = |time: f32| leader(settings, time, grid.hold);
                self.curves[index] = grid.times.map(|rows| rows.map(|row| row.map(value)));
            }
        }
        self.routes.clear();
        for (route, source, target) in routes::all(patch) {
            if let Source::Envelope(index) = source {
                let (low, high) = target.spec().range.bounds();
                self.routes.push((index, target, patch[route.amount] * (high - low)));
            }
        }
    }

    /// For a parameter with a linear taper.
    #[inline(always)]
    fn modulated(&self, patch: &Patch, param: Param) -> Curve {
        let mut curve = [[[patch[param]; MOMENTS]; 2]; READINGS];
        let values = curve.as_flattened_mut().as_flattened_mut();
        for &(index, _, amount) in self.routes.iter().filter(|route| route.1 == param) {
            let source = self.curves[index].as_flattened().as_flattened();
            values.iter_mut().zip(source).for_each(|(value, source)| *value += amount * source);
        }
        let (low, high) = param.spec().range.bounds();
        values.iter_mut().for_each(|value| *value = value.max(low).min(high));
        curve
    }

    /// In each moment, the RMS of a level times the amp envelope, and the frequency ratio of a Shift
    /// where that level is loudest.
    #[inline(always)]
    pub fn gain_and_shift(
        &self,
        patch: &Patch,
        grid: &Grid,
        level: Param,
        shift: Option<Param>,
    ) -> [Rows; 2] {
        let levels = self.modulated(patch, level);
        let shifts = shift.map(|shift| self.modulated(patch, shift)).unwrap_or_default();
        let (mut power, mut semitones) = ([[1e-16; MOMENTS]; 2], Rows::default());
        for n in 0..READINGS {
            for r in 0..2 {
                for m in 0..MOMENTS {
                    let gain = levels[n][r][m] * self.curves[0][n][r][m];
                    power[r][m] += gain * gain;
                    semitones[r][m] += gain * gain * shifts[n][r][m];
                }
            }
        }
        let each = |value: &dyn Fn(usize, usize) -> f32| {
            array::from_fn(|r| array::from_fn(|m| value(r, m)))
        };
        [
            each(&|r, m| (power[r][m] * grid.coverage[r][m] / READINGS as f32).sqrt()),
            each(&|r, m| (semitones[r][m] / power[r][m] / 12.0).exp2()),
        ]
    }
}

fn leader([kr, decay, sustain, kf]: [f32; 4], time: f32, hold: f32) -> f32 {
    // Kept well above the subnormal numbers, even when squared.
    let fall = |nepers: f32| (-nepers.min(16.0)).exp();
    let held = time.min(hold);
    let past_peak = (held + (1.0 - PEAK).ln() / kr).max(0.0);
    let decayed = sustain + (1.0 - sustain) * fall(TIME_CONSTANTS * past_peak / decay);
    ((1.0 - fall(kr * held)) * decayed * fall(kf * (time - held))).max(1e-7)
}
