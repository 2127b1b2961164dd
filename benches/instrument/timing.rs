//! Times each block of a performance.

use std::time::Instant;

use crate::cue::Cue;
use crate::daw::Daw;

const REPEATS: usize = 5;

#[derive(Clone, Copy)]
pub struct Block {
    pub nanoseconds: f64,
    /// Notes that have begun, and that the plugin has not reported as ended before this block.
    pub voices: usize,
}

/// Plays `count` blocks of `size` frames, each starting with its `cues`.
pub fn perform(size: usize, count: usize, cues: impl Fn(usize) -> Vec<Cue>) -> Vec<Block> {
    let cues: Vec<Vec<Cue>> = (0..count).map(cues).collect();
    let mut blocks = vec![Block { nanoseconds: f64::MAX, voices: 0 }; count];
    let (mut left, mut right) = (vec![0.0; size], vec![0.0; size]);
    for _ in 0..REPEATS {
        let (mut daw, mut voices) = (Daw::new(), 0usize);
        let track = daw.track();
        for (block, cues) in blocks.iter_mut().zip(&cues) {
            cues.iter().for_each(|&cue| track.cue(0, cue));
            voices += cues.iter().filter(|cue| matches!(cue, Cue::On(..))).count();
            let start = Instant::now();
            track.process(&mut left, &mut right);
            let nanoseconds = block.nanoseconds.min(start.elapsed().as_nanos() as f64);
            *block = Block { nanoseconds, voices };
            voices = voices.saturating_sub(track.ended().count());
        }
    }
    blocks
}
