//! Finds the ID3, APE and Lyrics3 tags that taggers put around a file of any format.

use std::io;

use super::source::Source;

/// How many bytes at the end of a file are searched for a tag or a chunk.
pub const TAIL_BYTES: u64 = 1 << 20;

/// The offset of the first byte after any leading ID3v2 tags.
pub fn content_start(source: &mut Source) -> io::Result<u64> {
    let mut start = 0;
    while let Some(length) = id3v2_length(&source.read(start, 10)?) {
        start += length;
    }
    Ok(start)
}

/// The offset of the first trailing tag, or else the file's length.
pub fn content_end(source: &mut Source) -> io::Result<u64> {
    let mut end = source.length()?;
    // A file has at most one tag of each kind.
    for _ in 0..5 {
        let tail = source.read(end.saturating_sub(TAIL_BYTES), end.min(TAIL_BYTES))?;
        let Some(length) = last_tag_length(&tail).filter(|&length| length < end) else { break };
        end -= length;
    }
    Ok(end)
}

fn last_tag_length(tail: &[u8]) -> Option<u64> {
    let last = |count: usize, mark: &[u8]| {
        tail.get(tail.len().checked_sub(count)?..).filter(|tag| tag.starts_with(mark))
    };
    if let Some(footer) = last(32, b"APETAGEX") {
        let size = u32::from_le_bytes(*footer[12..].first_chunk()?);
        let has_header = footer[23] & 0x80 != 0;
        Some(u64::from(size) + if has_header { 32 } else { 0 })
    } else if last(9, b"LYRICS200").is_some() {
        let size: u64 = str::from_utf8(&last(15, b"")?[..6]).ok()?.parse().ok()?;
        Some(size + 15)
    } else if last(128, b"TAG").is_some() {
        // The extended ID3v1 tag stands just before the plain one.
        Some(if last(355, b"TAG+").is_some() { 355 } else { 128 })
    } else {
        (10..=tail.len() as u64)
            .find(|&count| last(count as usize, b"ID3").and_then(id3v2_length) == Some(count))
    }
}

/// The length of the ID3v2 tag that `bytes` start with, including its header and any footer.
fn id3v2_length(bytes: &[u8]) -> Option<u64> {
    let [b'I', b'D', b'3', 2..=4, _, flags, size @ ..] = bytes.first_chunk::<10>()? else {
        return None;
    };
    let size = size.iter().fold(0, |size, &byte| size << 7 | u64::from(byte & 0x7f));
    Some(size + if flags & 0x10 == 0 { 10 } else { 20 })
}
