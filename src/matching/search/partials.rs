//! Shares a sound's partials out among the oscillators, each of which has only its own harmonics.

use fastrand::Rng;

use crate::matching::analysis::Target;

/// A partial further than this share from a harmonic's frequency is not that harmonic.
const TOLERANCE: f32 = 0.016;
/// A series this near to a multiple of half the note's frequency is put on it.
const IN_TUNE: f32 = 0.004;
/// Within this share of the note's frequency, an oscillator that is not on it sounds out of tune.
pub const SOUR: f32 = 0.04;
/// Sixteen points cannot keep many harmonics silent among loud ones. Each costs this share of the
/// worth of the best partial in its series.
const GAP_COST: f32 = 0.1;

/// An oscillator's frequency over the note's, and how many of the partials it plays.
#[derive(Clone, Copy, Debug)]
pub struct Series {
    pub ratio: f32,
    pub partials: usize,
}

/// A partial's frequency over the note's, and how much of the spectrogram it fills.
#[derive(Clone, Copy)]
struct Partial {
    ratio: f32,
    worth: f32,
}

impl Partial {
    /// Which harmonic of `base` it is, and its worth less what its mistuning costs.
    fn harmonic(self, base: f32) -> Option<(usize, f32)> {
        let harmonic = (self.ratio / base).round().max(1.0);
        let miss = (self.ratio / base - harmonic).abs() / (TOLERANCE * harmonic).min(0.2);
        (miss < 1.0).then_some((harmonic as usize, self.worth * (1.0 - 0.6 * miss * miss)))
    }
}

/// Picks up to `count` series, each to explain the most of what the earlier ones leave. `rng` varies
/// the choice between series that are about as good.
pub fn series(target: &Target, count: usize, rng: &mut Rng) -> Vec<Series> {
    let partials = target.peaks.iter().map(|peak| Partial {
        ratio: peak.hertz / target.hertz(),
        worth: target.spectrogram.area_at(peak.hertz),
    });
    let mut partials: Vec<_> = partials.collect();
    partials.sort_by(|a, b| b.worth.total_cmp(&a.worth));
    let mut chosen = Vec::new();
    while chosen.len() < count {
        let bases = partials.iter().take(12).flat_map(|it| (1..=5).map(|k| it.ratio / k as f32));
        let scored = bases.filter(|base| (0.2..=32.0).contains(base)).map(|base| {
            let (score, top) = score(&partials, base);
            (score * (0.75 + 0.5 * rng.f32()), base, top)
        });
        let Some((_, base, top)) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        let before = partials.len();
        partials
            .retain(|partial| partial.harmonic(base).is_none_or(|(harmonic, _)| harmonic > top));
        let nearest = (2.0 * base).round() / 2.0;
        let reach = if nearest <= 1.0 && target.cents.is_some() { SOUR } else { IN_TUNE };
        let ratio = if (nearest / base - 1.0).abs() < reach { nearest } else { base };
        chosen.push(Series { ratio, partials: before - partials.len() });
    }
    chosen
}

/// The worth of the series on `base`, and the highest harmonic that adds to it.
fn score(partials: &[Partial], base: f32) -> (f32, usize) {
    let mut worths = [0.0_f32; 48];
    for (harmonic, worth) in partials.iter().filter_map(|partial| partial.harmonic(base)) {
        worths.get_mut(harmonic - 1).into_iter().for_each(|known| *known = known.max(worth));
    }
    let gap = GAP_COST * worths.into_iter().fold(0.0, f32::max);
    let totals = worths.iter().zip(1..).scan(0.0, |total, (&worth, harmonic)| {
        *total += if worth > 0.0 { worth } else { -gap };
        Some((*total, harmonic))
    });
    totals.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
}
