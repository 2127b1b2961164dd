//! The taps of the decimator: a linear-phase low-pass that also undoes the droop of band-limiting.

use std::array;
use std::f64::consts::{PI, TAU};

use super::{blep, pid_kernel};
use crate::dsp::Block;
use crate::dsp::lanes::{LANES, Lanes, Row};

/// Regularises the inverse filter, which stops boosting where the droop nears this gain. Only 1x
/// reaches it.
const DULLEST: f64 = 0.1;

pub struct FirTaps {
    /// Oldest input first. Several output frames end within one row of input, so each row of taps
    /// is stored once for each of those phases, shifted to match. That keeps all loads aligned.
    pub(super) taps: Vec<Row>,
    /// How many rows of input before a block it reaches.
    pub(super) past: usize,
}

impl FirTaps {
    /// A Kaiser-windowed low-pass whose group delay is one block plus `delay` seconds.
    pub fn new(sample_rate: f64, block: Block, delay: f64) -> Self {
        let factor = block.oversampling as f64;
        // A frame is computed at its last step but timed at its first, hence `factor - 1`.
        let half = block.steps() as f64;
        let centre = half + (factor - 1.0) + delay * sample_rate * factor;
        // The stop band begins where it would fold back to 20 kHz.
        let cutoff =
            (0.477 * sample_rate).min(20_000.0 + 0.07 * sample_rate) / (sample_rate * factor);
        // Kaiser β: 150 dB of rejection at 32 frames. Shorter filters trade rejection for
        // steepness.
        let beta = (4.0 + 0.36 * block.frames as f64).min(15.5);
        let count = (centre + half) as usize + 1;
        let ideal = ideal_response(cutoff, -centre, count);
        let windowed = |age: usize| ideal[age] * kaiser((age as f64 - centre) / half, beta);
        let by_age: Vec<f64> = (0..count).map(windowed).collect();
        let (sum, past) =
            (by_age.iter().sum::<f64>(), (count - block.oversampling).div_ceil(LANES));
        let row = |row: usize, frame: usize| {
            let newest = past * LANES + (frame + 1) * block.oversampling - 1;
            Lanes(array::from_fn(|lane| {
                let tap = newest.checked_sub(row * LANES + lane).and_then(|age| by_age.get(age));
                tap.map_or(0.0, |tap| (tap / sum) as f32)
            }))
        };
        let phases = LANES / block.oversampling;
        Self { taps: (0..(past + 1) * phases).map(|k| row(k / phases, k % phases)).collect(), past }
    }
}

/// The inverse Fourier transform of [`equaliser_gain`] up to `cutoff`, by the midpoint rule, at
/// `count` steps from `first` on.
fn ideal_response(cutoff: f64, first: f64, count: usize) -> Vec<f64> {
    const SLICES: usize = 256;
    // The cosine recurrence is latency-bound, so several frequencies run side by side.
    const TOGETHER: usize = 8;
    let mut response = vec![0.0; count];
    for start in (0..SLICES).step_by(TOGETHER) {
        let frequencies: [f64; TOGETHER] =
            array::from_fn(|k| cutoff * ((start + k) as f64 + 0.5) / SLICES as f64);
        let cosines = |step: f64| frequencies.map(|frequency| (TAU * frequency * step).cos());
        let (gains, twice) = (frequencies.map(equaliser_gain), cosines(1.0).map(|cos| 2.0 * cos));
        let (mut previous, mut cosine) = (cosines(first - 1.0), cosines(first));
        for value in &mut response {
            for k in 0..TOGETHER {
                *value += gains[k] * cosine[k];
                (previous[k], cosine[k]) = (cosine[k], twice[k] * cosine[k] - previous[k]);
            }
        }
    }
    response
}

/// The gain that undoes the droop at a `frequency` in cycles per step.
fn equaliser_gain(frequency: f64) -> f64 {
    let spline = ((PI * frequency).sin() / (PI * frequency)).powi(blep::WIDTH as i32);
    let blend = 1.0 - 2.0 * f64::from(pid_kernel::MEAN) * (1.0 - (TAU * frequency).cos());
    let droop = spline * blend;
    droop.powi(3) / (droop.powi(4) + DULLEST.powi(4))
}

/// The Kaiser window `I0(β √(1 - x²))` for `x` from -1 to 1, not normalised.
fn kaiser(x: f64, beta: f64) -> f64 {
    if x.abs() > 1.0 {
        return 0.0;
    }
    let quarter_square = beta * beta * (1.0 - x * x) / 4.0;
    let terms = (1..32).scan(1.0, |term, k| {
        *term *= quarter_square / f64::from(k * k);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}
