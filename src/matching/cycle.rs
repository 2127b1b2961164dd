//! Fits breakpoints and gains to the magnitudes of one cycle's harmonics.

use std::f32::consts::TAU;
use std::sync::Arc;

use fastrand::Rng;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::least_squares::{Model, minimise};
use super::magnitudes::{Magnitudes, wave_variables};
use super::render::Player;
use super::spectrogram::{RATE, Spectrogram, decibels};
use super::wave::{self, LoopResponse};
use super::workers::{Stopped, Workers};
use super::{Candidate, DEFAULT_EFFORT, Settings, instrument};
use crate::dsp::artist::{Artist, MAX_POINTS};
use crate::patch::{P, Patch};

/// The reported error covers this many harmonics.
const MEASURED: usize = 64;
/// This many harmonics are fitted, those above [`MEASURED`] less closely.
const FITTED: usize = 128;
/// Once the error is under this many dB, no further point, resonance or oscillator is added.
const CLOSE_ENOUGH: f32 = -42.0;
/// Cycles are measured on A2.
const KEY: u8 = 45;
const HERTZ: f32 = 110.0;
const ARTISTS: [Artist; 4] = [Artist::Linear, Artist::Step, Artist::Parabolic, Artist::Exponential];

/// Harmonics 1 to [`FITTED`] of a wave, at unit power.
pub(crate) struct Cycle(Vec<Complex32>);

/// A patch, and its error in dB.
type Fit = (Patch, f32);

impl Cycle {
    /// `None` for silence.
    pub(super) fn new(samples: &[f32]) -> Option<Self> {
        let fft = RealFftPlanner::new().plan_fft_forward(samples.len());
        let mut bins = fft.make_output_vec();
        fft.process(&mut samples.to_vec(), &mut bins).ok()?;
        bins.resize(FITTED + 1, Complex32::ZERO);
        let norm = bins[1..].iter().map(Complex32::norm_sqr).sum::<f32>().sqrt();
        (norm > 1e-4 * samples.len() as f32)
            .then(|| Self(bins[1..].iter().map(|x| x / norm).collect()))
    }

    /// The cycle played for a second, for display.
    pub fn spectrogram(&self) -> Spectrogram {
        let sample = |n: usize| {
            let turn = Complex32::cis(TAU * (n as f32 * HERTZ / RATE as f32).fract());
            (self.0.iter().rev().fold(Complex32::ZERO, |sum, x| sum * turn + x) * turn).re
        };
        Spectrogram::new(&(0..RATE).map(sample).collect::<Vec<_>>())
    }

    pub(super) fn fit(&self, settings: Settings, workers: Workers) -> Result<Candidate, Stopped> {
        let mut init = instrument::blank();
        init.set(P.osc[0].level, 0.0);
        init.set(P.osc[0].keytrack, 1.0);
        let mut best = self.simplest(&init, workers)?;
        let starts = (48.0 * settings.effort / DEFAULT_EFFORT).ceil().max(4.0) as u64;
        let mut base = init;
        for index in 0..settings.oscillators {
            if best.1 <= CLOSE_ENOUGH {
                break;
            }
            let progress = 1.0 / settings.oscillators as f32;
            let played = self.model(workers).phasors(&base);
            let seeds: Vec<u64> = (0..starts).collect();
            let mut fits = workers.map(&seeds, 0.7 * progress, |&start| {
                let mut rng = Rng::with_seed(settings.seed ^ (start << 32 | (index as u64) << 60));
                self.refine(self.start(&base, &played, index, start, &mut rng), index, 30, workers)
            })?;
            fits.sort_by(|a, b| a.1.total_cmp(&b.1));
            fits.truncate(fits.len().div_ceil(12));
            let longer = |fit: &Fit| self.refine(fit.0.clone(), index, 200, workers);
            let fits = workers.map(&fits, 0.3 * progress, longer)?;
            let Some(fit) = fits.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            base = fit.0.clone();
            // A more complex patch must gain at least 1 dB.
            if fit.1 < best.1 - 1.0 {
                best = fit;
            }
        }
        let player = Player::new(KEY, 1.0, RATE);
        let preset = instrument::from_cycle(best.0, &player);
        let played = player.mono(&preset.patch);
        let (distance, spectrogram) = (self.error(&played), Arc::new(Spectrogram::new(&played)));
        Ok(Candidate { preset, structure: "Wave", distance, spectrogram })
    }

    /// Fits breakpoints alone, with the cycle's own phases, and the fewest that reach
    /// [`CLOSE_ENOUGH`].
    fn simplest(&self, init: &Patch, workers: Workers) -> Result<Fit, Stopped> {
        let shapes = [2, 3, 4, 6, 10, MAX_POINTS].map(|points| ARTISTS.map(|it| (it, points)));
        let shapes = [&[(Artist::Sine, 2)], shapes.as_flattened()].concat();
        let fits = workers.map(&shapes, 0.0, |&(artist, points)| {
            let mut patch = init.clone();
            wave::choose(&mut patch, P.osc[0].pids.artist, artist);
            let level = if artist == Artist::Sine {
                1.0
            } else {
                wave::draw(&mut patch, 0, &self.0, points)
            };
            patch.set(P.osc[0].level, level * Magnitudes::LEVEL);
            self.refine(patch, 0, 40, workers)
        })?;
        let error = |fit: &Fit| fit.1.max(CLOSE_ENOUGH);
        Ok(fits
            .into_iter()
            .min_by(|a, b| error(a).total_cmp(&error(b)))
            .unwrap_or((init.clone(), 0.0)))
    }

    /// Adds oscillator `index` to `base`, drawn to supply what the harmonics `played` fall short by.
    fn start(
        &self,
        base: &Patch,
        played: &[Complex32],
        index: usize,
        start: u64,
        rng: &mut Rng,
    ) -> Patch {
        let (mut patch, osc) = (base.clone(), &P.osc[index]);
        let deficit = self.0.iter().zip(played).map(|(want, got)| match index {
            // Only magnitudes are fitted, and other phases may need fewer breakpoints.
            0 if start % 2 == 1 => want * Complex32::cis(TAU * rng.f32()),
            0 => *want,
            _ => Complex32::from_polar(want.norm(), got.arg()) - got,
        });
        let deficit: Vec<_> = deficit.collect();
        // The resonance goes on a random harmonic, with a probability in proportion to its deficit.
        let mut rest = rng.f32() * deficit.iter().map(|x| x.norm()).sum::<f32>();
        let ring = 1 + deficit
            .iter()
            .take_while(|x| {
                rest -= x.norm();
                rest > 0.0
            })
            .count();
        let ratio = if index > 0 && rng.u8(..3) == 0 { rng.usize(1..=ring.min(6)) } else { 1 };

        wave::choose(&mut patch, osc.pids.artist, ARTISTS[rng.usize(..6) % 4]);
        patch.set(osc.keytrack, 1.0);
        patch.set(osc.ratio, ratio as f32);
        patch.set(osc.plant.tap, if rng.u8(..3) == 0 { 0.5 } else { 0.0 });
        let hertz = HERTZ * ratio as f32;
        LoopResponse::place(&mut patch, index, hertz, HERTZ * ring as f32, 0.1 + 0.6 * rng.f32());
        let filter = LoopResponse::of(&patch, index, hertz);
        let ring = filter.ring * (patch[osc.plant.shift] / 12.0).exp2();
        let setpoint = (1..).zip(deficit.iter().skip(ratio - 1).step_by(ratio)).map(|(k, x)| {
            let gain = filter.gain(k as f32 * hertz / ring);
            x * gain.conj() / (gain.norm_sqr() + 0.05)
        });
        let level = wave::draw(&mut patch, index, &setpoint.collect::<Vec<_>>(), MAX_POINTS);
        patch.set(osc.level, level * Magnitudes::LEVEL);
        patch
    }

    fn model<'a>(&self, workers: Workers<'a>) -> Magnitudes<'a> {
        let weights = (0..FITTED).map(|k| if k < MEASURED { 1.0 } else { 0.2 });
        Magnitudes::linear(self.0.iter().map(|x| x.norm()).collect(), weights.collect(), workers)
    }

    /// Fits the oscillators up to `last`.
    fn refine(
        &self,
        mut patch: Patch,
        last: usize,
        iterations: usize,
        workers: Workers,
    ) -> Result<Fit, Stopped> {
        let variables: Vec<_> =
            (0..=last).flat_map(|index| wave_variables(&patch, index)).collect();
        let mut model = self.model(workers);
        let cost = minimise(&mut model, &mut patch, &variables, iterations)?;
        Ok((patch, decibels(2.0 * cost * model.softness())))
    }

    /// The error-to-signal ratio in dB of the first [`MEASURED`] magnitudes of a note on A2, at the
    /// best gain: `1 - cos²` of the angle between the two spectra.
    fn error(&self, played: &[f32]) -> f32 {
        // The last half second holds a whole number of cycles.
        let settled = &played[played.len() - RATE / 2..];
        let fft = RealFftPlanner::new().plan_fft_forward(settled.len());
        let mut bins = fft.make_output_vec();
        // It fails only on buffers of the wrong length.
        let _ = fft.process(&mut settled.to_vec(), &mut bins);
        let got = bins.iter().step_by(HERTZ as usize / 2).skip(1).map(|bin| bin.norm());
        let pairs =
            got.zip(&self.0[..MEASURED]).map(|(got, want)| [got, want.norm()].map(f64::from));
        let [gg, gw, ww] =
            pairs.fold([0.0; 3], |[gg, gw, ww], [g, w]| [gg + g * g, gw + g * w, ww + w * w]);
        decibels((1.0 - gw * gw / (gg * ww).max(1e-30)).max(1e-10) as f32)
    }
}
