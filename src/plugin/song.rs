//! The host's transport, and where in a block its loop wraps.
//!
//! Neither format makes a host split its block at the end of the loop. VST3 then gives only the
//! loop's bounds, and so may CLAP.

use std::iter;
use std::ops::Range;

use super::host_event::HostEvent;

/// Frames by which the loop's end may pass a frame and still fall on it, since hosts round their
/// positions. It is more than the arpeggiator allows a step, so the wrap comes no later than that.
const ROUNDING: f64 = 0.02;

/// The transport at one frame, as the host gives it.
#[derive(Clone, Copy, Default)]
pub struct Song {
    pub tempo: Option<f64>,
    /// The position, while the song plays.
    pub beats: Option<f64>,
    /// The loop's start and end in beats, while it is switched on.
    pub cycle: Option<(f64, f64)>,
}

impl Song {
    /// The transport event for the first of `frames`, and one for each wrap of the loop in them.
    pub fn events(self, frames: Range<u32>, rate: f32) -> impl Iterator<Item = (u32, HostEvent)> {
        let positions =
            iter::successors(Some((frames.start, self.beats)), move |&(frame, beats)| {
                let (wait, beats) = self.next_wrap(beats?, rate)?;
                let frame = frame.saturating_add(wait);
                (frame < frames.end).then_some((frame, Some(beats)))
            });
        positions.map(move |(frame, beats)| (frame, HostEvent::transport(self.tempo, beats)))
    }

    /// How many frames after `beats` the loop wraps, and the position on that frame.
    fn next_wrap(self, beats: f64, rate: f32) -> Option<(u32, f64)> {
        let ((start, end), per_frame) = (self.cycle?, self.tempo? / 60.0 / f64::from(rate));
        // A song that is past the loop's end plays on.
        (per_frame > 0.0 && end - start >= 2.0 * per_frame && beats < end).then(|| {
            let wait = ((end - beats) / per_frame - ROUNDING).ceil();
            (wait as u32, start + (beats + wait * per_frame - end).max(0.0))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The frames and positions in a block of 100 frames, where a beat takes 64.
    fn wraps(beats: f64, cycle: (f64, f64)) -> Vec<(u32, f64)> {
        let song = Song { tempo: Some(60.0), beats: Some(beats), cycle: Some(cycle) };
        let position = |(frame, event)| match event {
            HostEvent::Transport(transport) => (frame, transport.beats.unwrap()),
            _ => unreachable!(),
        };
        song.events(0..100, 64.0).skip(1).map(position).collect()
    }

    #[test]
    fn the_loop_wraps_on_the_first_frame_at_or_after_its_end() {
        assert_eq!(wraps(7.5, (4.0, 8.0)), [(32, 4.0)]);
        assert_eq!(wraps(7.5 + 1.0 / 128.0, (4.0, 8.0)), [(32, 4.0 + 1.0 / 128.0)]);
        assert_eq!(wraps(8.0 - 1e-9, (4.0, 8.0)), [(0, 4.0)]);
        assert_eq!(wraps(0.0, (0.0, 0.5)), [(32, 0.0), (64, 0.0), (96, 0.0)]);
    }

    #[test]
    fn a_loop_that_is_out_of_reach_or_makes_no_sense_never_wraps() {
        let at_the_blocks_end = (0.0, 1.0 + 100.0 / 64.0);
        let junk = [(2.0, 2.0), (3.0, 2.0), (f64::NAN, 2.0), (0.0, f64::INFINITY)];
        for cycle in [at_the_blocks_end, (0.0, 1.0)].into_iter().chain(junk) {
            assert_eq!(wraps(1.0, cycle), [], "{cycle:?}");
        }
    }
}
