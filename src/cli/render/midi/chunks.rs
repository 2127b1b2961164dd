//! Finds a MIDI file's header and tracks, trusting neither its track count nor its chunk lengths.

use super::reader::Reader;
use super::repair::Repair;
use super::track::Track;

/// The bytes in a chunk's header: its type and its length.
const CHUNK_HEADER: usize = 8;

#[derive(Clone, Copy)]
pub enum Division {
    TicksPerBeat(f64),
    TicksPerSecond(f64),
}

pub struct Header {
    pub format: u32,
    pub division: Division,
    track_count: usize,
    /// Where the next chunk starts.
    end: usize,
}

pub fn header(bytes: &[u8]) -> Result<Header, String> {
    let mut file = Reader { bytes, at: header_offset(bytes)? + 4 };
    let length = file.number(4)? as usize;
    let extra = length.checked_sub(6).ok_or_else(|| file.error_at(4, "the header is too short"))?;
    let format = file.number(2)?;
    if format > 2 {
        return Err(file.error_at(2, &format!("format {format} is not 0, 1 or 2")));
    }
    let track_count = file.number(2)? as usize;
    let division = match file.number(2)? {
        ticks @ 1..0x8000 => Division::TicksPerBeat(ticks.into()),
        code => {
            let frames = match 256 - (code >> 8) {
                29 => 30_000.0 / 1001.0,
                frames @ (24 | 25 | 30) => frames.into(),
                _ => 0.0,
            };
            let rate = frames * f64::from(code & 0xff);
            if rate == 0.0 {
                return Err(file.error_at(2, &format!("{code:#06x} is not a time division")));
            }
            Division::TicksPerSecond(rate)
        }
    };
    file.take(extra)?;
    Ok(Header { format, division, track_count, end: file.at })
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

/// Every track in the file.
pub fn tracks<'a>(bytes: &'a [u8], header: &Header, repairs: &mut Vec<Repair>) -> Vec<Track<'a>> {
    let file = Chunks::new(bytes);
    let (mut tracks, mut at) = (Vec::new(), header.end);
    while let Some((start, end)) = file.find_track(at, repairs) {
        let mut track;
        (track, at) = file.read_track(start, end);
        let number = tracks.len() + 1;
        let place = format!("track {number} of {}", header.track_count.max(number));
        repairs.extend(
            (track.repairs.drain(..))
                .map(|repair| Repair { fault: format!("{place}, {}", repair.fault), ..repair }),
        );
        tracks.push(track);
    }
    let (counted, found) = (header.track_count, tracks.len());
    let fault = format!("the header's track count is {counted}, but the file holds {found}");
    if found < counted {
        let fault = format!("{fault}: it is miscounted, or cut short at byte {}", bytes.len());
        repairs.push(Repair::damage(fault, "what is there is played"));
    } else if found > counted {
        repairs.push(Repair::untidy(fault, "all are played"));
    }
    tracks
}

struct Chunks<'a> {
    bytes: &'a [u8],
    /// Every place that reads `MTrk` and has room for a length.
    track_marks: Vec<usize>,
}

impl<'a> Chunks<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        let headers = bytes.windows(CHUNK_HEADER).enumerate();
        let marks = headers.filter(|(_, header)| header.starts_with(b"MTrk"));
        Self { bytes, track_marks: marks.map(|(at, _)| at).collect() }
    }

    fn next_mark(&self, from: usize) -> Option<usize> {
        self.track_marks.get(self.track_marks.partition_point(|&mark| mark < from)).copied()
    }

    /// The start and the declared end of the next track's data. Bytes after the last track are
    /// ignored: they are padding, or another program's data.
    fn find_track(&self, mut at: usize, repairs: &mut Vec<Repair>) -> Option<(usize, usize)> {
        loop {
            let mark = self.next_mark(at)?;
            let mut chunk = Reader { bytes: self.bytes, at };
            let (kind, length) = (chunk.take(4).ok()?, chunk.number(4).ok()?);
            let end = chunk.at.saturating_add(length as usize);
            if kind == b"MTrk" {
                return Some((chunk.at, end));
            } else if kind == b"MThd" {
                let fault = format!("byte {at}: a second MIDI file begins");
                repairs.push(Repair::untidy(fault, "only the first is played"));
                return None;
            } else if kind.iter().all(|byte| (b' '..=b'~').contains(byte))
                && end <= self.bytes.len()
            {
                // The standard allows chunks of other kinds.
                at = end;
            } else {
                let fault = format!("byte {at}: the data up to byte {mark} is in no track");
                repairs.push(Repair::damage(fault, "it is skipped"));
                at = mark;
            }
        }
    }

    /// Returns the track, and where the next chunk starts.
    fn read_track(&self, start: usize, declared_end: usize) -> (Track<'a>, usize) {
        let read_to = |end: usize| Track::read(Reader { bytes: &self.bytes[..end], at: start });
        let end = declared_end.min(self.bytes.len());
        let mut track = read_to(end);
        if !track.is_complete {
            // An end-of-track event before the next track shows that the length is too small.
            let longer = read_to(self.next_mark(end).unwrap_or(self.bytes.len()));
            if longer.is_complete {
                track = longer;
            }
        }
        let swallowed = self.next_mark(track.end).filter(|&mark| mark < end);
        let at = track.end;
        if !track.is_complete && at == end && end < declared_end {
            let fault = Reader { bytes: self.bytes, at }.cut_short();
            track.repairs.push(Repair::damage(fault, "the track is played up to there"));
        } else if swallowed.is_some() || at > end || track.is_complete && end < declared_end {
            let fault = format!("byte {}: the track's length is wrong", start - 4);
            track.repairs.push(Repair::untidy(fault, "it is played to its true end"));
        } else if track.is_complete && self.bytes[at..end].iter().any(|&byte| byte != 0) {
            let fault = format!("byte {at}: data follows the end of the track");
            track.repairs.push(Repair::untidy(fault, "it is skipped"));
        } else if !track.is_complete && at == end {
            let fault = format!("byte {at}: the end-of-track event is missing");
            track.repairs.push(Repair::untidy(fault, "the track ends here"));
        }
        (track, swallowed.unwrap_or(end.max(at)))
    }
}
