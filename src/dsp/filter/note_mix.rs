//! Sums each note's oscillators, so that a note needs one filter however many it has.
//!
//! A note's oscillators lie in any lanes of any groups. So their rows are transposed, added up with
//! time along the vector, and transposed back with one note in each lane.

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use crate::dsp::lanes::{LANES, Lanes, Ramp, Row};
use crate::dsp::oscillator::dc::DcBlocker;
use crate::dsp::{Block, MAX_STEPS};

const ROWS: usize = MAX_STEPS / LANES;

/// One block of one signal, with eight steps in a row.
type Signal = [Row; ROWS];

#[derive(Clone)]
struct Sum {
    signal: Signal,
    /// Whether `signal` has been written in this block.
    used: bool,
}

/// One block of eight oscillators.
pub struct GroupOutput<'a> {
    pub signal: &'a [Row],
    /// The signal goes through this blocker, whose output is left in `centred`.
    pub dc: &'a mut DcBlocker,
    pub centred: &'a mut [Row],
    /// The gains into the mid and the side channel.
    pub sends: &'a mut [Ramp; 2],
}

/// The most notes. It is a power of two, so that an index is masked and not checked.
pub const NOTES: usize = 128;

pub struct NoteMixer {
    /// Each note's mid and side channel.
    sums: Vec<[Sum; 2]>,
}

const SILENCE: Signal = [Row::ZERO; ROWS];
const STEPS: Row = Lanes([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);

/// Where a group's lanes go. Neighbouring lanes of one note are summed in registers, and added to
/// that note after the last of them.
#[derive(Clone, Copy, Default)]
struct Runs {
    /// A bit for each lane that ends a run, and a byte for each such lane with its note.
    ends: u8,
    notes: u64,
}

impl NoteMixer {
    pub fn new() -> Self {
        let sum = Sum { signal: SILENCE, used: false };
        Self { sums: vec![[sum.clone(), sum]; NOTES] }
    }

    /// Adds each lane of `group` to the note that `note_of` names for it. A lane without a note
    /// must have no gain.
    #[inline]
    pub fn add(
        &mut self,
        level: Level,
        block: Block,
        group: GroupOutput,
        note_of: impl Fn(usize) -> Option<usize>,
    ) {
        let is_stereo = !group.sends[1].is_zero();
        let (mut runs, mut later) = (Runs::default(), None);
        for lane in (0..LANES).rev() {
            let note = note_of(lane);
            let Some(note) = note.filter(|_| std::mem::replace(&mut later, note) != note) else {
                continue;
            };
            runs = Runs {
                ends: runs.ends | 1 << lane,
                notes: runs.notes | (note as u64) << (8 * lane),
            };
            for sum in &mut self.sums[note][..1 + usize::from(is_stereo)] {
                if !std::mem::replace(&mut sum.used, true) {
                    sum.signal[..block.steps() / LANES].fill(Row::ZERO);
                }
            }
        }
        let Some(sums) = self.sums.first_chunk_mut() else { return };
        match (is_stereo, group.sends.iter().all(Ramp::is_still)) {
            (false, true) => {
                dispatch!(level, simd => mix::<_, 1, false>(simd, block, group, runs, sums))
            }
            (true, true) => {
                dispatch!(level, simd => mix::<_, 2, false>(simd, block, group, runs, sums))
            }
            (false, false) => {
                dispatch!(level, simd => mix::<_, 1, true>(simd, block, group, runs, sums))
            }
            (true, false) => {
                dispatch!(level, simd => mix::<_, 2, true>(simd, block, group, runs, sums))
            }
        }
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
                let mut square = [Row::ZERO.load(simd); LANES];
                for (steps, signal) in square.iter_mut().zip(signals) {
                    *steps = signal[index].load(simd);
                }
                for (row, notes) in rows.iter_mut().zip(transpose(square)) {
                    row.store(notes);
                }
            }
        });
    }
}

/// Adds `CHANNELS` of a group to its notes' `sums`. With `RAMPS`, its gains move through the block.
#[inline(always)]
fn mix<S: Simd, const CHANNELS: usize, const RAMPS: bool>(
    simd: S,
    block: Block,
    GroupOutput { signal, dc, centred, sends }: GroupOutput,
    runs: Runs,
    sums: &mut [[Sum; 2]; NOTES],
) {
    let (mut starts, mut slopes) = ([Row::ZERO; CHANNELS], [Row::ZERO; CHANNELS]);
    for (channel, send) in sends[..CHANNELS].iter_mut().enumerate() {
        let start = send.value().load(simd);
        starts[channel].store(start);
        slopes[channel].store((send.target.load(simd) - start) / signal.len() as f32);
        send.end_block();
    }
    // The buses hold a gain for each frame. These ramps pass through the middle of those stairs.
    let mut steps = STEPS.load(simd) + (0.5 + 0.5 * block.oversampling as f32);
    // The DC blocker is latency-bound, so it runs in this loop at little cost.
    let (mut blocker, zero) = (dc.begin_block(simd, signal.len()), Row::ZERO.load(simd));
    let squares = signal.as_chunks::<LANES>().0.iter().zip(centred.as_chunks_mut::<LANES>().0);
    for (index, (signal, centred)) in (0..ROWS).zip(squares) {
        let mut rows = [zero; LANES];
        for step in [0, 2, 4, 6] {
            [rows[step], rows[step + 1]] =
                blocker.process([signal[step].load(simd), signal[step + 1].load(simd)]);
            centred[step].store(rows[step]);
            centred[step + 1].store(rows[step + 1]);
        }
        let (lanes, mut totals) = (transpose(rows), [zero; CHANNELS]);
        // A macro and not a loop, so that `lanes` is sure to stay in registers.
        macro_rules! add_lanes {
            ($($lane:literal)*) => {$(
                for channel in 0..CHANNELS {
                    let start = f32x8::splat(simd, starts[channel][$lane]);
                    let gain = if RAMPS { steps.mul_add(slopes[channel][$lane], start) } else { start };
                    totals[channel] = lanes[$lane].mul_add(gain, totals[channel]);
                }
                if runs.ends & (1 << $lane) != 0 {
                    let sums = &mut sums[usize::from(runs.notes.to_le_bytes()[$lane]) % NOTES];
                    for channel in 0..CHANNELS {
                        let row = &mut sums[channel].signal[index];
                        row.store(row.load(simd) + std::mem::replace(&mut totals[channel], zero));
                    }
                }
            )*};
        }
        add_lanes!(0 1 2 3 4 5 6 7);
        steps += LANES as f32;
    }
    dc.end_block(blocker);
}

/// Transposes an 8 by 8 matrix, by three perfect shuffles.
#[inline(always)]
fn transpose<S: Simd>(rows: [f32x8<S>; LANES]) -> [f32x8<S>; LANES] {
    shuffle(shuffle(shuffle(rows)))
}

#[inline(always)]
fn shuffle<S: Simd>([a, b, c, d, e, f, g, h]: [f32x8<S>; LANES]) -> [f32x8<S>; LANES] {
    let ((a, e), (b, f)) = (a.interleave(e), b.interleave(f));
    let ((c, g), (d, h)) = (c.interleave(g), d.interleave(h));
    [a, e, b, f, c, g, d, h]
}
