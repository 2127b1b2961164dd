//! The measure of likeness: the mean difference in dB between mel spectrograms.

use std::f32::consts::TAU;
use std::sync::{Arc, LazyLock};

use realfft::{RealFftPlanner, RealToComplex};

/// The sample rate of everything that is compared.
pub(super) const RATE: usize = 48_000;
/// The dynamic range in dB: cells further than this under the target's loudest count as silent.
pub(super) const DYNAMIC_RANGE: f32 = 60.0;
const LOWEST: f32 = 30.0;
pub(super) const HIGHEST: f32 = 14_000.0;

/// A long window for frequency resolution, and a short one for time resolution.
pub(super) static RESOLUTIONS: LazyLock<[Resolution; 2]> =
    LazyLock::new(|| [Resolution::new(4096, 128), Resolution::new(1024, 48)]);

/// Hann windows that overlap by half, the first centred on time 0, summed into triangular mel bands.
pub(super) struct Resolution {
    pub size: usize,
    pub bands: usize,
    /// For each FFT bin up to [`HIGHEST`], the two bands that it falls in, with its weight in each.
    pub bins: Vec<[(usize, f32); 2]>,
    window: Vec<f32>,
    fft: Arc<dyn RealToComplex<f32>>,
}

impl Resolution {
    fn new(size: usize, bands: usize) -> Self {
        let bins = (0..(HIGHEST * size as f32 / RATE as f32).ceil() as usize).map(|bin| {
            let place = mel_place((bin * RATE) as f32 / size as f32) * (bands + 1) as f32 - 1.0;
            [place.floor(), place.floor() + 1.0].map(|band| match band {
                _ if band < 0.0 || band >= bands as f32 => (0, 0.0),
                _ => (band as usize, 1.0 - (place - band).abs()),
            })
        });
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        Self { size, bands, bins: bins.collect(), window: hann(size), fft }
    }

    pub fn hop(&self) -> usize {
        self.size / 2
    }

    fn analyse(&self, samples: &[f32], gain: f32) -> MelSpectrogram {
        let (mut input, mut output) = (self.fft.make_input_vec(), self.fft.make_output_vec());
        let mut scratch = self.fft.make_scratch_vec();
        let mut cells = vec![0.0; samples.len() / self.hop() * self.bands];
        for (frame, bands) in cells.chunks_exact_mut(self.bands).enumerate() {
            let part = &samples[frame.saturating_sub(1) * self.hop()..(frame + 1) * self.hop()];
            let before_onset = self.size - part.len();
            input[..before_onset].fill(0.0);
            let windowed = part.iter().zip(&self.window[before_onset..]).map(|(x, w)| x * w * gain);
            input[before_onset..].iter_mut().zip(windowed).for_each(|(input, x)| *input = x);
            // It fails only on buffers of the wrong length, and these are the plan's own.
            let _ = self.fft.process_with_scratch(&mut input, &mut output, &mut scratch);
            for (bin, weights) in output.iter().zip(&self.bins) {
                weights.iter().for_each(|&(band, weight)| bands[band] += weight * bin.norm_sqr());
            }
            bands.iter_mut().for_each(|band| *band = decibels(*band));
        }
        MelSpectrogram { bands: self.bands, cells }
    }
}

/// Where a frequency lies on the mel scale, from 0 at [`LOWEST`] to 1 at [`HIGHEST`].
fn mel_place(hertz: f32) -> f32 {
    let mel = |hertz: f32| (hertz / 700.0).ln_1p();
    (mel(hertz) - mel(LOWEST)) / (mel(HIGHEST) - mel(LOWEST))
}

pub(super) fn hann(size: usize) -> Vec<f32> {
    (0..size).map(|n| 0.5 - 0.5 * (TAU * n as f32 / (size - 1) as f32).cos()).collect()
}

pub(super) fn decibels(power: f32) -> f32 {
    10.0 * (power + 1e-20).log10()
}

/// A sound at one [`Resolution`]. A cell is one band of one frame, in dB, at `frame * bands + band`.
#[derive(Clone, Debug)]
pub(super) struct MelSpectrogram {
    pub bands: usize,
    pub cells: Vec<f32>,
}

impl MelSpectrogram {
    pub fn floor(&self) -> f32 {
        self.cells.iter().copied().fold(f32::MIN, f32::max) - DYNAMIC_RANGE
    }

    pub fn frames(&self) -> usize {
        self.cells.len() / self.bands
    }
}

/// A sound at unit energy, in both [`RESOLUTIONS`].
#[derive(Clone, Debug)]
pub(crate) struct Spectrogram(pub(super) [MelSpectrogram; 2]);

impl Spectrogram {
    pub(super) fn new(samples: &[f32]) -> Self {
        let block = |block: &[f32]| f64::from(block.iter().map(|x| x * x).sum::<f32>());
        let energy: f64 = samples.chunks(256).map(block).sum();
        let gain = (1.0 / (energy.sqrt() + 1e-20)) as f32;
        Self(RESOLUTIONS.each_ref().map(|resolution| resolution.analyse(samples, gain)))
    }

    /// The mean absolute difference in dB, over the cells in which either sound is above this one's
    /// floor, and averaged over both resolutions.
    pub(super) fn distance(&self, other: &Self) -> f32 {
        let halves = self.0.iter().zip(&other.0).map(|(want, got)| {
            let floor = want.floor();
            let audible = want.cells.iter().zip(&got.cells).filter(|(a, b)| a.max(**b) > floor);
            let (sum, count) = audible.fold((0.0, 0), |(sum, count), (a, b)| {
                (sum + (a.max(floor) - b.max(floor)).abs(), count + 1)
            });
            sum / count.max(1) as f32 / 2.0
        });
        halves.sum()
    }

    /// The dB by which the band at a frequency stands above the floor, summed over time.
    pub(super) fn area_at(&self, hertz: f32) -> f32 {
        let (mel, floor) = (&self.0[0], self.0[0].floor());
        let band = (mel_place(hertz) * (mel.bands + 1) as f32 - 0.5) as usize;
        let cells = mel.cells.iter().skip(band.min(mel.bands - 1)).step_by(mel.bands);
        cells.map(|db| (db - floor).max(0.0)).sum()
    }

    /// Where a frequency lies in the [`Self::image`], from 0 at the bottom to 1.
    pub fn height_of(hertz: f32) -> f32 {
        mel_place(hertz)
    }

    /// For display: the width and the height, and rows of levels from 0 to 1, the highest band first.
    pub fn image(&self) -> ([usize; 2], Vec<f32>) {
        let mel = &self.0[0];
        let floor = mel.floor();
        let row = |band: usize| mel.cells.iter().skip(band).step_by(mel.bands);
        let levels =
            (0..mel.bands).rev().flat_map(row).map(|db| (db - floor).max(0.0) / DYNAMIC_RANGE);
        ([mel.frames(), mel.bands], levels.collect())
    }
}

/// One cell's error in dB, with both levels clipped at `floor`. Where the target is above the floor
/// the clip leaks, so that a fit still has a gradient toward a partial that it has lost.
#[inline(always)]
pub(super) fn residual(got: f32, want: f32, floor: f32) -> f32 {
    let lost = if want > floor { 0.15 * (got - floor).clamp(-30.0, 0.0) } else { 0.0 };
    got.max(floor) - want.max(floor) + lost
}
