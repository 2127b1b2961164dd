//! BLEP and BLAMP residuals: they turn a sharp edge or corner into one smoothed by a quintic B-spline.
//!
//! The spline never overshoots, so a smoothed setpoint stays off the rails. It dulls the treble,
//! which the decimator restores.

use fearless_simd::{f32x8, prelude::*};

use crate::dsp::lanes::{LANES, Lanes, Row};

/// The steps that one edge touches: half of them before it, and half after.
pub const WIDTH: usize = 6;
/// The B-spline sampled at 0, ±1 and ±2 steps: an FIR that gives a smooth signal the same treble
/// droop as the edges have.
pub const SAMPLED: [f32; 3] = [66.0 / 120.0, 26.0 / 120.0, 1.0 / 120.0];
/// The spline's variance, in steps squared.
const VARIANCE: f64 = WIDTH as f64 / 12.0;

const EDGE: [Row; 7] = table();
const CORNER: [Row; 8] = table();
const BEND: [Row; 9] = table();

/// The corrections to [`WIDTH`] steps in a row, for jumps in value, slope and curvature that
/// happened `age` steps (0 to 1) before the fourth of them.
#[inline(always)]
pub fn residual<S: Simd>(simd: S, [value, slope, curvature]: [f32; 3], age: f32) -> Row {
    let age = f32x8::splat(simd, age);
    // Convolving with the spline offsets a curve by curvature * variance / 2. Segments are drawn
    // without that offset, so its jump is taken out here.
    let mut sum = evaluate(&EDGE, age) * (value - curvature * (VARIANCE / 2.0) as f32);
    if slope != 0.0 {
        sum = evaluate(&CORNER, age).mul_add(slope, sum);
    }
    if curvature != 0.0 {
        sum = evaluate(&BEND, age).mul_add(curvature, sum);
    }
    let mut row = Row::ZERO;
    row.store(sum);
    row
}

#[inline(always)]
fn evaluate<S: Simd, const N: usize>(table: &[Row; N], age: f32x8<S>) -> f32x8<S> {
    let mut sum = table[N - 1].load(age.simd);
    for row in table[..N - 1].iter().rev() {
        sum = sum.mul_add(age, row.load(age.simd));
    }
    sum
}

/// Polynomial coefficients of a residual: the B-spline integrated `N - WIDTH` times, minus the
/// ideal step (N = 7), ramp (8) or parabola (9). Indexed as `[power of age][step]`.
const fn table<const N: usize>() -> [Row; N] {
    let degree = N - 1;
    let mut table = [Lanes([0.0; LANES]); N];
    let mut step = 0;
    while step < WIDTH {
        // Truncated-power form of the integrated B-spline. After the edge it is mirrored.
        let before = step < WIDTH / 2;
        let knots = if before { step + 1 } else { WIDTH - step };
        let mut power = 0;
        while power <= degree {
            let (mut sum, mut knot) = (0.0, 0);
            while knot < knots {
                let distance = if before { step - knot } else { WIDTH - step - knot };
                let weight =
                    sign(knot) * factorial(WIDTH) / (factorial(knot) * factorial(WIDTH - knot));
                sum += weight * distance.pow((degree - power) as u32) as f64;
                knot += 1;
            }
            let mirror = if before { 1.0 } else { sign(power + degree + 1) };
            table[power].0[step] =
                (mirror * sum / (factorial(power) * factorial(degree - power))) as f32;
            power += 1;
        }
        step += 1;
    }
    table
}

const fn sign(power: usize) -> f64 {
    if power.is_multiple_of(2) { 1.0 } else { -1.0 }
}

const fn factorial(n: usize) -> f64 {
    if n == 0 { 1.0 } else { n as f64 * factorial(n - 1) }
}
