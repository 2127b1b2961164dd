//! Runs one oscillator of one note outside an engine, for display. It allocates.

use fearless_simd::Level;

use super::reader::RenderContext;
use super::renderer::{OscillatorRenderer, Scratch};
use super::usage::usage;
use crate::dsp::oscillator::pid_kernel::{self, Contact};
use crate::dsp::plant::delay_pool::DelayPool;
use crate::dsp::plant::exciter::HALF_EDGE;
use crate::dsp::{Block, MAX_FRAMES};
use crate::engine::settings;
use crate::engine::voice::Voice;
use crate::patch::table::OSCILLATORS;
use crate::patch::{P, Patch};

/// An oscillator's signals from note-on, one value for each step.
#[derive(Default)]
pub struct Recording {
    /// Without what a string returns to it.
    pub setpoint: Vec<f32>,
    /// At the tap, in time with the setpoint.
    pub output: Vec<f32>,
    /// The last steps at which the loop was on its rails, and on its integral limit.
    pub last_contacts: [Option<usize>; 2],
    /// Seconds to fall by 60 dB, where the guard makes that sooner than was asked.
    pub shortened_decay: Option<f32>,
}

/// Oscillator `index` with whatever is cascaded into it, on a note of `hertz`, for `steps` at `rate`
/// steps per second. It has one copy, starts at phase 0, and has no FM or AM.
pub fn record(patch: &Patch, index: usize, hertz: f32, rate: f32, steps: usize) -> Recording {
    let mut patch = patch.clone();
    for osc in &P.osc {
        [osc.unison, osc.retrigger].into_iter().for_each(|param| patch.set(param, 1.0));
        osc.fm.into_iter().chain(osc.am).for_each(|depth| patch.set(depth, 0.0));
    }
    let osc = &P.osc[index];
    patch.set(osc.pids.phase, 0.0);
    let mut voice = Voice::new(&patch);
    (voice.state.hertz, voice.state.start) = (hertz, Some(0));
    let is_level = |param| P.osc.iter().any(|osc| osc.level == param);
    voice.state.usage =
        usage(|param| if is_level(param) { param == osc.level } else { patch[param] > 0.0 });
    let mut renderers: Vec<_> = (index..OSCILLATORS)
        .take_while(|&index| voice.state.usage[index].any)
        .map(|index| OscillatorRenderer::new(index, 1))
        .collect();
    let mut scratch = Scratch::new(DelayPool::new(OSCILLATORS, rate));
    let block = Block { frames: MAX_FRAMES, oversampling: 8 };

    // The steps by which the setpoint, and the output, reach phase 0 late.
    let late =
        if patch[osc.plant.burst] > 0.0 { HALF_EDGE as usize + pid_kernel::DELAY } else { 0 };
    let mut recording =
        Recording { setpoint: vec![0.0; pid_kernel::DELAY], ..Recording::default() };
    while recording.output.len() < steps + late {
        for place in (0..renderers.len()).rev() {
            let (earlier, later) = renderers.split_at_mut(place + 1);
            let (renderer, next) = (&mut earlier[place], later.first());
            renderer.structure = settings::structure(&patch, index + place);
            let context = RenderContext {
                oscillator: index + place,
                structure: renderer.structure,
                level: Level::new(),
                block,
                rate,
                period: 1.0 / rate,
                dc_smoothing: 1.0,
                longest_delay: scratch.delays.longest(),
                fades: [1.0; 2],
            };
            renderer.begin_block();
            renderer.update_voice(&context, (0, &mut voice), next, &mut scratch.delays);
            // The exciter leaves the amplitude applied, and the kernel applies it otherwise.
            let is_scaled = renderer.controls[0].plant.is_exciting();
            let amplitude = if is_scaled { 1.0 } else { patch[osc.pids.amplitude] };
            renderer.render(&context, next, &mut scratch, |group, _, setpoints, output| {
                if place == 0 {
                    let Contact { rail, integral_limit } = group.pid_kernel.contact(0);
                    recording.setpoint.extend(setpoints.iter().map(|row| row[0] * amplitude));
                    recording.output.extend(output.iter().map(|row| row[0]));
                    for (last, met) in
                        recording.last_contacts.iter_mut().zip([rail, integral_limit])
                    {
                        *last = met.then_some(recording.output.len()).or(*last);
                    }
                }
            });
        }
        voice.state.start = None;
    }
    for signal in [&mut recording.setpoint, &mut recording.output] {
        signal.drain(..late);
        signal.truncate(steps);
    }
    let round_trip = renderers[0].controls[0].plant.round_trip;
    recording.shortened_decay = round_trip.and_then(|trip| Some(trip.shortened_decay? / rate));
    recording
}
