//! Changing to another sound while the old one still rings.
//!
//! The old sound's last milliseconds are rendered ahead with its own settings, and all audio state is
//! cleared. So its tail never meets the new settings, and no event has to wait for a fade.

use super::Engine;
use super::notes::handler::NoteHandler;
use crate::dsp::effects::{SILENT, Stereo};
use crate::dsp::smoothstep;
use crate::patch::{Param, Patch};

/// Seconds that the crossfade takes. They are rendered in one go, so they are few.
const FADE_TIME: f32 = 0.006;

pub(super) struct SoundChange {
    /// The end of the old sound, and how many of its blocks have been played.
    old: Box<[Stereo]>,
    played: usize,
    /// Whether the keys that are down have yet to start the new sound.
    is_pending: bool,
}

impl SoundChange {
    pub fn new(block_seconds: f32) -> Self {
        let blocks = (FADE_TIME / block_seconds).ceil() as usize;
        Self { old: vec![SILENT; blocks].into(), played: blocks, is_pending: false }
    }

    pub fn cancel(&mut self) {
        (self.played, self.is_pending) = (self.old.len(), false);
    }

    pub fn is_fading(&self) -> bool {
        self.played < self.old.len()
    }

    /// Whether the next block is the new sound's first.
    pub fn is_starting(&self) -> bool {
        self.played == 0
    }

    /// Crossfades from the old sound to a block of `frames` of the new.
    pub fn crossfade(&mut self, audio: &mut Stereo, frames: usize) {
        let Some(old) = self.old.get(self.played) else { return };
        let (first, length) = (self.played * frames + 1, (self.old.len() * frames) as f32);
        for (new, old) in audio.iter_mut().zip(old) {
            for (frame, (new, old)) in (first..).zip(new[..frames].iter_mut().zip(old)) {
                *new = old + (*new - old) * smoothstep(frame as f32 / length);
            }
        }
        self.played += 1;
    }
}

impl Engine {
    /// Sets every parameter. If several change, that is a change of sound: what is left of the old
    /// one fades out with its own settings, and the keys that are down start the new one.
    pub fn load(&mut self, patch: &Patch) {
        let differs = |param: &Param| patch[*param] != self.params.target()[*param];
        if Param::all().filter(differs).nth(1).is_some() {
            self.change_sound();
        }
        Param::all().for_each(|param| self.set(param, patch[param]));
    }

    /// Ends the present sound. Call it just before setting the parameters of the next.
    pub(crate) fn change_sound(&mut self) {
        if self.sound_change.is_pending || self.is_silent() && !self.notes.has_keys_down() {
            return;
        }
        let (transport, playing) = (self.transport, self.audio);
        // In place: a crossfade that is still running reads each block before it is overwritten.
        for block in 0..self.sound_change.old.len() {
            self.render();
            self.sound_change.old[block] = self.audio;
        }
        (self.transport, self.audio, self.awake) = (transport, playing, true);
        self.oscillators.reset();
        self.output.reset();
        (self.sound_change.played, self.sound_change.is_pending) = (0, true);
    }

    /// Replaces the old sound's voices, now that every parameter of the new one has been set.
    pub(super) fn start_new_sound(&mut self) {
        if std::mem::take(&mut self.sound_change.is_pending) {
            self.with_notes(NoteHandler::restart_held);
        }
    }
}
