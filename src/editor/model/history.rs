//! Undo and redo.

use std::collections::VecDeque;

use crate::patch::Param;
use crate::patch::session::{Labels, Tuning};

const DEPTH: usize = 200;

/// The part of the session that undo restores.
#[derive(Clone, PartialEq)]
pub struct UndoableSession {
    pub labels: Labels,
    pub saved: String,
    pub tuning: Tuning,
}

/// The old values of what one edit changed. Nothing else is listed, so undo leaves automation alone.
#[derive(Default)]
pub struct UndoStep {
    pub values: Vec<(Param, f32)>,
    pub session: Option<UndoableSession>,
    /// Whether the edit loaded another sound, so that its undo does too.
    pub is_sound_change: bool,
}

impl UndoStep {
    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.session.is_none()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Undo,
    Redo,
}

#[derive(Default)]
pub struct History {
    /// One stack for each direction.
    stacks: [VecDeque<UndoStep>; 2],
}

impl History {
    pub fn record(&mut self, step: UndoStep) {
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

    pub fn take(&mut self, direction: Direction) -> Option<UndoStep> {
        self.stacks[direction as usize].pop_back()
    }

    /// Calls `change` on the steps' sessions, from the present outward in each direction, until it
    /// returns false.
    pub fn rewrite(&mut self, change: impl Fn(&mut UndoableSession) -> bool) {
        for stack in &mut self.stacks {
            stack.iter_mut().rev().filter_map(|step| step.session.as_mut()).all(&change);
        }
    }

    /// Pushes `step` onto the opposite stack, after an undo or redo in `direction`.
    pub fn keep_reverse(&mut self, direction: Direction, step: UndoStep) {
        self.stacks[1 - direction as usize].push_back(step);
    }
}
