//! The target's spectrogram, with runs of similar frames averaged into a few time segments.

use std::array;
use std::f32::consts::PI;
use std::ops::Range;

use crate::matching::analysis::Target;
use crate::matching::spectrogram::{
    MelSpectrogram, RATE, RESOLUTIONS, Resolution, Spectrogram, decibels,
};

/// The time segments that each resolution's frames are divided into.
pub const SEGMENTS: usize = 24;
/// The times at which the envelopes are sampled in each segment.
pub const ENVELOPE_SAMPLES: usize = 8;

/// One value for each time segment. Loops over it compile to vector instructions.
pub type SegmentValues = [f32; SEGMENTS];
/// One value for each resolution and time segment.
pub type SegmentTable = [SegmentValues; 2];

pub struct Grid {
    pub hold: f32,
    pub hertz: f32,
    /// The frames of each segment. A short note leaves some empty.
    spans: [[Range<usize>; SEGMENTS]; 2],
    /// The seconds at which the envelopes are sampled: see [`sample_times`].
    pub times: [SegmentTable; ENVELOPE_SAMPLES],
    /// The fraction of each segment's window energy that lies after the onset.
    pub coverage: SegmentTable,
    /// The number of frames in each segment.
    pub frames: SegmentTable,
    /// The target's level in dB, by resolution, band and segment. One such value is a cell.
    pub levels: [Vec<SegmentValues>; 2],
    /// For each resolution, the level in dB under which cells count as silent.
    pub floors: [f32; 2],
    /// The target's total power in each resolution.
    pub powers: [f32; 2],
    /// Each cell's weight in a fit, in the order of `levels`.
    pub weights: Vec<f32>,
    /// Partials above this frequency in Hz are skipped: the target has nothing near it.
    pub highest: f32,
}

impl Grid {
    pub fn new(target: &Target) -> Self {
        let mels = &target.spectrogram.0;
        let spans = mels.each_ref().map(split);
        let frames = spans.each_ref().map(|spans| spans.each_ref().map(|span| span.len() as f32));
        let sample_times: [[_; SEGMENTS]; 2] =
            array::from_fn(|r| spans[r].each_ref().map(|span| sample_times(span, &RESOLUTIONS[r])));
        let power = |db: &f32| 10f32.powf(db / 10.0);
        let levels: [Vec<SegmentValues>; 2] = array::from_fn(|r| {
            let level = |band: usize, span: &Range<usize>| {
                let sum: f32 = cells(&mels[r], band, span).map(power).sum();
                decibels(sum / span.len().max(1) as f32)
            };
            (0..mels[r].bands).map(|band| spans[r].each_ref().map(|it| level(band, it))).collect()
        });
        let floors = mels.each_ref().map(MelSpectrogram::floor);
        let weights = (0..2).flat_map(|r| {
            let audible_cells =
                mels[r].cells.iter().filter(|&&cell| cell > floors[r]).count() as f32;
            levels[r].iter().flat_map(move |_| frames[r].map(|frames| 0.5 * frames / audible_cells))
        });
        let top =
            levels[0].iter().rposition(|row| row.iter().any(|&db| db > floors[0])).unwrap_or(0);
        let top_bin = RESOLUTIONS[0].bins.iter().rposition(|bands| bands[0].0 == top).unwrap_or(0);
        Self {
            hold: target.hold,
            hertz: target.hertz(),
            times: array::from_fn(|n| sample_times.each_ref().map(|all| all.map(|it| it.0[n]))),
            coverage: sample_times.each_ref().map(|all| all.map(|it| it.1)),
            powers: mels.each_ref().map(|mel| mel.cells.iter().map(power).sum()),
            weights: weights.collect(),
            highest: 2.5 * (top_bin * RATE) as f32 / RESOLUTIONS[0].size as f32 + 1000.0,
            spans,
            frames,
            levels,
            floors,
        }
    }

    /// The level of `played` in each cell: the target's level, plus the median of `played - target`
    /// over the cell's frames.
    pub fn levels_of(&self, played: &Spectrogram, target: &Spectrogram) -> [Vec<SegmentValues>; 2] {
        array::from_fn(|r| {
            let floor = self.floors[r];
            let level = |band: usize, segment: usize| {
                let span = &self.spans[r][segment];
                let want = self.levels[r][band][segment].max(floor);
                let pairs = cells(&played.0[r], band, span).zip(cells(&target.0[r], band, span));
                let mut errors: Vec<f32> = pairs.map(|(got, want)| got - want.max(floor)).collect();
                errors.sort_by(f32::total_cmp);
                let middle = errors.get(errors.len().saturating_sub(1) / 2..=errors.len() / 2);
                want + middle.map_or(0.0, |middle| middle.iter().sum::<f32>() / middle.len() as f32)
            };
            (0..self.levels[r].len()).map(|band| array::from_fn(|s| level(band, s))).collect()
        })
    }
}

fn cells<'a>(
    mel: &'a MelSpectrogram,
    band: usize,
    span: &Range<usize>,
) -> impl Iterator<Item = &'a f32> + use<'a> {
    span.clone().map(move |frame| &mel.cells[frame * mel.bands + band])
}

/// Divides the frames by binary segmentation: each cut is the one that most reduces the variance
/// within segments.
fn split(mel: &MelSpectrogram) -> [Range<usize>; SEGMENTS] {
    let (floor, bands) = (mel.floor(), mel.bands);
    let mut sums = vec![0.0; bands];
    for (index, cell) in mel.cells.iter().enumerate() {
        sums.push(sums[index] + (cell - floor).max(0.0));
    }
    let mean = |span: Range<usize>, band: usize| {
        (sums[span.end * bands + band] - sums[span.start * bands + band]) / span.len() as f32
    };
    let gain = |span: &Range<usize>, cut: usize| {
        let changes =
            (0..bands).map(|band| mean(span.start..cut, band) - mean(cut..span.end, band));
        // The added 2 dB² makes long steady stretches split too, as a patch may drift in them.
        let change = changes.map(|db| db * db).sum::<f32>() / bands as f32 + 2.0;
        change * ((cut - span.start) * (span.end - cut)) as f32 / span.len() as f32
    };
    let mut spans: Vec<_> = std::iter::once(0..mel.frames()).collect();
    while spans.len() < SEGMENTS {
        let cuts = spans.iter().enumerate().flat_map(|(index, span)| {
            (span.start + 1..span.end).map(move |cut| (index, cut, gain(span, cut)))
        });
        let Some((index, cut, _)) = cuts.max_by(|a, b| a.2.total_cmp(&b.2)) else { break };
        spans.insert(index + 1, cut..spans[index].end);
        spans[index].end = cut;
    }
    array::from_fn(|segment| spans.get(segment).cloned().unwrap_or_default())
}

/// Times at evenly spaced quantiles of the span's summed squared Hann windows, and the fraction of
/// that sum which lies after the onset.
fn sample_times(span: &Range<usize>, resolution: &Resolution) -> ([f32; ENVELOPE_SAMPLES], f32) {
    const STEPS: usize = 32;
    let hops = |step: usize| (step as f32 + 0.5) / STEPS as f32;
    let weight = |step: usize| {
        let frames = (step / STEPS..step / STEPS + 2).filter(|frame| span.contains(frame));
        frames.map(|frame| (PI / 2.0 * (hops(step) - frame as f32)).cos().powi(4)).sum::<f32>()
    };
    let steps = span.start.saturating_sub(1) * STEPS..span.end * STEPS;
    let total: f32 = steps.clone().map(weight).sum();
    let time = |sample: usize| {
        let mut rest = total * (sample as f32 + 0.5) / ENVELOPE_SAMPLES as f32;
        let step = steps.clone().find(|&step| {
            rest -= weight(step);
            rest <= 0.0
        });
        hops(step.unwrap_or(0)) * resolution.hop() as f32 / RATE as f32
    };
    (array::from_fn(time), total / (0.75 * (STEPS * span.len().max(1)) as f32))
}
