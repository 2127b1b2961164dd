//! How one note is being played: its key, the pedals, and every controller that reaches it.

use crate::engine::modulation::sources::NoteControls;
use crate::engine::notes::channels::{ChannelControls, Channels};
use crate::engine::{Expression, Note};
use crate::patch::Patch;

/// What keeps a note's gate open, in the order in which notes are stolen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hold {
    #[default]
    Released,
    Pedal,
    Key,
}

/// The host's note expressions.
#[derive(Clone, Copy, Debug, Default)]
struct NoteExpressions {
    pressure: f32,
    timbre: f32,
    tuning: f32,
    volume: f32,
    pan: f32,
    vibrato: f32,
    swell: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct NoteState {
    pub note: Note,
    pub hold: Hold,
    /// Where the voice's own smoothed copy is heading.
    pub controls: NoteControls,
    expressed: NoteExpressions,
    /// The note's own channel, as it last heard it.
    channel_controls: ChannelControls,
    /// Whether the sostenuto pedal was down when last seen, and whether it caught this note.
    sostenuto: Option<bool>,
    caught: bool,
}

impl NoteState {
    pub fn new(note: Note, velocity: f32, random: f32) -> Self {
        let controls = NoteControls {
            velocity,
            random,
            key: (f32::from(note.key) - 60.0) / 60.0,
            ..NoteControls::default()
        };
        let expressed = NoteExpressions { volume: 1.0, swell: 1.0, ..NoteExpressions::default() };
        Self { note, hold: Hold::Key, controls, expressed, ..Self::default() }
    }

    /// A key that the sostenuto pedal holds stays held when it is struck again.
    pub fn inherit_pedals(&mut self, old: &Self) {
        self.caught = old.caught;
    }

    /// The pedals have their say at the next [`Self::listen`].
    pub fn lift(&mut self, velocity: f32) {
        (self.hold, self.controls.release_velocity) = (Hold::Pedal, velocity);
    }

    pub fn express(&mut self, expression: Expression) {
        let (field, value, min, max) = match expression {
            Expression::Pressure(value) => (&mut self.expressed.pressure, value, 0.0, 1.0),
            Expression::Timbre(value) => (&mut self.expressed.timbre, value, 0.0, 1.0),
            Expression::Tuning(value) => (&mut self.expressed.tuning, value, -120.0, 120.0),
            Expression::Volume(value) => (&mut self.expressed.volume, value, 0.0, 4.0),
            Expression::Pan(value) => (&mut self.expressed.pan, value, -1.0, 1.0),
            Expression::Vibrato(value) => (&mut self.expressed.vibrato, value, 0.0, 1.0),
            Expression::Swell(value) => (&mut self.expressed.swell, value, 0.0, 1.0),
            Expression::Offset(..) => return,
        };
        if value.is_finite() {
            *field = value.clamp(min, max);
        }
    }

    /// Takes in the controllers and pedals. Returns whether that has just released the note.
    pub fn listen(&mut self, channels: &Channels, patch: &Patch) -> bool {
        let master = channels.master(self.note.channel, patch);
        // Once its key is up, an MPE member channel speaks for the next note.
        if master.is_none() || self.hold == Hold::Key {
            self.channel_controls = channels.controls(self.note.channel, patch);
        }
        let (own, expressed) = (self.channel_controls, self.expressed);
        let zone =
            master.map_or_else(ChannelControls::default, |master| channels.controls(master, patch));
        self.controls = NoteControls {
            wheel: (own.wheel + zone.wheel + expressed.vibrato).min(1.0),
            bend: (own.bend + zone.bend).clamp(-1.0, 1.0),
            channel_pressure: own.pressure.max(zone.pressure),
            key_pressure: expressed.pressure.max(if master.is_some() { own.pressure } else { 0.0 }),
            timbre: (own.timbre + zone.timbre + expressed.timbre).min(1.0),
            semitones: own.semitones + zone.semitones + expressed.tuning,
            gain: expressed.volume * expressed.swell,
            pan: expressed.pan,
            ..self.controls
        };

        let (sustain, sostenuto) = channels.pedals(self.note.channel, patch);
        if self.sostenuto.replace(sostenuto) == Some(!sostenuto) {
            self.caught = sostenuto && self.hold == Hold::Key;
        }
        let released = self.hold == Hold::Pedal && !sustain && !self.caught;
        if released {
            self.hold = Hold::Released;
        }
        released
    }
}
