//! A CLAP host's modulation for all notes, which a note's own modulation replaces.
//!
//! The smoothed parameters include it. A note that has its own starts from the values here instead,
//! which are smoothed apart, so that it does not waver when the amount for all notes changes.

use crate::engine::Engine;
use crate::patch::Param;

/// One value on its way to a target, in a straight line.
#[derive(Clone, Copy)]
struct SmoothedValue {
    now: f32,
    target: f32,
    blocks_left: u16,
}

/// The plain values, without the host's modulation, of the parameters that have ever had any.
pub struct UnmodulatedValues {
    values: Vec<Option<SmoothedValue>>,
    moving: Vec<Param>,
}

impl UnmodulatedValues {
    pub fn new() -> Self {
        let count = Param::all().len();
        Self { values: vec![None; count], moving: Vec::with_capacity(count) }
    }

    pub fn get(&self, param: Param) -> Option<f32> {
        self.values[param.index()].map(|value| value.now)
    }

    pub fn is_settled(&self) -> bool {
        self.moving.is_empty()
    }

    /// Moves to `target` over `blocks`. A parameter that is new here starts from `current`.
    pub fn set(&mut self, param: Param, current: f32, target: f32, blocks: u16) {
        let still = SmoothedValue { now: current, target: current, blocks_left: 0 };
        let value = self.values[param.index()].get_or_insert(still);
        if value.target != target {
            if value.blocks_left == 0 {
                self.moving.push(param);
            }
            (value.target, value.blocks_left) = (target, blocks);
        }
    }

    /// Moves on by one block, or with `at_once` all the way.
    #[inline]
    pub fn advance(&mut self, at_once: bool) {
        self.moving.retain(|param| {
            let Some(value) = &mut self.values[param.index()] else { return false };
            value.blocks_left = if at_once { 0 } else { value.blocks_left - 1 };
            let remaining = f32::from(value.blocks_left) / f32::from(value.blocks_left + 1);
            value.now = value.target + (value.now - value.target) * remaining;
            value.blocks_left > 0
        });
    }
}

impl Engine {
    /// Like [`Engine::set`], for a `value` that may include the host's modulation for all notes.
    /// If it does, `unmodulated` is the value without it.
    pub(crate) fn set_modulated(&mut self, param: Param, value: f32, unmodulated: Option<f32>) {
        self.set(param, value);
        self.params.set_unmodulated(param, unmodulated);
    }
}
