//! How one voice's note is being played: its key, the pedals, and every controller that reaches it.

use super::PressId;
use super::channels::{ChannelControls, Channels, Pedals};
use super::keys::KeyPress;
use crate::engine::modulation::sources::NoteControls;
use crate::engine::settings::interval;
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

/// A note for a voice to play: a key press itself, or one that the arpeggiator made from it.
#[derive(Clone, Copy, Debug, Default)]
pub struct VoiceNote {
    pub press: PressId,
    /// The host's note, by which expressions and chokes address the voice.
    pub note: Note,
    pub velocity: f32,
    /// The key's frequency, with the detune and the arpeggiator's octave.
    pub hertz: f32,
    detune: f32,
    pub arp: Option<ArpNote>,
    /// The channel's controllers as they stood at key-up, once the key is up. On an MPE member
    /// channel, later values are meant for the next note.
    pub at_key_up: Option<ChannelControls>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ArpNote {
    /// Counts the steps.
    pub step: u32,
    /// Octaves above the key.
    pub octave: u8,
    /// The value of the Arp Step source.
    pub value: f32,
}

impl VoiceNote {
    pub(super) fn new(key: &KeyPress, key_hertz: f32, arp: Option<ArpNote>) -> Self {
        let KeyPress { id: press, note, detune, .. } = *key;
        let velocity = key.velocity * arp.map_or(1.0, |arp| arp.value);
        let played = Self { press, note, velocity, detune, arp, ..Self::default() };
        Self { hertz: played.frequency(key_hertz), ..played }
    }

    /// The note's frequency if its key has `key_hertz`. The arpeggiator's octaves are true ones
    /// whatever the scale, which twelve keys need not be.
    pub fn frequency(&self, key_hertz: f32) -> f32 {
        key_hertz * interval(self.detune + 12.0 * f32::from(self.octave()))
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.press == other.press && self.arp.map(|arp| arp.step) == other.arp.map(|arp| arp.step)
    }

    pub fn octave(&self) -> u8 {
        self.arp.map_or(0, |arp| arp.octave)
    }
}

/// A key that is down, or that a pedal or the latch keeps.
#[derive(Clone, Copy, Debug)]
pub(super) struct SustainedKey {
    pub press: KeyPress,
    /// The channel's controllers at key-up, once the key is up.
    pub at_key_up: Option<ChannelControls>,
    pub pedals: PedalHold,
}

impl SustainedKey {
    pub fn down(press: KeyPress) -> Self {
        Self { press, at_key_up: None, pedals: PedalHold::default() }
    }

    pub fn is_down(&self) -> bool {
        self.at_key_up.is_none()
    }

    pub fn is_same_key(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|key| key.press.note);
        (own.channel, own.key) == (other.channel, other.key)
    }

    pub fn voice_note(&self, key_hertz: f32, arp: Option<ArpNote>) -> VoiceNote {
        VoiceNote { at_key_up: self.at_key_up, ..VoiceNote::new(&self.press, key_hertz, arp) }
    }
}

/// Whether the pedals hold one key.
#[derive(Clone, Copy, Debug, Default)]
pub struct PedalHold {
    /// Whether the sostenuto pedal was down at the last update.
    sostenuto: Option<bool>,
    /// Whether the key was down when the sostenuto pedal went down.
    caught: bool,
}

impl PedalHold {
    /// Takes in the pedals, and returns whether either holds the key.
    pub fn update(&mut self, pedals: Pedals, key_down: bool) -> bool {
        if self.sostenuto.replace(pedals.sostenuto) == Some(!pedals.sostenuto) {
            self.caught = pedals.sostenuto && key_down;
        }
        pedals.sustain || self.caught
    }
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
    pub played: VoiceNote,
    pub hold: Hold,
    /// The target of the voice's smoothed copy.
    pub controls: NoteControls,
    expressions: NoteExpressions,
    pub pedals: PedalHold,
}

impl NoteState {
    pub fn new(played: VoiceNote, random: f32) -> Self {
        let key = f32::from(played.note.key) + 12.0 * f32::from(played.octave());
        let controls = NoteControls {
            velocity: played.velocity,
            random,
            key: (key - 60.0) / 60.0,
            arp_step: played.arp.map_or(0.0, |arp| arp.value),
            ..NoteControls::default()
        };
        let expressions = NoteExpressions { volume: 1.0, swell: 1.0, ..NoteExpressions::default() };
        Self { played, hold: Hold::Key, controls, expressions, pedals: PedalHold::default() }
    }

    /// The key that holds this note, unless it is released or the arpeggiator's. The time of the
    /// press is not kept.
    pub(super) fn sustained_key(&self) -> Option<SustainedKey> {
        let VoiceNote { press, note, velocity, detune, at_key_up, arp, .. } = self.played;
        let press = KeyPress::new(press, note, velocity, detune, 0.0);
        let key = SustainedKey { press, at_key_up, pedals: self.pedals };
        (arp.is_none() && self.hold != Hold::Released).then_some(key)
    }

    /// A key that the sostenuto pedal holds stays held when it is struck again.
    pub fn inherit_pedals(&mut self, old: &Self) {
        self.pedals.caught = old.pedals.caught;
    }

    /// Key-up. The next [`Self::update`] releases the note unless a pedal holds it.
    pub fn lift(&mut self, velocity: f32) {
        (self.hold, self.controls.release_velocity) = (Hold::Pedal, velocity);
    }

    pub fn set_expression(&mut self, expression: Expression) {
        let own = &mut self.expressions;
        let (field, value, min, max) = match expression {
            Expression::Pressure(value) => (&mut own.pressure, value, 0.0, 1.0),
            Expression::Timbre(value) => (&mut own.timbre, value, 0.0, 1.0),
            Expression::Tuning(value) => (&mut own.tuning, value, -120.0, 120.0),
            Expression::Volume(value) => (&mut own.volume, value, 0.0, 4.0),
            Expression::Pan(value) => (&mut own.pan, value, -1.0, 1.0),
            Expression::Vibrato(value) => (&mut own.vibrato, value, 0.0, 1.0),
            Expression::Swell(value) => (&mut own.swell, value, 0.0, 1.0),
            Expression::Offset(..) => return,
        };
        if value.is_finite() {
            *field = value.clamp(min, max);
        }
    }

    /// Takes in the controllers and pedals. Returns whether that has just released the note.
    pub fn update(&mut self, channels: &Channels, patch: &Patch) -> bool {
        let (channel, expressions) = (self.played.note.channel, self.expressions);
        let master = channels.master(channel, patch);
        let own = master.and(self.played.at_key_up);
        let own = own.unwrap_or_else(|| channels.controls(channel, patch));
        let zone =
            master.map_or_else(ChannelControls::default, |master| channels.controls(master, patch));
        let member_pressure = if master.is_some() { own.pressure } else { 0.0 };
        self.controls = NoteControls {
            wheel: (own.wheel + zone.wheel + expressions.vibrato).min(1.0),
            bend: (own.bend + zone.bend).clamp(-1.0, 1.0),
            channel_pressure: own.pressure.max(zone.pressure),
            key_pressure: expressions.pressure.max(member_pressure),
            timbre: (own.timbre + zone.timbre + expressions.timbre).min(1.0),
            semitones: own.semitones + zone.semitones + expressions.tuning,
            gain: expressions.volume * expressions.swell,
            pan: expressions.pan,
            ..self.controls
        };

        // Under the arpeggiator the pedals hold its keys, and leave its notes to the gate.
        let pedalled = self.played.arp.is_none()
            && self.pedals.update(channels.pedals(channel, patch), self.hold == Hold::Key);
        let released = self.hold == Hold::Pedal && !pedalled;
        if released {
            self.hold = Hold::Released;
        }
        released
    }
}
