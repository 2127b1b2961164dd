//! A recording in, a preset out.
//!
//! A file is either one note or one cycle of a wave. A note is measured ([`analysis`]), several
//! structures of patch are fitted to a quick prediction of their spectrogram ([`estimate`]), and the
//! best are refined on what the engine really plays ([`search`]). A cycle needs only its harmonics.

mod analysis;
mod cycle;
mod estimate;
mod import;
mod instrument;
mod least_squares;
mod magnitudes;
mod recording;
mod render;
mod routes;
mod search;
mod spectrogram;
#[cfg(test)]
mod tests;
mod tidy;
mod wave;
mod workers;

use std::path::Path;
use std::sync::Arc;

pub(crate) use analysis::{Hints, Target};
use cycle::Cycle;
pub(crate) use import::Import;
pub(crate) use recording::{FORMATS, MAX_CYCLE_FRAMES, about_input, is_standard_input};
pub(crate) use spectrogram::Spectrogram;
pub(crate) use workers::{Progress, Stopped};

use crate::patch::notation::key_name;
use crate::patch::preset::Preset;
use crate::patch::text::printable;
use recording::{LONGEST_NOTE, Recording};
use workers::Workers;

pub(crate) const DEFAULT_EFFORT: f32 = 10.0;

/// How to search. The result depends on the effort and the seed, never on the threads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub effort: f32,
    pub seed: u64,
    pub threads: usize,
    /// The most candidates to return.
    pub candidates: usize,
    /// The most oscillators whose loops a cycle may use. At 0 it is traced by breakpoints alone.
    pub oscillators: usize,
}

/// A playable preset, and how near it comes.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub preset: Preset,
    /// The synthesis method, in a word or two.
    pub structure: &'static str,
    /// In dB: [`Spectrogram::distance`] for a note, and the error in the harmonics for a cycle.
    pub distance: f32,
    pub spectrogram: Arc<Spectrogram>,
}

/// What a file holds.
pub(crate) enum Sound {
    Note(Box<Target>),
    Cycle(Cycle),
}

/// A file that has been read and measured.
pub(crate) struct Subject {
    /// The file's name, without its extension.
    pub name: String,
    pub sound: Sound,
    /// Which part of the file was taken, if not all of it.
    pub excerpt: Option<String>,
    /// The faults in the file that were worked around. They do not name the file.
    pub warnings: Vec<&'static str>,
}

impl Subject {
    /// The error names the file and the cause.
    pub fn open(path: &Path, hints: Hints, progress: &Progress) -> Result<Self, String> {
        let (recording, warnings) = Recording::open(path, progress)?;
        let (sound, excerpt) = match recording {
            Recording::Cycle { cycle, place: (_, Some(1)) } => (Sound::Cycle(cycle), None),
            Recording::Cycle { cycle, place: (number, count) } => {
                let of_all = count.map(|count| format!(" of {count}")).unwrap_or_default();
                (Sound::Cycle(cycle), Some(format!("A wavetable: cycle {number}{of_all} is used.")))
            }
            Recording::Note { samples, shortened } => {
                let excerpt = format!(
                    "The file is long: only the first {LONGEST_NOTE} seconds after the onset were read."
                );
                (Sound::Note(Box::new(Target::new(&samples, hints))), shortened.then_some(excerpt))
            }
        };
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        Ok(Self { name: printable(name.trim()), sound, excerpt, warnings })
    }

    /// The pitch, key-up and other findings, as a few short lines for the user.
    pub fn describe(&self) -> Vec<String> {
        let Sound::Note(target) = &self.sound else {
            return vec![self.excerpt.clone().unwrap_or("A single cycle".into())];
        };
        let key = format!("{} (MIDI {})", key_name(target.key.into()), target.key);
        let mut lines = vec![match target.cents {
            Some(cents) => format!("Pitch: {key}, {:+} cents", cents.round() as i32),
            None => format!("Pitch: none found, so it is put on {key}"),
        }];
        lines.push(match target.hold < target.seconds() {
            true => format!("Key-up: {:.2} s", target.hold),
            false => "Key-up: none heard".into(),
        });
        if target.detuning().is_some() {
            lines.push("The recording is out of tune. The preset is in tune, and is compared at the recording's pitch.".into());
        }
        lines.extend(self.excerpt.clone());
        lines
    }

    pub fn spectrogram(&self) -> Arc<Spectrogram> {
        match &self.sound {
            Sound::Note(target) => target.spectrogram.clone(),
            Sound::Cycle(cycle) => Arc::new(cycle.spectrogram()),
        }
    }

    /// Finds distinct presets that sound like the file: at least one, the nearest first. `found` is
    /// given the best so far, from time to time.
    pub fn search(
        &self,
        settings: Settings,
        progress: &Progress,
        found: Option<&dyn Fn(Vec<Candidate>)>,
    ) -> Result<Vec<Candidate>, Stopped> {
        let named = |mut candidates: Vec<Candidate>| {
            candidates.iter_mut().for_each(|it| it.preset.labels.name.clone_from(&self.name));
            candidates
        };
        let found = found.map(|found| move |candidates| found(named(candidates)));
        let workers = Workers::new(settings.threads, progress);
        Ok(named(match &self.sound {
            Sound::Note(target) => {
                search::run(target, settings, workers, found.as_ref().map(|it| it as _))?
            }
            Sound::Cycle(cycle) => vec![cycle.fit(settings, workers)?],
        }))
    }
}
