//! A score: the timed events that `render` sends to the engine.

use crate::engine::Transport;

pub(super) const DEFAULT_TEMPO: f64 = 120.0;
/// The number of MIDI ports. Each has sixteen channels of its own.
pub(super) const PORTS: u8 = 16;
/// The status byte with which serial MIDI interfaces choose a port.
pub(super) const PORT_SELECT: u8 = 0xf5;
pub(super) const SYSTEM_RESET: u8 = 0xff;

#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// A status and two data bytes: a channel message or a system reset (`FF`) for the current
    /// port, or the choice of another port (`F5`).
    Midi([u8; 3]),
    Transport(Transport),
    /// Lifts every key and pedal, for a song that ends with some still down.
    Release,
}

#[derive(Clone, Copy, Debug)]
pub struct Cue {
    pub seconds: f64,
    pub action: Action,
}

impl Cue {
    pub(super) fn start(seconds: f64, tempo: f64) -> Self {
        Self { seconds, action: Action::Transport(Transport { tempo, beats: Some(0.0) }) }
    }
}

/// Cues in order of time.
pub struct Score(pub Vec<Cue>);

impl Score {
    pub(super) fn chord(keys: &[u8], velocity: u8, hold: f64, tempo: f64) -> Self {
        let cues = |seconds, velocity| {
            let action = move |&key| Action::Midi([0x90, key, velocity]);
            keys.iter().map(move |key| Cue { seconds, action: action(key) })
        };
        let notes = cues(0.0, velocity).chain(cues(hold, 0));
        // The release also ends a latched arpeggio.
        let release = Cue { seconds: hold, action: Action::Release };
        Self(std::iter::once(Cue::start(0.0, tempo)).chain(notes).chain([release]).collect())
    }

    /// Bit 0 of `mask` keeps the first channel of every port.
    pub(super) fn keep_channels(&mut self, mask: u16) {
        self.0.retain(|cue| match cue.action {
            Action::Midi([status @ ..0xf0, ..]) => mask >> (status & 15) & 1 == 1,
            _ => true,
        });
    }

    /// The time of the last note-on or note-off, in seconds.
    pub(super) fn last_note_time(&self) -> Option<f64> {
        let is_key = |cue: &&Cue| matches!(cue.action, Action::Midi([0x80..=0x9f, ..]));
        self.0.iter().rfind(is_key).map(|cue| cue.seconds)
    }
}

impl Action {
    pub(super) const RESET: Self = Self::Midi([SYSTEM_RESET, 0, 0]);

    pub(super) fn select_port(port: u8) -> Self {
        Self::Midi([PORT_SELECT, port, 0])
    }
}
