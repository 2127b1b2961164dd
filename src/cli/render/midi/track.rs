//! The events of one track.

use super::reader::Reader;
use super::repair::Repair;

#[derive(Clone, Copy, PartialEq)]
pub enum TrackEvent<'a> {
    /// A channel message.
    Midi([u8; 3]),
    /// Microseconds in a quarter note.
    Tempo(u32),
    /// A GM, GS or XG reset.
    Reset,
    /// The port that the track's later events go to.
    Port(u8),
    /// The port for later events, chosen by a device's name, as newer files do.
    Device(&'a [u8]),
    End,
}

/// An event of the merged tracks.
#[derive(Clone, Copy)]
pub struct Merged<'a> {
    pub tick: u64,
    pub port: u8,
    pub event: TrackEvent<'a>,
}

#[derive(Default)]
pub struct Track<'a> {
    /// The events, each with its tick.
    pub events: Vec<(u64, TrackEvent<'a>)>,
    /// True if it was read up to an end-of-track event.
    pub is_complete: bool,
    /// The place in the file after the last event that was read.
    pub end: usize,
    pub repairs: Vec<Repair>,
    running_status: Option<u8>,
}

impl<'a> Track<'a> {
    /// Reads events until the track or the data ends, or one cannot be parsed.
    pub fn read(mut data: Reader<'a>) -> Self {
        let mut track = Self { end: data.at, ..Self::default() };
        let mut tick = 0;
        while !(track.is_complete || data.rest().is_empty() || data.rest().starts_with(b"MTrk\0")) {
            match data.variable_length().and_then(|delta| Ok((delta, track.event(&mut data)?))) {
                Ok((delta, event)) => {
                    tick += u64::from(delta);
                    track.events.extend(event.map(|event| (tick, event)));
                    track.is_complete = event == Some(TrackEvent::End);
                    track.end = data.at;
                }
                Err(fault) => {
                    track.repairs.push(Repair::damage(fault, "the track is played up to there"));
                    break;
                }
            }
        }
        track
    }

    fn event(&mut self, data: &mut Reader<'a>) -> Result<Option<TrackEvent<'a>>, String> {
        let mut status = data.byte()?;
        if status < 0x80 {
            let missing = || data.error_at(1, "an event has no status byte");
            status = self.running_status.ok_or_else(missing)?;
            data.at -= 1;
        }
        match status {
            ..0xf0 => self.channel_message(status, data),
            0xff => self.meta_event(data),
            0xf0 | 0xf7 => Ok(is_reset(data.counted()?).then_some(TrackEvent::Reset)),
            // Clock and song-position messages do not belong in a file, but recorders leave them.
            0xf2 => data.take(2).map(|_| None),
            0xf1 | 0xf3 => data.take(1).map(|_| None),
            _ => Ok(None),
        }
    }

    fn channel_message(
        &mut self,
        status: u8,
        data: &mut Reader,
    ) -> Result<Option<TrackEvent<'a>>, String> {
        self.running_status = Some(status);
        let bytes = data.take(if (0xc0..0xe0).contains(&status) { 1 } else { 2 })?;
        if let Some(index) = bytes.iter().position(|&byte| byte > 127) {
            let cause = format!("the data byte {} is over 127", bytes[index]);
            let fault = data.error_at(bytes.len() - index, &cause);
            // A value can be clamped, but a clamped key or controller number would be a wrong one.
            if index == 0 && status < 0xc0 {
                self.repair_once(fault, "events on such keys and controllers are skipped");
                return Ok(None);
            }
            self.repair_once(fault, "such values are taken as 127");
        }
        let limited = |index: usize| bytes.get(index).map_or(0, |&byte| byte.min(127));
        Ok(Some(TrackEvent::Midi([status, limited(0), limited(1)])))
    }

    fn meta_event(&mut self, data: &mut Reader<'a>) -> Result<Option<TrackEvent<'a>>, String> {
        let kind = data.byte()?;
        if kind == 0x2f {
            return data.variable_length().map(|_| Some(TrackEvent::End));
        }
        Ok(match (kind, data.counted()?) {
            (0x51, [0, 0, 0]) => {
                let fault = data.error_at(3, "a tempo has beats of no length");
                self.repair_once(fault, "the tempo before it stays");
                None
            }
            (0x51, &[high, middle, low]) => {
                Some(TrackEvent::Tempo(u32::from_be_bytes([0, high, middle, low])))
            }
            (0x21, &[port]) => Some(TrackEvent::Port(port)),
            (0x09, name) => Some(TrackEvent::Device(name)),
            _ => None,
        })
    }

    /// Notes only the first fault of each kind: a track may hold thousands.
    fn repair_once(&mut self, fault: String, remedy: &'static str) {
        if self.repairs.iter().all(|repair| repair.remedy != remedy) {
            self.repairs.push(Repair::damage(fault, remedy));
        }
    }
}

/// True if a system exclusive message, for any device number, puts a synthesizer in its first state.
fn is_reset(message: &[u8]) -> bool {
    // An escaped message brings its own status byte.
    let message = message.strip_prefix(&[0xf0]).unwrap_or(message);
    let general_midi_on = matches!(message, [0x7e, _, 0x09, 0x01 | 0x03, ..]);
    // At address 40 00 7F it is the GS reset, and at 00 00 7F the later modules' mode set.
    let gs = matches!(message, [0x41, _, 0x42, 0x12, 0x40 | 0x00, 0x00, 0x7f, 0x00 | 0x01, ..]);
    let xg = matches!(message, [0x43, 0x10..=0x1f, 0x4c, 0x00, 0x00, 0x7e | 0x7f, 0x00, ..]);
    general_midi_on || gs || xg
}
