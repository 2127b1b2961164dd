//! Converts the framework's events and transport to the engine's.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, PluginApi};

use crate::engine::{Address, Event, Expression, Note, Transport};
use crate::patch::Param;

/// For hosts that give no tempo.
const DEFAULT_TEMPO: f64 = 120.0;

/// `None` for an event that means nothing to the engine. Values come out finite and in range.
pub(super) fn translate(event: NoteEvent<()>, api: PluginApi) -> Option<Event> {
    let address = Address {
        id: event.voice_id().and_then(|id| id.id()),
        channel: event.channel().and_then(|channel| channel.number()),
        key: key(event).number(),
    };
    if address.key.is_some_and(|key| key > 127) {
        return None;
    }
    let express = |expression| Event::Expression(address, expression);
    // The framework delivers VST3's Expression as Brightness, and the other way round.
    let swapped = api == PluginApi::Vst3;
    Some(match event {
        NoteEvent::NoteOn { velocity, .. } if velocity > 0.0 => Event::NoteOn {
            note: Note { id: address.id, channel: address.channel.unwrap_or(0), key: address.key? },
            velocity: velocity.min(1.0),
        },
        // Velocity 0 is a note-off. Its ID is ignored: a host may number it like a new note.
        NoteEvent::NoteOn { .. } => {
            let address = Address { id: None, key: Some(address.key?), ..address };
            Event::NoteOff { address, velocity: 0.5 }
        }
        NoteEvent::NoteOff { velocity, .. } => {
            Event::NoteOff { address, velocity: unit(velocity).unwrap_or(0.5) }
        }
        NoteEvent::Choke { .. } => Event::Choke(address),
        NoteEvent::PolyModulation { poly_modulation_id, normalized_offset, .. } => {
            let param = Param::from_index(poly_modulation_id as usize)?;
            express(Expression::Offset(param, clamped(normalized_offset, -1.0, 1.0)?))
        }
        NoteEvent::PolyPressure { pressure, .. } => express(Expression::Pressure(unit(pressure)?)),
        NoteEvent::PolyVolume { gain, .. } => express(Expression::Volume(clamped(gain, 0.0, 4.0)?)),
        NoteEvent::PolyPan { pan, .. } => express(Expression::Pan(clamped(pan, -1.0, 1.0)?)),
        NoteEvent::PolyTuning { tuning, .. } => {
            express(Expression::Tuning(clamped(tuning, -120.0, 120.0)?))
        }
        NoteEvent::PolyVibrato { vibrato, .. } => express(Expression::Vibrato(unit(vibrato)?)),
        NoteEvent::PolyExpression { expression, .. } if swapped => {
            express(Expression::Timbre(unit(expression)?))
        }
        NoteEvent::PolyBrightness { brightness, .. } if !swapped => {
            express(Expression::Timbre(unit(brightness)?))
        }
        NoteEvent::PolyExpression { expression: value, .. }
        | NoteEvent::PolyBrightness { brightness: value, .. } => {
            express(Expression::Swell(unit(value)?))
        }
        NoteEvent::MidiCC { channel, cc, value, .. } if cc < 128 => Event::Controller {
            channel,
            number: cc,
            value: (unless_placeholder(value)? * 127.0).round() as u8,
        },
        NoteEvent::MidiChannelPressure { channel, pressure, .. } => {
            Event::ChannelPressure { channel, value: unless_placeholder(pressure)? }
        }
        NoteEvent::MidiPitchBend { channel, value, .. } => {
            Event::Bend { channel, value: (unit(value)? * 16383.0).round() as u16 }
        }
        _ => return None,
    })
}

fn key(event: NoteEvent<()>) -> Key {
    match event {
        NoteEvent::NoteOn { key, .. }
        | NoteEvent::NoteOff { key, .. }
        | NoteEvent::Choke { key, .. }
        | NoteEvent::PolyPressure { key, .. }
        | NoteEvent::PolyVolume { key, .. }
        | NoteEvent::PolyPan { key, .. }
        | NoteEvent::PolyTuning { key, .. }
        | NoteEvent::PolyVibrato { key, .. }
        | NoteEvent::PolyExpression { key, .. }
        | NoteEvent::PolyBrightness { key, .. } => key,
        _ => Key::Wildcard,
    }
}

fn clamped(value: f32, min: f32, max: f32) -> Option<f32> {
    (!value.is_nan()).then(|| value.clamp(min, max))
}

fn unit(value: f32) -> Option<f32> {
    clamped(value, 0.0, 1.0)
}

/// Drops a controller value of exactly 0.5, which no 7-bit value gives. The framework reports it to
/// VST3 hosts as every controller's default, and Ardour sends it back on loading a project.
fn unless_placeholder(value: f32) -> Option<f32> {
    unit(value).filter(|&value| value != 0.5)
}

/// Tells the host, at the start of a block, that a note's voice has ended.
pub(super) fn voice_terminated(note: Note) -> NoteEvent<()> {
    NoteEvent::VoiceTerminated {
        timing: 0,
        voice_id: note.id.map_or(VoiceID::Wildcard, VoiceID::ID),
        channel: Channel::Number(note.channel),
        key: Key::Number(note.key),
    }
}

pub(super) fn transport(host: &nice_plug::prelude::Transport) -> Transport {
    let tempo = host.tempo.filter(|tempo| tempo.is_finite() && *tempo > 0.0);
    Transport {
        tempo: tempo.unwrap_or(DEFAULT_TEMPO),
        beats: host.pos_beats().filter(|beats| host.playing && beats.is_finite()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ANY: (VoiceID, Channel, Key) = (VoiceID::Wildcard, Channel::Wildcard, Key::Wildcard);

    fn vst3(event: NoteEvent<()>) -> Option<Event> {
        translate(event, PluginApi::Vst3)
    }

    #[test]
    fn every_seven_bit_value_arrives_and_the_placeholder_does_not() {
        let cc = |value| vst3(NoteEvent::MidiCC { timing: 0, channel: 2, cc: 1, value });
        for value in 0..128 {
            let expected = Event::Controller { channel: 2, number: 1, value };
            assert_eq!(cc(f32::from(value) / 127.0), Some(expected));
        }
        assert_eq!(cc(0.5), None);
        assert_eq!(cc(f32::NAN), None);
        let pressure = NoteEvent::MidiChannelPressure { timing: 0, channel: 0, pressure: 0.5 };
        assert_eq!(vst3(pressure), None);
    }

    #[test]
    fn every_bend_arrives_and_the_placeholder_is_the_centre() {
        let bend = |value| vst3(NoteEvent::MidiPitchBend { timing: 0, channel: 0, value });
        for value in 0..16384 {
            assert_eq!(bend(f32::from(value) / 16383.0), Some(Event::Bend { channel: 0, value }));
        }
        assert_eq!(bend(0.5), Some(Event::Bend { channel: 0, value: 8192 }));
    }

    #[test]
    fn brightness_and_expression_are_swapped_back_for_vst3() {
        let (timing, (voice_id, channel, key)) = (0, ANY);
        let bright = NoteEvent::PolyBrightness { timing, voice_id, channel, key, brightness: 0.2 };
        let swell = NoteEvent::PolyExpression { timing, voice_id, channel, key, expression: 0.2 };
        let meaning = |expression| Some(Event::Expression(Address::default(), expression));
        assert_eq!(translate(bright, PluginApi::Clap), meaning(Expression::Timbre(0.2)));
        assert_eq!(translate(swell, PluginApi::Clap), meaning(Expression::Swell(0.2)));
        assert_eq!(vst3(bright), meaning(Expression::Swell(0.2)));
        assert_eq!(vst3(swell), meaning(Expression::Timbre(0.2)));
    }

    #[test]
    fn a_note_on_needs_a_real_key() {
        let (timing, (voice_id, channel, _)) = (0, ANY);
        for (key, velocity) in [(Key::Wildcard, 1.0), (Key::Wildcard, 0.0), (Key::Number(200), 1.0)]
        {
            assert_eq!(vst3(NoteEvent::NoteOn { timing, voice_id, channel, key, velocity }), None);
        }
    }
}
