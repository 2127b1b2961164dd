//! What a test tells the plugin.

use clack_host::events::event_types::*;
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};
use setpoint::patch::Param;

#[derive(Clone, Copy, Debug)]
pub enum Cue {
    On(Pckn, f64),
    Off(Pckn),
    Choke(Pckn),
    Express(Pckn, NoteExpressionType, f64),
    Midi([u8; 3]),
    /// Automation, to a plain value.
    Set(Param, f32),
    /// The host's modulation, as a fraction of the knob's travel.
    Modulate(Pckn, Param, f64),
    /// A jump of the playing song, to a tempo and a position in beats.
    Locate(f64, f64),
}

/// A note or an address, where -1 is a wildcard.
pub const fn note(channel: i16, key: i16, id: i32) -> Pckn {
    Pckn::from_raw(0, channel, key, id)
}

pub const ANY: Pckn = note(-1, -1, -1);

pub fn on(key: i16) -> Cue {
    Cue::On(note(0, key, -1), 1.0)
}

pub fn off(key: i16) -> Cue {
    Cue::Off(note(0, key, -1))
}

pub fn cc(number: u8, value: u8) -> Cue {
    Cue::Midi([0xb0, number, value])
}

pub fn bend(channel: u8, value: u16) -> Cue {
    Cue::Midi([0xe0 | channel, (value & 127) as u8, (value >> 7) as u8])
}

/// The messages that set registered parameter `number`, closed with RPN Null.
pub fn rpn(channel: u8, number: u8, value: u8) -> [[u8; 3]; 5] {
    [[101, 0], [100, number], [6, value], [101, 127], [100, 127]]
        .map(|[cc, value]| [0xb0 | channel, cc, value])
}

pub fn param(id: &str) -> Param {
    Param::from_id(id).unwrap()
}

pub fn set(id: &str, text: &str) -> Cue {
    Cue::Set(param(id), param(id).spec().range.parse(text).unwrap())
}

/// A host sees a continuous parameter as its knob position, and any other as a count of steps.
pub fn host_value(param: Param, plain: f32) -> f64 {
    let range = &param.spec().range;
    f64::from(if range.is_continuous() { range.normalize(plain) } else { plain - range.bounds().0 })
}

impl Cue {
    /// `ids` has the host's ID for each parameter.
    pub fn push(self, time: u32, ids: &[ClapId], events: &mut EventBuffer) {
        match self {
            Self::On(note, velocity) => events.push(&NoteOnEvent::new(time, note, velocity)),
            Self::Off(note) => events.push(&NoteOffEvent::new(time, note, 0.5)),
            Self::Choke(note) => events.push(&NoteChokeEvent::new(time, note)),
            Self::Express(note, kind, value) => {
                events.push(&NoteExpressionEvent::new(time, note, kind, value));
            }
            Self::Locate(tempo, beats) => events.push(&transport(time, tempo, beats)),
            Self::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
            Self::Set(param, plain) => {
                let value = host_value(param, plain);
                events.push(&ParamValueEvent::new(time, ids[param.index()], ANY, value));
            }
            Self::Modulate(note, param, amount) => {
                events.push(&ParamModEvent::new(time, ids[param.index()], note, amount));
            }
        }
    }
}

pub fn transport(time: u32, tempo: f64, beats: f64) -> TransportEvent {
    TransportEvent {
        header: EventHeader::new_core(time, EventFlags::empty()),
        flags: TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::IS_PLAYING,
        song_pos_beats: BeatTime::from_float(beats),
        song_pos_seconds: SecondsTime::from_int(0),
        tempo,
        tempo_inc: 0.0,
        loop_start_beats: BeatTime::from_int(0),
        loop_end_beats: BeatTime::from_int(0),
        loop_start_seconds: SecondsTime::from_int(0),
        loop_end_seconds: SecondsTime::from_int(0),
        bar_start: BeatTime::from_int(0),
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}

pub fn looping(transport: TransportEvent, cycle: Option<(f64, f64)>) -> TransportEvent {
    cycle.map_or(transport, |(start, end)| TransportEvent {
        flags: transport.flags | TransportFlags::IS_LOOP_ACTIVE,
        loop_start_beats: BeatTime::from_float(start),
        loop_end_beats: BeatTime::from_float(end),
        ..transport
    })
}
