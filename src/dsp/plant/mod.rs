//! What an oscillator has beyond the papers' loop, for eight lanes: the exciter ahead of the loop,
//! the actuator inside it, the tap after it, and the waveguide around it.

mod block;
pub mod delay_pool;
pub mod exciter;
pub mod round_trip;
pub mod waveguide;

use super::actuator::{Actuator, Valve};
use super::lanes::{Lanes, Ramp, Row, per_lane};
use super::tap::Tap;
use waveguide::Waveguide;

/// The parts that need the staggered loop, as bits. A group skips those that no lane uses.
const TAP: u8 = 1;
const SLEW: u8 = 2;
const STICTION: u8 = 4;
const RECYCLE: u8 = 8;

per_lane!(Valve<Row>: direction, gap, early, late);

#[derive(Clone, Copy, Debug)]
pub struct Plant {
    pub waveguide: Waveguide,
    /// The fields of [`Actuator`], and those of [`Tap`].
    actuator: [Ramp; 5],
    tap: [Ramp; 5],
    valves: [Valve<Row>; 3],
    /// For each copy of the loop, the last [`Tap::offset`].
    offsets: [Row; 3],
    /// What blending the copies' offsets carries over: the early and the late one, and a sum.
    blend: [Row; 3],
    /// The size of the setpoint's last second difference.
    bend: Row,
    /// The parts that each lane asks for, and those that it must still run to leave them smoothly.
    wanted: Lanes<u8>,
    running: Lanes<u8>,
}

per_lane!(Plant: waveguide, actuator, tap, valves, offsets, blend, bend, wanted, running);

impl Default for Plant {
    fn default() -> Self {
        let Actuator { slew, knee, stiction, stop, momentum } = Actuator::default();
        Self {
            waveguide: Waveguide::default(),
            actuator: [slew, knee, stiction, stop, momentum].map(Ramp::constant),
            tap: Default::default(),
            valves: Default::default(),
            offsets: Default::default(),
            blend: Default::default(),
            bend: Row::ZERO,
            wanted: Lanes::default(),
            running: Lanes::default(),
        }
    }
}

impl Plant {
    /// Sets where one lane's controls stand at the end of the next block.
    pub fn set(&mut self, lane: usize, actuator: Actuator, tap: Tap) {
        let Actuator { slew, knee, stiction, stop, momentum } = actuator;
        let Tap { output, integral, ceiling, error, velocity } = tap;
        let values =
            [slew, knee, stiction, stop, momentum, output, integral, ceiling, error, velocity];
        for (ramp, value) in self.actuator.iter_mut().chain(&mut self.tap).zip(values) {
            ramp.target[lane] = value;
        }
        let part = |used: bool, bit: u8| if used { bit } else { 0 };
        self.wanted[lane] = part(tap != Tap::default(), TAP)
            | part(slew != Actuator::default().slew, SLEW)
            | part(stiction > 0.0, STICTION)
            | part(self.waveguide.line(lane).is_some(), RECYCLE);
        self.running[lane] |= self.wanted[lane];
    }

    /// Starts a fresh lane, already set, whose loop is at rest on `y`.
    pub fn start(&mut self, lane: usize, y: f32) {
        self.actuator.iter_mut().chain(&mut self.tap).for_each(|ramp| ramp.snap(lane));
        let offset = self.tap[0].target[lane] * y;
        self.offsets.iter_mut().chain(&mut self.blend).for_each(|row| row[lane] = offset);
        self.waveguide.start(lane);
    }

    pub fn is_running(&self) -> bool {
        self.running != Lanes::default()
    }

    fn end_block(&mut self) {
        self.actuator.iter_mut().chain(&mut self.tap).for_each(Ramp::end_block);
        if self.running == self.wanted {
            return;
        }
        for (lane, (running, wanted)) in self.running.0.iter_mut().zip(self.wanted.0).enumerate() {
            let is_delayed =
                self.valves.iter().any(|valve| valve.early[lane] + valve.late[lane] > 1e-4);
            *running = wanted | if is_delayed { STICTION } else { 0 };
            if *running & STICTION == 0 {
                self.valves
                    .iter_mut()
                    .for_each(|valve| (valve.early[lane], valve.late[lane]) = (0.0, 0.0));
            }
        }
    }
}
