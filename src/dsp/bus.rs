//! Sums oscillators into stereo at the output rate.
//!
//! Voices add linearly, so each bus needs one decimator however many play. There are four: mid and
//! side, and the same again behind the one-zero filter's delay. A bus without signal costs nothing.

use fearless_simd::{Level, dispatch, prelude::*};

use super::decimator::Decimator;
use super::fir_taps::FirTaps;
use super::lanes::{Ramp, Row, per_lane};
use super::{Block, MAX_FRAMES, MAX_STEPS};

const BUSES: usize = 4;
/// The one-zero filter's delay in seconds, at every rate.
const ONE_ZERO_DELAY: f64 = 1.0 / 44_100.0;

/// The amp envelope across one block: a line that turns at most once.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EnvelopeRamp {
    pub start: f32,
    /// Per frame.
    pub rise: f32,
    /// The frame at which `turn` is added to the rise.
    pub knot: f32,
    pub turn: f32,
}

/// The amp envelopes of eight oscillators, and their gains into each bus.
#[derive(Clone, Copy, Debug, Default)]
pub struct BusSends {
    envelope: [Row; 4],
    sends: [Ramp; BUSES],
}

per_lane!(BusSends: envelope, sends);

impl BusSends {
    pub fn set_envelope(&mut self, lane: usize, slope: EnvelopeRamp) {
        for (row, value) in
            self.envelope.iter_mut().zip([slope.start, slope.rise, slope.knot, slope.turn])
        {
            row[lane] = value;
        }
    }

    /// Pans at constant power, with a gain of 1 in the centre. `b1` is the one-zero filter's.
    pub fn set_mix(&mut self, lane: usize, gain: f32, pan: f32, b1: f32) {
        let gain = if b1 == 0.0 { gain } else { gain / (1.0 + b1.abs()) };
        let (mid, side) = if pan == 0.0 {
            (gain, 0.0)
        } else {
            let pan = pan.clamp(-1.0, 1.0);
            let (left, right) = ((1.0 - pan).sqrt() * gain, (1.0 + pan).sqrt() * gain);
            ((left + right) / 2.0, (left - right) / 2.0)
        };
        for (send, value) in self.sends.iter_mut().zip([mid, side, mid * b1, side * b1]) {
            send.target[lane] = value;
        }
    }

    /// Moves one lane's gains to their targets at once.
    pub fn snap(&mut self, lane: usize) {
        self.sends.iter_mut().for_each(|send| send.snap(lane));
    }
}

struct Bus {
    sum: [Row; MAX_STEPS],
    /// Whether `sum` has been written in this block.
    used: bool,
    decimator: Decimator,
}

pub struct Mixer {
    buses: Vec<Bus>,
    /// For 1x, 2x, 4x and 8x: the direct kernel and the delayed one.
    kernels: [[FirTaps; 2]; 4],
}

impl Mixer {
    /// The output is `frames` late.
    pub fn new(sample_rate: f32, frames: usize) -> Self {
        let kernels = [1, 2, 4, 8].map(|oversampling| {
            [0.0, ONE_ZERO_DELAY].map(|delay| {
                FirTaps::new(sample_rate.into(), Block { frames, oversampling }, delay)
            })
        });
        let bus = |_| Bus {
            sum: [Row::ZERO; MAX_STEPS],
            used: false,
            decimator: Decimator::new(&kernels[3][1]),
        };
        Self { buses: (0..BUSES).map(bus).collect(), kernels }
    }

    pub fn reset(&mut self) {
        self.buses.iter_mut().for_each(|bus| bus.decimator.reset());
    }

    pub fn is_silent(&self) -> bool {
        self.buses.iter().all(|bus| bus.decimator.is_silent())
    }

    pub fn add(&mut self, level: Level, block: Block, sends: &mut BusSends, signal: &[Row]) {
        for (bus, send) in self.buses.iter_mut().zip(&mut sends.sends) {
            if send.is_zero() {
                continue;
            }
            let sum = &mut bus.sum[..block.steps()];
            let first = !std::mem::replace(&mut bus.used, true);
            dispatch!(level, simd => match block.oversampling {
                1 => mix::<_, 1>(simd, &sends.envelope, send, signal, sum, first),
                2 => mix::<_, 2>(simd, &sends.envelope, send, signal, sum, first),
                4 => mix::<_, 4>(simd, &sends.envelope, send, signal, sum, first),
                _ => mix::<_, 8>(simd, &sends.envelope, send, signal, sum, first),
            });
        }
    }

    /// Decimates the buses into one block of stereo output.
    pub fn finish(&mut self, level: Level, block: Block, left: &mut [f32], right: &mut [f32]) {
        let mut mid_side = [[0.0; MAX_FRAMES]; 2];
        let kernels = &self.kernels[block.oversampling.ilog2() as usize];
        for (index, bus) in self.buses.iter_mut().enumerate() {
            let input = std::mem::take(&mut bus.used).then(|| &bus.sum[..block.steps()]);
            bus.decimator.run(level, block, &kernels[index / 2], input, &mut mid_side[index % 2]);
        }
        let [mid, side] = &mid_side;
        for ((left, right), (mid, side)) in left.iter_mut().zip(right).zip(mid.iter().zip(side)) {
            (*left, *right) = (mid + side, mid - side);
        }
    }
}

/// Adds `signal` to `sum`, or if it is the `first` replaces it, with a new gain for each frame.
#[inline(always)]
fn mix<S: Simd, const FRAME: usize>(
    simd: S,
    [start, rise, knot, turn]: &[Row; 4],
    send: &mut Ramp,
    signal: &[Row],
    sum: &mut [Row],
    first: bool,
) {
    let (signal, sum) = (signal.as_chunks::<FRAME>().0, sum.as_chunks_mut::<FRAME>().0);
    let (start, rise, knot, turn) =
        (start.load(simd), rise.load(simd), knot.load(simd), turn.load(simd));
    let (mut send, mut frame) = (send.take_steps(simd, sum.len()), Row::ZERO.load(simd));
    for (signal, sum) in signal.iter().zip(sum) {
        frame += 1.0;
        let gain =
            turn.mul_add((frame - knot).max(0.0), rise.mul_add(frame, start)) * send.advance();
        for (signal, sum) in signal.iter().zip(sum) {
            let signal = signal.load(simd);
            sum.store(if first { signal * gain } else { signal.mul_add(gain, sum.load(simd)) });
        }
    }
}
