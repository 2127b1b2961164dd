//! Eight phases moving along their segments, and across the breakpoints between them.

use fearless_simd::{f32x8, i32x8, mask32x8, prelude::*, u32x8};

use super::blep;
use super::segment::{Path, Segment};
use crate::dsp::artist::Artist;
use crate::dsp::lanes::{Lanes, Row};
use crate::dsp::number::Number;

/// An edge's correction reaches this many rows past the step in which it falls.
const AHEAD: usize = blep::WIDTH / 2 - 1;

/// Each lane's segment, in registers.
pub struct SegmentLanes<S: Simd> {
    length: i32x8<S>,
    scale: f32x8<S>,
    from: f32x8<S>,
    rise: f32x8<S>,
    bend: f32x8<S>,
}

impl<S: Simd> SegmentLanes<S> {
    #[inline(always)]
    pub fn load(simd: S, segments: &Lanes<Segment>) -> Self {
        let length = i32x8::from_fn(simd, |lane| segments[lane].length);
        Self {
            length,
            scale: 1.0 / length.to_float::<f32x8<S>>(),
            from: f32x8::from_fn(simd, |lane| segments[lane].from),
            rise: f32x8::from_fn(simd, |lane| segments[lane].rise),
            bend: f32x8::from_fn(simd, |lane| segments[lane].bend),
        }
    }

    #[inline(always)]
    pub fn replace(&mut self, only: mask32x8<S>, segment: &Segment) {
        let (simd, scale) = (self.length.simd, self.scale);
        self.length = only.select(i32x8::splat(simd, segment.length), self.length);
        self.scale = only.select(scale.constant(1.0 / segment.length as f32), self.scale);
        self.from = only.select(scale.constant(segment.from), self.from);
        self.rise = only.select(scale.constant(segment.rise), self.rise);
        self.bend = only.select(scale.constant(segment.bend), self.bend);
    }

    /// A bit for each lane that is outside its segment.
    #[inline(always)]
    pub fn leaving(&self, position: i32x8<S>) -> u64 {
        // Unsigned, so that one test also catches a phase that ran backward.
        position.cast_unsigned().simd_ge(self.length.cast_unsigned()).to_bitmask()
    }

    #[inline(always)]
    fn value(&self, artist: Artist, position: i32x8<S>) -> f32x8<S> {
        let mut u = position.to_float::<f32x8<S>>() * self.scale;
        if artist.is_curved() {
            u = self.bend.mul_add(artist.curve(u) - u, u);
        }
        self.rise.mul_add(u, self.from)
    }

    /// Adds the artist at `position` to `row`.
    #[inline(always)]
    pub fn mark(&self, artist: Artist, position: i32x8<S>, row: &mut Row) {
        row.store(self.value(artist, position) + row.load(position.simd));
    }

    /// Advances the phase and draws into `rows` until a lane leaves its segment. Returns how many
    /// rows it drew.
    ///
    /// On entry the first [`AHEAD`] rows hold the BLEP residuals of earlier edges, which are kept.
    /// The last [`AHEAD`] rows lie past the block. The others are overwritten, and those after the
    /// last one drawn are zeroed as far as the next edge's residual reaches.
    #[inline(always)]
    pub fn trace(
        &self,
        artist: Artist,
        position: &mut i32x8<S>,
        rows: &mut [Row],
        speed: impl Fn(usize) -> i32x8<S>,
    ) -> usize {
        let (simd, steps) = (position.simd, rows.len() - AHEAD);
        let (corrections, mut drawn): ([Row; AHEAD], _) = ([rows[0], rows[1]], 0);
        // One range check for four steps, as a check in each would cost more than the drawing.
        for four in rows[..steps].as_chunks_mut::<4>().0 {
            let (mut positions, mut farthest) = ([*position; 5], u32x8::splat(simd, 0));
            for k in 0..4 {
                positions[k + 1] = positions[k] + speed(drawn + k);
                farthest = farthest.max(positions[k + 1].cast_unsigned());
            }
            if self.leaving(farthest.cast_signed()) != 0 {
                break;
            }
            for (row, &position) in four.iter_mut().zip(&positions[1..]) {
                row.store(self.value(artist, position));
            }
            (*position, drawn) = (positions[4], drawn + 4);
        }
        for row in &mut rows[drawn..steps] {
            *position += speed(drawn);
            if self.leaving(*position) != 0 {
                break;
            }
            row.store(self.value(artist, *position));
            drawn += 1;
        }
        rows[drawn..drawn + AHEAD].fill(Row::ZERO);
        if let Some(last) = rows.get_mut(drawn + AHEAD) {
            *last = Row::ZERO;
        }
        for (row, correction) in rows.iter_mut().zip(corrections) {
            row.store(row.load(simd) + correction.load(simd));
        }
        drawn
    }

    /// As [`Self::trace`], for FM by a modulator with edges. The phase is taken as linear between
    /// steps, so each change of speed is a corner and gets a BLAMP. `setpoints` begins at the first
    /// row that those reach.
    #[inline(always)]
    pub fn trace_stepped_fm(
        &self,
        artist: Artist,
        position: &mut i32x8<S>,
        setpoints: &mut [Row],
        mut earlier: i32x8<S>,
        speeds: &[Lanes<i32>],
    ) -> usize {
        const NUDGE: f32 = 1.0 / 128.0;
        let (simd, corner) = (position.simd, blep::residual(position.simd, [0.0, 1.0, 0.0], 1.0));
        for (step, speed) in speeds.iter().enumerate() {
            let (speed, rows) = (speed.load(simd), &mut setpoints[step..step + blep::WIDTH]);
            let mut jump = (speed - earlier).to_float::<f32x8<S>>() * self.scale * self.rise;
            if artist.is_curved() {
                let u = position.to_float::<f32x8<S>>() * self.scale;
                let slope = (artist.curve(u + NUDGE) - artist.curve(u - NUDGE)) * (0.5 / NUDGE);
                jump *= self.bend.mul_add(slope - 1.0, 1.0);
            }
            for (row, weight) in rows.iter_mut().zip(corner.0) {
                row.store(jump.mul_add(weight, row.load(simd)));
            }
            (*position, earlier) = (*position + speed, speed);
            if self.leaving(*position) != 0 {
                return step;
            }
            self.mark(artist, *position, &mut rows[blep::WIDTH / 2]);
        }
        speeds.len()
    }
}

/// How the phase moved during the step in which it passed a breakpoint.
#[derive(Clone, Copy)]
pub enum PhaseCurve {
    /// At this constant acceleration.
    Parabola(f32),
    /// With these second derivatives at the start and the end of the step.
    Cubic([f32; 2]),
}

/// Moves one lane across every breakpoint that it passed in this step, and adds each one's BLEP and
/// BLAMP residuals to `rows`. Returns its position in the segment where it ends up.
#[inline(always)]
pub fn cross<S: Simd>(
    simd: S,
    path: Path,
    curve: PhaseCurve,
    segment: &mut Segment,
    mut position: i32,
    rows: &mut [Row],
    lane: usize,
) -> i32 {
    let acceleration =
        if let PhaseCurve::Parabola(acceleration) = curve { acceleration } else { 0.0 };
    while !(0..segment.length).contains(&position) {
        let (old, forward) = (*segment, position >= 0);
        *segment = if forward { path.after(old) } else { path.before(old) };
        let past = if forward { position - old.length } else { position };
        position = if forward { past } else { past + segment.length };
        let (age, speed) = timing(past as f32, path.speed as f32, acceleration);
        let left = old.edge(path.artist, forward, speed, acceleration);
        let entered = segment.edge(path.artist, !forward, speed, acceleration);
        let mut jumps = [entered[0] - left[0], entered[1] - left[1], entered[2] - left[2]];
        // Corners keep the linear timing, to match the slopes that are drawn. A jump in value
        // aliases far less when it is timed by the cubic.
        if let PhaseCurve::Cubic(curvatures) = curve
            && jumps[0] != 0.0
        {
            let edge = [std::mem::take(&mut jumps[0]), 0.0, 0.0];
            add_residual(simd, edge, cubic_age(age, speed, curvatures), rows, lane);
        }
        add_residual(simd, jumps, age, rows, lane);
    }
    position
}

#[inline(always)]
fn add_residual<S: Simd>(simd: S, jumps: [f32; 3], age: f32, rows: &mut [Row], lane: usize) {
    for (row, correction) in rows.iter_mut().zip(blep::residual(simd, jumps, age).0) {
        row[lane] += correction;
    }
}

/// Refines a breakpoint's `age` in steps, found on a straight line between the last two phases, by
/// following a cubic between them.
#[inline(always)]
fn cubic_age(age: f32, speed: f32, curvatures: [f32; 2]) -> f32 {
    // A cubic B-spline's factor is 1 / 6. 0.95 of that aliases least, as the modulator is also
    // low-passed.
    let scale = 0.95 / (6.0 * speed);
    let [start, end] = [curvatures[0] * scale, curvatures[1] * scale];
    let miss = |t: f32| t - age + t * (1.0 - t) * ((1.0 + t) * start + (2.0 - t) * end);
    // Four bisections, then linear interpolation. Newton's method would fail where the cubic is
    // flat.
    let (mut low, mut high) = ((0.0, -age), (1.0, 1.0 - age));
    for _ in 0..4 {
        let middle = 0.5 * (low.0 + high.0);
        let point = (middle, miss(middle));
        (low, high) = if point.1 < 0.0 { (point, high) } else { (low, point) };
    }
    low.0 + (high.0 - low.0) * -low.1 / (high.1 - low.1).max(1e-20)
}

/// How many steps ago the phase crossed a breakpoint that it is now `past`, and its speed then.
#[inline(always)]
fn timing(past: f32, speed: f32, acceleration: f32) -> (f32, f32) {
    let age = past / speed;
    if acceleration == 0.0 {
        return (age, speed);
    }
    // Under FM, a parabola through the last three phases places the edge far better than a line.
    let (now, bend) = (speed + acceleration / 2.0, acceleration);
    let then = (now * now - 2.0 * bend * past).max(0.0).sqrt().copysign(speed);
    let refined = 2.0 * past / (now + then);
    if (0.0..=1.0).contains(&refined) { (refined, then) } else { (age, speed) }
}
