//! Runs the loops of eight oscillators over a block.
//!
//! A corner at a rail aliases, because it falls between two steps. So three copies of the loop,
//! the strands, chase the setpoint a third of a step apart, and their outputs are blended. Each
//! strand is the plain recurrence, and together they place the corner three times as finely.
//!
//! Away from the rails the loop is linear, so one loop on the mean of the three setpoints gives
//! the mean of the strands. That is tried first, as it costs less than half.

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use super::bounds::{Peaks, beyond};
use super::controls::{Controls, LoopSettings, Ramps, Stride};
use super::lanes::{Lanes, Ramp, Row, per_lane};
use super::pid::{FLOOR, LinearPid, Pid};

/// The output is this many steps behind the drawing.
pub const DELAY: usize = 2;

/// A quadratic B-spline reads the setpoint between steps without overshoot. These are the shares
/// of its curvature in the middle strand, in the outer two, and in their mean.
const MIDDLE: f32 = 1.0 / 8.0;
const OUTER: f32 = MIDDLE + 1.0 / 18.0;
pub const MEAN: f32 = (MIDDLE + 2.0 * OUTER) / 3.0;

/// The controls move once in this many steps: at 4x, once a frame.
const STRIDE: usize = 4;
/// The strands stay in use for this many blocks after a contact, to bridge a low note's cycle.
const HOLD: u8 = 150;

/// Which bounds a lane met.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contact {
    pub rail: bool,
    pub integral_limit: bool,
}

per_lane!(Pid<Row>: y, integral, error);

#[derive(Clone, Copy, Debug, Default)]
pub struct PidKernel {
    /// The setpoint's mean. The linear loop works relative to it, which spares a faint wave on a
    /// large offset the rounding noise of large numbers.
    pub centre: Row,
    controls: Ramps,
    copies: [Pid<Row>; 3],
    /// The last two setpoints, and the part of the next output that is already known.
    memory: [Row; 3],
    hold: Lanes<u8>,
    contacts: Lanes<Contact>,
}

per_lane!(PidKernel: centre, controls, copies, memory, hold, contacts);

impl PidKernel {
    pub fn set(&mut self, lane: usize, settings: LoopSettings) {
        for (control, value) in self.controls.iter_mut().zip(settings.values()) {
            control.target[lane] = value;
        }
    }

    /// Starts a fresh lane, already tuned, at rest on `y`.
    pub fn start(&mut self, lane: usize, y: f32) {
        self.controls.iter_mut().for_each(|control| control.snap(lane));
        self.copies.iter_mut().for_each(|strand| strand.y[lane] = y);
        self.memory.iter_mut().for_each(|row| row[lane] = y);
    }

    /// What the lane met in the last block.
    pub fn contact(&self, lane: usize) -> Contact {
        self.contacts[lane]
    }

    /// Fills `output`, whose length is a multiple of [`STRIDE`].
    pub fn run(&mut self, level: Level, setpoints: &[Row], output: &mut [Row]) {
        let (setpoints, output) =
            (setpoints[..output.len()].as_chunks().0, output.as_chunks_mut().0);
        // Dispatched apart, as each needs every register.
        if self.hold != Lanes::default()
            || !dispatch!(level, simd => self.run_linear(simd, setpoints, output))
        {
            dispatch!(level, simd => self.run_staggered(simd, setpoints, output));
        }
        self.controls.iter_mut().for_each(Ramp::end_block);
    }

    /// Returns false, with the state untouched, if a lane met a rail or might meet its limit.
    #[inline(always)]
    fn run_linear<S: Simd>(
        &mut self,
        simd: S,
        setpoints: &[[Row; STRIDE]],
        output: &mut [[Row; STRIDE]],
    ) -> bool {
        let mut controls = Controls::begin(simd, &self.controls, output.len());
        let [a, b, c] = self.load_copies(simd);
        // Just off the mean, so that no setpoint becomes zero and lets the loop sink to subnormals.
        let centre = self.centre.load(simd).mul_add(1.0 - 1e-5, -FLOOR);
        let pid = Pid {
            y: mean(a.y, b.y, c.y) - centre,
            integral: mean(a.integral, b.integral, c.integral),
            error: mean(a.error, b.error, c.error),
        };
        let room = controls.worst_case(output.len());
        if !room.stays_under_integral_limit(pid.integral, output.len() * STRIDE) {
            return false;
        }
        let [older, old, mut next] = self.load_memory(simd);
        let (mut moved, mut old) = (old - older, old - centre);
        let mut free = LinearPid::new(pid, controls.clone().advance().gains.ki);
        for (setpoints, output) in setpoints.iter().zip(&mut *output) {
            let Stride { gains, lead, amplitude, .. } = controls.advance();
            for (setpoint, output) in setpoints.iter().zip(output) {
                let new = setpoint.load(simd).mul_sub(amplitude, centre);
                let blend = ((new - old) - moved).mul_add(MEAN, old);
                output.store(next);
                next = free.step(blend, gains, [lead, moved]) + centre;
                (moved, old) = (new - old, new);
            }
        }
        // In a pass of its own, as the loop above has no register to spare.
        let mut peak = Row::ZERO.load(simd);
        for [a, b, c, d] in output.iter() {
            let early = a.load(simd).abs().max(b.load(simd).abs());
            peak = peak.max(early.max(c.load(simd).abs().max(d.load(simd).abs())));
        }
        if beyond(peak.max(next.abs()), room.clamps.rail) != 0 {
            return false;
        }
        let pid = Pid { y: next, ..free.finish(controls.ki()) };
        self.store([pid; 3], [old - moved + centre, old + centre, next]);
        true
    }

    #[inline(always)]
    fn run_staggered<S: Simd>(
        &mut self,
        simd: S,
        setpoints: &[[Row; STRIDE]],
        output: &mut [[Row; STRIDE]],
    ) {
        let mut controls = Controls::begin(simd, &self.controls, output.len());
        let [mut early, mut middle, mut late] = self.load_copies(simd);
        let [mut older, mut old, mut next] = self.load_memory(simd);
        let mut watched = (Peaks::new(simd), controls.clone().advance().clamps);
        for (setpoints, output) in setpoints.iter().zip(output) {
            let Stride { gains, lead, mut clamps, amplitude } = controls.advance();
            watched.1 = clamps;
            for (setpoint, output) in setpoints.iter().zip(output) {
                let new = setpoint.load(simd).mul_add(amplitude, FLOOR);
                let (curvature, span) = (old.mul_add(-2.0, older + new), new - older);
                let outer = curvature.mul_add(OUTER, old);
                let (moved, stagger) = (old - older, curvature * (1.0 / 3.0));
                early.integral = lead.mul_add(moved - stagger, early.integral);
                middle.integral = lead.mul_add(moved, middle.integral);
                late.integral = lead.mul_add(moved + stagger, late.integral);
                let (was_early, was_late) = (early.y, late.y);
                let a = early.step(span.mul_add(-1.0 / 6.0, outer), gains, &mut clamps);
                let b = middle.step(curvature.mul_add(MIDDLE, old), gains, &mut watched);
                let c = late.step(span.mul_add(1.0 / 6.0, outer), gains, &mut clamps);
                (older, old) = (old, new);
                // Weights of 1, 2, 3, 2, 1 ninths over five thirds of a step.
                output.store((a - was_early).mul_add(1.0 / 9.0, next));
                next = (was_late - c).mul_add(1.0 / 9.0, (a + b + c) * (1.0 / 3.0));
            }
        }
        self.store([early, middle, late], [older, old, next]);
        let (rail, limit) = watched.0.beyond(watched.1);
        for (lane, (hold, contact)) in self.hold.0.iter_mut().zip(&mut self.contacts.0).enumerate()
        {
            *contact =
                Contact { rail: rail >> lane & 1 == 1, integral_limit: limit >> lane & 1 == 1 };
            *hold =
                if contact.rail || contact.integral_limit { HOLD } else { hold.saturating_sub(1) };
        }
    }

    #[inline(always)]
    fn load_copies<S: Simd>(&self, simd: S) -> [Pid<f32x8<S>>; 3] {
        let [a, b, c] = &self.copies;
        [a.load(simd), b.load(simd), c.load(simd)]
    }

    #[inline(always)]
    fn load_memory<S: Simd>(&self, simd: S) -> [f32x8<S>; 3] {
        let [a, b, c] = &self.memory;
        [a.load(simd), b.load(simd), c.load(simd)]
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, copies: [Pid<f32x8<S>>; 3], memory: [f32x8<S>; 3]) {
        for k in 0..3 {
            self.copies[k].y.store(copies[k].y);
            self.copies[k].integral.store(copies[k].integral);
            self.copies[k].error.store(copies[k].error);
            self.memory[k].store(memory[k]);
        }
    }
}

impl Pid<Row> {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> Pid<f32x8<S>> {
        Pid {
            y: self.y.load(simd),
            integral: self.integral.load(simd),
            error: self.error.load(simd),
        }
    }
}

/// Exact for three equal values, so that the linear loop picks up where it left off.
#[inline(always)]
fn mean<S: Simd>(a: f32x8<S>, b: f32x8<S>, c: f32x8<S>) -> f32x8<S> {
    ((a - b) + (c - b)).mul_add(1.0 / 3.0, b)
}
