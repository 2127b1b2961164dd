//! Finds the audio in a WAV, AIFF or CAF file, checking each length against what the file holds.
//!
//! Symphonia's readers are not used for these because they refuse a file with any wrong length, and
//! know neither RF64 nor wavetables.

use std::io;
use std::ops::Range;

use super::encoding::{ByteOrder, Encoding};
use super::formats::{cut_off, damaged};
use super::source::Source;
use super::tags::{self, TAIL_BYTES};

/// A program that cannot rewind its output declares a length of 0, or one near 2 or 4 GiB.
const PLACEHOLDER_LENGTHS: u64 = 0x7e00_0000;
/// Enough of a chunk for every field that is read.
const FIELD_BYTES: u64 = 64;
/// The chunks that are searched for where a wrong length has lost the place.
const COMMON_IDS: [&[u8]; 28] = [
    b"fmt ", b"data", b"fact", b"LIST", b"JUNK", b"bext", b"iXML", b"cue ", b"smpl", b"inst",
    b"acid", b"id3 ", b"ID3 ", b"PEAK", b"clm ", b"srge", b"uhWT", b"COMM", b"SSND", b"MARK",
    b"INST", b"APPL", b"COMT", b"NAME", b"ANNO", b"desc", b"info", b"free",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    /// RIFF, RF64 and BW64 are little-endian, and RIFX is big-endian.
    Wav(ByteOrder),
    Aiff,
    Aifc,
    Caf,
}

impl Container {
    pub fn of(head: &[u8]) -> Option<Self> {
        Some(match (head.get(..4)?, head.get(8..12)?) {
            (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => Self::Wav(ByteOrder::Little),
            (b"RIFX", b"WAVE") => Self::Wav(ByteOrder::Big),
            (b"FORM", b"AIFF") => Self::Aiff,
            (b"FORM", b"AIFC") => Self::Aifc,
            (b"caff", _) => Self::Caf,
            _ => return None,
        })
    }

    fn order(self) -> ByteOrder {
        if let Self::Wav(order) = self { order } else { ByteOrder::Big }
    }

    /// The bytes in a chunk's ID and length.
    fn header_bytes(self) -> usize {
        if self == Self::Caf { 12 } else { 8 }
    }
}

/// What the chunks say, with wrong lengths put right.
#[derive(Default)]
pub struct Layout {
    /// `None` if the audio is compressed in a way that needs one of Symphonia's readers.
    pub encoding: Option<Encoding>,
    /// The audio's bytes. In a long pipe that gives no length they end at `u64::MAX`.
    pub audio: Range<u64>,
    /// The number of frames in a WAV's `fact` chunk.
    pub fact_frames: Option<u64>,
    /// The frames in each cycle, if the file is marked as a wavetable.
    pub cycle_frames: Option<u64>,
    pub has_wrong_length: bool,
    pub is_cut_off: bool,
}

struct Chunk {
    id: [u8; 4],
    body: Range<u64>,
}

struct Parser<'a> {
    source: &'a mut Source,
    container: Container,
    layout: Layout,
}

/// Reads the container that begins at offset `start`.
pub fn parse(source: &mut Source, container: Container, start: u64) -> io::Result<Layout> {
    let order = container.order();
    let mut outer_length = order.number(&source.read(start, 8)?, 4, 4);
    let mut parser = Parser { source, container, layout: Layout::default() };
    let (mut has_format, mut has_audio, mut ds64_length) = (false, false, None);
    let first = start + if container == Container::Caf { 8 } else { 12 };
    let mut next = parser.chunk_after(first..first)?;
    while let Some(Chunk { id, mut body }) = next {
        let length = body.end - body.start;
        let fields = parser.source.read(body.start, length.min(FIELD_BYTES))?;
        let layout = &mut parser.layout;
        match &id {
            b"fmt " | b"COMM" | b"desc" if !has_format => {
                has_format = true;
                layout.encoding = match container {
                    Container::Wav(order) => Encoding::of_wav(&fields, order)?,
                    Container::Caf => Encoding::of_caf(&fields)?,
                    _ => Some(Encoding::of_aiff(&fields, container == Container::Aifc)?),
                };
            }
            b"ds64" => {
                outer_length = order.number(&fields, 0, 8);
                ds64_length = Some(order.number(&fields, 8, 8));
            }
            b"fact" => layout.fact_frames = Some(order.number(&fields, 0, 4)),
            // Serum and Vital write `<!>2048 ...`. Surge has a chunk of its own, and u-he's has no
            // size.
            b"clm " => layout.cycle_frames = fields.strip_prefix(b"<!>").and_then(leading_number),
            b"srge" => layout.cycle_frames = Some(order.number(&fields, 4, 4)),
            b"uhWT" => layout.cycle_frames = layout.cycle_frames.or(Some(2048)),
            b"data" | b"SSND" if !has_audio => {
                has_audio = true;
                if let Some(length) = ds64_length.filter(|_| length == u64::from(u32::MAX)) {
                    body.end = body.start.saturating_add(length);
                }
                parser.locate_audio(body.clone())?;
                body.end = parser.layout.audio.end;
                if body.end == u64::MAX || parser.layout.is_cut_off {
                    break;
                }
                // Bytes after the audio that are no chunk do no harm.
                next = parser.adjacent_chunk(body)?;
                continue;
            }
            _ => {}
        }
        next = match has_audio {
            true => parser.adjacent_chunk(body)?,
            false => parser.chunk_after(body)?,
        };
    }
    let Parser { source, mut layout, .. } = parser;
    if !has_audio {
        let outer_end = outer_length.saturating_add(start + 8);
        let is_whole = container != Container::Caf && source.length()? >= outer_end;
        return Err(if is_whole { damaged("it has no chunk of audio") } else { cut_off() });
    } else if !has_format {
        return Err(damaged("no chunk says how its samples are stored"));
    }
    if container != Container::Caf && !source.is_piped() {
        let outer_end = outer_length.saturating_add(start + 8);
        // The last pad byte may be counted and yet be missing.
        layout.has_wrong_length |= !(layout.audio.end..=source.length()? + 1).contains(&outer_end);
    }
    Ok(layout)
}

fn leading_number(text: &[u8]) -> Option<u64> {
    let digits = text.split(|byte| !byte.is_ascii_digit()).next()?;
    str::from_utf8(digits).ok()?.parse().ok()
}

impl Parser<'_> {
    /// The chunk at offset `at`, if its ID is text and it fits in the file. The audio need not fit.
    fn chunk_at(&mut self, at: u64) -> io::Result<Option<Chunk>> {
        let size = self.container.header_bytes();
        let header = self.source.read(at, size as u64)?;
        let is_text = |id: &&[u8; 4]| id.iter().all(|byte| (b' '..=b'~').contains(byte));
        let Some(&id) = header.first_chunk().filter(is_text).filter(|_| header.len() == size)
        else {
            return Ok(None);
        };
        let start = at + size as u64;
        let end = start.saturating_add(self.container.order().number(&header, 4, size - 4));
        let is_audio = matches!(&id, b"data" | b"SSND") && self.layout.audio.end == 0;
        let fits = is_audio || self.source.length_up_to(end)? == end;
        Ok(fits.then_some(Chunk { id, body: start..end }))
    }

    /// The chunk that directly follows `body`. Some writers leave out the pad byte after a body of
    /// odd length.
    fn adjacent_chunk(&mut self, body: Range<u64>) -> io::Result<Option<Chunk>> {
        let is_odd = self.container != Container::Caf && (body.end - body.start) % 2 == 1;
        if is_odd && !COMMON_IDS.contains(&&self.source.read(body.end, 4)?[..]) {
            let padded = self.chunk_at(body.end.saturating_add(1))?;
            if padded.is_some() {
                return Ok(padded);
            }
        }
        let unpadded = self.chunk_at(body.end)?;
        self.layout.has_wrong_length |= is_odd && unpadded.is_some();
        Ok(unpadded)
    }

    /// The chunk after `body`, which is searched for if that body's length or padding is wrong.
    fn chunk_after(&mut self, body: Range<u64>) -> io::Result<Option<Chunk>> {
        if let Some(chunk) = self.adjacent_chunk(body.clone())? {
            return Ok(Some(chunk));
        }
        self.layout.has_wrong_length = true;
        self.search(body.start)
    }

    /// The first chunk with a common ID within [`TAIL_BYTES`] of offset `from`.
    fn search(&mut self, from: u64) -> io::Result<Option<Chunk>> {
        for (at, id) in (from..).zip(self.source.read(from, TAIL_BYTES)?.windows(4)) {
            if COMMON_IDS.contains(&id)
                && let Some(chunk) = self.chunk_at(at)?
            {
                return Ok(Some(chunk));
            }
        }
        Ok(None)
    }

    /// Sets the layout's audio from the body that its chunk declares.
    fn locate_audio(&mut self, body: Range<u64>) -> io::Result<()> {
        let start = match self.container {
            Container::Wav(_) => body.start,
            // CAF has an edit count first, and AIFF an offset and a block size.
            Container::Caf => body.start + 4,
            _ => body.start + 8 + ByteOrder::Big.number(&self.source.read(body.start, 4)?, 0, 4),
        };
        let declared = body.end.max(start);
        self.layout.audio = start..declared;
        let is_empty = declared == start;
        if is_empty && COMMON_IDS.contains(&&self.source.read(start, 4)?[..]) {
            return Ok(());
        }
        let is_placeholder = is_empty || declared - start >= PLACEHOLDER_LENGTHS;
        let is_streamed = is_placeholder && self.source.is_piped();
        // A long pipe may be live, so its end is not waited for.
        if is_streamed && self.source.length_up_to(start + TAIL_BYTES)? == start + TAIL_BYTES {
            self.layout.audio.end = u64::MAX;
            return Ok(());
        }
        let length = self.source.length()?;
        if declared == length || !is_empty && self.adjacent_chunk(body.start..declared)?.is_some() {
            return Ok(());
        }

        // The audio can go on no further than the chunks or tags that end the file.
        let limit = match self.search(start.max(length.saturating_sub(TAIL_BYTES)))? {
            Some(chunk) => chunk.body.start - self.container.header_bytes() as u64,
            None => tags::content_end(self.source)?.max(start),
        };
        if limit < declared || is_empty || self.continues(start, declared..limit)? {
            self.layout.audio.end = limit;
            // CAF allows a length of -1, which means up to the end of the file.
            self.layout.has_wrong_length |= declared != u64::MAX && !is_streamed;
            // A length that is too long by no more than the header has only counted that too.
            self.layout.is_cut_off = !is_placeholder && declared.saturating_sub(limit) > start;
        }
        Ok(())
    }

    /// Whether the `surplus` after the declared audio, which begins at `start`, is more audio, as a
    /// recorder leaves that stops before it has updated the header. Otherwise it is padding or junk.
    fn continues(&mut self, start: u64, surplus: Range<u64>) -> io::Result<bool> {
        let Some(encoding) = self.layout.encoding else { return Ok(false) };
        let (block, packet) = (encoding.block_bytes, encoding.packet_bytes());
        let bytes =
            self.source.read(surplus.start, (surplus.end - surplus.start).min(TAIL_BYTES))?;
        if bytes.len() < 2 || bytes.iter().all(|&byte| byte == 0) {
            return Ok(false);
        }
        // Junk decodes as loud noise, whose slope is far above that of the audio before it. The two
        // spans overlap by a frame of PCM, so that a jump at the seam counts.
        let seam = surplus.start - (surplus.start - start) % block;
        let span = (64 * block).min(packet);
        let overlap = if encoding.block_frames == 1 { block } else { 0 };
        let mut slope =
            |from: u64, end: u64| encoding.rms_slope(self.source.read(from, span.min(end - from))?);
        let before = slope(seam.saturating_sub(span).max(start), seam)?;
        let after = slope(seam.saturating_sub(overlap).max(start), surplus.end)?;
        Ok(after <= 4.0 * before + 0.01)
    }
}
