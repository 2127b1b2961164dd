//! The magnitudes of a steady wave's harmonics, as a model to fit.

use realfft::num_complex::Complex32;

use super::least_squares::{Model, Variable};
use super::spectrogram::decibels;
use super::wave::{self, Harmonics, LoopResponse};
use super::workers::{Stopped, Workers};
use crate::dsp::gains::REFERENCE_PITCH;
use crate::patch::table::OSCILLATORS;
use crate::patch::{P, Patch};

/// An oscillator's variables: its level, its breakpoints and, if it has Ki, its loop.
pub fn wave_variables(patch: &Patch, index: usize) -> Vec<Variable> {
    let mut variables = wave::point_variables(patch, index);
    variables.push(Variable::gain(P.osc[index].level, [0.0, 1.0], 1e-4));
    if patch[P.osc[index].pids.gains.ki] > 0.0 {
        variables.extend(LoopResponse::variables(index));
    }
    variables
}

/// The model of a steady wave's harmonics. Ratios must be whole numbers, and key tracking full.
pub struct Magnitudes<'a> {
    wanted: Vec<f32>,
    weights: Vec<f32>,
    /// If given, an error is `20 log10((got + floor) / (wanted + floor))`, and not a difference.
    floor: Option<f32>,
    harmonics: [Harmonics; OSCILLATORS],
    workers: Option<Workers<'a>>,
}

impl<'a> Magnitudes<'a> {
    /// The Level that stands for unit gain. It is low, so that a fit has room to raise it.
    pub const LEVEL: f32 = 0.05;

    /// A model whose errors are plain differences of magnitude.
    pub fn linear(wanted: Vec<f32>, weights: Vec<f32>, workers: Workers<'a>) -> Self {
        Self { wanted, weights, floor: None, harmonics: Default::default(), workers: Some(workers) }
    }

    /// A model whose errors are in dB. High harmonics count less, as they share spectrogram bands.
    pub fn in_decibels(wanted: Vec<f32>, floor: f32) -> Self {
        let weights = (0..wanted.len()).map(|k| 1.0 / (1.0 + k as f32 / 16.0)).collect();
        Self { wanted, weights, floor: Some(floor), harmonics: Default::default(), workers: None }
    }

    pub fn phasors(&mut self, patch: &Patch) -> Vec<Complex32> {
        let mut sum = vec![Complex32::ZERO; self.wanted.len()];
        for (index, osc) in P.osc.iter().enumerate().filter(|(_, osc)| patch[osc.level] > 0.0) {
            let (ratio, level) = (patch[osc.ratio] as usize, patch[osc.level] / Self::LEVEL);
            let hertz = REFERENCE_PITCH * ratio as f32;
            let filter = LoopResponse::of(patch, index, hertz);
            let step = hertz / (filter.ring * (patch[osc.plant.shift] / 12.0).exp2());
            let phasors = self.harmonics[index].of(patch, index, sum.len() / ratio);
            for (k, phasor) in (1..).zip(phasors) {
                sum[k * ratio - 1] += phasor * filter.gain(k as f32 * step) * level;
            }
        }
        sum
    }
}

impl Model for Magnitudes<'_> {
    const STEP: f32 = 0.002;

    fn softness(&self) -> f32 {
        3.0
    }

    fn weights(&self) -> &[f32] {
        &self.weights
    }

    fn residuals(&mut self, patches: &[Patch]) -> Result<Vec<Vec<f32>>, Stopped> {
        self.workers.map_or(Ok(()), Workers::check)?;
        let residuals = patches.iter().map(|patch| {
            let got = self.phasors(patch).into_iter().map(|phasor| phasor.norm_sqr().sqrt());
            let residual = |(got, want): (f32, &f32)| match self.floor {
                Some(floor) => 2.0 * decibels((got + floor) / (want + floor)),
                None => got - want,
            };
            got.zip(&self.wanted).map(residual).collect()
        });
        Ok(residuals.collect())
    }
}
