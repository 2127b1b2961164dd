//! Plays the arpeggiator's steps: notes, ties and rests.
//!
//! A step sounds at once, before it is known whether a chord is still arriving. So it keeps the
//! state that it started from, and can be played again. Notes that are still right go on, and the
//! others are replaced.

use super::chord::Chord;
use super::order::NoteOrder;
use crate::engine::notes::allocator::VoiceAllocator;
use crate::engine::notes::state::{ArpNote, Hold, VoiceNote};
use crate::engine::notes::tuning::KeyTuning;
use crate::engine::notes::{DEFAULT_RELEASE, EventContext};
use crate::patch::choices::StepKind;
use crate::patch::{P, Patch};

/// What one step hands on to the next.
#[derive(Clone)]
pub struct Progress {
    pub order: NoteOrder,
    /// Whether the last step was a rest, which a tie then lengthens.
    pub resting: bool,
}

/// The step that is playing.
pub struct Step {
    /// Tells its notes from those of other steps.
    pub id: u32,
    /// Its index in the pattern, and its velocity.
    pub index: usize,
    pub value: f32,
    /// When it was first played, in seconds.
    pub began: f64,
    /// A chord that is struck by this time is in time for it.
    pub deadline: f64,
    /// Whether the chord has changed, so that it must be played again.
    pub stale: bool,
    /// Whether it has notes of its own, unlike a rest or a tie.
    pub has_notes: bool,
    pub before: Progress,
}

pub fn kind(patch: &Patch, index: usize) -> StepKind {
    patch.choice(P.arp.steps[index].kind)
}

pub fn close_gate(allocator: &mut VoiceAllocator, at: EventContext) {
    allocator.stop(|played| played.arp.is_some(), DEFAULT_RELEASE, at);
}

impl Step {
    /// Plays the step, and leaves `progress` ready for the next. Returns whether any note started.
    pub fn play(
        &mut self,
        progress: &mut Progress,
        chord: &mut Chord,
        allocator: &mut VoiceAllocator,
        tuning: &mut KeyTuning,
        at: EventContext,
    ) -> bool {
        let kind = kind(at.patch, self.index);
        *progress = self.before.clone();
        progress.resting = kind == StepKind::Rest || (kind == StepKind::Tie && progress.resting);
        if progress.resting {
            self.cancel_notes(allocator);
            close_gate(allocator, at);
            false
        } else if kind == StepKind::Tie && !self.has_notes && allocator.is_holding_notes() {
            allocator.pool.for_each_live(|voice| {
                let state = &mut voice.state.note_state;
                if state.hold == Hold::Key {
                    state.controls.arp_step = self.value;
                }
            });
            false
        } else {
            self.start_notes(&mut progress.order, chord, allocator, tuning, at)
        }
    }

    /// Fades out the step's notes, without their release.
    pub fn cancel_notes(&self, allocator: &mut VoiceAllocator) {
        allocator.cancel(|played| self.owns(played.arp));
    }

    pub fn owns(&self, note: Option<ArpNote>) -> bool {
        note.is_some_and(|note| note.step == self.id)
    }

    fn start_notes(
        &mut self,
        order: &mut NoteOrder,
        chord: &mut Chord,
        allocator: &mut VoiceAllocator,
        tuning: &mut KeyTuning,
        at: EventContext,
    ) -> bool {
        let (mode, octaves) = (at.patch.choice(P.arp.mode), at.patch[P.arp.octaves] as u8);
        let keys = chord.playable().map(|key| &key.held.press);
        let Some(octave) = order.advance(keys, mode, octaves) else { return false };
        let (arp, mut started) = (ArpNote { step: self.id, octave, value: self.value }, false);
        for key in chord.assign(arp, |press| order.plays(press, mode)) {
            if let Some(hertz) = tuning.note_on(key.press.note, &allocator.channels, at.patch) {
                allocator.start(key.voice_note(hertz, Some(arp)), at);
                started = true;
            }
        }
        // Other notes end only now, so that a full gate plays legato.
        if std::mem::replace(&mut self.has_notes, true) {
            allocator.cancel(|played| self.owns(played.arp) && !chord.is_assigned(played));
        }
        let is_older = |played: &VoiceNote| played.arp.is_some() && !self.owns(played.arp);
        allocator.stop(is_older, DEFAULT_RELEASE, at);
        started
    }
}
