//! Groups a sound's partials into harmonic series, one for each oscillator.

use fastrand::Rng;

use crate::matching::analysis::Target;

/// A partial further than this fraction from a harmonic's frequency is not that harmonic.
const TOLERANCE: f32 = 0.016;
/// A series within this fraction of a multiple of half the note's frequency snaps to that multiple.
const IN_TUNE: f32 = 0.004;
/// An oscillator within this fraction of the note's frequency, but not on it, sounds out of tune.
pub const MISTUNED: f32 = 0.04;
/// The penalty for each missing harmonic in a series, as a fraction of its best partial's salience:
/// sixteen breakpoints cannot silence many harmonics among loud ones.
const GAP_COST: f32 = 0.1;

/// An oscillator's frequency over the note's, and how many of the partials it plays.
#[derive(Clone, Copy, Debug)]
pub struct Series {
    pub ratio: f32,
    pub partials: usize,
}

/// A partial's frequency over the note's, and its salience: its dB above the floor, summed over time.
#[derive(Clone, Copy)]
struct Partial {
    ratio: f32,
    salience: f32,
}

impl Partial {
    /// The partial's harmonic number on `base`, and its salience less a penalty for mistuning.
    fn harmonic(self, base: f32) -> Option<(usize, f32)> {
        let harmonic = (self.ratio / base).round().max(1.0);
        let miss = (self.ratio / base - harmonic).abs() / (TOLERANCE * harmonic).min(0.2);
        (miss < 1.0).then_some((harmonic as usize, self.salience * (1.0 - 0.6 * miss * miss)))
    }
}

/// Greedily picks up to `count` series, each the best for the partials still unexplained. `rng` varies
/// the choice between series that are about as good.
pub fn series(target: &Target, count: usize, rng: &mut Rng) -> Vec<Series> {
    let partials = target.peaks.iter().map(|peak| Partial {
        ratio: peak.hertz / target.hertz(),
        salience: target.spectrogram.area_at(peak.hertz),
    });
    let mut partials: Vec<_> = partials.collect();
    partials.sort_by(|a, b| b.salience.total_cmp(&a.salience));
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
        let reach = if nearest <= 1.0 && target.cents.is_some() { MISTUNED } else { IN_TUNE };
        let ratio = if (nearest / base - 1.0).abs() < reach { nearest } else { base };
        chosen.push(Series { ratio, partials: before - partials.len() });
    }
    chosen
}

/// The total salience of the series on `base`, and the highest harmonic that adds to it.
fn score(partials: &[Partial], base: f32) -> (f32, usize) {
    let mut saliences = [0.0_f32; 48];
    for (harmonic, salience) in partials.iter().filter_map(|partial| partial.harmonic(base)) {
        saliences.get_mut(harmonic - 1).into_iter().for_each(|known| *known = known.max(salience));
    }
    let gap = GAP_COST * saliences.into_iter().fold(0.0, f32::max);
    let totals = saliences.iter().zip(1..).scan(0.0, |total, (&salience, harmonic)| {
        *total += if salience > 0.0 { salience } else { -gap };
        Some((*total, harmonic))
    });
    totals.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
}
