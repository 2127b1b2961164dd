//! Merges tracks into a score: each event on its port, at its time in seconds.

use std::collections::HashMap;

use super::chunks::Division;
use super::note_offs;
use super::repair::Repair;
use super::track::{Merged, Track, TrackEvent};
use crate::cli::render::score::{Action, Cue, DEFAULT_TEMPO, PORTS, Score};
use crate::engine::Transport;

pub struct Timeline<'a> {
    division: Division,
    cues: Vec<Cue>,
    /// The port of the last cue.
    port: u8,
    /// The file's port numbers, in the order of the engine's ports. A track starts on port 0.
    port_numbers: Vec<u8>,
    /// The port number for each device name, in order of appearance.
    devices: HashMap<&'a [u8], u8>,
    added_note_offs: usize,
}

impl<'a> Timeline<'a> {
    pub fn new(division: Division) -> Self {
        Self {
            division,
            cues: Vec::new(),
            port: 0,
            port_numbers: vec![0],
            devices: HashMap::new(),
            added_note_offs: 0,
        }
    }

    /// Appends tracks that play together.
    pub fn append(&mut self, tracks: &[Track<'a>]) {
        let merged = self.merge(tracks);
        let paired = note_offs::complete(&merged);
        self.added_note_offs += paired.len() - merged.len();
        self.schedule(paired);
    }

    pub fn finish(self, repairs: &mut Vec<Repair>) -> Score {
        if self.port_numbers.len() > PORTS.into() {
            let fault = format!("the file uses more than {PORTS} ports");
            repairs.push(Repair::untidy(fault, "the later ones share channels with the first"));
        }
        if self.added_note_offs > 0 {
            let fault = format!("note-ons without a note-off: {}", self.added_note_offs);
            repairs.push(Repair::untidy(fault, "each ends at the next note-off on its key"));
        }
        Score(self.cues)
    }

    fn merge(&mut self, tracks: &[Track<'a>]) -> Vec<Merged<'a>> {
        let mut merged: Vec<(bool, Merged)> = Vec::new();
        for track in tracks {
            let (mut port, mut is_numbered) = (0, false);
            // Index of this track's first event since its last reset.
            let mut unmarked = merged.len();
            for &(tick, event) in &track.events {
                match event {
                    TrackEvent::Port(number) => (port, is_numbered) = (self.port_for(number), true),
                    TrackEvent::Device(name) if !is_numbered => {
                        let next = self.devices.len() as u8;
                        let number = *self.devices.entry(name).or_insert(next);
                        port = self.port_for(number);
                    }
                    _ => merged.push((true, Merged { tick, port, event })),
                }
                // Within its tick a reset comes first, with what precedes it in its own track, so
                // that it does not undo what the other tracks set up or play on that tick.
                if event == TrackEvent::Reset {
                    let same_tick = merged[unmarked..].iter_mut().filter(|(_, it)| it.tick == tick);
                    same_tick.for_each(|(after_resets, _)| *after_resets = false);
                    unmarked = merged.len();
                }
            }
        }
        merged.sort_by_key(|&(after_resets, event)| (event.tick, after_resets));
        merged.into_iter().map(|(_, event)| event).collect()
    }

    /// The engine's port for one of the file's.
    fn port_for(&mut self, number: u8) -> u8 {
        let known = self.port_numbers.iter().position(|&known| known == number);
        let index = known.unwrap_or_else(|| {
            self.port_numbers.push(number);
            self.port_numbers.len() - 1
        });
        index as u8 % PORTS
    }

    /// Turns ticks into seconds through the tempo map.
    fn schedule(&mut self, events: Vec<Merged>) {
        let mut seconds = self.cues.last().map_or(0.0, |cue| cue.seconds);
        self.cues.push(Cue::start(seconds, DEFAULT_TEMPO));
        // Times count from the last change of tempo, so that rounding does not add up.
        let (mut since_tick, mut since_seconds, mut since_beats) = (0, seconds, 0.0);
        let mut beat_seconds = 60.0 / DEFAULT_TEMPO;
        for Merged { tick, port, event } in events {
            let ticks = (tick - since_tick) as f64;
            let elapsed = match self.division {
                Division::TicksPerBeat(rate) => ticks / rate * beat_seconds,
                Division::TicksPerSecond(rate) => ticks / rate,
            };
            seconds = since_seconds + elapsed;
            match event {
                TrackEvent::Midi(message) => self.send(seconds, port, Action::Midi(message)),
                TrackEvent::Reset => self.send(seconds, port, Action::RESET),
                TrackEvent::Tempo(microseconds) => {
                    (since_tick, since_seconds) = (tick, seconds);
                    since_beats += elapsed / beat_seconds;
                    beat_seconds = f64::from(microseconds) / 1e6;
                    let (tempo, beats) = (60.0 / beat_seconds, Some(since_beats));
                    let action = Action::Transport(Transport { tempo, beats });
                    self.cues.push(Cue { seconds, action });
                }
                TrackEvent::Port(_) | TrackEvent::Device(_) | TrackEvent::End => {}
            }
        }
        self.cues.push(Cue { seconds, action: Action::Release });
    }

    fn send(&mut self, seconds: f64, port: u8, action: Action) {
        if std::mem::replace(&mut self.port, port) != port {
            self.cues.push(Cue { seconds, action: Action::select_port(port) });
        }
        self.cues.push(Cue { seconds, action });
    }
}
