//! Reads the note or the cycle that an audio file holds.

mod chunks;
mod decoder;
mod encoding;
mod formats;
mod onset;
mod source;
mod tags;
#[cfg(test)]
mod tests;

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

pub(crate) use formats::FORMATS;
pub(crate) use source::is_standard_input;

use super::cycle::Cycle;
use super::spectrogram::RATE;
use super::workers::Progress;
use crate::patch::text::about;
use decoder::Decoder;
use onset::Levels;

/// A file of at most this many frames is one cycle, unless it is marked as a wavetable.
pub(crate) const MAX_CYCLE_FRAMES: usize = 4096;
/// The seconds that are read after the onset.
pub(crate) const LONGEST_NOTE: f32 = 6.0;

/// Steady audio under this peak (-40 dBFS) may be the hiss before a note, so reading goes on.
const HISS: f32 = 0.01;
/// Steady audio under this peak (-80 dBFS) is silence with dither.
const DITHER: f32 = 1e-4;
/// The seconds of silence kept after a note that has ended, so that its match must end too.
const SILENCE_AFTER: f32 = 0.25;
/// A note that is cut off within this many seconds, before it has begun to fade, is refused.
const SHORTEST_FRAGMENT: f32 = 0.5;
/// The cycle sizes that a wavetable's mark is believed for.
const WAVETABLE_CYCLE_FRAMES: std::ops::RangeInclusive<u64> = 2..=1 << 16;

pub(crate) enum Recording {
    Cycle {
        cycle: Cycle,
        /// Its number from 1, and how many cycles the wavetable has if that is known.
        place: (u64, Option<u64>),
    },
    Note {
        /// Mono at [`RATE`], from the onset.
        samples: Vec<f32>,
        /// Whether the file goes on beyond [`LONGEST_NOTE`].
        shortened: bool,
    },
}

impl Recording {
    /// Also returns a warning for each fault that was worked around. The error names the file and the
    /// cause. Memory does not grow with the file's length.
    pub fn open(path: &Path, progress: &Progress) -> Result<(Self, Vec<&'static str>), String> {
        let read = || {
            let mut decoder = Decoder::open(path)?;
            Ok((Self::read(&mut decoder, progress)?, decoder.warnings()))
        };
        // A decoder's panic on a malformed file must not take a host down.
        panic::catch_unwind(AssertUnwindSafe(read))
            .unwrap_or_else(|_| Err(formats::damaged("it cannot be decoded")))
            .map_err(|cause| about_input(path, cause))
    }

    fn read(decoder: &mut Decoder, progress: &Progress) -> io::Result<Self> {
        let mut samples = Vec::new();
        if let Some(size) = decoder.cycle_frames.filter(|it| WAVETABLE_CYCLE_FRAMES.contains(it))
            && decoder.fill(&mut samples, size as usize)?
        {
            return Self::from_wavetable(decoder, samples, size as usize, progress);
        }
        if !decoder.fill(&mut samples, MAX_CYCLE_FRAMES + 1)? {
            if decoder.has_reached_cut() {
                return Err(formats::cut_off());
            } else if samples.is_empty() {
                return Err(io::Error::other("the file is empty: it has a header but no audio"));
            }
            let cycle = Cycle::new(&mix_down(&samples, decoder.channels)).ok_or_else(silent)?;
            return Ok(Self::Cycle { cycle, place: (1, Some(1)) });
        }
        decoder.check_rate()?;
        let (samples, shortened) = find_note(decoder, samples, progress)?;
        let mut samples = resample(mix_down(&samples, decoder.channels), decoder.rate)?;
        let is_brief = samples.len() < (SHORTEST_FRAGMENT * RATE as f32) as usize;
        if decoder.has_reached_cut()
            && is_brief
            && Levels::new(&samples, 1, RATE as u32).ends_loud()
        {
            return Err(formats::cut_off());
        }
        let end = Levels::new(&samples, 1, RATE as u32).end();
        let silence = (SILENCE_AFTER * RATE as f32) as usize;
        // A short sample is taken to end with its file. A longer or cut-off one that stops while its
        // note sounds says nothing about what follows.
        let is_short =
            samples.len() < if decoder.has_reached_cut() { silence } else { 2 * silence };
        if let Some(end) = end.or(is_short.then_some(samples.len())) {
            samples.truncate(end);
            samples.resize(end + silence, 0.0);
        }
        Ok(Self::Note { samples, shortened })
    }

    /// Takes the first cycle that is not silent. `samples` are those already decoded.
    fn from_wavetable(
        decoder: &mut Decoder,
        mut samples: Vec<f32>,
        size: usize,
        progress: &Progress,
    ) -> io::Result<Self> {
        let (channels, mut number) = (decoder.channels, 0);
        while progress.check().is_ok() && decoder.fill(&mut samples, size)? {
            number += 1;
            let frames: Vec<f32> = samples.drain(..size * channels).collect();
            if frames.iter().any(|sample| sample.abs() >= DITHER)
                && let Some(cycle) = Cycle::new(&mix_down(&frames, channels))
            {
                let count = decoder.frames.map(|frames| frames / size as u64);
                return Ok(Self::Cycle { cycle, place: (number, count) });
            }
        }
        Err(silent())
    }
}

/// A message that starts with the path of the file, or with "standard input".
pub(crate) fn about_input(path: &Path, message: impl std::fmt::Display) -> String {
    about(if is_standard_input(path) { Path::new("standard input") } else { path }, message)
}

fn silent() -> io::Error {
    io::Error::other("the recording is silent")
}

/// Slides a window over the file until it starts on the onset. Returns the window, and whether the
/// file goes on after it.
fn find_note(
    decoder: &mut Decoder,
    mut samples: Vec<f32>,
    progress: &Progress,
) -> io::Result<(Vec<f32>, bool)> {
    let (channels, rate) = (decoder.channels, decoder.rate);
    let frames = (LONGEST_NOTE * rate as f32) as usize;
    let (mut goes_on, mut quiet_sound) = (true, None);
    loop {
        progress.check().map_err(|_| io::Error::other("stopped"))?;
        goes_on = goes_on && decoder.fill(&mut samples, frames + 1)?;
        let levels = Levels::new(&samples, channels, rate);
        let skipped = if levels.peak() >= HISS || !levels.is_steady() {
            match levels.onset() {
                0 => break,
                onset => onset,
            }
        } else {
            if levels.peak() >= DITHER && quiet_sound.is_none() {
                quiet_sound = Some((samples.clone(), goes_on));
            }
            if !goes_on {
                (samples, goes_on) = quiet_sound.ok_or_else(silent)?;
                break;
            }
            frames - rate as usize / 2
        };
        samples.drain(..skipped * channels);
    }
    samples.truncate(frames * channels);
    Ok((samples, goes_on))
}

/// The sum of the channels without DC, at a peak of 1. A channel that is out of phase with the
/// loudest is inverted first.
fn mix_down(samples: &[f32], channels: usize) -> Vec<f32> {
    let centred = |channel: usize| -> Vec<f32> {
        let samples = samples.iter().skip(channel).step_by(channels);
        let dc = onset::resting_level(samples.clone());
        samples.map(|sample| sample - dc).collect()
    };
    let dot = |a: &[f32], b: &[f32]| -> f64 {
        a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
    };
    let energy = |channel: &Vec<f32>| dot(channel, channel);
    let loudest = (0..channels).map(centred).max_by(|a, b| energy(a).total_cmp(&energy(b)));
    let loudest = loudest.unwrap_or_default();
    let mut sum = vec![0.0; loudest.len()];
    for channel in (0..channels).map(centred) {
        let opposed = dot(&channel, &loudest) < -0.5 * (energy(&channel) * energy(&loudest)).sqrt();
        let sign = if opposed { -1.0 } else { 1.0 };
        sum.iter_mut().zip(channel).for_each(|(sum, sample)| *sum += sign * sample);
    }
    let peak = sum.iter().fold(f32::MIN_POSITIVE, |peak, sample| sample.abs().max(peak));
    sum.iter().map(|sample| sample / peak).collect()
}

fn resample(samples: Vec<f32>, rate: u32) -> io::Result<Vec<f32>> {
    if rate as usize == RATE {
        return Ok(samples);
    }
    let convert = || -> Result<_, Box<dyn std::error::Error>> {
        let ratio = RATE as f64 / f64::from(rate);
        let sinc = SincInterpolationParameters::new(128, WindowFunction::BlackmanHarris2);
        let mut resampler = Async::<f32>::new_sinc(ratio, 1.0, &sinc, 1024, 1, FixedAsync::Input)?;
        let input = InterleavedSlice::new(&samples, 1, samples.len())?;
        Ok(resampler.process_all(&input, samples.len(), None)?.take_data())
    };
    convert().map_err(|cause| {
        io::Error::other(format!("it cannot be resampled from {rate} Hz: {cause}"))
    })
}
