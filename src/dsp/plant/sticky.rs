//! Runs loops that have stiction and nothing else, at half the cost of the staggered kernel.
//!
//! A valve times each slip between the steps by itself, so it needs no staggered copies. A cubic
//! B-spline reads the setpoint at the slip's own steps, and spreads each move over the loop's.

use fearless_simd::{f32x8, prelude::*};

use super::Plant;
use super::block::{advance, load_ramps, load_valve, store_valve};
use crate::dsp::bounds::Peaks;
use crate::dsp::lanes::Row;
use crate::dsp::number::Number;
use crate::dsp::oscillator::controls::Stride;
use crate::dsp::oscillator::pid_kernel::{KernelInput, PidKernel, STRIDE};
use crate::dsp::pid::FLOOR;
use crate::dsp::plant::actuator::Motion;

#[inline(always)]
pub fn run<S: Simd>(
    simd: S,
    plant: &mut Plant,
    kernel: &mut PidKernel,
    input: KernelInput,
    output: &mut [Row],
) {
    let (setpoints, output) =
        (input.setpoints.as_chunks::<STRIDE>().0, output.as_chunks_mut::<STRIDE>().0);
    let (mut controls, mut ramps) =
        (kernel.load_controls(simd, input), load_ramps(simd, plant, input));
    let ([_, mut pid, _], [mut older, mut old, _]) =
        (kernel.load_copies(simd), kernel.load_memory(simd));
    let (mut valve, mut last_curvature) =
        (load_valve(simd, &plant.valves[1]), plant.curvature.load(simd));
    let mut unheard = [plant.unheard[0].load(simd), plant.unheard[1].load(simd)];
    let mut watched = (Peaks::new(simd), controls.clone().advance().clamps);
    let (edges, mut held) = (f32::from(input.has_edges), pid.y);
    for (setpoints, output) in setpoints.iter().zip(output) {
        let (Stride { gains, lead, clamps, amplitude }, (actuator, _)) =
            (controls.advance(), advance(&mut ramps));
        watched.1 = clamps;
        for (setpoint, output) in setpoints.iter().zip(output) {
            let new = setpoint.load(simd).mul_add(amplitude, FLOOR);
            let curvature = old.mul_add(-2.0, older + new);
            let curve =
                [(last_curvature - curvature) * (1.0 / 6.0), curvature * 0.5, (older - new) * 0.5];
            let bend = actuator.bend(last_curvature, curvature) * edges;
            let motion = Motion::curved(curve, held, bend, &actuator);
            pid.integral = lead.mul_add(old - older, pid.integral);
            let (from, setpoint) = (pid.y, curvature.mul_add(1.0 / 6.0, old));
            let y = valve.step(&mut pid, (setpoint, motion), gains, &actuator, &mut watched);
            output.store(y - spread(y - from, valve.late, &mut unheard));
            (older, old, last_curvature, held) = (old, new, curvature, from);
        }
    }
    plant.valves.iter_mut().for_each(|stored| store_valve(valve, stored));
    plant.curvature.store(last_curvature);
    plant.unheard[0].store(unheard[0]);
    plant.unheard[1].store(unheard[1]);
    kernel.store([pid; 3], [older, old, pid.y]);
    kernel.finish(input, watched);
}

/// Spreads a move over four steps, centred `1 + late` steps on. Returns how much of all the moves
/// so far is not yet heard, and keeps what will still be `unheard` in the next two steps.
#[inline(always)]
fn spread<S: Simd>(moved: f32x8<S>, late: f32x8<S>, unheard: &mut [f32x8<S>; 2]) -> f32x8<S> {
    let now = moved.mul_add(late.polynomial([1.0 / 6.0, -0.5, 0.5, 5.0 / 6.0]), unheard[0]);
    unheard[0] = moved.mul_add(late.polynomial([-1.0 / 3.0, 0.5, 0.5, 1.0 / 6.0]), unheard[1]);
    unheard[1] = moved * (late * late * late * (1.0 / 6.0));
    now
}
