//! When the arpeggiator's steps and gates fall.
//!
//! Every time is worked out from the position in beats, never by adding up step lengths, so
//! nothing drifts and the host's buffer size changes nothing.

use crate::engine::Transport;

/// A key or a jump that comes up to this many seconds into a step still plays that step. It is
/// 25 ms and a margin for rounding to frames.
const LATE: f64 = 0.0251;
/// A song position that is off by less than this many seconds has drifted with a tempo ramp.
const DRIFT: f64 = 0.01;
/// Frames by which a time may pass a frame and still fall on it, for hosts round their positions.
const ROUNDING: f64 = 0.01;
/// Two steps this many seconds apart are the same step, seen before and after a loop.
const SAME_STEP: f64 = 0.002;

/// The steps' places in the song.
#[derive(Clone, Copy)]
pub struct Grid {
    /// The length of one step, in beats.
    pub length: f64,
    /// The fraction of a step by which the odd ones are late.
    pub swing: f64,
}

impl Grid {
    fn start(self, step: i64) -> f64 {
        (step as f64 + self.swing * (step & 1) as f64) * self.length
    }

    fn step_at(self, beats: f64) -> i64 {
        let step = (beats / self.length).floor() as i64;
        step - i64::from(self.start(step) > beats)
    }
}

pub enum Tick {
    /// With the step's number, from the start of the song or of free running.
    Step(i64),
    GateEnd,
}

/// What a jump in the song says of the step that was played just before it. The end of a loop may
/// be reported a frame or a buffer late, when the step beyond it has already begun.
pub enum Correction {
    /// That step stands in for the one with this number.
    Step(i64),
    /// No step falls here.
    NoStep,
}

pub struct StepClock {
    /// The position at the start of the control block.
    beats: f64,
    beats_per_second: f64,
    sample_rate: f64,
    grid: Grid,
    /// Whether the position is the song's.
    locked: bool,
    next_step: i64,
    /// The positions at which the last step was played, and at which its notes end.
    last_played: f64,
    gate_end: f64,
}

impl StepClock {
    /// Starts at `frame`: on the song's grid while the song plays, and otherwise with a step.
    pub fn start(transport: Transport, grid: Grid, sample_rate: f64, frame: usize) -> Self {
        let beats_per_second = transport.tempo / 60.0;
        let mut clock = Self {
            beats: transport.beats.unwrap_or(-(frame as f64) * beats_per_second / sample_rate),
            beats_per_second,
            sample_rate,
            grid,
            locked: transport.beats.is_some(),
            next_step: 0,
            last_played: f64::NEG_INFINITY,
            gate_end: f64::INFINITY,
        };
        clock.locate(frame);
        clock
    }

    /// Takes in the transport and the grid as they stand at `frame`.
    pub fn follow(&mut self, transport: Transport, grid: Grid, frame: usize) -> Option<Correction> {
        self.beats_per_second = transport.tempo / 60.0;
        let shift = transport.beats.map_or(0.0, |beats| beats - self.beats);
        let jumped = shift.abs() > DRIFT * self.beats_per_second
            || (transport.beats.is_some() && !self.locked);
        let (regridded, was_locked) = (grid.length != self.grid.length, self.locked);
        (self.grid, self.locked) = (grid, transport.beats.is_some());
        self.beats = transport.beats.unwrap_or(self.beats);
        if jumped {
            // The note that is playing keeps its length.
            self.gate_end += shift;
            self.last_played += shift;
        }
        if !jumped && !regridded {
            return None;
        }
        let just_played = self.position(frame) - self.last_played < self.same_step();
        match self.locate(frame) {
            Some(step) if jumped => Some(Correction::Step(step)),
            None if jumped && was_locked && just_played => {
                self.last_played = f64::NEG_INFINITY;
                Some(Correction::NoStep)
            }
            _ => None,
        }
    }

    pub fn next_block(&mut self, beats: f64) {
        self.beats += beats;
    }

    /// The next tick within `frames` of the control block, with its frame.
    pub fn next_tick(&mut self, frames: std::ops::Range<usize>) -> Option<(usize, Tick)> {
        let step_start = self.grid.start(self.next_step);
        let ahead = (step_start.min(self.gate_end) - self.beats) / self.beats_per_frame();
        let frame = ((ahead - ROUNDING).ceil() as usize).max(frames.start);
        if frame >= frames.end {
            return None;
        }
        if std::mem::replace(&mut self.gate_end, f64::INFINITY) < step_start {
            return Some((frame, Tick::GateEnd));
        }
        self.mark_played(frame);
        let step = self.grid.step_at(self.last_played).max(self.next_step);
        self.next_step = step + 1;
        Some((frame, Tick::Step(step)))
    }

    /// Records that the step's notes begin at `frame`.
    pub fn mark_played(&mut self, frame: usize) {
        self.last_played = self.position(frame);
    }

    /// Asks for a [`Tick::GateEnd`] this `fraction` of the way through the current step, or for
    /// none. Notes that began after the middle of that gate get its whole length.
    pub fn set_gate(&mut self, fraction: Option<f64>) {
        let [start, end] = [self.next_step - 1, self.next_step].map(|step| self.grid.start(step));
        self.gate_end = fraction.map_or(f64::INFINITY, |fraction| {
            let length = fraction * (end - start);
            // A frame of rounding is not lateness.
            let late = self.last_played - start > (length / 2.0).max(2.0 * self.beats_per_frame());
            length + if late { self.last_played } else { start }
        });
    }

    /// Seconds by which a key may be late for `step`. After its middle, the next step is nearer.
    pub fn grace(&self, step: i64) -> f64 {
        LATE.min((self.grid.start(step + 1) - self.grid.start(step)) / 2.0 / self.beats_per_second)
    }

    fn same_step(&self) -> f64 {
        SAME_STEP * self.beats_per_second
    }

    fn beats_per_frame(&self) -> f64 {
        self.beats_per_second / self.sample_rate
    }

    fn position(&self, frame: usize) -> f64 {
        self.beats + (frame as f64 + ROUNDING) * self.beats_per_frame()
    }

    /// Finds the next step from the position alone. Returns the step at `frame` if it is due, but
    /// is skipped because one has just been played in its place.
    fn locate(&mut self, frame: usize) -> Option<i64> {
        let position = self.position(frame);
        let step = self.grid.step_at(position);
        let start = self.grid.start(step);
        let in_time = position - start <= self.grace(step) * self.beats_per_second;
        let played = self.last_played >= start - self.same_step();
        self.next_step = step + i64::from(!in_time || played);
        (in_time && played).then_some(step)
    }
}
