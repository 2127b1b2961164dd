//! Runs loops that have stiction and nothing else, at half the cost of the staggered kernel.
//!
//! Stiction times each slip to a fraction of a step, so it needs no staggered copies. A cubic
//! B-spline interpolates the setpoint at the slip's shifted steps, and another resamples each move
//! back onto the loop's steps.

use fearless_simd::{f32x8, prelude::*};

use super::Plant;
use crate::dsp::bounds::Peaks;
use crate::dsp::lanes::Row;
use crate::dsp::number::Number;
use crate::dsp::oscillator::controls::Controls;
use crate::dsp::oscillator::pid_kernel::{History, KernelInput, PidKernel, STRIDE};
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
        (kernel.load_controls(simd, input), plant.actuator.steps(simd, input.remaining / STRIDE));
    let ([_, mut pid, _], History { mut older, mut old, .. }) =
        (kernel.load_copies(simd), kernel.load_history(simd));
    let (mut stiction, mut last_curvature) =
        (plant.stiction[1].load(simd), plant.curvature.load(simd));
    let mut pending = [plant.pending[0].load(simd), plant.pending[1].load(simd)];
    let mut watched = (Peaks::new(simd), controls.clone().advance().clamps());
    let (edges, mut held) = (f32::from(input.has_edges), pid.y);
    for (setpoints, output) in setpoints.iter().zip(output) {
        let stride @ Controls { feedforward, amplitude, .. } = controls.advance();
        let (gains, actuator) = (stride.gains(), ramps.advance_positive());
        watched.1 = stride.clamps();
        for (setpoint, output) in setpoints.iter().zip(output) {
            let new = setpoint.load(simd).mul_add(amplitude, FLOOR);
            let curvature = old.mul_add(-2.0, older + new);
            let curve =
                [(last_curvature - curvature) * (1.0 / 6.0), curvature * 0.5, (older - new) * 0.5];
            let bend = actuator.bend(last_curvature, curvature) * edges;
            let motion = Motion::curved(curve, held, bend, &actuator);
            pid.integral = feedforward.mul_add(old - older, pid.integral);
            let (from, setpoint) = (pid.y, curvature.mul_add(1.0 / 6.0, old));
            let y = stiction.step(&mut pid, (setpoint, motion), gains, &actuator, &mut watched);
            output.store(y - spread(y - from, stiction.late, &mut pending));
            (older, old, last_curvature, held) = (old, new, curvature, from);
        }
    }
    plant.stiction.iter_mut().for_each(|stored| stored.store(stiction));
    plant.curvature.store(last_curvature);
    plant.pending[0].store(pending[0]);
    plant.pending[1].store(pending[1]);
    kernel.store([pid; 3], History { older, old, next: pid.y });
    kernel.finish(input, watched);
}

/// Delays a move by `1 + late` steps with a cubic B-spline, which spreads it over four. Returns the
/// part of all moves so far that is not yet in the output. `pending` keeps that part for the next
/// two steps.
#[inline(always)]
fn spread<S: Simd>(moved: f32x8<S>, late: f32x8<S>, pending: &mut [f32x8<S>; 2]) -> f32x8<S> {
    let now = moved.mul_add(late.polynomial([1.0 / 6.0, -0.5, 0.5, 5.0 / 6.0]), pending[0]);
    pending[0] = moved.mul_add(late.polynomial([-1.0 / 3.0, 0.5, 0.5, 1.0 / 6.0]), pending[1]);
    pending[1] = moved * (late * late * late * (1.0 / 6.0));
    now
}
