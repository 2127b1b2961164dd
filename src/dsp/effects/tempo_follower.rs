//! Keeps a synced echo in tune while the tempo moves.
//!
//! A delay that follows a tempo ramp smoothly shifts the pitch, as a tape does, and so does a
//! stream of small cross-fades. So during a ramp the delay stands still, and now and then jumps to
//! the length near the right one at which the wave best matches what is playing, as time-stretchers
//! do (WSOLA). A lone change of tempo, and the end of a ramp, go to the exact length.

use crate::dsp::MAX_FRAMES;

/// Seconds. Changes of tempo that come closer together than this make a ramp.
const RAMP_GAP: f32 = 1.0;
/// How far a jump may land from the right length, in seconds: half a cycle at 50 Hz.
pub const REACH: f32 = 0.01;
/// Seconds for which candidates are compared, and seconds of rest while the delay cross-fades.
const SEARCH_TIME: f32 = 0.02;
const REST_TIME: f32 = 0.04;
/// Comparing every fourth frame finds the same match for a quarter of the work.
const STRIDE: usize = 4;
/// The penalty on a candidate at the edge of the reach, as a fraction of the signal's energy.
const TIMING_COST: f32 = 0.1;

/// A comparison in progress. It is spread over many blocks, so that none of them is slow.
#[derive(Clone, Copy)]
struct Search {
    /// The middle candidate's delay in frames, and how many candidates lie on each side of it.
    centre: usize,
    reach: usize,
    /// The energy of the audio that the candidates have been compared with.
    energy: f32,
}

pub struct TempoFollower {
    frames: usize,
    block_seconds: f32,
    tempo: Option<f64>,
    /// Seconds since the tempo last changed.
    steady_for: f32,
    ramping: bool,
    age: usize,
    search: Option<Search>,
    /// Seconds left of the search or the rest.
    wait: f32,
    /// For each candidate, oldest first, its summed squared difference from what is playing.
    differences: Vec<f32>,
    /// The stretch of history that holds the current block of every candidate.
    window: Vec<f32>,
}

impl TempoFollower {
    pub fn new(sample_rate: f32, frames: usize) -> Self {
        let candidates = 2 * (REACH * sample_rate) as usize + 1;
        Self {
            frames,
            block_seconds: frames as f32 / sample_rate,
            tempo: None,
            steady_for: RAMP_GAP,
            ramping: false,
            age: 0,
            search: None,
            wait: 0.0,
            // Filled with ones, as zeroed memory is mapped lazily and would page-fault on the audio
            // thread.
            differences: vec![1.0; candidates],
            window: vec![1.0; candidates + frames],
        }
    }

    pub fn clear(&mut self) {
        self.tempo = None;
    }

    /// The delay in frames for this block. `exact` is the true delay at `tempo`, which is `None`
    /// for an echo that is not synced. `add_history(delay, buffer)` adds the audio at that delay to
    /// the buffer.
    pub fn delay(
        &mut self,
        exact: usize,
        tempo: Option<f64>,
        add_history: impl Fn(usize, &mut [f32]),
    ) -> usize {
        self.watch(tempo);
        if !self.ramping {
            (self.age, self.search, self.wait) = (exact.max(self.frames), None, 0.0);
            return exact;
        }
        self.wait -= self.block_seconds;
        match self.search {
            Some(search) if self.wait > 0.0 => {
                self.search = Some(self.compare(search, add_history))
            }
            Some(search) => {
                (self.age, self.search, self.wait) = (self.best(search), None, REST_TIME)
            }
            None if self.wait <= 0.0 && exact != self.age => {
                let centre = exact.max(self.frames);
                let reach = (self.differences.len() / 2).min((centre - self.frames) / 4);
                self.differences.fill(0.0);
                // The small energy makes the centre win in silence.
                (self.search, self.wait) =
                    (Some(Search { centre, reach, energy: 1e-9 }), SEARCH_TIME);
            }
            None => {}
        }
        self.age
    }

    fn watch(&mut self, tempo: Option<f64>) {
        match (std::mem::replace(&mut self.tempo, tempo), tempo) {
            (Some(before), Some(now)) if before != now => {
                (self.ramping, self.steady_for) = (self.steady_for < RAMP_GAP, 0.0);
            }
            (Some(_), Some(_)) if self.steady_for < RAMP_GAP => {
                self.steady_for += self.block_seconds;
            }
            _ => (self.ramping, self.steady_for) = (false, RAMP_GAP),
        }
    }

    fn compare(&mut self, mut search: Search, add_history: impl Fn(usize, &mut [f32])) -> Search {
        let mut playing = [0.0; MAX_FRAMES];
        add_history(self.age, &mut playing[..self.frames]);
        let window = &mut self.window[..2 * search.reach + self.frames];
        window.fill(0.0);
        add_history(search.centre + search.reach, window);
        for frame in (0..self.frames).step_by(STRIDE) {
            let sample = playing[frame];
            search.energy += sample * sample;
            let differences = &mut self.differences[..=2 * search.reach];
            for (sum, candidate) in differences.iter_mut().zip(&window[frame..]) {
                *sum += (candidate - sample) * (candidate - sample);
            }
        }
        search
    }

    fn best(&self, Search { centre, reach, energy }: Search) -> usize {
        let per_frame = TIMING_COST * energy / reach.max(1) as f32;
        let cost =
            |index: usize| self.differences[index] + per_frame * index.abs_diff(reach) as f32;
        let best = (0..=2 * reach).map(|index| (cost(index).to_bits(), index)).min();
        centre + reach - best.map_or(reach, |(_, index)| index)
    }
}
