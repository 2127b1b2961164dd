//! Times a burst: when the gate on an oscillator's setpoint opens and closes.

use crate::dsp::approach;
use crate::dsp::plant::exciter::{HALF_EDGE, NEVER};

/// Seconds in which the gate fades, when the burst's length is moved past the present.
const FADE_TIME: f32 = 0.005;

/// The gate for one block.
pub struct Gate {
    pub level: f32,
    /// The steps at which the gate opens and closes.
    pub edges: [f32; 2],
    /// Whether `level` holds from the start of the block, because an edge does the switching.
    pub jumps: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Burst {
    /// The cycles since the strike, at the start of the block.
    cycles: f32,
    level: f32,
    /// The step of the opening edge, while it is under way.
    opening: Option<f32>,
    /// Whether the closing edge passed in the last block.
    cut: bool,
}

impl Burst {
    /// For an oscillator whose note was struck `cycles` ago. With `open` false, it fades in.
    pub fn since(cycles: f32, open: bool) -> Self {
        Self { cycles, level: f32::from(open), ..Self::default() }
    }

    pub fn is_closed(&self) -> bool {
        self.level == 0.0 || self.cut
    }

    pub fn is_fully_open(&self) -> bool {
        self.level == 1.0 && !self.cut
    }

    /// Starts the count at `step` of the coming block, and opens the gate there if it is closed.
    pub fn strike(&mut self, step: usize, frequency: f32) {
        let edge = step as f32 + HALF_EDGE;
        self.cycles = -edge * frequency;
        if self.is_closed() {
            (self.level, self.opening, self.cut) = (1.0, Some(edge), false);
        }
    }

    /// Runs through a block of `steps` and `seconds`. `length` is in cycles, and 0 is endless.
    pub fn advance(&mut self, length: f32, frequency: f32, steps: f32, seconds: f32) -> Gate {
        let left =
            if length > 0.0 { ((length - self.cycles) / frequency).min(NEVER) } else { NEVER };
        self.cycles += frequency * steps;
        let (opening, was_cut) = (self.opening, std::mem::take(&mut self.cut));
        self.opening = opening.map(|edge| edge - steps).filter(|&edge| edge > -HALF_EDGE);
        let is_over = left <= -HALF_EDGE;
        self.level = if was_cut {
            0.0
        } else {
            approach(self.level, f32::from(!is_over), seconds / FADE_TIME)
        };
        let closes = !is_over && left < steps + HALF_EDGE;
        self.cut = closes && left <= steps - HALF_EDGE;
        Gate {
            level: self.level,
            edges: [opening.unwrap_or(-NEVER), if closes { left } else { NEVER }],
            jumps: was_cut || opening.is_some(),
        }
    }
}
