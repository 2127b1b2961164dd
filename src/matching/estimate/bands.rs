//! How partials and noise fall into the spectrogram's bands.

use std::f32::consts::PI;
use std::sync::LazyLock;

use crate::matching::spectrogram::{RATE, RESOLUTIONS};

/// A Hann window's side lobes are under the spectrogram's floor this many bins from a partial.
const LEAKAGE_BINS: isize = 8;

/// For each resolution, every mel band's centre and equivalent rectangular width in Hz.
pub static BANDS: LazyLock<[Vec<(f32, f32)>; 2]> = LazyLock::new(|| {
    RESOLUTIONS.each_ref().map(|resolution| {
        let bin_hertz = RATE as f32 / resolution.size as f32;
        let mut sums = vec![(0.0, 0.0); resolution.bands];
        for (bin, weights) in resolution.bins.iter().enumerate() {
            for &(band, weight) in weights {
                sums[band].0 += weight * bin as f32;
                sums[band].1 += weight;
            }
        }
        sums.iter()
            .map(|(weighted_sum, bins)| (weighted_sum / bins * bin_hertz, bins * bin_hertz))
            .collect()
    })
});

/// For each resolution, the mel bands that a partial falls in, with the fraction of its power in each.
pub type BandWeights = [Vec<(usize, f32)>; 2];

/// Caches the [`BandWeights`] of each harmonic of one fundamental.
#[derive(Default)]
pub struct HarmonicBands {
    /// The fundamental in Hz, and the vibrato's peak deviation as a fraction of it.
    tuning: [f32; 2],
    by_harmonic: Vec<Option<BandWeights>>,
}

impl HarmonicBands {
    pub fn tune(&mut self, hertz: f32, vibrato: f32) {
        if std::mem::replace(&mut self.tuning, [hertz, vibrato]) != [hertz, vibrato] {
            self.by_harmonic.clear();
        }
    }

    pub fn band_weights(&mut self, multiple: usize) -> &BandWeights {
        let [hertz, vibrato] = self.tuning;
        if self.by_harmonic.len() <= multiple {
            self.by_harmonic.resize(multiple + 1, None);
        }
        self.by_harmonic[multiple]
            .get_or_insert_with(|| band_weights(hertz * multiple as f32, vibrato))
    }
}

fn band_weights(hertz: f32, vibrato: f32) -> BandWeights {
    // Three-point Gauss-Chebyshev quadrature over the vibrato's sine: 0 and ±cos(π/6).
    let offsets: &[f32] = if vibrato == 0.0 { &[0.0] } else { &[-0.87, 0.0, 0.87] };
    RESOLUTIONS.each_ref().map(|resolution| {
        let mut weights: Vec<(usize, f32)> = Vec::new();
        for offset in offsets {
            let place = hertz * (1.0 + vibrato * offset) * resolution.size as f32 / RATE as f32;
            // The Hann window's transform, sinc(x) / (1 - x²), is 0/0 exactly on a bin, so avoid that.
            let (below, fraction) = (place as isize, place.fract().clamp(1e-3, 0.999));
            let sine = (PI * fraction).sin();
            for step in 1 - LEAKAGE_BINS..=LEAKAGE_BINS {
                let Some(bands) = resolution.bins.get((below + step) as usize) else { continue };
                let bins = step as f32 - fraction;
                let power = (sine / (PI * bins * (1.0 - bins * bins))).powi(2) / 1.5;
                for &(band, weight) in bands {
                    let weight = weight * power / offsets.len() as f32;
                    match weights.iter_mut().rfind(|known| known.0 == band) {
                        Some(known) => known.1 += weight,
                        None => weights.push((band, weight)),
                    }
                }
            }
        }
        weights.retain(|&(_, weight)| weight > 1e-7);
        weights
    })
}
