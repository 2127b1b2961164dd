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

pub struct NoteMixer {
    /// Each note's mid and side channel.
    sums: Vec<[Sum; 2]>,
}

const SILENCE: Signal = [Row::ZERO; ROWS];

impl NoteMixer {
    pub fn new(notes: usize) -> Self {
        let sum = Sum { signal: SILENCE, used: false };
        Self { sums: vec![[sum.clone(), sum]; notes.next_multiple_of(LANES)] }
    }

    /// Adds each lane of `group` to the note that `notes` names for it. A lane without a note must
    /// have no gain.
    pub fn add(
        &mut self,
        level: Level,
        block: Block,
        group: GroupOutput,
        notes: [Option<usize>; LANES],
    ) {
        // Neighbouring lanes of one note are summed in registers, and added to it after the last.
        let ends = std::array::from_fn(|lane| {
            notes[lane].filter(|&note| notes.get(lane + 1) != Some(&Some(note)))
        });
        let channels = if group.sends[1].is_zero() { 1 } else { 2 };
        for &note in ends.iter().flatten() {
            for sum in self.sums[note][..channels].iter_mut().filter(|sum| !sum.used) {
                sum.signal[..block.steps() / LANES].fill(Row::ZERO);
                sum.used = true;
            }
        }
        match channels {
            1 => dispatch!(level, simd => self.add_channels::<_, 1>(simd, block, group, ends)),
            _ => dispatch!(level, simd => self.add_channels::<_, 2>(simd, block, group, ends)),
        }
    }

    #[inline(always)]
    fn add_channels<S: Simd, const CHANNELS: usize>(
        &mut self,
        simd: S,
        block: Block,
        GroupOutput { signal, dc, centred, sends }: GroupOutput,
        ends: [Option<usize>; LANES],
    ) {
        let (mut starts, mut slopes) = ([Row::ZERO; CHANNELS], [Row::ZERO; CHANNELS]);
        for (channel, send) in sends[..CHANNELS].iter_mut().enumerate() {
            let start = send.take_steps(simd, 1).after(0.0);
            starts[channel].store(start);
            slopes[channel].store((send.target.load(simd) - start) / signal.len() as f32);
        }
        let is_ramping = slopes != [Row::ZERO; CHANNELS];
        // The buses hold a gain for each frame. These ramps pass through the middle of those stairs.
        let offset = 0.5 + 0.5 * block.oversampling as f32;
        let mut steps = Lanes(std::array::from_fn(|step| step as f32 + offset)).load(simd);
        let zero = Row::ZERO.load(simd);
        // The DC blocker is latency-bound, so it runs in this loop at little cost.
        let mut blocker = dc.begin_block(simd, signal.len());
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
                ($ramps:literal: $($lane:literal)*) => {{$(
                    for channel in 0..CHANNELS {
                        let start = f32x8::splat(simd, starts[channel][$lane]);
                        let gain = if $ramps { steps.mul_add(slopes[channel][$lane], start) } else { start };
                        totals[channel] = lanes[$lane].mul_add(gain, totals[channel]);
                    }
                    if let Some(sums) = ends[$lane].and_then(|note| self.sums.get_mut(note)) {
                        for channel in 0..CHANNELS {
                            let row = &mut sums[channel].signal[index];
                            row.store(row.load(simd) + std::mem::replace(&mut totals[channel], zero));
                        }
                    }
                )*}};
            }
            match is_ramping {
                true => add_lanes!(true: 0 1 2 3 4 5 6 7),
                false => add_lanes!(false: 0 1 2 3 4 5 6 7),
            }
            steps += LANES as f32;
        }
        dc.end_block(blocker);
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
