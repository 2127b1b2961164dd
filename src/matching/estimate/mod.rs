//! Predicts a patch's spectrogram without playing it, hundreds of times faster than the engine.
//!
//! It knows linear oscillators and noise, with envelopes routed to their levels and shifts. What else
//! a patch does can be measured once on the engine, and carried along as a correction.

mod bands;
mod envelopes;
mod grid;

use fearless_simd::{Level, dispatch};

pub use grid::Grid;

use super::analysis::CENTS_PER_SHARE;
use super::least_squares::Model;
use super::routes;
use super::spectrogram::{HIGHEST, Spectrogram, residual};
use super::wave::{Filter, Harmonics};
use super::workers::{Stopped, Workers};
use crate::dsp::artist::Artist;
use crate::dsp::gains::OSCILLATOR_RATE;
use crate::patch::choices::Source;
use crate::patch::table::OSCILLATORS;
use crate::patch::{P, Patch};
use bands::{BANDS, Comb, Line};
use envelopes::Envelopes;
use grid::{MOMENTS, Row, Rows};

/// The Noise artist's power per Hz: it is uniform from -1 to 1 at the reference rate.
const NOISE_DENSITY: f32 = 1.0 / 3.0 / (OSCILLATOR_RATE / 2.0);
/// The voice's white noise has the same power in a quarter of the bandwidth.
const WHITE_NOISE_DENSITY: f32 = 4.0 * NOISE_DENSITY;

/// Whether an oscillator at this ratio shares partials with others, so that their phases matter.
pub fn is_harmonic(ratio: f32) -> bool {
    (2.0 * ratio).fract() == 0.0
}

pub struct Estimator<'a> {
    grid: &'a Grid,
    workers: Workers<'a>,
    envelopes: Envelopes,
    harmonics: [Harmonics; OSCILLATORS],
    /// For each oscillator that is not harmonic, and last for the multiples of half the fundamental.
    combs: [Comb; OSCILLATORS + 1],
    /// The real and the imaginary part of the partials on those multiples.
    partials: Vec<Option<[Rows; 2]>>,
    /// For each resolution and band: the power, and then the level in dB.
    cells: [Vec<Row>; 2],
    /// The dB that [`Self::correct`] adds to each cell's level.
    correction: [Vec<Row>; 2],
}

impl<'a> Estimator<'a> {
    pub fn new(grid: &'a Grid, workers: Workers<'a>) -> Self {
        let zeros = || grid.levels.each_ref().map(|rows| vec![Row::default(); rows.len()]);
        Self {
            grid,
            workers,
            envelopes: Envelopes::default(),
            harmonics: Default::default(),
            combs: Default::default(),
            partials: Vec::new(),
            cells: zeros(),
            correction: zeros(),
        }
    }

    /// Makes the prediction for `patch` agree with what the engine `played`.
    pub fn correct(&mut self, patch: &Patch, played: &Spectrogram, target: &Spectrogram) {
        self.predict(patch);
        self.correction = self.grid.levels_of(played, target);
        for (levels, predicted) in self.correction.iter_mut().zip(&self.cells) {
            let pairs = levels.as_flattened_mut().iter_mut().zip(predicted.as_flattened());
            pairs.for_each(|(level, predicted)| *level -= predicted);
        }
    }

    /// Leaves the levels in `cells`, at the target's total power.
    fn predict(&mut self, patch: &Patch) {
        self.envelopes.update(patch, self.grid);
        self.cells.iter_mut().for_each(|rows| rows.fill(Row::default()));
        dispatch!(Level::new(), _simd => {
            self.add_sources(patch);
            self.normalise();
        });
    }

    #[inline(always)]
    fn add_sources(&mut self, patch: &Patch) {
        let (grid, highest) = (self.grid, self.grid.highest.min(HIGHEST));
        let vibrato = routes::amount(patch, Source::Lfo(0), P.voice.cents);
        let vibrato = vibrato.map_or(0.0, |amount| patch[amount].abs() * 200.0 / CENTS_PER_SHARE);
        self.partials.clear();
        self.partials.resize((2.0 * highest / grid.hertz) as usize + 2, None);
        for (index, osc) in P.osc.iter().enumerate() {
            if routes::highest(patch, osc.level) == 0.0 {
                continue;
            }
            let [gains, shifts] =
                self.envelopes.gain_and_shift(patch, grid, osc.level, Some(osc.plant.shift));
            let (ratio, hertz) = (patch[osc.ratio], grid.hertz * patch[osc.ratio]);
            let filter = Filter::of(patch, index, hertz);
            let per_hertz = shifts.map(|row| row.map(|shift| (filter.ring * shift).recip()));
            if patch.choice::<Artist>(osc.pids.artist) == Artist::Noise {
                add_noise(&mut self.cells, &gains, NOISE_DENSITY, |centre, r, m| {
                    filter.gain(centre * per_hertz[r][m]).norm_sqr()
                });
                continue;
            }
            self.combs[index].tune(hertz, vibrato);
            let phasors = self.harmonics[index].of(patch, index, (highest / hertz) as usize);
            for (k, phasor) in (1..).zip(phasors) {
                let mut own = Default::default();
                let slot = self.partials.get_mut(k * (2.0 * ratio) as usize);
                let slot = slot.filter(|_| is_harmonic(ratio));
                let partial = slot.map_or(&mut own, Option::get_or_insert_default);
                for r in 0..2 {
                    for m in 0..MOMENTS {
                        let gain = filter.gain(k as f32 * hertz * per_hertz[r][m]) * gains[r][m];
                        partial[0][r][m] += (phasor * gain).re;
                        partial[1][r][m] += (phasor * gain).im;
                    }
                }
                if !is_harmonic(ratio) {
                    add_partial(&mut self.cells, &own, self.combs[index].line(k));
                }
            }
        }
        let comb = &mut self.combs[OSCILLATORS];
        comb.tune(grid.hertz / 2.0, vibrato);
        for (multiple, partial) in self.partials.iter().enumerate() {
            if let Some(partial) = partial {
                add_partial(&mut self.cells, partial, comb.line(multiple));
            }
        }
        let [gains, _] = self.envelopes.gain_and_shift(patch, grid, P.voice.noise, None);
        add_noise(&mut self.cells, &gains, WHITE_NOISE_DENSITY, |_, _, _| 1.0);
    }

    #[inline(always)]
    fn normalise(&mut self) {
        for (r, rows) in self.cells.iter_mut().enumerate() {
            let mut sums = Row::default();
            rows.iter().for_each(|row| (0..MOMENTS).for_each(|m| sums[m] += row[m]));
            let total: f32 = sums.iter().zip(&self.grid.frames[r]).map(|(sum, n)| sum * n).sum();
            let scale = self.grid.powers[r] / total.max(1e-20);
            rows.as_flattened_mut()
                .iter_mut()
                .for_each(|cell| *cell = quick_decibels(*cell * scale));
        }
    }
}

#[inline(always)]
fn add_partial(cells: &mut [Vec<Row>; 2], [re, im]: &[Rows; 2], line: &Line) {
    for r in 0..2 {
        let mut power = Row::default();
        (0..MOMENTS).for_each(|m| power[m] = 0.5 * (re[r][m] * re[r][m] + im[r][m] * im[r][m]));
        for &(band, share) in &line[r] {
            let row = &mut cells[r][band];
            (0..MOMENTS).for_each(|m| row[m] += share * power[m]);
        }
    }
}

/// `colour` is the power gain at a frequency, in a resolution and a moment.
#[inline(always)]
fn add_noise(
    cells: &mut [Vec<Row>; 2],
    gains: &Rows,
    density: f32,
    colour: impl Fn(f32, usize, usize) -> f32,
) {
    for r in 0..2 {
        for (row, &(centre, width)) in cells[r].iter_mut().zip(&BANDS[r]) {
            for m in 0..MOMENTS {
                row[m] += gains[r][m] * gains[r][m] * density * width * colour(centre, r, m);
            }
        }
    }
}

/// Decibels from the float's exponent and a series for the rest. Unlike `log10`, it vectorises.
#[inline(always)]
fn quick_decibels(power: f32) -> f32 {
    let bits = (power + 1e-20).to_bits() as i32;
    let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let rest = f32::from_bits((bits - (exponent << 23)) as u32);
    let z = (rest - 1.0) / (rest + 1.0);
    let ln = 2.0 * z * (1.0 + z * z * (1.0 / 3.0 + z * z * (0.2 + z * z / 7.0)));
    10.0 * (std::f32::consts::LOG10_2 * exponent as f32 + std::f32::consts::LOG10_E * ln)
}

impl Model for Estimator<'_> {
    const STEP: f32 = 0.003;

    fn softness(&self) -> f32 {
        1.5
    }

    fn weights(&self) -> &[f32] {
        &self.grid.weights
    }

    fn residuals(&mut self, patches: &[Patch]) -> Result<Vec<Vec<f32>>, Stopped> {
        self.workers.check()?;
        let residuals = patches.iter().map(|patch| {
            self.predict(patch);
            let mut residuals = Vec::with_capacity(self.grid.weights.len());
            for (r, &floor) in self.grid.floors.iter().enumerate() {
                let got =
                    self.cells[r].as_flattened().iter().zip(self.correction[r].as_flattened());
                let cells = got.zip(self.grid.levels[r].as_flattened());
                residuals.extend(cells.map(|((got, add), &want)| residual(got + add, want, floor)));
            }
            residuals
        });
        Ok(residuals.collect())
    }
}
