//! Predicts how the envelopes move each Level and Shift, for each time segment.

use std::array;

use super::grid::{ENVELOPE_SAMPLES, Grid, SEGMENTS, SegmentTable};
use crate::dsp::leader::{PEAK, TIME_CONSTANTS};
use crate::matching::routes;
use crate::patch::choices::Source;
use crate::patch::table::ENVELOPES;
use crate::patch::{P, Param, Patch};

/// A value at each of the grid's sample times.
type Curve = [SegmentTable; ENVELOPE_SAMPLES];

/// Caches each envelope's curve. An envelope is approximated by its Exponential leader, as if its
/// loop followed that exactly.
#[derive(Default)]
pub struct EnvelopeCurves {
    settings: [[f32; 4]; ENVELOPES],
    curves: [Curve; ENVELOPES],
    /// Each route from an envelope: the envelope, the target, and the amount in the target's unit.
    routes: Vec<(usize, Param, f32)>,
}

impl EnvelopeCurves {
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

    /// The value of `param` with its envelope routes applied. Its taper must be linear.
    #[inline(always)]
    fn modulated(&self, patch: &Patch, param: Param) -> Curve {
        let mut curve = [[[patch[param]; SEGMENTS]; 2]; ENVELOPE_SAMPLES];
        let values = curve.as_flattened_mut().as_flattened_mut();
        for &(index, _, amount) in self.routes.iter().filter(|route| route.1 == param) {
            let source = self.curves[index].as_flattened().as_flattened();
            values.iter_mut().zip(source).for_each(|(value, source)| *value += amount * source);
        }
        let (low, high) = param.spec().range.bounds();
        values.iter_mut().for_each(|value| *value = value.max(low).min(high));
        curve
    }

    /// For each segment: the RMS of `level` times the amp envelope, and the mean of `shift` weighted
    /// by that power, as a frequency ratio.
    #[inline(always)]
    pub fn gain_and_shift(
        &self,
        patch: &Patch,
        grid: &Grid,
        level: Param,
        shift: Option<Param>,
    ) -> [SegmentTable; 2] {
        let levels = self.modulated(patch, level);
        let shifts = shift.map(|shift| self.modulated(patch, shift)).unwrap_or_default();
        let (mut power, mut semitones) = ([[1e-16; SEGMENTS]; 2], SegmentTable::default());
        for n in 0..ENVELOPE_SAMPLES {
            for r in 0..2 {
                for s in 0..SEGMENTS {
                    let gain = levels[n][r][s] * self.curves[0][n][r][s];
                    power[r][s] += gain * gain;
                    semitones[r][s] += gain * gain * shifts[n][r][s];
                }
            }
        }
        let each = |value: &dyn Fn(usize, usize) -> f32| {
            array::from_fn(|r| array::from_fn(|s| value(r, s)))
        };
        [
            each(&|r, s| (power[r][s] * grid.coverage[r][s] / ENVELOPE_SAMPLES as f32).sqrt()),
            each(&|r, s| (semitones[r][s] / power[r][s] / 12.0).exp2()),
        ]
    }
}

/// The Exponential leader in closed form, `time` seconds into a note whose key is down for `hold`.
fn leader([kr, decay, sustain, kf]: [f32; 4], time: f32, hold: f32) -> f32 {
    // The limit of 16 keeps the result, and its square, clear of subnormal numbers.
    let fall = |nepers: f32| (-nepers.min(16.0)).exp();
    let held = time.min(hold);
    let past_peak = (held + (1.0 - PEAK).ln() / kr).max(0.0);
    let decayed = sustain + (1.0 - sustain) * fall(TIME_CONSTANTS * past_peak / decay);
    ((1.0 - fall(kr * held)) * decayed * fall(kf * (time - held))).max(1e-7)
}
