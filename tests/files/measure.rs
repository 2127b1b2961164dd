//! Playing a patch, and measuring what comes out.

#[path = "../common/spectrum.rs"]
pub mod spectrum;

use std::sync::LazyLock;

use setpoint::engine::{Engine, Event};
use setpoint::patch::Patch;

use spectrum::{Analyser, Spectrum, Window};

pub const RATE: usize = 48_000;
const SLICE: usize = 4096;
const WINDOW: Window = Window::Tukey(SLICE / 4);
/// A spectrogram's range, in dB below its loudest cell.
const DEPTH: f32 = 50.0;

/// Rendered audio, left and right.
pub struct Take(pub [Vec<f32>; 2]);

/// Keys to strike together, with the mod wheel at a fixed position.
#[derive(Clone, Copy)]
pub struct Chord<'a> {
    pub keys: &'a [u8],
    pub velocity: u8,
    pub wheel: u8,
    /// Seconds with the keys down, and then up.
    pub times: [f32; 2],
}

impl<'a> Chord<'a> {
    pub fn of(keys: &'a [u8]) -> Self {
        Self { keys, velocity: 100, wheel: 0, times: [1.5, 0.5] }
    }

    pub fn play(self, patch: &Patch) -> Take {
        let mut engine = Engine::new(RATE as f32, patch);
        engine.send(Event::Controller { channel: 0, number: 1, value: self.wheel });
        let [held, after] = self.times.map(|seconds| (seconds * RATE as f32) as usize);
        let (mut left, mut right) = (vec![0.0; held + after], vec![0.0; held + after]);
        let velocity = f32::from(self.velocity) / 127.0;
        self.keys.iter().for_each(|&key| engine.send(Event::key_down(key, velocity)));
        engine.process(&mut left[..held], &mut right[..held]);
        self.keys.iter().for_each(|&key| engine.send(Event::key_up(key)));
        engine.process(&mut left[held..], &mut right[held..]);
        Take([left, right])
    }
}

impl Take {
    pub fn peak(&self) -> f32 {
        self.0.iter().flatten().map(|sample| sample.abs()).max_by(f32::total_cmp).unwrap()
    }

    /// The level of the loudest tenth of a second, in dB.
    pub fn loudness(&self) -> f32 {
        let [left, right] = self.0.each_ref().map(|side| side.chunks_exact(RATE / 100).map(energy));
        let energies: Vec<f32> = left.zip(right).map(|(left, right)| left + right).collect();
        let loudest = energies.windows(10).map(|tenth| tenth.iter().sum()).fold(0.0, f32::max);
        decibels(loudest / (2 * RATE / 10) as f32)
    }

    /// How far the mean frequency of what lies within a semitone of `hertz` is from it, in cents,
    /// and what share of the power lies there.
    pub fn tuning(&self, hertz: f32) -> (f32, f32) {
        let spectrum = Spectrum::windowed(&self.0[0], RATE as f32, WINDOW);
        let (hertz, semitone) = (f64::from(hertz), (1.0f64 / 12.0).exp2());
        let near = || spectrum.bins(hertz / semitone, hertz * semitone);
        let inside: f64 = near().map(|(_, power)| power).sum();
        let moment: f64 = near().map(|(at, power)| 1200.0 * (at / hertz).log2() * power).sum();
        ((moment / inside) as f32, (inside / spectrum.power.iter().sum::<f64>()) as f32)
    }

    /// The largest change of the spectrum in any slice of time that is not near silence, as a
    /// share of that slice.
    pub fn change(&self, other: &Self) -> f32 {
        let slices = self.slices().zip(other.slices()).map(|(a, b)| {
            let change = a.iter().zip(&b).map(|(a, b)| (a.sqrt() - b.sqrt()).powi(2)).sum::<f32>();
            (change, a.iter().sum::<f32>().max(b.iter().sum()))
        });
        let slices: Vec<_> = slices.collect();
        let floor = slices.iter().map(|&(_, power)| power * 1e-3).fold(0.0, f32::max);
        slices.iter().map(|&(change, power)| (change / power.max(floor)).sqrt()).fold(0.0, f32::max)
    }

    /// For each slice of time, the level of each half-octave band, in dB from the loudest cell.
    pub fn spectrogram(&self) -> Vec<Vec<f32>> {
        let edge = |band: u8| (4.0 * (f32::from(band) / 2.0).exp2()) as usize;
        let bands = |power: Vec<f32>| -> Vec<f32> {
            (0..17).map(|band| power[edge(band)..edge(band + 1)].iter().sum()).collect()
        };
        let cells: Vec<_> = self.slices().map(bands).collect();
        let loudest = cells.iter().flatten().copied().fold(0.0, f32::max);
        let level = |&power: &f32| decibels(power / loudest).max(-DEPTH);
        cells.iter().map(|slice| slice.iter().map(level).collect()).collect()
    }

    /// The power spectrum of each slice of the left channel.
    fn slices(&self) -> impl Iterator<Item = Vec<f32>> {
        static ANALYSER: LazyLock<Analyser> = LazyLock::new(|| Analyser::new(SLICE, WINDOW));
        let spectra = self.0[0].chunks_exact(SLICE).map(|x| ANALYSER.spectrum(x, RATE as f32));
        spectra.map(|spectrum| spectrum.power.iter().map(|&power| power as f32).collect())
    }
}

/// The root mean square difference in dB, over the cells that sound in either spectrogram.
pub fn distance(a: &[Vec<f32>], b: &[Vec<f32>]) -> f32 {
    let cells = a.iter().flatten().zip(b.iter().flatten()).filter(|(a, b)| a.max(**b) > -DEPTH);
    let differences: Vec<f32> = cells.map(|(a, b)| a - b).collect();
    (energy(&differences) / differences.len() as f32).sqrt()
}

fn energy(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample * sample).sum()
}

fn decibels(power: f32) -> f32 {
    10.0 * power.log10()
}
