//! Where each new note glides from.

use super::state::VoiceNote;
use super::{CHORD_WINDOW, EventContext};
use crate::patch::P;
use crate::patch::choices::GlideMode;

/// Notes that began together with no other key down, or in one step of the arpeggiator.
#[derive(Clone, Copy)]
struct Chord {
    /// The frequency that its first note glided from, and that the others share.
    origin: Option<f32>,
    /// When its newest note began.
    seconds: f64,
    arp_step: Option<u32>,
}

#[derive(Default)]
pub struct GlideOrigin {
    /// The frequency of the last note.
    last: Option<f32>,
    chord: Option<Chord>,
}

impl GlideOrigin {
    /// Records a new note, and returns the frequency that it glides from, if it glides. `overlap`
    /// says whether another note is held.
    pub fn note_on(&mut self, note: &VoiceNote, overlap: bool, at: EventContext) -> Option<f32> {
        let always = at.patch.choice::<GlideMode>(P.voice.glide_mode) == GlideMode::Always;
        let origin = self.last.replace(note.hertz).filter(|_| overlap || always);
        let arp_step = note.arp.map(|arp| arp.step);
        if let Some(chord) = &mut self.chord
            && overlap
            && chord.arp_step == arp_step
            && at.seconds - chord.seconds <= CHORD_WINDOW
        {
            chord.seconds = at.seconds;
            return chord.origin;
        }
        let chord = Chord { origin, seconds: at.seconds, arp_step };
        self.chord = (!overlap || arp_step.is_some()).then_some(chord);
        origin
    }

    /// Records that the mono voice has gone back to a key that is still down.
    pub fn fall_back(&mut self, hertz: f32) {
        *self = Self { last: Some(hertz), chord: None };
    }
}
