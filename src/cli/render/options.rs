//! The arguments of `setpoint render`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{ArgGroup, Args, value_parser};

use super::wav::Depth;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[command(group = ArgGroup::new("notes").multiple(true).conflicts_with("song"))]
pub struct Options {
    /// A Standard MIDI File. Without one, --note is played
    #[arg(value_name = "SONG.mid")]
    pub song: Option<PathBuf>,
    /// The WAV file to write, or - for standard output
    #[arg(short, long, value_name = "OUT.wav")]
    pub output: PathBuf,
    /// A name from `setpoint presets`, or a preset file [default: Init]
    #[arg(long, value_name = "NAME|FILE")]
    pub preset: Option<PathBuf>,
    /// Change a parameter from `setpoint params`; may be repeated
    #[arg(long, value_name = "ID=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,
    /// Keys to play together, as numbers or names: 60,E4,G4
    #[arg(long, value_name = "KEYS", value_delimiter = ',', value_parser = key)]
    #[arg(default_value = "C4", group = "notes")]
    pub note: Vec<u8>,
    /// How hard --note is struck
    #[arg(long, value_name = "1..127", value_parser = value_parser!(u8).range(1..=127))]
    #[arg(default_value_t = 100, group = "notes")]
    pub velocity: u8,
    /// How long --note is held
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    #[arg(default_value_t = 1.0, group = "notes")]
    pub hold: f64,
    /// The tempo that the arpeggiator and synced LFOs and effects follow with --note
    #[arg(long, value_name = "BPM", value_parser = tempo)]
    #[arg(default_value_t = super::score::DEFAULT_TEMPO, group = "notes")]
    pub tempo: f64,
    /// Play only these MIDI channels: 1,3-5
    #[arg(long, value_name = "LIST", value_parser = channels, requires = "song")]
    pub channels: Option<u16>,
    /// Leave these MIDI channels out. General MIDI has its drums on 10
    #[arg(long, value_name = "LIST", value_parser = channels, requires = "song")]
    pub skip_channels: Option<u16>,
    /// Length of the output [default: until the last voice and effect are silent]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub length: Option<f64>,
    /// Sample rate
    #[arg(long, value_name = "HZ", value_parser = value_parser!(u32).range(8_000..=384_000))]
    #[arg(default_value_t = 48_000)]
    pub rate: u32,
    /// Sample format: 16 (dithered) or 24-bit integer, or 32-bit float
    #[arg(long, value_enum, default_value_t = Depth::Float)]
    pub bits: Depth,
    /// Frames in each call to the engine. It never changes the sound
    #[arg(long, value_name = "FRAMES", value_parser = value_parser!(u32).range(1..=1 << 20))]
    #[arg(default_value_t = 512)]
    pub block: u32,
    /// A Scala scale
    #[arg(long, value_name = "FILE")]
    pub scl: Option<PathBuf>,
    /// A Scala keyboard mapping
    #[arg(long, value_name = "FILE")]
    pub kbm: Option<PathBuf>,
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let (id, value) = text.split_once('=').ok_or("write it as ID=VALUE, such as osc1.ki=0.01")?;
    Ok((id.into(), value.into()))
}

/// Parses a key's number or name. C4 is middle C, key 60.
pub fn key(text: &str) -> Result<u8, String> {
    let text = text.trim();
    let named = || {
        let mut letters = text.chars();
        let mut key =
            "C.D.EF.G.A.B".find(letters.next().filter(|&c| c != '.')?.to_ascii_uppercase())? as i32;
        let octave = letters.as_str().trim_start_matches(['#', '♯', 'b', '♭']);
        for accidental in letters.as_str().strip_suffix(octave)?.chars() {
            key += if matches!(accidental, '#' | '♯') { 1 } else { -1 };
        }
        u8::try_from(key + 12 * (i32::from(octave.parse::<i8>().ok()?) + 1)).ok()
    };
    let key = text.parse().ok().or_else(named).filter(|&key| key < 128);
    key.ok_or_else(|| {
        "a key is a number from 0 to 127, or a name from C-1 to G9 such as F#3".into()
    })
}

fn number(text: &str, range: RangeInclusive<f64>) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok().filter(|number| range.contains(number))
}

pub fn seconds(text: &str) -> Result<f64, String> {
    number(text, 0.0..=f64::MAX).ok_or_else(|| "it must be a number of seconds, from 0 up".into())
}

fn tempo(text: &str) -> Result<f64, String> {
    number(text, 1.0..=1000.0).ok_or_else(|| "it must be a number from 1 to 1000".into())
}

/// Parses a list of channels into a mask, whose bit 0 is channel 1.
fn channels(text: &str) -> Result<u16, String> {
    let channel = |text: &str| text.trim().parse().ok().filter(|n: &u8| (1..=16).contains(n));
    let mask = text.split(',').try_fold(0, |mask, item| {
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        let (first, last) = (channel(first)?, channel(last)?);
        (first <= last).then(|| (first..=last).fold(mask, |mask, n| mask | 1 << (n - 1)))
    });
    mask.ok_or_else(|| "channels run from 1 to 16, as in 1-9,11-16".into())
}
