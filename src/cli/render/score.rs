//! A score: the timed events that `render` sends to the engine.

use crate::engine::{Address, Engine, Event, Expression, Note, Transport};

pub(super) const DEFAULT_TEMPO: f64 = 120.0;
const PEDALS: [u8; 2] = [64, 66];

#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// A channel message: its status and two data bytes.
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
        Self(std::iter::once(Cue::start(0.0, tempo)).chain(notes).collect())
    }

    /// Bit 0 of `mask` keeps the first channel.
    pub(super) fn keep_channels(&mut self, mask: u16) {
        self.0.retain(|cue| match cue.action {
            Action::Midi([status, ..]) => mask >> (status & 15) & 1 == 1,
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
    pub(super) fn apply(self, engine: &mut Engine) {
        match self {
            Self::Midi(message) => event(message).into_iter().for_each(|event| engine.send(event)),
            Self::Transport(transport) => engine.set_transport(transport),
            Self::Release => {
                for (channel, number) in (0..16).flat_map(|n| PEDALS.map(|pedal| (n, pedal))) {
                    engine.send(Event::Controller { channel, number, value: 0 });
                }
                engine.send(Event::NoteOff { address: Address::default(), velocity: 0.5 });
            }
        }
    }
}

/// The engine event for a channel message. A program change has none: one preset plays the song.
fn event([status, first, second]: [u8; 3]) -> Option<Event> {
    let channel = status & 15;
    let note = Note { id: None, channel, key: first };
    let level = |byte: u8| f32::from(byte) / 127.0;
    Some(match status >> 4 {
        0x8 => Event::NoteOff { address: note.into(), velocity: level(second) },
        0x9 => Event::NoteOn { note, velocity: level(second) },
        0xa => Event::Expression(note.into(), Expression::Pressure(level(second))),
        0xb => Event::Controller { channel, number: first, value: second },
        0xd => Event::ChannelPressure { channel, value: level(first) },
        0xe => Event::Bend { channel, value: u16::from(second) << 7 | u16::from(first) },
        _ => return None,
    })
}
