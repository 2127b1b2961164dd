//! Which audio formats are read, and the names of those that are not.

use std::io;

use symphonia::core::codecs::audio::{AudioCodecId, well_known as codec};

/// The formats that are read, for messages and help texts.
pub(crate) const FORMATS: &str = "WAV, AIFF, CAF, FLAC, Ogg Vorbis, MP3 or M4A";

pub const MP2: &str = "MPEG Layer 2 (MP2)";

/// An offset, the bytes that stand there, and the format that they mark.
const UNREADABLE: [(usize, &[u8], &str); 29] = [
    (28, b"OpusHead", "Opus"),
    (28, b"Speex   ", "Speex"),
    (0, b"\x1a\x45\xdf\xa3", "Matroska or WebM"),
    (0, b"\x30\x26\xb2\x75", "WMA (Windows Media)"),
    (0, b"riff\x2e\x91\xcf\x11", "Wave64 (W64)"),
    (0, b"wvpk", "WavPack"),
    (0, b"MAC ", "Monkey's Audio (APE)"),
    (0, b"TTA1", "True Audio (TTA)"),
    (0, b"MPCK", "Musepack"),
    (0, b".snd", "Sun AU"),
    (0, b"#!AMR", "AMR"),
    (0, b"\xff\xfd", MP2),
    (0, b"\xff\xfc", MP2),
    (0, b"\xff\xf5", MP2),
    (0, b"\xff\xf4", MP2),
    (0, b"\x0b\x77", "AC-3 (Dolby Digital)"),
    (0, b"\x7f\xfe\x80\x01", "DTS"),
    (0, b"DSD ", "DSD (DSF)"),
    (0, b"FRM8", "DSD (DSDIFF)"),
    (0, b"Creative Voice", "Creative VOC"),
    (0, b"NIST_1A", "NIST SPHERE"),
    (0, b"FLV\x01", "Flash Video (FLV)"),
    (0, b"vawt", "Surge wavetable (WT)"),
    (0, b"MThd", "MIDI"),
    (8, b"RMID", "MIDI"),
    (8, b"AVI ", "AVI"),
    (8, b"sfbk", "SoundFont"),
    (8, b"8SVX", "Amiga 8SVX"),
    (0, b"PK\x03\x04", "ZIP"),
];

/// The name of the format that a file starts with, if it is a known one that is not read.
pub fn unreadable_format(head: &[u8]) -> Option<&'static str> {
    let is_marked = |at: usize, mark| head.get(at..).is_some_and(|rest| rest.starts_with(mark));
    UNREADABLE.iter().find(|&&(at, mark, _)| is_marked(at, mark)).map(|&(.., name)| name)
}

/// The name of a codec for which Symphonia has made no decoder.
pub fn unreadable_codec(id: AudioCodecId) -> Option<&'static str> {
    Some(match id {
        codec::CODEC_ID_AAC => "HE-AAC or another AAC that is not AAC-LC in mono or stereo",
        codec::CODEC_ID_OPUS => "Opus",
        codec::CODEC_ID_MP1 => "MPEG Layer 1 (MP1)",
        codec::CODEC_ID_MP2 => MP2,
        codec::CODEC_ID_AC3 | codec::CODEC_ID_EAC3 => "AC-3 (Dolby Digital)",
        codec::CODEC_ID_DCA => "DTS",
        _ => return None,
    })
}

pub fn refusal(name: &str) -> io::Error {
    io::Error::other(format!("its format, {name}, cannot be read; convert it to WAV or FLAC"))
}

pub fn not_audio() -> io::Error {
    io::Error::other(format!("not an audio file in {FORMATS} format"))
}

pub fn cut_off() -> io::Error {
    io::Error::other("the file is cut off: it ends before its audio does")
}

pub fn damaged(cause: &str) -> io::Error {
    io::Error::other(format!("the file is damaged ({cause})"))
}
