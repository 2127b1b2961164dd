//! Builds the files that the tests feed to the program, and checks its messages.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

pub fn write(folder: &TempDir, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.path().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, bytes).unwrap();
    path
}

/// The same text, as editors and systems save it.
pub fn spellings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        ("CR LF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("CR CR LF", text.replace('\n', "\r\r\n").into()),
        ("no final newline", text.trim_end().into()),
        ("blank lines", format!("\n{}", text.replace('\n', "\n\n")).into()),
        ("stray space", text.replace('\n', " \u{a0}\t\n  ").into()),
        ("Ctrl-Z and padding", format!("{text}\u{1a}\0\0").into()),
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE without a mark", utf16(text, u16::to_le_bytes)),
        ("UTF-16BE without a mark", utf16(text, u16::to_be_bytes)),
        ("UTF-32LE", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(text).0.into()),
    ]
}

/// The bytes ahead of the audio in a rendered WAV file of floats. The last four give its length.
pub const WAV_HEADER: usize = 58;

pub const END_OF_TRACK: &[u8] = &[0, 0xff, 0x2f, 0];

pub fn chunk(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    [kind, &(data.len() as u32).to_be_bytes(), data].concat()
}

/// A Standard MIDI File. Each track gets its end added.
pub fn smf(format: u16, division: u16, tracks: &[&[u8]]) -> Vec<u8> {
    let header = [format, tracks.len() as u16, division].map(u16::to_be_bytes).concat();
    let tracks = tracks.iter().flat_map(|track| chunk(b"MTrk", &[track, END_OF_TRACK].concat()));
    chunk(b"MThd", &header).into_iter().chain(tracks).collect()
}

#[track_caller]
pub fn assert_mentions(message: impl AsRef<str>, parts: &[&str]) {
    let message = message.as_ref();
    for part in parts {
        assert!(message.contains(part), "'{part}' is missing from: {message}");
    }
}
