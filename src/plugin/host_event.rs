//! A host's events in one form for all plugin formats, with every value finite and in range.

use nice_plug::prelude::NoteEvent;

use crate::engine::{Address, Event, Expression, Note, Transport};
use crate::patch::Param;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HostEvent {
    Transport(Transport),
    /// Automation, to a knob position.
    Value(Param, f32),
    /// Modulation for all notes, as a fraction of the knob's travel.
    Modulation(Param, f32),
    /// Starts a note, at velocity 0 too. `detune` is in semitones.
    NoteOn {
        note: Note,
        velocity: f32,
        detune: f32,
    },
    /// Anything else that is played.
    Play(Event),
}

fn clamped(value: f32, min: f32, max: f32) -> Option<f32> {
    (!value.is_nan()).then(|| value.clamp(min, max))
}

pub fn unit(value: f32) -> Option<f32> {
    clamped(value, 0.0, 1.0)
}

/// Reads a CLAP or VST3 address, where -1 matches any note. `None` if no note can have it.
pub(super) fn address(id: i32, channel: i16, key: i16) -> Option<Address> {
    let part = |number: i16, count: i16| (number < count).then(|| u8::try_from(number).ok());
    let id = (id != -1).then_some(id);
    Some(Address { id, channel: part(channel, 16)?, key: part(key, 128)? })
}

impl HostEvent {
    /// `beats` is the song position, if the song is playing.
    pub fn transport(tempo: Option<f64>, beats: Option<f64>) -> Self {
        let tempo = tempo.filter(|tempo| tempo.is_finite() && *tempo > 0.0);
        Self::Transport(Transport {
            tempo: tempo.unwrap_or(Transport::default().tempo),
            beats: beats.filter(|beats| beats.is_finite()),
        })
    }

    pub(super) fn note_on(address: Address, velocity: f32, detune: f32) -> Option<Self> {
        let Address { id, channel, key } = address;
        Some(Self::NoteOn {
            note: Note { id, channel: channel.unwrap_or(0), key: key? },
            velocity: unit(velocity).unwrap_or(0.0),
            detune: clamped(detune, -120.0, 120.0).unwrap_or(0.0),
        })
    }

    pub(super) fn note_off(address: Address, velocity: f32) -> Self {
        Self::Play(Event::NoteOff { address, velocity: unit(velocity).unwrap_or(0.5) })
    }

    pub(super) fn expression(address: Address, expression: Expression) -> Option<Self> {
        use Expression::*;
        let expression = match expression {
            Pressure(value) => Pressure(unit(value)?),
            Timbre(value) => Timbre(unit(value)?),
            Vibrato(value) => Vibrato(unit(value)?),
            Swell(value) => Swell(unit(value)?),
            Tuning(semitones) => Tuning(clamped(semitones, -120.0, 120.0)?),
            Volume(gain) => Volume(clamped(gain, 0.0, 4.0)?),
            Pan(pan) => Pan(clamped(pan, -1.0, 1.0)?),
            Offset(param, offset) => Offset(param, clamped(offset, -1.0, 1.0)?),
        };
        Some(Self::Play(Event::Expression(address, expression)))
    }

    /// Converts a MIDI message that the framework has parsed. `None` if it means nothing here.
    pub fn from_midi(message: NoteEvent<()>) -> Option<Self> {
        let on_key = |key: nice_plug::midi::Key| {
            address(-1, message.channel()?.number()?.into(), key.number()?.into())
        };
        Some(Self::Play(match message {
            NoteEvent::NoteOn { key, velocity, .. } => {
                return Self::note_on(on_key(key)?, velocity, 0.0);
            }
            NoteEvent::NoteOff { key, velocity, .. } => {
                return Some(Self::note_off(on_key(key)?, velocity));
            }
            NoteEvent::PolyPressure { key, pressure, .. } => {
                return Self::expression(on_key(key)?, Expression::Pressure(pressure));
            }
            NoteEvent::MidiCC { channel, cc, value, .. } if cc < 128 => {
                Event::Controller { channel, number: cc, value: seven_bits(unit(value)?) }
            }
            NoteEvent::MidiChannelPressure { channel, pressure, .. } => {
                Event::ChannelPressure { channel, value: unit(pressure)? }
            }
            NoteEvent::MidiPitchBend { channel, value, .. } => {
                Event::Bend { channel, value: fourteen_bits(unit(value)?) }
            }
            _ => return None,
        }))
    }

    /// Whether this event must be applied before the notes on its frame, so that they start from
    /// it.
    pub fn precedes_notes(&self) -> bool {
        matches!(self, Self::Transport(_) | Self::Value(..) | Self::Modulation(..))
    }
}

pub(super) fn seven_bits(value: f32) -> u8 {
    (value * 127.0).round() as u8
}

pub(super) fn fourteen_bits(value: f32) -> u16 {
    (value * 16383.0).round() as u16
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(bytes: [u8; 3]) -> Option<HostEvent> {
        HostEvent::from_midi(NoteEvent::from_midi(0, &bytes).ok()?)
    }

    #[test]
    fn every_controller_value_and_every_bend_arrives_exactly() {
        for value in 0..128 {
            let expected = Event::Controller { channel: 2, number: 1, value };
            assert_eq!(parsed([0xb2, 1, value]), Some(HostEvent::Play(expected)));
        }
        for value in 0..16384 {
            let bytes = [0xe0, (value & 127) as u8, (value >> 7) as u8];
            assert_eq!(parsed(bytes), Some(HostEvent::Play(Event::Bend { channel: 0, value })));
        }
    }

    #[test]
    fn a_note_on_needs_a_real_key_and_an_impossible_key_is_no_wildcard() {
        assert_eq!(HostEvent::note_on(Address::default(), 1.0, 0.0), None);
        assert_eq!(parsed([0x90, 200, 100]), None);
        assert_eq!((address(-1, 0, 128), address(-1, 16, 60)), (None, None));
        assert_eq!(address(-1, -1, -1), Some(Address::default()));
    }
}
