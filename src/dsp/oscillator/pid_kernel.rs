//! Runs the loops of eight oscillators over a block.
//!
//! A corner at a rail aliases, because it falls between two steps. So three staggered copies of
//! the loop chase the setpoint a third of a step apart, and their outputs are blended. Each
//! copy is the plain recurrence, and together they place the corner three times as finely.
//!
//! Away from the rails the loop is linear, so one loop on the mean of the three setpoints gives
//! the mean of the copies. That is tried first, as it costs less than half.

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use super::controls::{ControlSteps, Controls, LoopSettings, MAX_SETPOINT};
use super::loop_extension::{LoopExtension, RailsOnly};
use super::soft_rails::SoftRails;
use crate::dsp::bounds::{Clamps, Peaks, beyond};
use crate::dsp::lanes::{Lanes, Ramp, Row, per_lane};
use crate::dsp::pid::{FLOOR, LinearPid, Pid};

/// The output is this many steps behind the setpoint.
pub const DELAY: usize = 2;

/// A quadratic B-spline interpolates the setpoint at -1/3, 0 and +1/3 of a step, without overshoot.
/// These are the weights of the second difference for the middle copy, the outer two, and their
/// mean.
const MIDDLE: f32 = 1.0 / 8.0;
const OUTER: f32 = MIDDLE + 1.0 / 18.0;
pub const MEAN: f32 = (MIDDLE + 2.0 * OUTER) / 3.0;

/// The controls move once in this many steps: at 4x, once a frame.
pub const STRIDE: usize = 4;
/// The staggered copies stay in use for this many blocks after a contact, to bridge a low note's cycle.
const HOLD: u8 = 150;

/// Which bounds a lane met.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contact {
    pub rail: bool,
    pub integral_limit: bool,
}

/// The setpoints of a block, or of its next part.
#[derive(Clone, Copy)]
pub struct KernelInput<'a> {
    pub setpoints: &'a [Row],
    /// The setpoints' peak magnitude, if their amplitude has been applied already.
    pub scaled_peak: Option<f32>,
    /// The steps from the first setpoint to the end of the block, where the ramps reach their
    /// targets.
    pub remaining: usize,
    /// Whether the setpoints can have band-limited edges. False for noise.
    pub has_edges: bool,
}

impl KernelInput<'_> {
    /// Upper bound on the magnitude of these setpoints.
    #[inline(always)]
    fn peak(&self) -> f32 {
        self.scaled_peak.map_or(MAX_SETPOINT, |peak| peak.max(MAX_SETPOINT))
    }

    /// The fraction of the rest of the block that these setpoints cover.
    #[inline(always)]
    pub fn fraction(&self) -> f32 {
        if self.setpoints.len() == self.remaining {
            1.0
        } else {
            self.setpoints.len() as f32 / self.remaining as f32
        }
    }
}

/// What a kernel carries from one step to the next, beside its loops.
#[derive(Clone, Copy, Debug, Default)]
pub struct History<T> {
    /// The setpoints two steps ago and one step ago.
    pub older: T,
    pub old: T,
    /// The next output, as far as it is known.
    pub next: T,
}

per_lane!(History<Row>: older, old, next);
per_lane!(Pid<Row>: y, integral, error);

#[derive(Clone, Copy, Debug, Default)]
pub struct PidKernel {
    /// The setpoint's mean. The linear loop subtracts it, so that a faint wave on a large offset
    /// keeps its precision.
    pub centre: Row,
    /// See [`super::soft_rails::softness`].
    pub softness: Row,
    /// What [`SoftRails`] keeps between blocks.
    curvatures: [Row; 2],
    controls: Controls<Ramp>,
    copies: [Pid<Row>; 3],
    history: History<Row>,
    hold: Lanes<u8>,
    contacts: Lanes<Contact>,
}

per_lane!(PidKernel: centre, softness, curvatures, controls, copies, history, hold, contacts);

impl PidKernel {
    pub fn set(&mut self, lane: usize, settings: LoopSettings) {
        self.controls.set_targets(lane, settings.controls());
    }

    /// Starts a new lane at rest on `y`. Call [`Self::set`] first.
    pub fn start(&mut self, lane: usize, y: f32) {
        self.controls.snap(lane);
        self.copies.iter_mut().for_each(|copy| copy.y[lane] = y);
        let History { older, old, next } = &mut self.history;
        (older[lane], old[lane], next[lane]) = (y, y, y);
    }

    /// Which bounds the lane reached in the last block.
    pub fn contact(&self, lane: usize) -> Contact {
        self.contacts[lane]
    }

    pub fn amplitude(&self) -> &Ramp {
        &self.controls.amplitude
    }

    /// Fills `output`, whose length is that of the setpoints and a multiple of [`STRIDE`].
    pub fn run(&mut self, level: Level, input: KernelInput, output: &mut [Row]) {
        // Each kernel has its own dispatch, as each needs all the registers.
        if self.hold == Lanes::default()
            && dispatch!(level, simd => self.run_linear(simd, input, output))
        {
            return;
        }
        if self.softness == Row::ZERO && self.stays_under_integral_limit(level, input) {
            dispatch!(level, simd => self.run_staggered(simd, input, &mut RailsOnly, output));
        } else if self.softness == Row::ZERO {
            dispatch!(level, simd => self.run_staggered(simd, input, &mut (), output));
        } else {
            dispatch!(level, simd => {
                let mut rails = SoftRails::load(simd, &self.softness, &self.curvatures);
                self.run_staggered(simd, input, &mut rails, output);
                rails.store(&mut self.curvatures);
            });
        }
    }

    /// Whether no copy of any lane can reach its integral limit with these setpoints.
    pub fn stays_under_integral_limit(&self, level: Level, input: KernelInput) -> bool {
        dispatch!(level, simd => {
            let ([a, b, c], steps) = (self.load_copies(simd), input.setpoints.len());
            let integral = a.integral.abs().max(b.integral.abs()).max(c.integral.abs());
            let worst = self.load_controls(simd, input).worst_case(steps / STRIDE);
            worst.stays_under_integral_limit(integral, steps, input.peak())
        })
    }

    #[inline(always)]
    pub fn load_controls<S: Simd>(&self, simd: S, input: KernelInput) -> ControlSteps<S> {
        let strides = input.remaining / STRIDE;
        let mut steps = self.controls.steps(simd, strides);
        if input.scaled_peak.is_some() {
            steps.amplitude = Ramp::constant(1.0).steps(simd, strides);
        }
        steps
    }

    /// Returns false, with the state untouched, if a lane met a rail or might meet its limit.
    #[inline(always)]
    fn run_linear<S: Simd>(&mut self, simd: S, input: KernelInput, output: &mut [Row]) -> bool {
        let (setpoints, output) =
            (input.setpoints.as_chunks::<STRIDE>().0, output.as_chunks_mut::<STRIDE>().0);
        let mut controls = self.load_controls(simd, input);
        let [a, b, c] = self.load_copies(simd);
        // Slightly off the mean, so that a constant setpoint never becomes 0 and decays to
        // subnormals.
        let centre = self.centre.load(simd).mul_add(1.0 - 1e-5, -FLOOR);
        let pid = Pid {
            y: mean(a.y, b.y, c.y) - centre,
            integral: mean(a.integral, b.integral, c.integral),
            error: mean(a.error, b.error, c.error),
        };
        let worst = controls.worst_case(output.len());
        if !worst.stays_under_integral_limit(pid.integral, output.len() * STRIDE, input.peak()) {
            return false;
        }
        let History { older, old, mut next } = self.load_history(simd);
        let (mut moved, mut old) = (old - older, old - centre);
        let mut linear = LinearPid::new(pid, controls.clone().advance().ki);
        for (setpoints, output) in setpoints.iter().zip(&mut *output) {
            let stride @ Controls { feedforward, amplitude, .. } = controls.advance();
            let gains = stride.gains();
            for (setpoint, output) in setpoints.iter().zip(output) {
                let new = setpoint.load(simd).mul_sub(amplitude, centre);
                let blend = ((new - old) - moved).mul_add(MEAN, old);
                output.store(next);
                next = linear.step(blend, gains, [feedforward, moved]) + centre;
                (moved, old) = (new - old, new);
            }
        }
        // The peak is found in a second pass, as the loop above has no register to spare.
        let mut peak = Row::ZERO.load(simd);
        for [a, b, c, d] in output.iter() {
            let early = a.load(simd).abs().max(b.load(simd).abs());
            peak = peak.max(early.max(c.load(simd).abs().max(d.load(simd).abs())));
        }
        if beyond(peak.max(next.abs()), worst.clamps.rail) != 0 {
            return false;
        }
        let pid = Pid { y: next, ..linear.finish(controls.ki.after(0.0)) };
        self.store([pid; 3], History { older: old - moved + centre, old: old + centre, next });
        self.controls.pass(input.fraction());
        true
    }

    #[inline(always)]
    pub fn run_staggered<S: Simd>(
        &mut self,
        simd: S,
        input: KernelInput,
        extension: &mut impl LoopExtension<S>,
        output: &mut [Row],
    ) {
        let (setpoints, output) =
            (input.setpoints.as_chunks::<STRIDE>().0, output.as_chunks_mut::<STRIDE>().0);
        let mut controls = self.load_controls(simd, input);
        let [mut early, mut middle, mut late] = self.load_copies(simd);
        let History { older, mut old, next } = self.load_history(simd);
        let (mut moved, mut blend) = (old - older, [next.mul_sub(9.0, early.y), late.y]);
        let mut watched = (Peaks::new(simd), controls.clone().advance().clamps());
        for (setpoints, output) in setpoints.iter().zip(output) {
            let stride @ Controls { feedforward, amplitude, .. } = controls.advance();
            let (gains, mut clamps) = (stride.gains(), stride.clamps());
            watched.1 = clamps;
            extension.begin_stride();
            for (setpoint, output) in setpoints.iter().zip(output) {
                let new = setpoint.load(simd).mul_add(amplitude, FLOOR);
                let (curvature, span) = ((new - old) - moved, (new - old) + moved);
                let outer = curvature.mul_add(OUTER, old);
                early.integral =
                    feedforward.mul_add(curvature.mul_add(-1.0 / 3.0, moved), early.integral);
                middle.integral = feedforward.mul_add(moved, middle.integral);
                late.integral =
                    feedforward.mul_add(curvature.mul_add(1.0 / 3.0, moved), late.integral);
                let (a, b, c) = (
                    span.mul_add(-1.0 / 6.0, outer),
                    curvature.mul_add(MIDDLE, old),
                    span.mul_add(1.0 / 6.0, outer),
                );
                extension.begin_step(moved, curvature);
                let a = extension.step(0, &mut early, a, gains, &mut clamps);
                let b = extension.step(1, &mut middle, b, gains, &mut watched);
                let c = extension.step(2, &mut late, c, gains, &mut clamps);
                (moved, old) = (new - old, new);
                output.store(extension.output(blend_copies([a, b, c], &mut blend)));
            }
        }
        let next = (blend[0] + early.y) * (1.0 / 9.0);
        self.store([early, middle, late], History { older: old - moved, old, next });
        self.finish(input, watched);
    }

    /// Advances the ramps, and records which bounds the middle copy met.
    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, input: KernelInput, watched: (Peaks<S>, Clamps<S>)) {
        self.controls.pass(input.fraction());
        let is_last = input.setpoints.len() == input.remaining;
        let (rail, limit) = watched.0.beyond(watched.1);
        for (lane, (hold, contact)) in self.hold.0.iter_mut().zip(&mut self.contacts.0).enumerate()
        {
            *contact =
                Contact { rail: rail >> lane & 1 == 1, integral_limit: limit >> lane & 1 == 1 };
            *hold = if contact.rail || contact.integral_limit {
                HOLD
            } else {
                hold.saturating_sub(is_last.into())
            };
        }
    }

    #[inline(always)]
    pub fn load_copies<S: Simd>(&self, simd: S) -> [Pid<f32x8<S>>; 3] {
        let [a, b, c] = &self.copies;
        [a.load(simd), b.load(simd), c.load(simd)]
    }

    #[inline(always)]
    pub fn load_history<S: Simd>(&self, simd: S) -> History<f32x8<S>> {
        let History { older, old, next } = &self.history;
        History { older: older.load(simd), old: old.load(simd), next: next.load(simd) }
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, copies: [Pid<f32x8<S>>; 3], history: History<f32x8<S>>) {
        for (stored, pid) in self.copies.iter_mut().zip(copies) {
            stored.store(pid);
        }
        self.history.older.store(history.older);
        self.history.old.store(history.old);
        self.history.next.store(history.next);
    }
}

/// The mean of three, in a form that is exact for equal values, so that the linear loop resumes
/// without error.
#[inline(always)]
fn mean<S: Simd>(a: f32x8<S>, b: f32x8<S>, c: f32x8<S>) -> f32x8<S> {
    ((a - b) + (c - b)).mul_add(1.0 / 3.0, b)
}

/// Decimates the three copies by the FIR [1 2 3 2 1] / 9, whose taps are a third of a step apart.
/// `memory` holds the partial sum for the next output, and the last `late` value.
#[inline(always)]
pub fn blend_copies<S: Simd>(
    [early, middle, late]: [f32x8<S>; 3],
    memory: &mut [f32x8<S>; 2],
) -> f32x8<S> {
    let [sum, was_late] = *memory;
    *memory = [(early + late).mul_add(2.0, middle.mul_add(3.0, was_late)), late];
    (sum + early) * (1.0 / 9.0)
}
