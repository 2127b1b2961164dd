//! Sums each note's oscillators, so that a note needs one filter however many it has.
//!
//! A note's oscillators lie in any lanes of any groups. So their rows are transposed, added up with
//! time along the vector, and transposed back with one note in each lane.

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use crate::dsp::lanes::{LANES, Lanes, Ramp, Row};
use crate::dsp::{Block, MAX_STEPS};

/// One block of one signal, with eight steps in a row.
type Signal = [Row; MAX_STEPS / LANES];

#[derive(Clone)]
struct Sum {
    signal: Signal,
    /// Whether `signal` has been written in this block.
    used: bool,
}

pub struct NoteMixer {
    /// Each note's mid and side channel.
    sums: Vec<[Sum; 2]>,
    /// Working memory: the signal of each lane of one group.
    lanes: Box<[Signal; LANES]>,
}

const SILENCE: Signal = [Row::ZERO; MAX_STEPS / LANES];

impl NoteMixer {
    pub fn new(notes: usize) -> Self {
        let sum = Sum { signal: SILENCE, used: false };
        Self {
            sums: vec![[sum.clone(), sum]; notes.next_multiple_of(LANES)],
            lanes: Box::new([SILENCE; LANES]),
        }
    }

    /// Adds each lane of `signal` to the note that `notes` names for it, by its mid and side `sends`.
    pub fn add(
        &mut self,
        level: Level,
        block: Block,
        signal: &[Row],
        sends: &mut [Ramp; 2],
        notes: impl Iterator<Item = Option<usize>>,
    ) {
        let rows = signal.len() / LANES;
        dispatch!(level, simd => {
            for (index, square) in signal.as_chunks::<LANES>().0.iter().enumerate() {
                let square = transpose(simd, std::array::from_fn(|step| &square[step]));
                for (lane, steps) in self.lanes.iter_mut().zip(square) {
                    lane[index].store(steps);
                }
            }
            // The buses hold a gain for each frame. This line passes through the middle of their stairs.
            let offset = 0.5 + 0.5 * block.oversampling as f32;
            let first_steps = Lanes(std::array::from_fn(|step| step as f32 + offset)).load(simd);
            let mut lines = [(Row::ZERO, Row::ZERO); 2];
            for ((starts, slopes), send) in lines.iter_mut().zip(sends) {
                let start = send.take_steps(simd, 1).after(0.0);
                starts.store(start);
                slopes.store((send.target.load(simd) - start) / signal.len() as f32);
            }
            for (lane, note) in notes.enumerate() {
                let Some(note) = note else { continue };
                for (sum, (starts, slopes)) in self.sums[note].iter_mut().zip(&lines) {
                    let (start, slope) = (starts[lane], slopes[lane]);
                    if start == 0.0 && slope == 0.0 {
                        continue;
                    }
                    if !std::mem::replace(&mut sum.used, true) {
                        sum.signal[..rows].fill(Row::ZERO);
                    }
                    let mut gain = first_steps.mul_add(slope, start);
                    for (sum, row) in sum.signal[..rows].iter_mut().zip(&self.lanes[lane]) {
                        sum.store(row.load(simd).mul_add(gain, sum.load(simd)));
                        gain += slope * LANES as f32;
                    }
                }
            }
        });
    }

    /// Whether anything was added to `channel` of the eight notes of `group`.
    pub fn has_signal(&self, group: usize, channel: usize) -> bool {
        self.sums[group * LANES..][..LANES].iter().any(|sums| sums[channel].used)
    }

    /// Moves `channel` of the eight notes of `group` to `output`, one in each lane.
    pub fn take(&mut self, level: Level, group: usize, channel: usize, output: &mut [Row]) {
        let mut signals = [&SILENCE; LANES];
        for (signal, sums) in signals.iter_mut().zip(&mut self.sums[group * LANES..]) {
            if std::mem::take(&mut sums[channel].used) {
                *signal = &sums[channel].signal;
            }
        }
        dispatch!(level, simd => {
            for (index, rows) in output.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let square = transpose(simd, std::array::from_fn(|note| &signals[note][index]));
                for (row, notes) in rows.iter_mut().zip(square) {
                    row.store(notes);
                }
            }
        });
    }
}

/// Transposes an 8 by 8 matrix, by three perfect shuffles.
#[inline(always)]
fn transpose<S: Simd>(simd: S, rows: [&Row; LANES]) -> [f32x8<S>; LANES] {
    let mut vectors = [Row::ZERO.load(simd); LANES];
    for (vector, row) in vectors.iter_mut().zip(rows) {
        *vector = row.load(simd);
    }
    shuffle(shuffle(shuffle(vectors)))
}

#[inline(always)]
fn shuffle<S: Simd>([a, b, c, d, e, f, g, h]: [f32x8<S>; LANES]) -> [f32x8<S>; LANES] {
    let ((a, e), (b, f)) = (a.interleave(e), b.interleave(f));
    let ((c, g), (d, h)) = (c.interleave(g), d.interleave(h));
    [a, e, b, f, c, g, d, h]
}
