//! Predicts a patch's spectrogram without playing it, hundreds of times faster than the engine.
//!
//! It models linear oscillators and noise, with envelopes routed to Level and Shift. The effect of
//! anything else is measured by one render, and added as a fixed offset in dB.

mod bands;
mod envelopes;
mod grid;

use fearless_simd::{Level, dispatch};

pub use grid::Grid;

use super::analysis::CENTS_PER_LOG_RATIO;
use super::least_squares::Model;
use super::routes;
use super::spectrogram::{HIGHEST, Spectrogram, residual};
use super::wave::{Harmonics, LoopResponse};
use super::workers::{Stopped, Workers};
use crate::dsp::artist::Artist;
use crate::dsp::gains::OSCILLATOR_RATE;
use crate::patch::choices::Source;
use crate::patch::table::OSCILLATORS;
use crate::patch::{P, Patch};
use bands::{BANDS, BandWeights, HarmonicBands};
use envelopes::EnvelopeCurves;
use grid::{SEGMENTS, SegmentTable, SegmentValues};

/// The Noise artist's power per Hz: it is uniform from -1 to 1 at the reference rate.
const NOISE_DENSITY: f32 = 1.0 / 3.0 / (OSCILLATOR_RATE / 2.0);
/// The voice's white noise has the same power in a quarter of the bandwidth.
const WHITE_NOISE_DENSITY: f32 = 4.0 * NOISE_DENSITY;

/// Whether `ratio` is a multiple of 1/2. Such oscillators' partials coincide, and add as phasors.
pub fn is_harmonic(ratio: f32) -> bool {
    (2.0 * ratio).fract() == 0.0
}

pub struct Estimator<'a> {
    grid: &'a Grid,
    workers: Workers<'a>,
    envelopes: EnvelopeCurves,
    harmonics: [Harmonics; OSCILLATORS],
    /// One cache for each inharmonic oscillator, and a last one that the harmonic oscillators share.
    harmonic_bands: [HarmonicBands; OSCILLATORS + 1],
    /// The harmonic oscillators' summed phasors (real, imaginary) at each multiple of half the
    /// fundamental.
    partials: Vec<Option<[SegmentTable; 2]>>,
    /// The prediction, by resolution and band: power while it is summed, and dB once normalised.
    cells: [Vec<SegmentValues>; 2],
    /// The dB that [`Self::correct`] adds to each cell's level.
    correction: [Vec<SegmentValues>; 2],
}

impl<'a> Estimator<'a> {
    pub fn new(grid: &'a Grid, workers: Workers<'a>) -> Self {
        let zeros =
            || grid.levels.each_ref().map(|rows| vec![SegmentValues::default(); rows.len()]);
        Self {
            grid,
            workers,
            envelopes: EnvelopeCurves::default(),
            harmonics: Default::default(),
            harmonic_bands: Default::default(),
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

    /// Fills `cells` with the levels of `patch` in dB, normalised to the target's total power.
    fn predict(&mut self, patch: &Patch) {
        self.envelopes.update(patch, self.grid);
        self.cells.iter_mut().for_each(|rows| rows.fill(SegmentValues::default()));
        dispatch!(Level::new(), _simd => {
            self.add_sources(patch);
            self.normalise();
        });
    }

    #[inline(always)]
    fn add_sources(&mut self, patch: &Patch) {
        let (grid, highest) = (self.grid, self.grid.highest.min(HIGHEST));
        let vibrato = routes::amount(patch, Source::Lfo(0), P.voice.cents);
        let vibrato =
            vibrato.map_or(0.0, |amount| patch[amount].abs() * 200.0 / CENTS_PER_LOG_RATIO);
        self.partials.clear();
        self.partials.resize((2.0 * highest / grid.hertz) as usize + 2, None);
        for (index, osc) in P.osc.iter().enumerate() {
            if routes::highest(patch, osc.level) == 0.0 {
                continue;
            }
            let [gains, shifts] =
                self.envelopes.gain_and_shift(patch, grid, osc.level, Some(osc.plant.shift));
            let (ratio, hertz) = (patch[osc.ratio], grid.hertz * patch[osc.ratio]);
            let filter = LoopResponse::of(patch, index, hertz);
            let per_hertz = shifts.map(|row| row.map(|shift| (filter.ring * shift).recip()));
            if patch.choice::<Artist>(osc.pids.artist) == Artist::Noise {
                add_noise(&mut self.cells, &gains, NOISE_DENSITY, |centre, r, s| {
                    filter.gain(centre * per_hertz[r][s]).norm_sqr()
                });
                continue;
            }
            self.harmonic_bands[index].tune(hertz, vibrato);
            let phasors = self.harmonics[index].of(patch, index, (highest / hertz) as usize);
            for (k, phasor) in (1..).zip(phasors) {
                let mut own = Default::default();
                let slot = self.partials.get_mut(k * (2.0 * ratio) as usize);
                let slot = slot.filter(|_| is_harmonic(ratio));
                let partial = slot.map_or(&mut own, Option::get_or_insert_default);
                for r in 0..2 {
                    for s in 0..SEGMENTS {
                        let gain = filter.gain(k as f32 * hertz * per_hertz[r][s]) * gains[r][s];
                        partial[0][r][s] += (phasor * gain).re;
                        partial[1][r][s] += (phasor * gain).im;
                    }
                }
                if !is_harmonic(ratio) {
                    add_partial(&mut self.cells, &own, self.harmonic_bands[index].band_weights(k));
                }
            }
        }
        let shared_bands = &mut self.harmonic_bands[OSCILLATORS];
        shared_bands.tune(grid.hertz / 2.0, vibrato);
        for (multiple, partial) in self.partials.iter().enumerate() {
            if let Some(partial) = partial {
                add_partial(&mut self.cells, partial, shared_bands.band_weights(multiple));
            }
        }
        let [gains, _] = self.envelopes.gain_and_shift(patch, grid, P.voice.noise, None);
        add_noise(&mut self.cells, &gains, WHITE_NOISE_DENSITY, |_, _, _| 1.0);
    }

    #[inline(always)]
    fn normalise(&mut self) {
        for (r, rows) in self.cells.iter_mut().enumerate() {
            let mut sums = SegmentValues::default();
            rows.iter().for_each(|row| (0..SEGMENTS).for_each(|s| sums[s] += row[s]));
            let total: f32 = sums.iter().zip(&self.grid.frames[r]).map(|(sum, n)| sum * n).sum();
            let scale = self.grid.powers[r] / total.max(1e-20);
            rows.as_flattened_mut()
                .iter_mut()
                .for_each(|cell| *cell = quick_decibels(*cell * scale));
        }
    }
}

#[inline(always)]
fn add_partial(
    cells: &mut [Vec<SegmentValues>; 2],
    [re, im]: &[SegmentTable; 2],
    weights: &BandWeights,
) {
    for r in 0..2 {
        let mut power = SegmentValues::default();
        (0..SEGMENTS).for_each(|s| power[s] = 0.5 * (re[r][s] * re[r][s] + im[r][s] * im[r][s]));
        for &(band, weight) in &weights[r] {
            let row = &mut cells[r][band];
            (0..SEGMENTS).for_each(|s| row[s] += weight * power[s]);
        }
    }
}

/// `colour` is the power gain at a frequency, for a resolution and a segment.
#[inline(always)]
fn add_noise(
    cells: &mut [Vec<SegmentValues>; 2],
    gains: &SegmentTable,
    density: f32,
    colour: impl Fn(f32, usize, usize) -> f32,
) {
    for r in 0..2 {
        for (row, &(centre, width)) in cells[r].iter_mut().zip(&BANDS[r]) {
            for s in 0..SEGMENTS {
                row[s] += gains[r][s] * gains[r][s] * density * width * colour(centre, r, s);
            }
        }
    }
}

/// Decibels from the float's exponent, and the atanh series for its mantissa. Unlike `log10`, it
/// vectorises.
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
