//! The notes that a host has started, and has not been told the end of.

use clack_host::prelude::Pckn;

use crate::cue::{Cue, note};

#[derive(Debug)]
pub struct OpenNotes(Vec<Pckn>);

impl OpenNotes {
    /// With room from the start, because the soak counts the memory that a track holds.
    pub fn new() -> Self {
        Self(Vec::with_capacity(1024))
    }

    /// Opens the note that `cue` starts, if any. Strikes that a host cannot tell apart are one note.
    pub fn follow(&mut self, cue: Cue) {
        let started = match cue {
            Cue::On(note, _) => note,
            Cue::Midi([status @ 0x90..=0x9f, key, 1..=127]) => {
                note((status & 15).into(), key.into(), -1)
            }
            _ => return,
        };
        if !self.0.contains(&started) {
            self.0.push(started);
        }
    }

    /// Ends what a host would end for a report. One without an ID ends every note on its key, so
    /// those of one block must come last.
    #[track_caller]
    pub fn end(&mut self, ended: Pckn) {
        assert!(self.0.contains(&ended), "{ended:?} ended twice, or never began");
        self.0.retain(|open| *open != ended && !(ended.raw_note_id() < 0 && ended.matches(open)));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_key(&self, key: i16) -> bool {
        self.0.iter().any(|open| open.raw_key() == key)
    }
}
