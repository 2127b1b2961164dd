//! The linear-phase FIR that brings the loops' rate down to the output's, and undoes the dulling
//! of the artist's kernel.

use std::f64::consts::{PI, TAU};

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use super::lanes::{LANES, Row};
use super::{Block, MAX_STEPS, blep, chaser};

/// Frames that are filtered together, sharing each load of the taps.
const BATCH: usize = 8;
/// The equaliser gives up where the treble is dulled to about this, which only 1x reaches.
const DULLEST: f64 = 0.1;

pub struct Kernel {
    /// Oldest input first.
    taps: Vec<Row>,
}

impl Kernel {
    /// A low-pass that is one block and `delay` seconds late.
    pub fn new(sample_rate: f64, block: Block, delay: f64) -> Self {
        let factor = block.oversampling as f64;
        // An output is taken at the last step of its frame, and stands for the first.
        let half = block.steps() as f64;
        let centre = half + (factor - 1.0) + delay * sample_rate * factor;
        // The stop band begins where it would fold back to 20 kHz.
        let cutoff =
            (0.477 * sample_rate).min(20_000.0 + 0.07 * sample_rate) / (sample_rate * factor);
        // A whole block of 32 frames affords 150 dB. A shorter one trades depth for steepness.
        let beta = (4.0 + 0.36 * block.frames as f64).min(15.5);
        let count = ((centre + half) as usize + 1).next_multiple_of(LANES);
        let ideal = ideal_response(cutoff, -centre, count);
        let windowed = |age: usize| ideal[age] * kaiser((age as f64 - centre) / half, beta);
        let taps: Vec<f64> = (0..count).rev().map(windowed).collect();
        let sum: f64 = taps.iter().sum();
        let row = |taps: &[f64]| {
            super::lanes::Lanes(std::array::from_fn(|lane| (taps[lane] / sum) as f32))
        };
        Self { taps: taps.chunks_exact(LANES).map(row).collect() }
    }

    fn len(&self) -> usize {
        self.taps.len() * LANES
    }
}

/// The impulse response of the equaliser up to `cutoff`, at `count` steps from `first` on.
fn ideal_response(cutoff: f64, first: f64, count: usize) -> Vec<f64> {
    const SLICES: usize = 256;
    let mut response = vec![0.0; count];
    for slice in 0..SLICES {
        let frequency = cutoff * (slice as f64 + 0.5) / SLICES as f64;
        let angle = TAU * frequency;
        let spline = ((PI * frequency).sin() / (PI * frequency)).powi(blep::WIDTH as i32);
        let dulling = spline * (1.0 - 2.0 * f64::from(chaser::MEAN) * (1.0 - angle.cos()));
        let gain = dulling.powi(3) / (dulling.powi(4) + DULLEST.powi(4));
        let (mut previous, mut cosine, twice) =
            ((angle * (first - 1.0)).cos(), (angle * first).cos(), 2.0 * angle.cos());
        for value in &mut response {
            *value += gain * cosine;
            (previous, cosine) = (cosine, twice * cosine - previous);
        }
    }
    response
}

/// The Kaiser window from -1 to 1, at any scale.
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

pub struct Decimator {
    /// A kernel's length of past input, then this block's.
    history: Vec<f32>,
    /// How many of the past inputs may be other than zero.
    live: usize,
}

impl Decimator {
    pub fn new(longest: &Kernel) -> Self {
        Self { history: vec![0.0; longest.len() + MAX_STEPS], live: 0 }
    }

    pub fn reset(&mut self) {
        self.history.fill(0.0);
        self.live = 0;
    }

    /// The kernel may change only while this holds.
    pub fn is_silent(&self) -> bool {
        self.live == 0
    }

    /// Filters the sum of the lanes of `input`, and adds a block of frames to `output`.
    pub fn run(
        &mut self,
        level: Level,
        block: Block,
        kernel: &Kernel,
        input: Option<&[Row]>,
        output: &mut [f32],
    ) {
        if input.is_none() && self.is_silent() {
            return;
        }
        let (past, steps) = (kernel.len(), block.steps());
        dispatch!(level, simd => {
            let fresh = &mut self.history[past..past + steps];
            match input {
                Some(input) => add_lanes(simd, input, fresh),
                None => fresh.fill(0.0),
            }
            for (batch, output) in output[..block.frames].chunks_exact_mut(BATCH).enumerate() {
                let window = &self.history[(batch * BATCH + 1) * block.oversampling..];
                let frames = match block.oversampling {
                    1 => convolve::<_, 1>(simd, &kernel.taps, window),
                    2 => convolve::<_, 2>(simd, &kernel.taps, window),
                    4 => convolve::<_, 4>(simd, &kernel.taps, window),
                    _ => convolve::<_, 8>(simd, &kernel.taps, window),
                };
                (f32x8::from_slice(simd, output) + frames).store_slice(output);
            }
        });
        self.history.copy_within(steps..past + steps, 0);
        self.live = if input.is_some() { past } else { self.live.saturating_sub(steps) };
        if self.is_silent() {
            self.reset();
        }
    }
}

/// [`BATCH`] frames, from windows `STRIDE` steps apart.
#[inline(always)]
fn convolve<S: Simd, const STRIDE: usize>(simd: S, taps: &[Row], window: &[f32]) -> f32x8<S> {
    let mut sums = [Row::ZERO.load(simd); BATCH];
    let (span, pairs) = ((BATCH - 1) * STRIDE + LANES, taps.len() / 2);
    let (mut early, mut late) = (window, &window[..(taps.len() - 1) * LANES + span]);
    // From the small outer taps inward, so that few additions round at full scale.
    for (first, last) in taps[..pairs].iter().zip(taps.iter().rev()) {
        accumulate::<S, STRIDE>(&mut sums, first.load(simd), &early[..span]);
        accumulate::<S, STRIDE>(&mut sums, last.load(simd), &late[late.len() - span..]);
        (early, late) = (&early[LANES..], &late[..late.len() - LANES]);
    }
    if taps.len() % 2 == 1 {
        accumulate::<S, STRIDE>(&mut sums, taps[pairs].load(simd), &early[..span]);
    }
    totals(sums)
}

#[inline(always)]
fn accumulate<S: Simd, const STRIDE: usize>(
    sums: &mut [f32x8<S>; BATCH],
    taps: f32x8<S>,
    inputs: &[f32],
) {
    for (frame, sum) in sums.iter_mut().enumerate() {
        *sum = taps.mul_add(f32x8::from_slice(taps.simd, &inputs[frame * STRIDE..][..LANES]), *sum);
    }
}

#[inline(always)]
fn add_lanes<S: Simd>(simd: S, rows: &[Row], output: &mut [f32]) {
    for (rows, output) in rows.chunks_exact(LANES).zip(output.chunks_exact_mut(LANES)) {
        let mut vectors = [Row::ZERO.load(simd); LANES];
        for (vector, row) in vectors.iter_mut().zip(rows) {
            *vector = row.load(simd);
        }
        totals(vectors).store_slice(output);
    }
}

/// The sum of each vector's lanes.
#[inline(always)]
fn totals<S: Simd>([a, b, c, d, e, f, g, h]: [f32x8<S>; LANES]) -> f32x8<S> {
    pairs(pairs(pairs(a, b), pairs(c, d)), pairs(pairs(e, f), pairs(g, h)))
}

#[inline(always)]
fn pairs<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> f32x8<S> {
    a.unzip_low(b) + a.unzip_high(b)
}
