//! Turns a score's actions into engine events.

use std::collections::{HashMap, VecDeque};

use super::score::{Action, PORT_SELECT, PORTS, SYSTEM_RESET};
use crate::engine::{Address, Engine, Event, Expression, Note};

const PEDALS: [u8; 2] = [64, 66];
const ALL_SOUND_OFF: u8 = 120;
/// The channel mode messages with higher numbers end all notes too.
const ALL_NOTES_OFF: u8 = 123;

/// Gives each note an ID. A score has a note-off for every note, and without IDs the engine would
/// have to guard against lost ones by cutting long overlapping notes short.
#[derive(Default)]
pub struct Sequencer {
    /// The engine's number for the current port's first channel: 16 times the port.
    first_channel: u8,
    highest_first_channel: u8,
    /// The IDs of the notes that are down on each channel and key, oldest first.
    held: HashMap<(u8, u8), VecDeque<i32>>,
    next_id: i32,
}

impl Sequencer {
    pub fn apply(&mut self, action: Action, engine: &mut Engine) {
        match action {
            Action::Midi([PORT_SELECT, port, _]) => {
                self.first_channel = 16 * (port % PORTS);
                self.highest_first_channel = self.highest_first_channel.max(self.first_channel);
            }
            Action::Midi([SYSTEM_RESET, ..]) => {
                for status in 0xb0..=0xbf {
                    self.apply(Action::Midi([status, ALL_NOTES_OFF, 0]), engine);
                }
                engine.reset_port(self.first_channel / 16);
            }
            Action::Midi(message) => {
                self.event(message).into_iter().for_each(|event| engine.send(event));
            }
            Action::Transport(transport) => engine.set_transport(transport),
            Action::Release => {
                for channel in 0..=self.highest_first_channel + 15 {
                    for number in PEDALS {
                        engine.send(Event::Controller { channel, number, value: 0 });
                    }
                }
                engine.send(Event::NoteOff { address: Address::default(), velocity: 0.5 });
                self.held.clear();
            }
        }
    }

    /// The event for a channel message. A program change has none: one preset plays the song.
    fn event(&mut self, [status, first, second]: [u8; 3]) -> Option<Event> {
        let channel = self.first_channel + (status & 15);
        let note = Note { id: None, channel, key: first };
        let level = |byte: u8| f32::from(byte) / 127.0;
        Some(match status >> 4 {
            0x8 => Event::NoteOff { address: self.release(note)?, velocity: level(second) },
            0x9 if second == 0 => Event::NoteOff { address: self.release(note)?, velocity: 0.5 },
            0x9 => Event::NoteOn { note: self.press(note), velocity: level(second) },
            0xa => Event::Expression(note.into(), Expression::Pressure(level(second))),
            0xb => {
                if matches!(first, ALL_SOUND_OFF | ALL_NOTES_OFF..) {
                    self.held.retain(|&(held_channel, _), _| held_channel != channel);
                }
                Event::Controller { channel, number: first, value: second }
            }
            0xd => Event::ChannelPressure { channel, value: level(first) },
            0xe => Event::Bend { channel, value: u16::from(second) << 7 | u16::from(first) },
            _ => return None,
        })
    }

    fn press(&mut self, note: Note) -> Note {
        self.next_id += 1;
        self.held.entry((note.channel, note.key)).or_default().push_back(self.next_id);
        Note { id: Some(self.next_id), ..note }
    }

    /// Removes the oldest note that is down on this channel and key, and returns its address.
    fn release(&mut self, note: Note) -> Option<Address> {
        let id = self.held.get_mut(&(note.channel, note.key))?.pop_front()?;
        Some(Note { id: Some(id), ..note }.into())
    }
}
