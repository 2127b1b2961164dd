//! Undo and redo.

use std::collections::VecDeque;

use crate::patch::Param;
use crate::patch::session::{Labels, Tuning};

const DEPTH: usize = 200;

/// The part of the session that belongs to the sound.
#[derive(Clone, PartialEq)]
pub struct Papers {
    pub labels: Labels,
    pub saved: String,
    pub tuning: Tuning,
}

/// What to put back. It lists only what an edit changed, so undoing leaves automation alone.
#[derive(Default)]
pub struct Step {
    pub values: Vec<(Param, f32)>,
    pub papers: Option<Papers>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Undo,
    Redo,
}

#[derive(Default)]
pub struct History {
    /// One stack for each direction.
    stacks: [VecDeque<Step>; 2],
}

impl History {
    pub fn record(&mut self, step: Step) {
        let [undo, redo] = &mut self.stacks;
        redo.clear();
        if undo.len() == DEPTH {
            undo.pop_front();
        }
        undo.push_back(step);
    }

    pub fn can(&self, direction: Direction) -> bool {
        !self.stacks[direction as usize].is_empty()
    }

    pub fn take(&mut self, direction: Direction) -> Option<Step> {
        self.stacks[direction as usize].pop_back()
    }

    /// Keeps the step that reverses one taken in `direction`.
    pub fn keep_reverse(&mut self, direction: Direction, step: Step) {
        self.stacks[1 - direction as usize].push_back(step);
    }
}
