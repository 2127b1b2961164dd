//! Standard MIDI Files.
//!
//! The `midly` crate is not used because it forgets running status after a meta or system event,
//! which real files rely on, and cannot say where a damaged file goes wrong.

use std::path::Path;

use super::score::{Action, Cue, DEFAULT_TEMPO, Score};
use crate::engine::Transport;
use crate::patch::text::{about, read_bytes};

/// A long orchestral piece is under 1 MiB.
const MAX_MEBIBYTES: u64 = 16;

pub(super) fn load(path: &Path) -> Result<Score, String> {
    parse(&read_bytes(path, MAX_MEBIBYTES)?).map_err(|cause| about(path, cause))
}

#[derive(Clone, Copy)]
enum TrackEvent {
    Midi([u8; 3]),
    /// Microseconds in a quarter note.
    Tempo(u32),
    End,
}

#[derive(Clone, Copy)]
enum Division {
    TicksPerBeat(f64),
    TicksPerSecond(f64),
}

/// The error names the byte and the cause.
pub fn parse(bytes: &[u8]) -> Result<Score, String> {
    let mut file = Reader { bytes, at: header_offset(bytes)? };
    let (format, tracks, division) = file.header()?;
    let (mut cues, mut items) = (Vec::new(), Vec::new());
    // Whatever follows the last track is padding or another program's business.
    for number in 1..=tracks {
        file.track(&mut items).map_err(|cause| format!("track {number} of {tracks}, {cause}"))?;
        // In format 2 each track is a piece of its own, and they play in turn.
        if format == 2 || number == tracks {
            items.sort_by_key(|&(tick, _)| tick);
            schedule(items.drain(..), division, &mut cues);
        }
    }
    Ok(Score(cues))
}

/// Where `MThd` stands: at the start, in a RIFF file's data, or after a MacBinary header.
fn header_offset(bytes: &[u8]) -> Result<usize, String> {
    let is_header = |&at: &usize| bytes.get(at..).is_some_and(|rest| rest.starts_with(b"MThd"));
    let riff_data = || {
        let mut at = 12usize;
        loop {
            let chunk = bytes.get(at..)?.first_chunk::<8>()?;
            if chunk.starts_with(b"data") {
                return Some(at + 8);
            }
            let length = u32::from_le_bytes(*chunk.last_chunk()?) as usize;
            at = (at + 8).saturating_add(length).saturating_add(length % 2);
        }
    };
    let wrapped = if bytes.starts_with(b"RIFF") { riff_data() } else { Some(128) };
    [0].into_iter()
        .chain(wrapped)
        .find(is_header)
        .ok_or_else(|| "byte 0: not a MIDI file: it does not start with 'MThd'".into())
}

/// Appends one piece, turning its ticks into seconds through its tempo map.
fn schedule(
    items: impl Iterator<TrackEvent = (u64, TrackEvent)>,
    division: Division,
    cues: &mut Vec<Cue>,
) {
    let mut seconds = cues.last().map_or(0.0, |cue| cue.seconds);
    cues.push(Cue::start(seconds, DEFAULT_TEMPO));
    // Times count from the last change of tempo, so that rounding does not add up.
    let (mut since_tick, mut since_seconds, mut since_beats) = (0, seconds, 0.0);
    let mut beat_seconds = 60.0 / DEFAULT_TEMPO;
    for (tick, item) in items {
        let ticks = (tick - since_tick) as f64;
        let elapsed = match division {
            Division::TicksPerBeat(rate) => ticks / rate * beat_seconds,
            Division::TicksPerSecond(rate) => ticks / rate,
        };
        seconds = since_seconds + elapsed;
        let action = match item {
            TrackEvent::Midi(message) => Action::Midi(message),
            TrackEvent::Tempo(microseconds) => {
                (since_tick, since_seconds) = (tick, seconds);
                since_beats += elapsed / beat_seconds;
                beat_seconds = f64::from(microseconds) / 1e6;
                Action::Transport(Transport {
                    tempo: 60.0 / beat_seconds,
                    beats: Some(since_beats),
                })
            }
            TrackEvent::End => continue,
        };
        cues.push(Cue { seconds, action });
    }
    cues.push(Cue { seconds, action: Action::Release });
}

struct Reader<'a> {
    /// From the start of the file, so that `at` is a place that a hex editor shows.
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Reader<'a> {
    fn header(&mut self) -> Result<(u32, u32, Division), String> {
        self.take(4)?;
        let length = self.number(4)? as usize;
        let extra =
            length.checked_sub(6).ok_or_else(|| self.error_at(4, "the header is too short"))?;
        let format = self.number(2)?;
        if format > 2 {
            return Err(self.error_at(2, &format!("format {format} is not 0, 1 or 2")));
        }
        let tracks = self.number(2)?;
        let division = match self.number(2)? {
            ticks @ 1..0x8000 => Division::TicksPerBeat(ticks.into()),
            code => {
                let frames = match 256 - (code >> 8) {
                    29 => 30_000.0 / 1001.0,
                    frames @ (24 | 25 | 30) => frames.into(),
                    _ => 0.0,
                };
                let rate = frames * f64::from(code & 0xff);
                if rate == 0.0 {
                    return Err(self.error_at(2, &format!("{code:#06x} is not a time division")));
                }
                Division::TicksPerSecond(rate)
            }
        };
        self.take(extra)?;
        Ok((format, tracks, division))
    }

    /// Reads the next track, passing over chunks of other kinds.
    fn track(&mut self, items: &mut Vec<(u64, TrackEvent)>) -> Result<(), String> {
        let length = loop {
            let (kind, length) = (self.take(4)?, self.number(4)? as usize);
            if kind == b"MTrk" {
                break length;
            }
            self.take(length)?;
        };
        let end = self.at.saturating_add(length);
        let mut track = Self { bytes: &self.bytes[..end.min(self.bytes.len())], at: self.at };
        self.at = track.bytes.len();
        let (mut tick, mut running) = (0, None);
        while track.at < end {
            tick += u64::from(track.variable_length()?);
            let item = track.event(&mut running)?;
            items.extend(item.map(|item| (tick, item)));
            if matches!(item, Some(TrackEvent::End)) {
                break;
            }
        }
        Ok(())
    }

    fn event(&mut self, running: &mut Option<u8>) -> Result<Option<TrackEvent>, String> {
        let mut status = self.take(1)?[0];
        if status < 0x80 {
            status = running.ok_or_else(|| self.error_at(1, "an event has no status byte"))?;
            self.at -= 1;
        }
        let skipped = match status {
            ..0xf0 => {
                *running = Some(status);
                let first = self.data()?;
                let second = if (0xc0..0xe0).contains(&status) { 0 } else { self.data()? };
                return Ok(Some(TrackEvent::Midi([status, first, second])));
            }
            0xff => match (self.number(1)?, self.variable_length()?) {
                (0x2f, _) => return Ok(Some(TrackEvent::End)),
                (0x51, 3) => {
                    return match self.number(3)? {
                        0 => Err(self.error_at(3, "a tempo has beats of no length")),
                        microseconds => Ok(Some(TrackEvent::Tempo(microseconds))),
                    };
                }
                (_, length) => length,
            },
            0xf0 | 0xf7 => self.variable_length()?,
            // Clock and song-position messages do not belong in a file, but recorders leave them.
            0xf2 => 2,
            0xf1 | 0xf3 => 1,
            _ => 0,
        };
        self.take(skipped as usize).map(|_| None)
    }

    fn data(&mut self) -> Result<u8, String> {
        match self.take(1)?[0] {
            byte @ ..0x80 => Ok(byte),
            byte => Err(self.error_at(1, &format!("the data byte {byte} is over 127"))),
        }
    }

    fn variable_length(&mut self) -> Result<u32, String> {
        let mut value = 0;
        for _ in 0..4 {
            let byte = self.number(1)?;
            value = value << 7 | byte & 0x7f;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(self.error_at(4, "a time or length runs over four bytes"))
    }

    fn number(&mut self, bytes: usize) -> Result<u32, String> {
        Ok(self.take(bytes)?.iter().fold(0, |value, &byte| value << 8 | u32::from(byte)))
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8], String> {
        let taken = self.bytes[self.at..].get(..count).ok_or_else(|| {
            format!("byte {}: the data is cut short at byte {}", self.at, self.bytes.len())
        })?;
        self.at += count;
        Ok(taken)
    }

    /// A message about the last `count` bytes.
    fn error_at(&self, count: usize, cause: &str) -> String {
        format!("byte {}: {cause}", self.at - count)
    }
}
