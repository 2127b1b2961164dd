//! Generates the band-limited setpoints of eight oscillators.

use std::f32::consts::TAU;

use fearless_simd::{Level, dispatch, f32x8, i32x8, prelude::*, u32x8};

use super::blep::{self, WIDTH};
use super::controls::MAX_SETPOINT;
use super::segment::{CYCLE, Path, Segment};
use super::segment_lanes::{PhaseCurve, SegmentLanes, cross};
use crate::dsp::MAX_STEPS;
use crate::dsp::artist::{Artist, Morph};
use crate::dsp::gains::OSCILLATOR_RATE;
use crate::dsp::lanes::{LANES, Lanes, PerLane, Ramp, Row, per_lane};
use crate::dsp::number::Number;
use crate::dsp::random::{TO_BIPOLAR, xorshift};

/// An edge reaches this many steps into the next block.
const TAIL: usize = WIDTH - 1;
/// The phase runs this many steps ahead of the output, because a BLEP begins before its edge.
pub const LOOKAHEAD: usize = WIDTH / 2;
/// Steps that a new lane draws ahead of its first block.
const PREROLL: usize = WIDTH + 2;
/// The highest frequency, in cycles per step. Above a half, the direction would be ambiguous.
pub const MAX_FREQUENCY: f32 = 0.49;

/// One block's setpoints, followed by the BLEP residuals that spill into the next block.
pub type SetpointBuffer = [Row; MAX_STEPS + TAIL];
pub const EMPTY_SETPOINTS: SetpointBuffer = [Row::ZERO; MAX_STEPS + TAIL];

/// What [`SetpointGenerator::draw`] needs for one block.
#[derive(Clone, Copy)]
pub struct GeneratorInput<'a> {
    pub artist: Artist,
    pub morphs: [&'a Morph; LANES],
    pub steps: usize,
    /// Steps per second.
    pub rate: f32,
    /// From [`SetpointGenerator::modulate`]. Empty without FM.
    pub speeds: &'a [Lanes<i32>],
    /// Also from [`SetpointGenerator::modulate`]. Empty unless the modulator has edges, which move
    /// the phase too abruptly for a parabola to follow.
    pub curvatures: &'a [Row],
}

#[derive(Clone, Copy, Debug, Default)]
pub struct SetpointGenerator {
    /// FM depth, in radians.
    pub index: Ramp,
    /// Phase per step.
    pitch: Lanes<i32>,
    segments: Lanes<Segment>,
    /// Phase from the start of the segment.
    position: Lanes<i32>,
    /// The last two values of the modulator.
    modulator: [Row; 2],
    /// The phase's second difference at the end of the last block. See [`Self::modulate`].
    curvature: Row,
    /// How far FM has moved the phase.
    deviation: Lanes<i32>,
    /// Phase per step, at the end of the last block.
    speed: Lanes<i32>,
    noise: Lanes<u32>,
    /// 1 for a lane that has yet to draw its preroll.
    starting: Lanes<u8>,
    tail: [Row; TAIL],
}

per_lane!(SetpointGenerator: index, pitch, segments, position, modulator, curvature, deviation, speed, noise, starting, tail);

impl SetpointGenerator {
    /// In cycles per step.
    pub fn set_frequency(&mut self, lane: usize, frequency: f32) {
        self.pitch[lane] =
            (frequency.clamp(-MAX_FREQUENCY, MAX_FREQUENCY) * CYCLE as f32 + 0.5) as i32;
    }

    /// Starts a lane at its frequency, so that step `at` of the next block draws `phase`.
    pub fn start(
        &mut self,
        lane: usize,
        artist: Artist,
        morph: &Morph,
        phase: f32,
        at: usize,
        seed: u32,
    ) {
        let (pitch, early) = (self.pitch[lane], (PREROLL + 1 + at - LOOKAHEAD) as i32);
        let phase = ((phase * CYCLE as f32) as i64 as i32).wrapping_sub(pitch.wrapping_mul(early));
        let path = Path { artist, morph, time: 1.0, speed: pitch, pitch };
        (self.segments[lane], self.position[lane]) = path.find(phase & (CYCLE - 1));
        (self.speed[lane], self.noise[lane], self.starting[lane]) = (pitch, seed, 1);
    }

    /// Primes the BLEP tails of newly started lanes by drawing [`PREROLL`] steps. It works on a
    /// copy, so that the other lanes do not advance.
    #[cold]
    fn preroll(&mut self, level: Level, input: GeneratorInput) {
        let starting = std::mem::take(&mut self.starting);
        let mut copy = *self;
        copy.draw(
            level,
            GeneratorInput { steps: PREROLL, speeds: &[], curvatures: &[], ..input },
            &mut [Row::ZERO; PREROLL + TAIL],
        );
        for lane in (0..LANES).filter(|&lane| starting[lane] != 0) {
            self.copy_lane(lane, &copy, lane);
        }
    }

    /// The speed of the phase at each step, when it is read at `phase + index * m / 2π`.
    ///
    /// For a modulator with edges it also fills `curvatures` with the second differences of the
    /// phase, before the modulator is low-passed. That has one more entry than `speeds`: the first
    /// is the last of the previous block.
    pub fn modulate(
        &mut self,
        level: Level,
        modulator: &[Row],
        speeds: &mut [Lanes<i32>],
        curvatures: &mut [Row],
    ) {
        if let Some(first) = curvatures.first_mut() {
            *first = self.curvature;
        }
        dispatch!(level, simd => {
            let mut index = self.index.take_steps(simd, modulator.len());
            let (pitch, mut previous) = (self.pitch.load(simd), self.deviation.load(simd));
            let (mut older, mut old) = (self.modulator[0].load(simd), self.modulator[1].load(simd));
            for (step, (new, speed)) in modulator.iter().zip(speeds).enumerate() {
                let (new, index) = (new.load(simd), index.advance());
                let mut m = new;
                if let Some(curvature) = curvatures.get_mut(step + 1) {
                    curvature.store(old.mul_add(-2.0, older + new) * index * (CYCLE as f32 / TAU));
                    // A [1 2 1] / 4 low-pass spreads an edge, so the carrier's sweep stays under
                    // Nyquist.
                    m = (older + new).mul_add(0.25, old * 0.5);
                }
                (older, old) = (old, new);
                let cycles = m * index * (1.0 / TAU);
                let deviation: i32x8<_> = ((cycles - cycles.round_ties_even()) * CYCLE as f32).to_int();
                speed.0 = (((pitch + deviation - previous + CYCLE / 2) & (CYCLE - 1)) - CYCLE / 2).into();
                previous = deviation;
            }
            self.deviation.0 = previous.into();
            self.modulator[0].store(older);
            self.modulator[1].store(old);
        });
        self.curvature = curvatures.last().copied().unwrap_or(Row::ZERO);
    }

    /// Fills the first `input.steps` rows of `setpoints`.
    pub fn draw(&mut self, level: Level, input: GeneratorInput, setpoints: &mut [Row]) {
        if self.starting != Lanes::default() {
            self.preroll(level, input);
        }
        let setpoints = &mut setpoints[..input.steps + TAIL];
        let steady = [self.pitch];
        let speeds = Speeds(if input.speeds.is_empty() { &steady } else { input.speeds });
        match input.artist {
            Artist::Sine => {
                dispatch!(level, simd => self.draw_sine(simd, speeds, &mut setpoints[..input.steps]))
            }
            Artist::Noise => {
                dispatch!(level, simd => self.draw_noise(simd, input.rate, &mut setpoints[..input.steps]))
            }
            _ => dispatch!(level, simd => self.draw_segments(simd, &input, speeds, setpoints)),
        }
    }

    #[inline(always)]
    fn draw_sine<S: Simd>(&mut self, simd: S, speeds: Speeds, setpoints: &mut [Row]) {
        let mut filter = SplineFilter::load(simd, &self.tail);
        let mut position = self.position.load(simd);
        for (step, row) in setpoints.iter_mut().enumerate() {
            position = (position + speeds.at(step).load(simd)) & (CYCLE - 1);
            // Folded into the quarter cycles around zero, where the series is exact to 1e-7.
            let turn = ((position + CYCLE / 4) & (CYCLE - 1)) - CYCLE / 2;
            let x = (CYCLE / 4 - turn.abs()).to_float::<f32x8<S>>() * (TAU / CYCLE as f32);
            let series =
                [-1.0 / 39_916_800.0, 1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
            row.store(filter.pass(x * (x * x).polynomial(series)));
        }
        self.position.0 = position.into();
        filter.store(&mut self.tail);
    }

    #[inline(always)]
    fn draw_noise<S: Simd>(&mut self, simd: S, rate: f32, setpoints: &mut [Row]) {
        // Sample and hold at high rates. White noise of the same audible level would otherwise peak
        // far beyond the rails.
        let hold = 1 << (rate / OSCILLATOR_RATE).max(1.0).log2().round() as u32;
        let scale = TO_BIPOLAR * (rate / (hold as f32 * OSCILLATOR_RATE)).sqrt();
        let mut filter = SplineFilter::load(simd, &self.tail);
        let mut bits = u32x8::simd_from(simd, self.noise.0);
        for rows in setpoints.chunks_mut(hold) {
            bits = xorshift(bits);
            let value = bits.cast_signed().to_float::<f32x8<S>>() * scale;
            for row in rows {
                row.store(filter.pass(value));
            }
        }
        self.noise.0 = bits.into();
        filter.store(&mut self.tail);
    }

    #[inline(always)]
    fn draw_segments<S: Simd>(
        &mut self,
        simd: S,
        input: &GeneratorInput,
        speeds: Speeds,
        setpoints: &mut [Row],
    ) {
        let (artist, steps) = (input.artist, input.steps);
        setpoints[..TAIL].copy_from_slice(&self.tail);
        if !input.curvatures.is_empty() {
            setpoints[TAIL..].fill(Row::ZERO);
        }
        let mut position = self.position.load(simd);
        let mut segments = SegmentLanes::load(simd, &self.segments);
        let (pitch, mut step) = (self.pitch.load(simd), 0);
        loop {
            // Between breakpoints, which is nearly always, the work stays in this tight loop.
            let rows = &mut setpoints[step + LOOKAHEAD..];
            step += match (input.speeds.get(step..steps), artist.is_curved()) {
                (Some(coming), _) if !input.curvatures.is_empty() => {
                    let earlier = speeds.before(step, &self.speed).load(simd);
                    segments.trace_stepped_fm(
                        artist,
                        &mut position,
                        &mut setpoints[step..],
                        earlier,
                        coming,
                    )
                }
                (Some(speeds), _) => segments.trace(
                    artist,
                    &mut position,
                    rows,
                    #[inline(always)]
                    |k| speeds[k].load(simd),
                ),
                (None, true) => segments.trace(
                    artist,
                    &mut position,
                    rows,
                    #[inline(always)]
                    |_| pitch,
                ),
                (None, false) => segments.trace(
                    Artist::Linear,
                    &mut position,
                    rows,
                    #[inline(always)]
                    |_| pitch,
                ),
            };
            if step == steps {
                break;
            }
            let mut leaving = segments.leaving(position);
            while leaving != 0 {
                let lane = leaving.trailing_zeros() as usize % LANES;
                leaving &= leaving - 1;
                let speed = speeds.at(step)[lane];
                let curve = match input.curvatures.get(step..step + 2) {
                    Some([from, to]) => PhaseCurve::Cubic([from[lane], to[lane]]),
                    _ if input.speeds.is_empty() => PhaseCurve::Parabola(0.0),
                    _ => PhaseCurve::Parabola(
                        (speed - speeds.before(step, &self.speed)[lane]) as f32,
                    ),
                };
                let (morph, pitch) = (input.morphs[lane], self.pitch[lane]);
                let path = Path {
                    artist,
                    morph,
                    time: (step as i32 + 1) as f32 / steps as f32,
                    speed,
                    pitch,
                };
                let (segment, outside) = (&mut self.segments[lane], Lanes(position.into())[lane]);
                let rows = &mut setpoints[step..step + WIDTH];
                let inside = cross(simd, path, curve, segment, outside, rows, lane);
                let only = i32x8::simd_from(simd, [0, 1, 2, 3, 4, 5, 6, 7]).simd_eq(lane as i32);
                position = only.select(i32x8::splat(simd, inside), position);
                segments.replace(only, segment);
            }
            segments.mark(artist, position, &mut setpoints[step + LOOKAHEAD]);
            step += 1;
        }
        if !input.speeds.is_empty() {
            // Under deep FM the corrections to a short curve can overshoot.
            for row in &mut setpoints[..steps] {
                row.store(row.load(simd).max(-MAX_SETPOINT).min(MAX_SETPOINT));
            }
        }
        self.position.0 = position.into();
        self.speed = *speeds.at(steps - 1);
        self.tail.copy_from_slice(&setpoints[steps..]);
    }
}

/// A speed for each step, or one for all.
#[derive(Clone, Copy)]
struct Speeds<'a>(&'a [Lanes<i32>]);

impl<'a> Speeds<'a> {
    #[inline(always)]
    fn at(self, step: usize) -> &'a Lanes<i32> {
        &self.0[step.min(self.0.len() - 1)]
    }

    /// The speed at the step before, which for the first is `earlier`.
    #[inline(always)]
    fn before(self, step: usize, earlier: &'a Lanes<i32>) -> &'a Lanes<i32> {
        if step == 0 { earlier } else { self.at(step - 1) }
    }
}

/// The sampled B-spline as an FIR. It gives Sine and Noise the droop and the delay that BLEPs give
/// the other artists, so that the decimator's one equaliser suits all.
struct SplineFilter<S: Simd>([f32x8<S>; TAIL]);

impl<S: Simd> SplineFilter<S> {
    #[inline(always)]
    fn load(simd: S, [a, b, c, d, e]: &[Row; TAIL]) -> Self {
        Self([a.load(simd), b.load(simd), c.load(simd), d.load(simd), e.load(simd)])
    }

    #[inline(always)]
    fn pass(&mut self, value: f32x8<S>) -> f32x8<S> {
        let [a, b, c, d, e] = self.0;
        self.0 = [b, c, d, e, value];
        let [centre, near, far] = blep::SAMPLED;
        (a + e).mul_add(far, (b + d).mul_add(near, c * centre))
    }

    #[inline(always)]
    fn store(self, tail: &mut [Row; TAIL]) {
        for (row, value) in tail.iter_mut().zip(self.0) {
            row.store(value);
        }
    }
}
