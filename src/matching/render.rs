//! Plays patches on the engine, and compares them with the target.

use std::sync::Mutex;

use super::analysis::Target;
use super::least_squares::Model;
use super::spectrogram::{RATE, Spectrogram, residual};
use super::workers::{Stopped, Workers};
use crate::engine::{Engine, Event};
use crate::patch::Patch;
use crate::sync::lock;

/// Matches are made at MIDI velocity 100, the default of `setpoint render`.
pub const VELOCITY: f32 = 100.0 / 127.0;

/// Plays one note on any patch. Engines are slow to make, so they are kept for the next render.
pub struct Player {
    key: u8,
    held_frames: usize,
    frames: usize,
    engines: Mutex<Vec<Engine>>,
}

impl Player {
    /// `hold` is in seconds.
    pub fn new(key: u8, hold: f32, frames: usize) -> Self {
        let held_frames = ((hold * RATE as f32).round() as usize).min(frames);
        Self { key, held_frames, frames, engines: Mutex::default() }
    }

    /// The left and the right channel, without the latency.
    pub fn stereo(&self, patch: &Patch) -> [Vec<f32>; 2] {
        let spare = lock(&self.engines).pop();
        let mut engine = spare.unwrap_or_else(|| Engine::new(RATE as f32, patch));
        engine.load(patch);
        engine.reset();
        let (latency, held) = (engine.latency(), self.held_frames);
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; self.frames + latency]);
        engine.send(Event::key_down(self.key, VELOCITY));
        engine.process(&mut left[..held], &mut right[..held]);
        engine.send(Event::key_up(self.key));
        engine.process(&mut left[held..], &mut right[held..]);
        lock(&self.engines).push(engine);
        [left, right].map(|mut side| {
            side.drain(..latency);
            side
        })
    }

    pub fn mono(&self, patch: &Patch) -> Vec<f32> {
        let [mut mean, right] = self.stereo(patch);
        mean.iter_mut().zip(right).for_each(|(left, right)| *left = (*left + right) / 2.0);
        mean
    }
}

/// Measures how far patches are from the target.
pub struct Comparer<'a> {
    pub target: &'a Target,
    pub player: Player,
    floors: [f32; 2],
    weights: Vec<f32>,
}

impl<'a> Comparer<'a> {
    pub fn new(target: &'a Target) -> Self {
        let mels = &target.spectrogram.0;
        let floors = mels.each_ref().map(|mel| mel.floor());
        // The distance averages over the cells above the floor in either sound. A fit counts only
        // the target's, or it could lower the average by adding faint noise.
        let weights = mels.iter().zip(floors).flat_map(|(mel, floor)| {
            let audible_cells = mel.cells.iter().filter(|&&cell| cell > floor).count();
            std::iter::repeat_n(0.5 / audible_cells as f32, mel.cells.len())
        });
        let player = Player::new(target.key, target.hold, target.frames);
        Self { target, player, floors, weights: weights.collect() }
    }

    pub fn spectrogram(&self, patch: &Patch) -> Spectrogram {
        Spectrogram::new(&self.player.mono(patch))
    }

    pub fn distance(&self, patch: &Patch) -> f32 {
        self.target.spectrogram.distance(&self.spectrogram(patch))
    }

    pub fn model(&'a self, workers: Workers<'a>) -> Rendered<'a> {
        Rendered { comparer: self, workers }
    }
}

/// The exact, slow [`Model`]: it renders every patch on the engine.
pub struct Rendered<'a> {
    comparer: &'a Comparer<'a>,
    workers: Workers<'a>,
}

impl Model for Rendered<'_> {
    /// Large, because envelope times are quantised to a millisecond and a finer step would measure
    /// that.
    const STEP: f32 = 0.05;

    fn softness(&self) -> f32 {
        1.0
    }

    fn weights(&self) -> &[f32] {
        &self.comparer.weights
    }

    fn residuals(&mut self, patches: &[Patch]) -> Result<Vec<Vec<f32>>, Stopped> {
        let Comparer { target, floors, .. } = self.comparer;
        self.workers.map(patches, 0.0, |patch| {
            let played = self.comparer.spectrogram(patch);
            let mut residuals = Vec::with_capacity(self.comparer.weights.len());
            for ((got, want), &floor) in played.0.iter().zip(&target.spectrogram.0).zip(floors) {
                let cells = got.cells.iter().zip(&want.cells);
                residuals.extend(cells.map(|(&got, &want)| residual(got, want, floor)));
            }
            Ok(residuals)
        })
    }
}
