//! An oscillator's harmonics in closed form, and breakpoints that draw given harmonics.

use std::f32::consts::TAU;
use std::f64::consts::TAU as TAU_64;

use realfft::num_complex::{Complex32, Complex64};

use super::least_squares::Variable;
use crate::dsp::artist::{Artist, MAX_POINTS, Outline, Point, SHARPNESS};
use crate::dsp::gains::{OSCILLATOR_RATE, REFERENCE_PITCH};
use crate::engine::preview;
use crate::patch::choices::Choice;
use crate::patch::table::OscParams;
use crate::patch::{P, Param, Patch};

/// Every matched loop has this Ki, and Shift sets its resonant frequency. With gains this small the
/// discrete loop is close to the continuous second-order filter that [`LoopResponse`] describes.
const KI: f32 = 0.001;
/// The bounds of a matched loop's damping ratio. At the lower, a full-scale wave's resonance still
/// fits under the highest Headroom.
const DAMPING: [f32; 2] = [0.07, 1.6];

/// Whether an oscillator's loop is one that a fit of a cycle has set.
pub fn is_fitted_loop(patch: &Patch, osc: &OscParams) -> bool {
    // A host's round trip through the knob's position may have rounded the values.
    (patch[osc.pids.gains.ki] / KI - 1.0).abs() < 1e-3 && patch[osc.keytrack] > 0.999
}

/// Sets a choice parameter to `value`.
pub fn choose<T: Choice + PartialEq>(patch: &mut Patch, param: Param, value: T) {
    patch.set(param, T::ALL.iter().position(|&choice| choice == value).unwrap_or(0) as f32);
}

/// The transfer function of a loop without Kd, from its setpoint to its tap:
/// `(n0 + n1 s + n2 s²) / (1 + loss s + s²)`, with `s = j f / ring`.
#[derive(Clone, Copy, Debug)]
pub struct LoopResponse {
    /// The resonant frequency in Hz, at a Shift of 0.
    pub ring: f32,
    /// Twice the damping ratio.
    pub loss: f32,
    /// The numerator's coefficients of 1, s and s squared.
    pub numerator: [f32; 3],
}

impl LoopResponse {
    /// The response of oscillator `index` at a frequency of `hertz`.
    pub fn of(patch: &Patch, index: usize, hertz: f32) -> Self {
        let osc = &P.osc[index];
        let (kp, ki) = (patch[osc.pids.gains.kp], patch[osc.pids.gains.ki]);
        if ki == 0.0 {
            return Self { ring: f32::INFINITY, loss: 1.0, numerator: [1.0, 0.0, 0.0] };
        }
        let angle = (ki / (1.0 - kp).sqrt()).sqrt();
        let tracking = (hertz / REFERENCE_PITCH).powf(patch[osc.keytrack]);
        let (loss, tap) = (-(-kp).ln_1p() / angle, 2.0 * patch[osc.plant.tap]);
        let (low, high) = ((1.0 - tap).max(0.0), (tap - 1.0).max(0.0));
        let numerator = [low, low * loss + 1.0 - low - high, high];
        Self { ring: angle * OSCILLATOR_RATE / TAU * tracking, loss, numerator }
    }

    /// The complex gain at `u` times the resonant frequency.
    #[inline(always)]
    pub fn gain(&self, u: f32) -> Complex32 {
        let [low, band, high] = self.numerator;
        let above = Complex32::new(low - high * u * u, band * u);
        let below = Complex32::new(1.0 - u * u, self.loss * u);
        above * below.conj() * below.norm_sqr().recip()
    }

    /// Sets the loop of oscillator `index`, when it plays `hertz`, to resonate at `ring` Hz.
    pub fn place(patch: &mut Patch, index: usize, hertz: f32, ring: f32, damping: f32) {
        let osc = &P.osc[index];
        patch.set(osc.pids.gains.ki, KI);
        patch.set(osc.pids.gains.kp, 2.0 * damping * KI.sqrt());
        patch.set(osc.pids.headroom, 8.0);
        patch.set(osc.plant.shift, 12.0 * (ring / Self::of(patch, index, hertz).ring).log2());
    }

    /// The variables that shape the response: Kp, Shift and Tap.
    pub fn variables(index: usize) -> [Variable; 3] {
        let osc = &P.osc[index];
        [
            Variable::log(osc.pids.gains.kp, DAMPING.map(|ratio| 2.0 * ratio * KI.sqrt()), 0.5),
            // The rest of the range is left for velocity and macros.
            Variable::linear(osc.plant.shift, [-48.0, 57.0], 5.0),
            Variable::gain(osc.plant.tap, [0.0, 1.0], 0.1),
        ]
    }
}

/// Caches the harmonics of an oscillator's setpoint until its wave changes.
#[derive(Default)]
pub struct Harmonics {
    wave: Option<(Artist, Outline)>,
    phasors: Vec<Complex32>,
}

impl Harmonics {
    /// The amplitudes and phases of harmonics 1 to `count`, or of fewer if the rest are zero.
    pub fn of(&mut self, patch: &Patch, index: usize, count: usize) -> &[Complex32] {
        let pids = &P.osc[index].pids;
        let wave = (patch.choice(pids.artist), preview::outline(patch, pids));
        let count = if wave.0 == Artist::Sine { count.min(1) } else { count };
        if self.wave.replace(wave) != Some(wave) || self.phasors.len() != count {
            self.phasors = fourier_series(wave.0, &wave.1, count);
        }
        &self.phasors
    }
}

/// Harmonics 1 to `count`: the transform of the wave's derivative, summed over its segments and
/// divided by `jω`. Noise has none.
fn fourier_series(artist: Artist, outline: &Outline, count: usize) -> Vec<Complex32> {
    let (points, i, sharpness) = (outline.points(), Complex64::I, f64::from(SHARPNESS));
    let turns: Vec<_> = points.iter().map(|p| Complex64::cis(-TAU_64 * f64::from(p.x))).collect();
    let (mut phases, tail) = (turns.clone(), (-sharpness).exp());
    let harmonic = |k: usize| {
        let omega = TAU_64 * k as f64;
        let mut sum = Complex64::from(f64::from(points[0].y - points[points.len() - 1].y));
        for (ends, phases) in points.windows(2).zip(phases.windows(2)) {
            let (angle, start, end) =
                (omega * f64::from(ends[1].x - ends[0].x), phases[0], phases[1]);
            let transform = match artist {
                Artist::Sine => return if k == 1 { -Complex32::I } else { Complex32::ZERO },
                Artist::Noise => return Complex32::ZERO,
                Artist::Step => end,
                // A segment of no length is a step, whatever its curve.
                Artist::Linear | Artist::Parabolic | Artist::Exponential if angle < 1e-4 => end,
                Artist::Linear => (end - start) * i * angle.recip(),
                Artist::Parabolic => (end * (1.0 + i * angle) - start) * (2.0 / (angle * angle)),
                Artist::Exponential => {
                    (start - end * tail) * (sharpness / (1.0 - tail)) / (sharpness + i * angle)
                }
            };
            sum += transform * f64::from(ends[1].y - ends[0].y);
        }
        phases.iter_mut().zip(&turns).for_each(|(phase, turn)| *phase *= turn);
        let phasor = sum * -i * (2.0 / omega);
        Complex32::new(phasor.re as f32, phasor.im as f32)
    };
    (1..=count).map(harmonic).collect()
}

/// Sets `count` breakpoints of oscillator `index` near the wave that has these harmonics. Returns the
/// level at which it must play.
pub fn draw(patch: &mut Patch, index: usize, phasors: &[Complex32], count: usize) -> f32 {
    const SAMPLES: usize = 256;
    let pids = &P.osc[index].pids;
    let sample = |n: usize| {
        let turn = Complex32::cis(TAU * n as f32 / SAMPLES as f32);
        let sum =
            phasors.iter().take(SAMPLES / 2).rev().fold(Complex32::ZERO, |sum, x| sum * turn + x);
        (sum * turn).re
    };
    // The end points are sampled just inside the cycle, so that a jump at the wrap keeps both sides.
    let wave: Vec<f32> = (0..=SAMPLES).map(|n| sample(n.clamp(1, SAMPLES - 1))).collect();
    let point = |n: usize| Point { x: n as f32 / SAMPLES as f32, y: wave[n] };

    // Greedy knot insertion: each new point goes at the largest error, favouring wide gaps.
    let (artist, mut knots) = (patch.choice(pids.artist), vec![0, SAMPLES]);
    while knots.len() < count.min(MAX_POINTS) {
        let outline = Outline::new(knots.len(), |k| point(knots[k]));
        let error = |&n: &usize| {
            let room = knots.iter().map(|knot| knot.abs_diff(n)).min().unwrap_or(0) as f32;
            ((outline.value(artist, point(n).x) - wave[n]).abs() + 1e-9) * room.sqrt()
        };
        knots.extend((1..SAMPLES).max_by(|a, b| error(a).total_cmp(&error(b))));
        knots.sort_unstable();
    }
    // Heights are scaled to at most 0.7, so that the fit which follows can raise them.
    let level = knots.iter().map(|&n| wave[n].abs()).fold(1e-9, f32::max) / 0.7;
    patch.set(pids.points, knots.len() as f32);
    for (k, &n) in knots.iter().enumerate() {
        pids.x[k].filter(|_| n < SAMPLES).inspect(|&x| patch.set(x, point(n).x));
        patch.set(pids.y[k], wave[n] / level);
    }
    level
}

/// The x and y variables of the breakpoints in use.
pub fn point_variables(patch: &Patch, index: usize) -> Vec<Variable> {
    let pids = &P.osc[index].pids;
    if !patch.choice::<Artist>(pids.artist).has_breakpoints() {
        return Vec::new();
    }
    let count = patch[pids.points] as usize;
    let places = pids.x[..count - 1].iter().flatten();
    let places = places.map(|&x| Variable::linear(x, [0.001, 0.999], 0.02));
    places.chain(pids.y[..count].iter().map(|&y| Variable::linear(y, [-1.0, 1.0], 0.2))).collect()
}
