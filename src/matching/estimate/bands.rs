//! How partials and noise fall into the spectrogram's bands.

use std::f32::consts::PI;
use std::sync::LazyLock;

use crate::matching::spectrogram::{RATE, RESOLUTIONS};

/// A Hann window's side lobes are under the spectrogram's floor this many bins from a partial.
const REACH: isize = 8;

/// For each resolution, every band's centre and width in Hz.
pub static BANDS: LazyLock<[Vec<(f32, f32)>; 2]> = LazyLock::new(|| {
    RESOLUTIONS.each_ref().map(|resolution| {
        let bin_hertz = RATE as f32 / resolution.size as f32;
        let mut sums = vec![(0.0, 0.0); resolution.bands];
        for (bin, shares) in resolution.bins.iter().enumerate() {
            for &(band, share) in shares {
                sums[band].0 += share * bin as f32;
                sums[band].1 += share;
            }
        }
        sums.iter().map(|(moment, bins)| (moment / bins * bin_hertz, bins * bin_hertz)).collect()
    })
});

/// The share of a partial's power in each band that it reaches, for both resolutions.
pub type Line = [Vec<(usize, f32)>; 2];

/// The lines of the multiples of one frequency. They are kept until it changes.
#[derive(Default)]
pub struct Comb {
    /// The frequency, and the vibrato's depth as a share of it.
    tuning: [f32; 2],
    lines: Vec<Option<Line>>,
}

impl Comb {
    pub fn tune(&mut self, hertz: f32, vibrato: f32) {
        if std::mem::replace(&mut self.tuning, [hertz, vibrato]) != [hertz, vibrato] {
            self.lines.clear();
        }
    }

    pub fn line(&mut self, multiple: usize) -> &Line {
        let [hertz, vibrato] = self.tuning;
        if self.lines.len() <= multiple {
            self.lines.resize(multiple + 1, None);
        }
        self.lines[multiple].get_or_insert_with(|| line(hertz * multiple as f32, vibrato))
    }
}

fn line(hertz: f32, vibrato: f32) -> Line {
    // A partial with vibrato spends a third of its time near each of these.
    let offsets: &[f32] = if vibrato == 0.0 { &[0.0] } else { &[-0.87, 0.0, 0.87] };
    RESOLUTIONS.each_ref().map(|resolution| {
        let mut shares: Vec<(usize, f32)> = Vec::new();
        for offset in offsets {
            let place = hertz * (1.0 + vibrato * offset) * resolution.size as f32 / RATE as f32;
            // Off the bins, where the window's transform would be 0 over 0.
            let (below, fraction) = (place as isize, place.fract().clamp(1e-3, 0.999));
            let sine = (PI * fraction).sin();
            for step in 1 - REACH..=REACH {
                let Some(bands) = resolution.bins.get((below + step) as usize) else { continue };
                let bins = step as f32 - fraction;
                let power = (sine / (PI * bins * (1.0 - bins * bins))).powi(2) / 1.5;
                for &(band, share) in bands {
                    let share = share * power / offsets.len() as f32;
                    match shares.iter_mut().rfind(|known| known.0 == band) {
                        Some(known) => known.1 += share,
                        None => shares.push((band, share)),
                    }
                }
            }
        }
        shares.retain(|&(_, share)| share > 1e-7);
        shares
    })
}
