//! What an oscillator has beyond the papers' loop, for eight lanes: the exciter ahead of the loop,
//! the actuator inside it, the tap after it, and the waveguide around it.

pub mod actuator;
mod block;
pub mod delay_pool;
pub mod exciter;
pub mod recycle;
pub mod round_trip;
mod sticky;
pub mod tap;
pub mod waveguide;

use fearless_simd::{Level, dispatch};

use crate::dsp::lanes::{Lanes, Ramp, Row, per_lane};
use crate::dsp::oscillator::pid_kernel::{KernelInput, PidKernel};
use actuator::{Actuator, STUCK, StictionState};
use block::PlantBlock;
use delay_pool::DelayPool;
use tap::Tap;
use waveguide::Waveguide;

/// Flags for the parts of the plant that run inside the loop. A group skips those that no lane
/// uses.
const TAP: u8 = 1;
const SLEW: u8 = 2;
const STICTION: u8 = 4;
/// The integral clamp is not part of the plant, but is likewise skipped in blocks that cannot reach
/// it.
const INTEGRAL_LIMIT: u8 = 8;
const ALL_PARTS: u8 = TAP | SLEW | STICTION | INTEGRAL_LIMIT;

/// Stiction delays the output by a step. Once it is off, that delay shrinks by this factor in each
/// block, so that it leaves without a click.
const DELAY_KEPT: f32 = 0.8;

#[derive(Clone, Copy, Debug)]
pub struct Plant {
    pub waveguide: Waveguide,
    actuator: Actuator<Ramp>,
    tap: Tap<Ramp>,
    /// One for each staggered copy of the loop.
    stiction: [StictionState<Row>; 3],
    /// For each copy of the loop, the last [`Tap::offset`].
    offsets: [Row; 3],
    /// The state of `blend_copies` for the tap's offsets.
    blend: [Row; 2],
    /// The setpoint's last second difference.
    curvature: Row,
    /// The part of past moves that stiction's fractional delay has yet to output, in each of the
    /// next two steps.
    pending: [Row; 2],
    /// Part flags for each lane: `wanted` by the patch, and `running`, which adds those still
    /// fading out.
    wanted: Lanes<u8>,
    running: Lanes<u8>,
}

per_lane!(Plant: waveguide, actuator, tap, stiction, offsets, blend, curvature, pending, wanted, running);

impl Default for Plant {
    fn default() -> Self {
        let Actuator { slew, knee, stiction, stop, momentum } = Actuator::default();
        let [slew, knee, stiction, stop, momentum] =
            [slew, knee, stiction, stop, momentum].map(Ramp::constant);
        Self {
            waveguide: Waveguide::default(),
            actuator: Actuator { slew, knee, stiction, stop, momentum },
            tap: Default::default(),
            stiction: [StictionState { gap: Row::splat(1.0), ..StictionState::default() }; 3],
            offsets: Default::default(),
            blend: Default::default(),
            curvature: Row::ZERO,
            pending: Default::default(),
            wanted: Lanes::default(),
            running: Lanes::default(),
        }
    }
}

impl Plant {
    /// Sets where one lane's controls stand at the end of the next block.
    pub fn set(&mut self, lane: usize, actuator: Actuator, tap: Tap) {
        self.actuator.set_targets(lane, actuator);
        self.tap.set_targets(lane, tap);
        let part = |used: bool, bit: u8| if used { bit } else { 0 };
        self.wanted[lane] = part(tap != Tap::default(), TAP)
            | part(actuator.slew != Actuator::default().slew, SLEW)
            | part(actuator.stiction > 0.0, STICTION);
        self.running[lane] |= self.wanted[lane];
    }

    /// Starts a new lane whose loop is at rest on `y`. Call [`Self::set`] first.
    pub fn start(&mut self, lane: usize, y: f32) {
        self.actuator.snap(lane);
        self.tap.snap(lane);
        let offset = self.tap.output.target[lane] * y;
        self.offsets.iter_mut().for_each(|row| row[lane] = offset);
        (self.blend[0][lane], self.blend[1][lane]) = (8.0 * offset, offset);
        if self.wanted[lane] & STICTION != 0 {
            self.stiction.iter_mut().for_each(|state| state.gap[lane] = STUCK);
        }
        self.waveguide.start(lane);
    }

    /// Runs `kernel` through one block with whichever parts are in use. `scratch` is two blocks long.
    #[inline]
    pub fn run(
        &mut self,
        level: Level,
        kernel: &mut PidKernel,
        input: KernelInput,
        (delays, scratch): (&mut DelayPool, &mut [Row]),
        output: &mut [Row],
    ) {
        if self.waveguide.is_used() {
            self.run_recycled(level, kernel, input, (delays, scratch), output);
        } else if self.running == Lanes::default() {
            return kernel.run(level, input, output);
        } else {
            self.run_parts(level, kernel, input, &mut [], output);
        }
        self.end_block();
    }

    /// Runs a block with the waveguide, in chunks shorter than its shortest delay, so that each
    /// chunk reads only what earlier ones have written.
    #[inline(never)]
    fn run_recycled(
        &mut self,
        level: Level,
        kernel: &mut PidKernel,
        input: KernelInput,
        (delays, scratch): (&mut DelayPool, &mut [Row]),
        output: &mut [Row],
    ) {
        let (mut lines, steps) = (delays.lines(), output.len());
        let (looped, untapped) = scratch.split_at_mut(steps);
        let (length, mut remaining) = (self.waveguide.begin_block(&mut lines, steps), steps);
        for (setpoints, output) in input.setpoints.chunks(length).zip(output.chunks_mut(length)) {
            let (looped, untapped) = (&mut looped[..output.len()], &mut untapped[..output.len()]);
            let peak = self.waveguide.add_return(level, &lines, setpoints, remaining, looped);
            let input =
                KernelInput { setpoints: looped, scaled_peak: Some(peak), remaining, ..input };
            if self.running == Lanes::default() {
                kernel.run(level, input, output);
                self.waveguide.write(level, &mut lines, output);
            } else {
                self.run_parts(level, kernel, input, untapped, output);
                self.waveguide.write(level, &mut lines, untapped);
            }
            remaining -= output.len();
        }
    }

    #[inline(never)]
    fn run_parts(
        &mut self,
        level: Level,
        kernel: &mut PidKernel,
        input: KernelInput,
        untapped: &mut [Row],
        output: &mut [Row],
    ) {
        let parts = self.running.0.iter().fold(0, |parts, lane| parts | lane);
        let can_wind_up = parts != STICTION && !kernel.stays_under_integral_limit(level, input);
        match if can_wind_up { ALL_PARTS } else { parts } {
            TAP => self.run_as::<TAP>(level, kernel, input, untapped, output),
            SLEW => self.run_as::<SLEW>(level, kernel, input, untapped, output),
            STICTION => {
                dispatch!(level, simd => sticky::run(simd, self, kernel, input, output));
                untapped.iter_mut().zip(output).for_each(|(untapped, output)| *untapped = *output);
            }
            parts if parts == TAP | SLEW => {
                self.run_as::<{ TAP | SLEW }>(level, kernel, input, untapped, output)
            }
            _ => self.run_as::<ALL_PARTS>(level, kernel, input, untapped, output),
        }
        self.actuator.pass(input.fraction());
        self.tap.pass(input.fraction());
    }

    fn run_as<const PARTS: u8>(
        &mut self,
        level: Level,
        kernel: &mut PidKernel,
        input: KernelInput,
        untapped: &mut [Row],
        output: &mut [Row],
    ) {
        dispatch!(level, simd => {
            let mut block = PlantBlock::<_, PARTS>::load(self, kernel.softness.load(simd), input, untapped);
            kernel.run_staggered(simd, input, &mut block, output);
            block.store(self);
        });
    }

    /// Stops the parts that have been switched off. Stiction runs on until its delay has faded.
    fn end_block(&mut self) {
        for (lane, (running, wanted)) in self.running.0.iter_mut().zip(self.wanted.0).enumerate() {
            let is_leaving = *running & !wanted & STICTION != 0;
            *running = wanted;
            if !is_leaving {
                continue;
            }
            let is_delayed =
                self.stiction.iter().any(|state| state.early[lane] + state.late[lane] > 1e-4);
            let kept = if is_delayed { DELAY_KEPT } else { 0.0 };
            for state in &mut self.stiction {
                (state.gap[lane], state.early[lane], state.late[lane]) =
                    (1.0, state.early[lane] * kept, state.late[lane] * kept);
            }
            *running |= if is_delayed { STICTION } else { 0 };
        }
    }
}
