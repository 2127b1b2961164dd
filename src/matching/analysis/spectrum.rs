//! A long-term spectrum, and its peaks.

use realfft::RealFftPlanner;

use crate::matching::spectrogram::{HIGHEST, RATE, hann};

/// A spectral peak, taken as one partial.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub hertz: f32,
    pub amplitude: f32,
}

/// The mean power in each bin up to [`HIGHEST`]. A sine's bins sum to its amplitude squared.
pub struct Spectrum {
    power: Vec<f32>,
    bin_hertz: f32,
}

impl Spectrum {
    /// Welch's method, with windows of `size` frames. Leading zeros keep the attack off the
    /// window's edge.
    pub fn new(samples: &[f32], size: usize) -> Self {
        let mut padded = [&vec![0.0; size / 4], samples].concat();
        padded.resize(padded.len().max(size), 0.0);
        let (fft, window) = (RealFftPlanner::new().plan_fft_forward(size), hann(size));
        let bin_hertz = RATE as f32 / size as f32;
        let (mut power, mut bins) =
            (vec![0.0; (HIGHEST / bin_hertz) as usize], fft.make_output_vec());
        let parts = padded.windows(size).step_by(size / 4);
        let scale = 32.0 / 3.0 / (size * size * parts.len()) as f32;
        for part in parts {
            let mut input: Vec<f32> = part.iter().zip(&window).map(|(x, w)| x * w).collect();
            // It fails only on buffers of the wrong length.
            let _ = fft.process(&mut input, &mut bins);
            power.iter_mut().zip(&bins).for_each(|(power, bin)| *power += bin.norm_sqr() * scale);
        }
        Self { power, bin_hertz }
    }

    pub fn total_power(&self) -> f32 {
        self.power.iter().sum()
    }

    /// The mean frequency, weighted by amplitude.
    pub fn centroid(&self) -> f32 {
        let weighted_sum: f32 =
            self.power.iter().enumerate().map(|(bin, p)| bin as f32 * p.sqrt()).sum();
        self.bin_hertz * weighted_sum / self.power.iter().map(|p| p.sqrt()).sum::<f32>().max(1e-20)
    }

    /// The square root of the power within `width` Hz of `hertz`.
    pub fn amplitude(&self, hertz: f32, width: f32) -> f32 {
        let reach = ((width / self.bin_hertz) as usize).max(1);
        self.around((hertz / self.bin_hertz).round() as usize, reach).iter().sum::<f32>().sqrt()
    }

    fn around(&self, bin: usize, reach: usize) -> &[f32] {
        let end = (bin + reach + 1).min(self.power.len());
        &self.power[bin.saturating_sub(reach).min(end)..end]
    }

    /// The partials within 60 dB of the strongest that stand clear of the noise, the strongest first.
    pub fn peaks(&self) -> Vec<Peak> {
        let least = 1e-6 * self.power.iter().copied().fold(1e-20, f32::max);
        let peak = |bin: usize| {
            // Vibrato spreads a partial over about a percent of its frequency.
            let (power, reach) = (self.power[bin], (bin / 80).max(4));
            if power < least || self.around(bin, reach).iter().any(|&other| other > power) {
                return None;
            }
            let mut near = self.around(bin, (bin / 16).max(16)).to_vec();
            near.sort_by(f32::total_cmp);
            let lobe = self.around(bin, reach / 2);
            let sum: f32 = lobe.iter().sum();
            let weighted_sum: f32 =
                (bin - reach / 2..).zip(lobe).map(|(bin, p)| bin as f32 * p).sum();
            let peak = Peak { hertz: weighted_sum / sum * self.bin_hertz, amplitude: sum.sqrt() };
            (power > 8.0 * near[near.len() / 4]).then_some(peak)
        };
        let lowest = ((24.0 / self.bin_hertz) as usize).max(2);
        let mut peaks: Vec<_> = (lowest..self.power.len()).filter_map(peak).collect();
        peaks.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
        peaks.truncate(40);
        peaks
    }
}
