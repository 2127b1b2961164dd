//! What the editor needs from the instrument behind it.

use crate::engine::{Event, Snapshot, Transport};
use crate::patch::session::Session;
use crate::patch::{KeyTable, Param};

/// The running instrument, as the editor's thread sees it. No call makes the audio thread wait.
pub trait Host: Send + Sync {
    /// A parameter's knob position, from 0 to 1.
    fn position(&self, param: Param) -> f32;
    fn begin_gesture(&self, param: Param);
    /// Moves a knob. Call it only inside a gesture. [`Self::position`] may lag behind by an audio
    /// block.
    fn set_position(&self, param: Param, position: f32);
    fn end_gesture(&self, param: Param);
    /// The knobs that move until [`Self::end_sound_change`] make another sound, such as a preset.
    /// The engine takes them all at once, and the old sound's tail does not take them on.
    fn begin_sound_change(&self) {}
    fn end_sound_change(&self) {}

    fn session(&self) -> Session;
    /// A counter that changes with the session, so that the editor need not copy the session every
    /// frame.
    fn session_revision(&self) -> u64;
    /// Replaces the session. A new tuning or controller map takes effect at once.
    fn set_session(&self, session: Session);
    /// Something the user should be told, such as that a project came from a newer version.
    fn take_notice(&self) -> Option<String>;

    /// Binds the next MIDI controller that moves to `param`. `None` cancels.
    fn learn(&self, param: Option<Param>);
    fn learning(&self) -> Option<Param>;

    /// Plays an event from the on-screen keyboard.
    fn send(&self, event: Event);

    fn sample_rate(&self) -> f32;
    /// The host's tempo, in quarter notes per minute.
    fn tempo(&self) -> f64 {
        Transport::default().tempo
    }
    /// Appends the mono output since the last call, and returns the newest snapshot if one came.
    fn receive(&self, audio: &mut Vec<f32>) -> Option<Snapshot>;
    /// The left and right peak since the last call.
    fn take_peaks(&self) -> [f32; 2];
    /// The arpeggiator's step that is playing, counted from 0.
    fn arp_step(&self) -> Option<usize> {
        None
    }

    /// Whether the MTS-ESP library is installed.
    fn has_mts_library(&self) -> bool {
        false
    }
    /// The name and the keys of the MTS-ESP master's scale, while there is a master.
    fn mts_scale(&self) -> Option<(String, KeyTable)> {
        None
    }
}
