//! The stretch of an artist between two breakpoints.
//!
//! A segment is fixed when the phase enters it, and begins where the last one ended. Moving
//! breakpoints therefore bend the wave without ever breaking it.

use crate::dsp::artist::{Artist, Morph};

/// One cycle of phase. Whole numbers keep the period exact, and leave room for sums in an `i32`.
pub const CYCLE: i32 = 1 << 29;

/// A segment shorter than 1 / `SHORTEST` of a step is drawn as a jump, because the BLAMPs of its
/// two corners would cancel to rounding noise.
const SHORTEST: i32 = 32;

#[derive(Clone, Copy, Debug)]
pub struct Segment {
    /// The index of the breakpoint at the segment's start.
    index: usize,
    start: i32,
    pub length: i32,
    pub from: f32,
    pub rise: f32,
    /// From 0, a straight line, to 1, the artist's curve.
    pub bend: f32,
}

impl Default for Segment {
    fn default() -> Self {
        Self { index: 0, start: 0, length: CYCLE, from: 0.0, rise: 0.0, bend: 0.0 }
    }
}

/// One lane's artist, outline and phase increment at one step: what is needed to make a
/// [`Segment`].
#[derive(Clone, Copy)]
pub struct Path<'a> {
    pub artist: Artist,
    pub morph: &'a Morph,
    /// The position in the block, from 0 to 1.
    pub time: f32,
    /// The phase increment of this step: `speed` with FM, and `pitch` without.
    pub speed: i32,
    pub pitch: i32,
}

impl Path<'_> {
    /// The segment around `phase`, and how far into it that is.
    pub fn find(self, phase: i32) -> (Segment, i32) {
        if !self.artist.has_breakpoints() {
            return (Segment::default(), phase);
        }
        let index = self.morph.outline().segment_at(phase as f32 / CYCLE as f32);
        let ((start, from), (end, to)) = (self.point(index), self.point(index + 1));
        let (start, end) = (start.min(phase), end.max(phase + 1));
        (self.segment(index, (start, from), (end, to)), phase - start)
    }

    #[inline(always)]
    pub fn after(self, old: Segment) -> Segment {
        let last = self.morph.last();
        let (mut index, mut start) = (old.index.min(last - 1), old.start + old.length);
        let left = self.point(index + 1).1;
        loop {
            index += 1;
            if index == last {
                (index, start) = (0, start - CYCLE);
            }
            let end = self.point(index + 1);
            if end.0 - start >= self.shortest() {
                let from = self.join(left, self.point(index).1, old.from + old.rise);
                return self.segment(index, (start, from), end);
            }
        }
    }

    #[inline(always)]
    pub fn before(self, old: Segment) -> Segment {
        let last = self.morph.last();
        let (mut index, mut end) = (old.index.min(last), old.start);
        let left = self.point(index).1;
        loop {
            if index == 0 {
                (index, end) = (last, end + CYCLE);
            }
            index -= 1;
            let start = self.point(index);
            if end - start.0 >= self.shortest() {
                let to = self.join(left, self.point(index + 1).1, old.from);
                return self.segment(index, start, (end, to));
            }
        }
    }

    /// The value at which a new segment joins the old one. `left` and `entered` are the outline's
    /// values on each side of the breakpoint. If they are equal, it continues from the value that
    /// the old segment `reached`, so that a moving point makes no jump.
    #[inline(always)]
    fn join(self, left: f32, entered: f32, reached: f32) -> f32 {
        if left == entered && self.artist != Artist::Step { reached } else { entered }
    }

    #[inline(always)]
    fn shortest(self) -> i32 {
        self.speed.abs() / SHORTEST + 1
    }

    #[inline(always)]
    fn point(self, index: usize) -> (i32, f32) {
        let point = self.morph.point(index, self.time);
        ((point.x * CYCLE as f32) as i32, point.y)
    }

    #[inline(always)]
    fn segment(self, index: usize, (start, from): (i32, f32), (end, to): (i32, f32)) -> Segment {
        let length = end - start;
        let rise = if self.artist == Artist::Step { 0.0 } else { to - from };
        // A curve shorter than 8 steps blends into a line, which sounds the same and aliases less.
        let steps = || length as f32 / self.pitch.abs().max(1) as f32;
        let bend =
            if self.artist.is_curved() { ((steps() - 2.0) / 6.0).clamp(0.0, 1.0) } else { 0.0 };
        Segment { index, start, length, from, rise, bend }
    }
}

impl Segment {
    /// The value, slope and curvature in time at one end, for a phase that moves at `speed` and
    /// gains `acceleration` each step.
    #[inline(always)]
    pub fn edge(self, artist: Artist, at_end: bool, speed: f32, acceleration: f32) -> [f32; 3] {
        let value = if at_end { self.from + self.rise } else { self.from };
        let scale = 1.0 / self.length as f32;
        let [first, second] = artist.derivatives(at_end);
        let slope = self.rise * (1.0 + self.bend * (first - 1.0));
        // Only deep FM reaches these clamps, and there the speed is not constant across the BLEP
        // anyway.
        let pace = (speed * scale).clamp(-2.0 * SHORTEST as f32, 2.0 * SHORTEST as f32);
        let curvature = self.rise * self.bend * second * (pace * pace).min(0.25);
        [value, slope * pace, curvature + slope * (acceleration * scale).clamp(-0.25, 0.25)]
    }
}
