//! A patch under construction, with the random numbers that fill it in.

use std::f32::consts::TAU;

use fastrand::Rng;

use crate::patch::choices::Source;
use crate::patch::table::{EnvParams, GainParams, RouteParams};
use crate::patch::{P, Param, Patch};

pub struct Dice {
    pub rng: Rng,
    pub patch: Patch,
    /// How many routes are in use.
    routes: usize,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), patch: Patch::default(), routes: 0 }
    }

    /// Sets gains that ring at `cycles` per step.
    pub fn ring(&mut self, gains: GainParams, cycles: f32, damping: f32) {
        let angle = TAU * cycles;
        self.set(gains.ki, angle * angle);
        self.set(gains.kp, 2.0 * damping * angle);
    }

    pub fn decay_to_silence(&mut self, env: &EnvParams, shortest: f32, longest: f32) {
        self.patch.set(env.sustain, 0.0);
        self.set_random_log(env.decay, shortest, longest);
    }

    pub fn route(&mut self, source: Source, target: Param, amount: f32) -> RouteParams {
        let route = P.routes[self.routes];
        self.routes += 1;
        self.patch.set(route.source, source.value());
        self.patch.set(route.target, target.as_target().unwrap_or(0.0));
        self.set(route.amount, amount);
        route
    }

    /// Sets a value to three digits, so that the saved preset is readable.
    pub fn set(&mut self, param: Param, value: f32) {
        self.patch.set(param, format!("{value:.2e}").parse().unwrap_or(value));
    }

    pub fn set_random(&mut self, param: Param, low: f32, high: f32) {
        let value = self.between(low, high);
        self.set(param, value);
    }

    pub fn set_random_log(&mut self, param: Param, low: f32, high: f32) {
        let value = self.between_log(low, high);
        self.set(param, value);
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.rng.f32()
    }

    /// A value spread evenly on a logarithmic scale.
    pub fn between_log(&mut self, low: f32, high: f32) -> f32 {
        self.between(low.ln(), high.ln()).exp()
    }

    pub fn chance(&mut self, probability: f32) -> bool {
        self.rng.f32() < probability
    }

    pub fn pick<T: Copy, const N: usize>(&mut self, options: [T; N]) -> T {
        options[self.rng.usize(..N)]
    }
}
