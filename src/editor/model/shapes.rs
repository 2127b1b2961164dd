//! Editing an artist's breakpoints.

use std::f32::consts::TAU;

use super::params::choose;
use super::routing;
use super::sound::Sound;
use crate::dsp::artist::{Artist, MAX_POINTS};
use crate::patch::Patch;
use crate::patch::table::PidsParams;

/// A ready-made wave shape: an artist with its breakpoints.
pub struct Shape {
    pub name: &'static str,
    pub artist: Artist,
    points: &'static [[f32; 2]],
}

pub const SHAPES: [Shape; 6] = [
    Shape { name: "Sine", artist: Artist::Sine, points: &[] },
    Shape {
        name: "Triangle",
        artist: Artist::Linear,
        points: &[[0.0, 0.0], [0.25, 1.0], [0.75, -1.0], [1.0, 0.0]],
    },
    Shape { name: "Saw", artist: Artist::Linear, points: &[[0.0, -1.0], [1.0, 1.0]] },
    Shape { name: "Square", artist: Artist::Step, points: &[[0.0, 1.0], [0.5, -1.0], [1.0, -1.0]] },
    Shape { name: "Pulse", artist: Artist::Step, points: &[[0.0, 1.0], [0.25, -1.0], [1.0, -1.0]] },
    Shape {
        name: "Study",
        artist: Artist::Step,
        points: &[[0.0, 0.0], [0.33, 1.0], [0.67, -1.0], [1.0, 0.0]],
    },
];

impl Shape {
    pub fn apply(&self, sound: &mut Sound, pids: &PidsParams) {
        choose(sound, pids.artist, self.artist);
        if !self.points.is_empty() {
            sound.set(pids.points, self.points.len() as f32);
        }
        for (index, &point) in self.points.iter().enumerate() {
            place(sound, pids, index, point);
        }
    }

    pub fn is_drawn(&self, patch: &Patch, pids: &PidsParams) -> bool {
        let points = (0..count(patch, pids)).map(|index| point(patch, pids, index));
        patch.choice::<Artist>(pids.artist) == self.artist
            && (self.points.is_empty() || points.eq(self.points.iter().copied()))
    }
}

/// Redraws the Sine artist's wave with breakpoints, and returns the index of the one nearest `x`.
pub fn draw_sine(sound: &mut Sound, pids: &PidsParams, x: f32) -> usize {
    // Twelve lines meet both peaks, add nothing above -41 dB, and leave three points to spare.
    const LINES: usize = 12;
    let rounded = |value: f32| (value * 1e4).round() / 1e4 + 0.0;
    choose(sound, pids.artist, Artist::Linear);
    sound.set(pids.points, (LINES + 1) as f32);
    for index in 0..=LINES {
        let x = index as f32 / LINES as f32;
        place(sound, pids, index, [x, (x * TAU).sin()].map(rounded));
    }
    (x.clamp(0.0, 1.0) * LINES as f32).round() as usize
}

pub fn uses_points(patch: &Patch, pids: &PidsParams) -> bool {
    !matches!(patch.choice(pids.artist), Artist::Sine | Artist::Noise)
}

pub fn count(patch: &Patch, pids: &PidsParams) -> usize {
    patch[pids.points] as usize
}

/// Whether a point can move sideways and be removed.
pub fn is_inner(patch: &Patch, pids: &PidsParams, index: usize) -> bool {
    index > 0 && index + 1 < count(patch, pids)
}

pub fn point(patch: &Patch, pids: &PidsParams, index: usize) -> [f32; 2] {
    let x = pids.x[index].filter(|_| is_inner(patch, pids, index));
    [x.map_or(f32::from(index > 0), |x| patch[x]), patch[pids.y[index]]]
}

pub fn place(sound: &mut Sound, pids: &PidsParams, index: usize, [x, y]: [f32; 2]) {
    if let Some(param) = pids.x[index].filter(|_| is_inner(sound.patch(), pids, index)) {
        sound.set(param, x);
    }
    sound.set(pids.y[index], y);
}

/// Adds a point in its place from left to right, and returns its index.
pub fn insert(sound: &mut Sound, pids: &PidsParams, new: [f32; 2]) -> Option<usize> {
    let old = count(sound.patch(), pids);
    if old == MAX_POINTS {
        return None;
    }
    let right = |&index: &usize| point(sound.patch(), pids, index)[0] > new[0];
    let index = (1..old).find(right).unwrap_or(old - 1);
    unroute(sound, pids, old);
    (index..old).rev().for_each(|from| renumber(sound, pids, from, from + 1));
    sound.set(pids.points, (old + 1) as f32);
    place(sound, pids, index, new);
    Some(index)
}

pub fn remove(sound: &mut Sound, pids: &PidsParams, index: usize) {
    if is_inner(sound.patch(), pids, index) {
        let old = count(sound.patch(), pids);
        unroute(sound, pids, index);
        (index + 1..old).for_each(|from| renumber(sound, pids, from, from - 1));
        sound.set(pids.points, (old - 1) as f32);
    }
}

fn unroute(sound: &mut Sound, pids: &PidsParams, index: usize) {
    for param in pids.x[index].into_iter().chain([pids.y[index]]) {
        routing::retarget(sound, param, None);
    }
}

/// Moves a point to another index, along with the routes that target it.
fn renumber(sound: &mut Sound, pids: &PidsParams, from: usize, to: usize) {
    for (from, to) in [(pids.x[from], pids.x[to]), (Some(pids.y[from]), Some(pids.y[to]))] {
        let Some(from) = from else { continue };
        routing::retarget(sound, from, to);
        if let Some(to) = to {
            sound.set(to, sound.patch()[from]);
        }
    }
}
