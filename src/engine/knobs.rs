//! The parameters as the host set them, smoothed.

use crate::patch::{Param, Patch};

/// Long enough to join up automation that a host sends once per buffer.
const SMOOTHING: f32 = 0.02;

pub struct Knobs {
    now: Patch,
    target: Patch,
    /// For each parameter, the blocks left until it is on its target.
    remaining: Vec<u16>,
    moving: Vec<Param>,
    /// The parameters that the last [`Self::advance`] moved.
    moved: Vec<Param>,
    blocks: u16,
}

impl Knobs {
    pub fn new(patch: &Patch, block_seconds: f32) -> Self {
        let count = Param::all().len();
        Self {
            now: patch.clone(),
            target: patch.clone(),
            remaining: vec![0; count],
            moving: Vec::with_capacity(count),
            moved: Vec::with_capacity(count),
            blocks: (SMOOTHING / block_seconds).max(1.0) as u16,
        }
    }

    pub fn now(&self) -> &Patch {
        &self.now
    }

    /// Where the knobs are heading. Note handling reads this, so that it never lags an event.
    pub fn target(&self) -> &Patch {
        &self.target
    }

    pub fn moved(&self) -> &[Param] {
        &self.moved
    }

    pub fn set(&mut self, param: Param, value: f32) {
        let before = self.target[param];
        self.target.set(param, value);
        if self.target[param] == before {
            return;
        }
        let blocks = if param.spec().range.is_continuous() { self.blocks } else { 1 };
        if std::mem::replace(&mut self.remaining[param.index()], blocks) == 0 {
            self.moving.push(param);
        }
    }

    /// Moves on by one block, or with `at_once` all the way.
    pub fn advance(&mut self, at_once: bool) {
        self.moved.clear();
        self.moving.retain(|&param| {
            let remaining = &mut self.remaining[param.index()];
            *remaining = if at_once { 0 } else { *remaining - 1 };
            let (now, target) = (self.now[param], self.target[param]);
            let share = f32::from(*remaining) / f32::from(*remaining + 1);
            self.now.put(param, target + (now - target) * share);
            self.moved.push(param);
            *remaining > 0
        });
    }
}
