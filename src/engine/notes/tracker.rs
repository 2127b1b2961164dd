//! The host's notes that can still sound, so that each is reported as ended exactly once.
//!
//! One note can have many voices (under the arpeggiator) or none (while it waits for the mono
//! voice), so whatever may yet make it sound holds a reference to it.
//!
//! A host cannot tell apart two strikes of a key that have the same ID, or none. They are reported
//! as one note, when the last of them ends.

use std::collections::VecDeque;
use std::mem::discriminant;

use super::PressId;
use super::keys::MAX_KEYS;
use crate::engine::{Address, Expression, Note};

/// How many ended notes are kept for a host to collect.
const MAX_ENDED: usize = 1024;
/// How many kinds of expression and modulated parameters are remembered for one note.
const MAX_EXPRESSIONS: usize = 32;

struct OpenNote {
    id: PressId,
    note: Note,
    references: u32,
    /// The last value of each kind, for voices that start later.
    expressions: [Option<Expression>; MAX_EXPRESSIONS],
}

pub struct NoteTracker {
    open: Vec<OpenNote>,
    ended: VecDeque<Note>,
    next_id: u64,
}

impl NoteTracker {
    /// Has room for a note in each of `voices`, every waiting key and every key of the arpeggiator.
    pub fn new(voices: usize) -> Self {
        let open = Vec::with_capacity(voices + 2 * MAX_KEYS);
        Self { open, ended: VecDeque::with_capacity(MAX_ENDED), next_id: 0 }
    }

    /// Forgets every note without reporting it.
    pub fn clear(&mut self) {
        self.open.clear();
        self.ended.clear();
    }

    /// Starts tracking a note. The caller holds the first reference.
    pub fn open(&mut self, note: Note) -> PressId {
        self.next_id += 1;
        let id = PressId(self.next_id);
        self.ended.retain(|&ended| ended != note);
        if self.open.len() < self.open.capacity() {
            let expressions = [None; MAX_EXPRESSIONS];
            self.open.push(OpenNote { id, note, references: 1, expressions });
        } else {
            self.report(note);
        }
        id
    }

    /// Adds a reference. A note that has been reported stays ended.
    pub fn retain(&mut self, id: PressId) {
        if let Some(index) = self.find(id) {
            self.open[index].references += 1;
        }
    }

    /// Drops a reference, and reports the note if it was the last.
    pub fn release(&mut self, id: PressId) {
        let Some(index) = self.find(id) else { return };
        self.open[index].references -= 1;
        if self.open[index].references == 0 {
            let note = self.open.swap_remove(index).note;
            self.report(note);
        }
    }

    /// The next note to report. To a host, no ID means any ID, so a note without one waits until
    /// nothing sounds on its key.
    pub fn take_ended(&mut self) -> Option<Note> {
        let is_free = |&note: &Note| {
            note.id.is_some()
                || !self.open.iter().any(|open| Address::from(note).matches(open.note))
        };
        self.ended.remove(self.ended.iter().position(is_free)?)
    }

    pub fn remember(&mut self, address: Address, expression: Expression) {
        let replaces = |known: Expression| match (known, expression) {
            (Expression::Offset(known, _), Expression::Offset(param, _)) => known == param,
            _ => discriminant(&known) == discriminant(&expression),
        };
        for open in self.open.iter_mut().filter(|open| address.matches(open.note)) {
            if let Some(slot) = open.expressions.iter_mut().find(|slot| slot.is_none_or(replaces)) {
                *slot = Some(expression);
            }
        }
    }

    /// The expressions that the host has sent to a note so far.
    pub fn expressions(&self, id: PressId) -> impl Iterator<Item = Expression> {
        let slots = self.find(id).map_or(&[][..], |index| &self.open[index].expressions);
        slots.iter().map_while(|&slot| slot)
    }

    fn find(&self, id: PressId) -> Option<usize> {
        self.open.iter().rposition(|open| open.id == id)
    }

    fn report(&mut self, note: Note) {
        if self.open.iter().any(|open| open.note == note) {
            return;
        }
        if self.ended.len() == MAX_ENDED {
            self.ended.pop_front();
        }
        self.ended.push_back(note);
    }
}
