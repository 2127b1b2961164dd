//! The polyphase FIR decimator, from the oversampled loop rate down to the sample rate.

use fearless_simd::{Level, dispatch, f32x4, f32x8, prelude::*};

use super::fir_taps::FirTaps;
use crate::dsp::lanes::{LANES, Row};
use crate::dsp::{Block, MAX_STEPS};

/// Frames that are filtered together, sharing loads of the taps and the input.
const BATCH: usize = 8;

pub struct Decimator {
    /// Past input as far as the taps reach, then this block's. Each row holds eight consecutive
    /// steps.
    history: Vec<Row>,
    /// How many of the past rows may be other than zero.
    live: usize,
}

impl Decimator {
    pub fn new(longest: &FirTaps) -> Self {
        Self { history: vec![Row::ZERO; longest.past + MAX_STEPS / LANES], live: 0 }
    }

    pub fn reset(&mut self) {
        self.history.fill(Row::ZERO);
        self.live = 0;
    }

    /// True once the history is all zeros. Only then may the taps change.
    pub fn is_silent(&self) -> bool {
        self.live == 0
    }

    /// Filters the sum of the lanes of `input`, and adds a block of frames to `output`.
    pub fn run(
        &mut self,
        level: Level,
        block: Block,
        kernel: &FirTaps,
        input: Option<&[Row]>,
        output: &mut [f32],
    ) {
        if input.is_none() && self.is_silent() {
            return;
        }
        let (past, rows) = (kernel.past, block.steps() / LANES);
        dispatch!(level, simd => {
            let fresh = &mut self.history[past..past + rows];
            match input {
                Some(input) => add_lanes(simd, input, fresh),
                None => fresh.fill(Row::ZERO),
            }
            for (batch, output) in output[..block.frames].chunks_exact_mut(BATCH).enumerate() {
                let window = &self.history[batch * block.oversampling..];
                let frames = match block.oversampling {
                    1 => convolve::<_, 8, 1>(simd, &kernel.taps, window),
                    2 => convolve::<_, 4, 2>(simd, &kernel.taps, window),
                    4 => convolve::<_, 2, 4>(simd, &kernel.taps, window),
                    _ => convolve::<_, 1, 8>(simd, &kernel.taps, window),
                };
                (f32x8::from_slice(simd, output) + frames).store_slice(output);
            }
        });
        self.history.copy_within(rows..past + rows, 0);
        self.live = if input.is_some() { past } else { self.live.saturating_sub(rows) };
        if self.is_silent() {
            self.reset();
        }
    }
}

/// Computes [`BATCH`] output frames, which span `ROWS` rows of input. `PHASES` frames end within
/// each row, and each has its own shifted copy of the taps.
#[inline(always)]
fn convolve<S: Simd, const PHASES: usize, const ROWS: usize>(
    simd: S,
    taps: &[Row],
    window: &[Row],
) -> f32x8<S> {
    let mut sums = [Row::ZERO.load(simd); BATCH];
    let taps = taps.as_chunks::<PHASES>().0;
    let mut terms = taps.iter().zip(window[..taps.len() + ROWS - 1].array_windows::<ROWS>());
    // Sums from the small outer taps inward, which minimises rounding error.
    while let Some((taps, inputs)) = terms.next() {
        accumulate(simd, &mut sums, taps, inputs);
        if let Some((taps, inputs)) = terms.next_back() {
            accumulate(simd, &mut sums, taps, inputs);
        }
    }
    totals(sums)
}

#[inline(always)]
fn accumulate<S: Simd, const PHASES: usize, const ROWS: usize>(
    simd: S,
    sums: &mut [f32x8<S>; BATCH],
    taps: &[Row; PHASES],
    inputs: &[Row; ROWS],
) {
    for (frame, sum) in sums.iter_mut().enumerate() {
        *sum = taps[frame % PHASES].load(simd).mul_add(inputs[frame / PHASES].load(simd), *sum);
    }
}

#[inline(always)]
fn add_lanes<S: Simd>(simd: S, rows: &[Row], output: &mut [Row]) {
    for (rows, output) in rows.chunks_exact(LANES).zip(output) {
        let mut vectors = [Row::ZERO.load(simd); LANES];
        for (vector, row) in vectors.iter_mut().zip(rows) {
            *vector = row.load(simd);
        }
        output.store(totals(vectors));
    }
}

/// The sum of each vector's lanes.
#[inline(always)]
fn totals<S: Simd>([a, b, c, d, e, f, g, h]: [f32x8<S>; LANES]) -> f32x8<S> {
    let early = pairs(pairs(halves(a), halves(b)), pairs(halves(c), halves(d)));
    early.combine(pairs(pairs(halves(e), halves(f)), pairs(halves(g), halves(h))))
}

/// Adds the two halves of a vector. It comes first, since shuffles that cross the middle of a register are slow.
#[inline(always)]
fn halves<S: Simd>(vector: f32x8<S>) -> f32x4<S> {
    let (low, high) = vector.split();
    low + high
}

#[inline(always)]
fn pairs<S: Simd>(a: f32x4<S>, b: f32x4<S>) -> f32x4<S> {
    a.unzip_low(b) + a.unzip_high(b)
}
