//! Sums oscillators into stereo at the output rate.
//!
//! Voices add linearly, so each bus needs one decimator however many play. There are four: mid and
//! side, and the same again behind the one-zero filter's delay. A bus without signal costs nothing.

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use super::dc::{DcBlocker, DcFilter};
use super::decimator::Decimator;
use super::fir_taps::FirTaps;
use crate::dsp::lanes::{Ramp, RampSteps, Row, per_lane};
use crate::dsp::{Block, MAX_FRAMES, MAX_STEPS};

const BUSES: usize = 4;
/// The one-zero filter's delay in seconds, at every rate.
const ONE_ZERO_DELAY: f64 = 1.0 / 44_100.0;

/// The amp envelope across one block: piecewise linear, with at most one knot.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EnvelopeRamp<T = f32> {
    pub start: T,
    /// The slope, per frame.
    pub rise: T,
    /// The frame at which `turn` is added to the slope.
    pub knot: T,
    pub turn: T,
}

/// The amp envelopes of eight oscillators, and their gains into each bus.
#[derive(Clone, Copy, Debug, Default)]
pub struct BusSends {
    envelope: EnvelopeRamp<Row>,
    sends: [Ramp; BUSES],
    /// The gains into the mid and side channel of the note's filter, ahead of the envelope.
    pub filter: [Ramp; 2],
}

per_lane!(BusSends: envelope, sends, filter);
per_lane!(EnvelopeRamp<Row>: start, rise, knot, turn);

impl BusSends {
    pub fn set_envelope(&mut self, lane: usize, ramp: EnvelopeRamp) {
        let EnvelopeRamp { start, rise, knot, turn } = &mut self.envelope;
        (start[lane], rise[lane], knot[lane], turn[lane]) =
            (ramp.start, ramp.rise, ramp.knot, ramp.turn);
    }

    /// Pans at constant power, with a gain of 1 in the centre. `b1` is the one-zero filter's
    /// coefficient, and `wet` the fraction that goes through the note's filter.
    pub fn set_mix(&mut self, lane: usize, gain: f32, pan: f32, b1: f32, wet: f32) {
        let gain = if b1 == 0.0 { gain } else { gain / (1.0 + b1.abs()) };
        let (mid, side) = if pan == 0.0 {
            (gain, 0.0)
        } else {
            let pan = pan.clamp(-1.0, 1.0);
            let (left, right) = ((1.0 - pan).sqrt() * gain, (1.0 + pan).sqrt() * gain);
            ((left + right) / 2.0, (left - right) / 2.0)
        };
        (self.filter[0].target[lane], self.filter[1].target[lane]) = (mid * wet, side * wet);
        self.set_sends(lane, mid * (1.0 - wet), side * (1.0 - wet), b1);
    }

    /// Sets the gain of a lane whose mid and side channel come apart, from a note's filter.
    pub fn set_stereo_gain(&mut self, lane: usize, gain: f32, b1: f32) {
        self.set_sends(lane, gain, gain, b1);
    }

    fn set_sends(&mut self, lane: usize, mid: f32, side: f32, b1: f32) {
        for (send, value) in self.sends.iter_mut().zip([mid, side, mid * b1, side * b1]) {
            send.target[lane] = value;
        }
    }

    /// A lane with any gain has some in its mid channel, so the other buses need no test.
    pub fn feeds_a_bus(&self) -> bool {
        !self.sends[0].is_zero()
    }

    pub fn feeds_a_filter(&self) -> bool {
        !self.filter[0].is_zero()
    }

    /// Moves the gains into the buses to their targets, for a block in which some were not used.
    pub fn end_block(&mut self) {
        self.sends.iter_mut().for_each(Ramp::end_block);
    }

    /// Moves one lane's gains to their targets at once.
    pub fn snap(&mut self, lane: usize) {
        self.sends.iter_mut().chain(&mut self.filter).for_each(|send| send.snap(lane));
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

    /// Adds eight oscillators' `signal` to the buses, through their `dc` blocker. `centred` is
    /// working memory, as long as the signal.
    pub fn add(
        &mut self,
        level: Level,
        block: Block,
        (dc, sends): (&mut DcBlocker, &mut BusSends),
        signal: &[Row],
        centred: &mut [Row],
    ) {
        let BusSends { envelope, sends, .. } = sends;
        let mut fed = self.buses.iter_mut().zip(sends).filter(|(_, send)| !send.is_zero());
        let Some((bus, send)) = fed.next() else { return dc.follow(level, signal) };
        // The DC blocker is latency-bound, so the first bus is mixed in the same loop at no cost.
        dispatch!(level, simd => {
            let mut filter = dc.begin_block(simd, signal.len());
            bus.add(Gain::new(simd, envelope, send, block), Some((&mut filter, signal)), centred, block);
            dc.end_block(filter);
        });
        for (bus, send) in fed {
            dispatch!(level, simd => bus.add(Gain::new(simd, envelope, send, block), None, centred, block));
        }
    }

    /// Adds a `signal` that needs no DC blocker to the buses of the mid (0) or side (1) `channel`.
    pub fn add_channel(
        &mut self,
        level: Level,
        block: Block,
        channel: usize,
        sends: &mut BusSends,
        signal: &mut [Row],
    ) {
        let BusSends { envelope, sends, .. } = sends;
        let buses = self.buses.iter_mut().zip(sends).skip(channel).step_by(2);
        for (bus, send) in buses.filter(|(_, send)| !send.is_zero()) {
            dispatch!(level, simd => bus.add(Gain::new(simd, envelope, send, block), None, signal, block));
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

impl Bus {
    /// Adds `centred`. Given a DC `filter` and its input, it computes `centred` on the way.
    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        gain: Gain<S>,
        filter: Option<(&mut DcFilter<S>, &[Row])>,
        centred: &mut [Row],
        block: Block,
    ) {
        match block.oversampling {
            1 => self.add_frames::<S, 1>(gain, filter, centred),
            2 => self.add_frames::<S, 2>(gain, filter, centred),
            4 => self.add_frames::<S, 4>(gain, filter, centred),
            _ => self.add_frames::<S, 8>(gain, filter, centred),
        }
    }

    /// `FRAME` is the oversampling factor. The gain moves once in each frame.
    #[inline(always)]
    fn add_frames<S: Simd, const FRAME: usize>(
        &mut self,
        mut gain: Gain<S>,
        filter: Option<(&mut DcFilter<S>, &[Row])>,
        centred: &mut [Row],
    ) {
        let (simd, is_first) = (gain.frame.simd, !std::mem::replace(&mut self.used, true));
        // Slices of one length, so that the loop has no bounds checks.
        let centred = centred.as_chunks_mut::<8>().0;
        let sums = &mut self.sum.as_chunks_mut::<8>().0[..centred.len()];
        let mut filter =
            filter.map(|(dc, signal)| (dc, &signal.as_chunks::<8>().0[..centred.len()]));
        for index in 0..centred.len() {
            let (centred, sum, mut now) = (&mut centred[index], &mut sums[index], gain.frame);
            for pair in [0, 2, 4, 6] {
                let values = match &mut filter {
                    Some((filter, signal)) => {
                        let signal = &signal[index];
                        filter.process([signal[pair].load(simd), signal[pair + 1].load(simd)])
                    }
                    None => [centred[pair].load(simd), centred[pair + 1].load(simd)],
                };
                for (step, value) in [(pair, values[0]), (pair + 1, values[1])] {
                    if filter.is_some() {
                        centred[step].store(value);
                    }
                    if step % FRAME == 0 {
                        now = gain.advance();
                    }
                    let before = sum[step].load(simd);
                    sum[step].store(if is_first {
                        value * now
                    } else {
                        value.mul_add(now, before)
                    });
                }
            }
        }
    }
}

/// The amp envelope times one send, part of the way through a block.
struct Gain<S: Simd> {
    envelope: EnvelopeRamp<f32x8<S>>,
    send: RampSteps<S>,
    frame: f32x8<S>,
}

impl<S: Simd> Gain<S> {
    #[inline(always)]
    fn new(simd: S, envelope: &EnvelopeRamp<Row>, send: &mut Ramp, block: Block) -> Self {
        let EnvelopeRamp { start, rise, knot, turn } = envelope;
        Self {
            envelope: EnvelopeRamp {
                start: start.load(simd),
                rise: rise.load(simd),
                knot: knot.load(simd),
                turn: turn.load(simd),
            },
            send: send.take_steps(simd, block.frames),
            frame: Row::ZERO.load(simd),
        }
    }

    /// The gain for the next frame.
    #[inline(always)]
    fn advance(&mut self) -> f32x8<S> {
        let EnvelopeRamp { start, rise, knot, turn } = self.envelope;
        self.frame += 1.0;
        turn.mul_add((self.frame - knot).max(0.0), rise.mul_add(self.frame, start))
            * self.send.advance()
    }
}
