//! The setpoint of an oscillator or LFO: one cycle, drawn through breakpoints.

use std::f32::consts::TAU;

use super::number::Number;

pub const MAX_POINTS: usize = 16;

/// How many time constants an Exponential segment spans.
pub(crate) const SHARPNESS: f32 = 4.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Artist {
    #[default]
    Linear,
    Step,
    Sine,
    Exponential,
    Parabolic,
    Noise,
}

impl Artist {
    pub fn has_breakpoints(self) -> bool {
        !matches!(self, Self::Sine | Self::Noise)
    }

    pub(super) fn is_curved(self) -> bool {
        matches!(self, Self::Exponential | Self::Parabolic)
    }

    /// A segment's shape, normalised: both `u` (time) and the result (height) run from 0 to 1.
    #[inline(always)]
    pub(super) fn curve<T: Number>(self, u: T) -> T {
        match self {
            Self::Exponential => {
                (u.constant(1.0) - decay(u)) * u.constant(1.0 / (1.0 - decay(1.0)))
            }
            Self::Parabolic => u * u,
            Self::Step => u.constant(0.0),
            Self::Linear | Self::Sine | Self::Noise => u,
        }
    }

    /// The first and second derivative of [`Self::curve`] at its start or end.
    #[inline(always)]
    pub(super) fn derivatives(self, at_end: bool) -> [f32; 2] {
        match self {
            Self::Exponential => {
                let slope = SHARPNESS * if at_end { decay(1.0) } else { 1.0 } / (1.0 - decay(1.0));
                [slope, -SHARPNESS * slope]
            }
            Self::Parabolic => [if at_end { 2.0 } else { 0.0 }, 2.0],
            Self::Step => [0.0, 0.0],
            Self::Linear | Self::Sine | Self::Noise => [1.0, 0.0],
        }
    }

    /// The mean of [`Self::curve`].
    fn area(self) -> f32 {
        match self {
            Self::Exponential => 1.0 / (1.0 - decay(1.0)) - 1.0 / SHARPNESS,
            Self::Parabolic => 1.0 / 3.0,
            Self::Step => 0.0,
            Self::Linear | Self::Sine | Self::Noise => 0.5,
        }
    }
}

/// `exp(-SHARPNESS u)` for `u` from 0 to 1, as `exp(x / 8)⁸` with a Taylor series for the base.
#[inline(always)]
fn decay<T: Number>(u: T) -> T {
    let x = u * u.constant(-SHARPNESS / 8.0);
    let root = x.polynomial([1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0]);
    let square = root * root;
    let fourth = square * square;
    fourth * fourth
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f32,
    pub y: f32,
}

/// Breakpoints in order, from x = 0 to x = 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outline {
    points: [Point; MAX_POINTS],
    count: usize,
}

impl Default for Outline {
    fn default() -> Self {
        Self::new(2, |_| Point::default())
    }
}

impl Outline {
    /// Pins the first and last point to the ends of the cycle, and orders the others.
    pub fn new(count: usize, mut point: impl FnMut(usize) -> Point) -> Self {
        let count = count.clamp(2, MAX_POINTS);
        let mut points = [Point::default(); MAX_POINTS];
        points[..count].iter_mut().enumerate().for_each(|(k, place)| *place = point(k));
        (points[0].x, points[count - 1].x) = (0.0, 1.0);
        // An insertion sort: it keeps coinciding points in order, and cannot allocate.
        for k in 2..count - 1 {
            let mut place = k;
            while place > 1 && points[place - 1].x > points[place].x {
                points.swap(place - 1, place);
                place -= 1;
            }
        }
        Self { points, count }
    }

    pub fn points(&self) -> &[Point] {
        &self.points[..self.count]
    }

    /// The index of the point that starts the segment around `phase`.
    pub(super) fn segment_at(&self, phase: f32) -> usize {
        self.points[1..self.count - 1].iter().take_while(|point| point.x <= phase).count()
    }

    /// The artist at `phase`, from 0 to 1, with sharp edges. Noise has no shape, and gives 0.
    pub fn value(&self, artist: Artist, phase: f32) -> f32 {
        match artist {
            Artist::Sine => (phase * TAU).sin(),
            Artist::Noise => 0.0,
            _ => {
                let index = self.segment_at(phase);
                let (a, b) = (self.points[index], self.points[index + 1]);
                a.y + (b.y - a.y) * artist.curve((phase - a.x) / (b.x - a.x).max(f32::EPSILON))
            }
        }
    }

    pub(crate) fn mean(&self, artist: Artist) -> f32 {
        if !artist.has_breakpoints() {
            return 0.0;
        }
        let area = artist.area();
        self.points()
            .windows(2)
            .map(|p| (p[1].x - p[0].x) * (p[0].y + (p[1].y - p[0].y) * area))
            .sum()
    }
}

/// Interpolates an outline from one control block to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Morph {
    before: Outline,
    after: Outline,
    moving: bool,
}

impl Morph {
    pub fn still(outline: Outline) -> Self {
        Self { before: outline, after: outline, moving: false }
    }

    /// Begins a block that ends on `outline`.
    pub fn move_to(&mut self, outline: &Outline) {
        /// Outlines up to this many points are copied in part, which is faster. Most are that
        /// short.
        const SHORT: usize = 4;
        self.moving = outline.count == self.after.count;
        if outline.count <= SHORT {
            self.before.points[..SHORT].copy_from_slice(&self.after.points[..SHORT]);
            self.after.points[..SHORT].copy_from_slice(&outline.points[..SHORT]);
        } else {
            (self.before.points, self.after.points) = (self.after.points, outline.points);
        }
        self.after.count = outline.count;
    }

    /// Begins a block in which the outline does not move.
    pub fn rest(&mut self) {
        self.moving = false;
    }

    pub fn outline(&self) -> &Outline {
        &self.after
    }

    /// The index of the last point.
    #[inline(always)]
    pub(super) fn last(&self) -> usize {
        self.after.count - 1
    }

    /// Point `index`, interpolated at `time`, from 0 to 1 through the block.
    #[inline(always)]
    pub(super) fn point(&self, index: usize, time: f32) -> Point {
        let (a, b) =
            (self.before.points[index % MAX_POINTS], self.after.points[index % MAX_POINTS]);
        if self.moving {
            Point { x: a.x + (b.x - a.x) * time, y: a.y + (b.y - a.y) * time }
        } else {
            b
        }
    }
}
