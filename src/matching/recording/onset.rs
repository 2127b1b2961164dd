//! Where a sound begins and ends in a stretch of audio.

/// Levels are taken over blocks of this many seconds.
const BLOCK: f32 = 0.001;
/// The sound has begun for certain at this fraction of its peak (-30 dB).
const CERTAIN: f32 = 0.03;
/// The onset is traced back from [`CERTAIN`] down to this fraction of the peak (-66 dB).
const FAINT: f32 = 0.0005;
/// The most blocks that the onset is traced back through.
const LONGEST_RISE: usize = 250;
/// The blocks in one cycle of the lowest notes (25 Hz).
const CYCLE: usize = 40;

/// The peak level of each block, over all channels.
pub struct Levels {
    levels: Vec<f32>,
    block_frames: usize,
}

impl Levels {
    /// `samples` are interleaved. Each channel's DC is ignored.
    pub fn new(samples: &[f32], channels: usize, rate: u32) -> Self {
        let block_frames = ((rate as f32 * BLOCK).round() as usize).max(1);
        let centres: Vec<f32> = (0..channels)
            .map(|channel| resting_level(samples.iter().skip(channel).step_by(channels)))
            .collect();
        let swing = |block: &[f32]| {
            let swings = block.iter().zip(centres.iter().cycle()).map(|(x, dc)| (x - dc).abs());
            swings.fold(0.0, f32::max)
        };
        Self { levels: samples.chunks(block_frames * channels).map(swing).collect(), block_frames }
    }

    pub fn peak(&self) -> f32 {
        largest(&self.levels)
    }

    /// True where the level hardly changes, as in hiss, hum or digital silence.
    pub fn is_steady(&self) -> bool {
        self.peak() <= 4.0 * quietest(&self.levels)
    }

    /// Whether the audio stops within 6 dB of its peak.
    pub fn ends_loud(&self) -> bool {
        largest(&self.levels[self.levels.len().saturating_sub(CYCLE)..]) > 0.5 * self.peak()
    }

    /// The frame on which the sound begins.
    pub fn onset(&self) -> usize {
        let peak = self.peak();
        let certain = self.levels.iter().position(|&level| level >= CERTAIN * peak).unwrap_or(0);
        let earliest = certain.saturating_sub(LONGEST_RISE);
        // Hiss ahead of the sound is not part of it.
        let hiss = if earliest >= CYCLE { 2.0 * quietest(&self.levels[..certain]) } else { 0.0 };
        let faint = (FAINT * peak).max(hiss);
        let mut onset = certain;
        // Gaps of up to four blocks are bridged: a low note stays near zero that long at a crossing.
        while let Some(block) =
            (onset.saturating_sub(4).max(earliest)..onset).find(|&n| self.levels[n] > faint)
        {
            onset = block;
        }
        onset * self.block_frames
    }

    /// The frame at which a sound that begins on frame 0 has died away, if it does.
    pub fn end(&self) -> Option<usize> {
        let mut peak = 0.0;
        let silent = self.levels.chunks_exact(2 * CYCLE).map(largest).position(|level| {
            peak = level.max(peak);
            level < FAINT * peak
        });
        silent.map(|index| index * 2 * CYCLE * self.block_frames)
    }
}

/// The DC offset of one channel: the median of its means over short stretches. Unlike the mean of
/// the whole, it is exact where most of the audio is silence, and a lopsided attack cannot move it.
pub fn resting_level<'a>(samples: impl Iterator<Item = &'a f32>) -> f32 {
    let samples: Vec<f32> = samples.copied().collect();
    let stretch = (samples.len() / 15).max(1);
    let mut means: Vec<f32> = samples
        .chunks_exact(stretch)
        .map(|part| {
            // A bell-shaped window keeps a low note's incomplete cycle from biasing the mean.
            let weight = |n: usize| (n as f64 + 0.5).powi(2) * ((stretch - n) as f64 - 0.5).powi(2);
            let sum: f64 = part.iter().enumerate().map(|(n, &x)| weight(n) * f64::from(x)).sum();
            (sum / (0..stretch).map(weight).sum::<f64>()) as f32
        })
        .collect();
    means.sort_by(f32::total_cmp);
    means.get(means.len() / 2).copied().unwrap_or(0.0)
}

fn largest(levels: &[f32]) -> f32 {
    levels.iter().copied().fold(0.0, f32::max)
}

/// The level of the quietest stretch of [`CYCLE`] blocks.
fn quietest(levels: &[f32]) -> f32 {
    levels.chunks_exact(CYCLE).map(largest).reduce(f32::min).unwrap_or(0.0)
}
