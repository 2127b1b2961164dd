//! The drive's curves. Each has a slope near 1 at zero, and levels off near ±1.
//!
//! A curve is not sampled but averaged over the straight line between two inputs, which is
//! first-order antiderivative anti-aliasing (Parker, Zavalishin and Le Bivic, 2016). The averages
//! are written so that they keep their precision where the two inputs are close.

use std::f32::consts::TAU;

use super::ROUND;
use crate::dsp::number::Number;

/// How far off centre the tube curve is driven.
const BIAS: f32 = 0.6;
/// The hard and folding curves get harsh sooner than the others, so they take less of the gain.
const HARD_GAIN: f32 = 0.7;
const FOLD_GAIN: f32 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curve {
    /// Rounds off both peaks alike: odd harmonics.
    Soft,
    /// Rounds off one peak sooner than the other: even harmonics too.
    Tube,
    /// Cuts the peaks flat.
    Hard,
    /// Folds the peaks back.
    Fold,
}

pub const CURVES: [Curve; 4] = [Curve::Soft, Curve::Tube, Curve::Hard, Curve::Fold];

impl Curve {
    /// The curve's mean between two inputs.
    #[inline(always)]
    pub fn mean(self, from: f32, to: f32) -> f32 {
        match self {
            Self::Soft => soft(from, to),
            Self::Tube => soft(from + BIAS, to + BIAS) - soft(BIAS, BIAS),
            Self::Hard => hard(from * HARD_GAIN, to * HARD_GAIN),
            // A sine curve makes few harmonics of an order above its gain, so its value at the
            // midpoint can stand for its mean.
            Self::Fold => sine((from + to) * (0.5 * FOLD_GAIN / TAU)),
        }
    }

    /// The makeup gain that restores a full-scale sawtooth's power, for an input `gain`.
    pub fn makeup(self, gain: f32) -> f32 {
        const POINTS: i32 = 64;
        let input = |point: i32| gain * (2.0 * point as f32 / POINTS as f32 - 1.0);
        let mut outputs = [0.0; POINTS as usize];
        for (output, point) in outputs.iter_mut().zip(0..POINTS) {
            *output = self.mean(input(point), input(point + 1));
        }
        let dc = outputs.iter().sum::<f32>() / POINTS as f32;
        let energy: f32 = outputs.iter().map(|output| (output - dc) * (output - dc)).sum();
        (POINTS as f32 / 3.0 / energy).sqrt()
    }
}

/// The mean of x / √(1 + x²).
#[inline(always)]
fn soft(from: f32, to: f32) -> f32 {
    // The constant keeps the squares of a dying signal from the slow subnormal numbers.
    let integral = |x: f32| (1.0 + (x + 1e-12) * (x + 1e-12)).sqrt();
    (from + to) / (integral(from) + integral(to))
}

/// The mean of x clamped to ±1.
#[inline(always)]
fn hard(from: f32, to: f32) -> f32 {
    let (start, end) = (from.clamp(-1.0, 1.0), to.clamp(-1.0, 1.0));
    let (span, middle) = (to - from, 0.5 * (start + end));
    // The integral over the clipped parts, relative to the mean of the unclipped part.
    let clamped = (to - end) * (end - middle) - (from - start) * (start - middle);
    middle + clamped / if span == 0.0 { 1.0 } else { span }
}

/// The sine of an angle in cycles, within 4e-6.
#[inline(always)]
fn sine(cycles: f32) -> f32 {
    let wrapped = cycles - ((cycles + ROUND) - ROUND);
    let mirrored = if wrapped.abs() > 0.25 { 0.5f32.copysign(wrapped) - wrapped } else { wrapped };
    let x = TAU * mirrored + 1e-12;
    x * (x * x).polynomial([1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mean_is_the_average_of_its_curve() {
        let spans = [(-3.0, 2.0), (0.2, 0.3), (4.0, 0.5), (-1.0, -6.0), (30.0, 30.001), (0.7, 0.7)];
        for curve in [Curve::Soft, Curve::Tube, Curve::Hard] {
            for (from, to) in spans {
                let at = |step: u16| from + (to - from) * (f32::from(step) + 0.5) / 500.0;
                let sum: f32 = (0..500).map(|step| curve.mean(at(step), at(step))).sum();
                assert!((curve.mean(from, to) - sum / 500.0).abs() < 2e-5, "{curve:?} from {from}");
            }
        }
        for step in -300..300 {
            let x = step as f32 / 10.0;
            assert!((Curve::Fold.mean(x, x) - (FOLD_GAIN * x).sin()).abs() < 1e-5);
        }
    }
}
