//! What a player or a host tells the engine.

use crate::patch::Param;

/// One note. Its channel is 16 times the MIDI port plus the channel on that port, both from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Note {
    /// The host's ID for it, if it gave one.
    pub id: Option<i32>,
    pub channel: u8,
    pub key: u8,
}

/// Which notes an event addresses. `None` matches any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Address {
    pub id: Option<i32>,
    pub channel: Option<u8>,
    pub key: Option<u8>,
}

impl Address {
    /// Whether this addresses `note`. A note without an ID is matched by its channel and key.
    pub fn matches(self, note: Note) -> bool {
        let id_fits = match (self.id, note.id) {
            (Some(wanted), Some(id)) => wanted == id,
            (Some(_), None) => self.key.is_some(),
            (None, _) => true,
        };
        id_fits
            && self.channel.is_none_or(|channel| channel == note.channel)
            && self.key.is_none_or(|key| key == note.key)
    }
}

impl From<Note> for Address {
    fn from(note: Note) -> Self {
        Self { id: note.id, channel: Some(note.channel), key: Some(note.key) }
    }
}

/// A note expression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expression {
    /// 0 to 1.
    Pressure(f32),
    /// 0 to 1.
    Timbre(f32),
    /// In semitones.
    Tuning(f32),
    /// A gain from 0 to 4.
    Volume(f32),
    /// -1 to 1.
    Pan(f32),
    /// 0 to 1, added to the wheel for this note.
    Vibrato(f32),
    /// 0 to 1, a gain like MIDI's expression controller.
    Swell(f32),
    /// An offset to a continuous parameter, as a fraction of its knob's travel.
    Offset(Param, f32),
}

/// Velocities and pressures run from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// With a velocity of 0, a note-off.
    NoteOn {
        note: Note,
        velocity: f32,
    },
    NoteOff {
        address: Address,
        velocity: f32,
    },
    /// Ends notes at once, ignoring their envelopes and the pedals.
    Choke(Address),
    Expression(Address, Expression),
    /// A MIDI control change, with a value from 0 to 127.
    Controller {
        channel: u8,
        number: u8,
        value: u8,
    },
    /// From 0 to 16383, with the centre at 8192.
    Bend {
        channel: u8,
        value: u16,
    },
    ChannelPressure {
        channel: u8,
        value: f32,
    },
}

impl Event {
    /// A key going down on the first channel.
    pub fn key_down(key: u8, velocity: f32) -> Self {
        Self::NoteOn { note: Note { key, ..Note::default() }, velocity }
    }

    /// A key coming up on the first channel.
    pub fn key_up(key: u8) -> Self {
        Self::NoteOff { address: Note { key, ..Note::default() }.into(), velocity: 0.5 }
    }
}

/// The song's tempo and position at the next frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transport {
    /// Quarter notes per minute.
    pub tempo: f64,
    /// Quarter notes from the start of the song, while it plays.
    pub beats: Option<f64>,
}

impl Default for Transport {
    fn default() -> Self {
        Self { tempo: 120.0, beats: None }
    }
}

impl Transport {
    /// The transport `seconds` later.
    pub(super) fn after(self, seconds: f64) -> Self {
        Self { beats: self.beats.map(|beats| beats + seconds * self.tempo / 60.0), ..self }
    }
}
