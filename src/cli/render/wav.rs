//! A stereo WAV file, written as the audio comes.
//!
//! The `hound` crate is not used because it must seek, and the output may be a pipe.

use std::io::{self, Write};
use std::path::Path;

use clap::ValueEnum;

use crate::cli::output::Output;

const BUFFER_BYTES: usize = 1 << 16;
/// A pipe cannot be rewound to correct the header, so while the length is unknown this much is held
/// back. A longer stream has the largest length in its header, which readers take for "unknown".
const HELD_BACK_BYTES: usize = 8 << 20;
/// Sizes in a WAV file have 32 bits, and the header counts too.
const MAX_DATA_BYTES: u64 = u32::MAX as u64 - 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Depth {
    #[value(name = "16")]
    Int16 = 2,
    #[value(name = "24")]
    Int24 = 3,
    #[value(name = "32")]
    Float = 4,
}

#[derive(Clone, Copy)]
pub struct Format {
    pub rate: u32,
    pub depth: Depth,
}

impl Format {
    fn frame_bytes(self) -> u32 {
        2 * self.depth as u32
    }

    fn max_frames(self) -> u64 {
        MAX_DATA_BYTES / u64::from(self.frame_bytes())
    }

    pub fn check_length(self, frames: u64) -> io::Result<()> {
        if frames <= self.max_frames() {
            return Ok(());
        }
        let (rate, bits) = (self.rate, 8 * self.depth as u32);
        Err(io::Error::other(format!(
            "too long: a WAV file holds 4 GiB, which is {} s at {rate} Hz and {bits} bits; \
             give a shorter --length, or a lower --rate or --bits",
            self.max_frames() / u64::from(rate)
        )))
    }

    fn header(self, frames: u64) -> Vec<u8> {
        let is_float = self.depth == Depth::Float;
        let data_bytes = frames as u32 * self.frame_bytes();
        let word = u32::to_le_bytes;
        let halves = |low: u32, high: u32| word(high << 16 | low);
        let mut header = [
            *b"RIFF",
            word(data_bytes + if is_float { 50 } else { 36 }),
            *b"WAVE",
            *b"fmt ",
            word(if is_float { 18 } else { 16 }),
            halves(if is_float { 3 } else { 1 }, 2),
            word(self.rate),
            word(self.rate * self.frame_bytes()),
            halves(self.frame_bytes(), 8 * self.depth as u32),
        ]
        .concat();
        if is_float {
            // A non-PCM format needs an extension size, here 0, and a `fact` chunk.
            header.extend([0, 0]);
            header.extend([*b"fact", word(4), word(frames as u32)].concat());
        }
        header.extend([*b"data", word(data_bytes)].concat());
        header
    }
}

pub struct Writer {
    output: Output,
    format: Format,
    frames: u64,
    buffer: Vec<u8>,
    /// How many bytes the buffer takes before it is written out.
    buffer_limit: usize,
    /// True until the buffer is first written out.
    holds_header: bool,
    dither: fastrand::Rng,
}

impl Writer {
    /// A file at `path` stays as it is until [`Self::finish`].
    pub fn create(path: &Path, format: Format, frames: Option<u64>) -> io::Result<Self> {
        let output = Output::create(path)?;
        if output.is_terminal() {
            return Err(io::Error::other("it is a terminal; send the audio to a file or a pipe"));
        }
        let holds_back = frames.is_none() && matches!(output, Output::Stream { .. });
        Ok(Self {
            output,
            format,
            frames: 0,
            buffer: format.header(frames.unwrap_or(format.max_frames())),
            buffer_limit: if holds_back { HELD_BACK_BYTES } else { BUFFER_BYTES },
            holds_header: true,
            dither: fastrand::Rng::with_seed(1),
        })
    }

    pub fn write(&mut self, left: &[f32], right: &[f32]) -> io::Result<()> {
        self.frames += left.len() as u64;
        self.format.check_length(self.frames)?;
        let Self { buffer, dither, .. } = self;
        match self.format.depth {
            Depth::Float => append(buffer, left, right, f32::to_le_bytes),
            Depth::Int24 => append(buffer, left, right, |sample| {
                let [_, bytes @ ..] = ((sample * 8_388_608.0).round() as i32)
                    .clamp(-8_388_608, 8_388_607)
                    .wrapping_shl(8)
                    .to_le_bytes();
                bytes
            }),
            Depth::Int16 => append(buffer, left, right, |sample| {
                // Triangular dither, except in silence.
                let noise = if sample == 0.0 { 0.0 } else { dither.f32() - dither.f32() };
                ((sample * 32_768.0 + noise).round() as i16).to_le_bytes()
            }),
        }
        if self.buffer.len() >= self.buffer_limit { self.flush() } else { Ok(()) }
    }

    /// Writes silence until the file has this many frames.
    pub fn pad_to(&mut self, frames: u64) -> io::Result<()> {
        static SILENCE: [f32; 512] = [0.0; 512];
        while self.frames < frames {
            let silence = &SILENCE[..(frames - self.frames).min(SILENCE.len() as u64) as usize];
            self.write(silence, silence)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        let header = self.format.header(self.frames);
        if self.holds_header {
            self.buffer[..header.len()].copy_from_slice(&header);
            self.flush()?;
        } else {
            self.flush()?;
            self.output.rewrite_start(&header)?;
        }
        self.output.finish()
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.write_all(&self.buffer)?;
        self.buffer.clear();
        (self.buffer_limit, self.holds_header) = (BUFFER_BYTES, false);
        Ok(())
    }
}

fn append<const N: usize>(
    buffer: &mut Vec<u8>,
    left: &[f32],
    right: &[f32],
    mut encode: impl FnMut(f32) -> [u8; N],
) {
    let start = buffer.len();
    buffer.resize(start + 2 * N * left.len(), 0);
    let frames = buffer[start..].as_chunks_mut::<N>().0.as_chunks_mut::<2>().0;
    for (frame, (&left, &right)) in frames.iter_mut().zip(left.iter().zip(right)) {
        *frame = [encode(left), encode(right)];
    }
}
