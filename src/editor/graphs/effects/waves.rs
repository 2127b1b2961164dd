//! The drive's and the servo's charts: a test wave before and after the effect.

use std::f32::consts::TAU;

use egui::{Align2, vec2};

use super::{Chart, play};
use crate::dsp::effects::Effect;
use crate::dsp::gains::Response;
use crate::editor::paint::theme::{ACCENT, SETPOINT, TEXT};
use crate::editor::paint::{chart, text, trace};
use crate::patch::P;
use crate::patch::table::effects::EffectParams;

const RATE: f32 = 48_000.0;
/// Frames in a cycle of the wave, which is at 125 Hz.
const PERIOD: usize = 384;
/// How many cycles are played. The last two are shown, when the DC blocker has nearly settled.
const CYCLES: usize = 10;

pub fn drive(chart: &mut Chart) {
    wave(chart, &P.effects.drive, ["Sine in", "Output"], |phase| (TAU * phase).sin());
}

pub fn servo(chart: &mut Chart) {
    wave(chart, &P.effects.servo, ["Setpoint: a saw at 125 Hz", "Output"], |phase| {
        // The saw's edge takes four frames. A sharper one would show the oversampler's ringing as
        // if it were the loop's.
        const EDGE: f32 = 4.0 / PERIOD as f32;
        let phase = (phase + 0.5).fract();
        if phase < EDGE {
            (phase / EDGE * TAU / 2.0).cos()
        } else {
            2.0 * (phase - EDGE) / (1.0 - EDGE) - 1.0
        }
    });
    let servo = chart.settings(&P.effects.servo);
    let words = match servo.response() {
        Response::Ringing { ring_hz, .. } => format!("Rings at {}", text::pitch(ring_hz)),
        Response::Smooth { corner_hz } if corner_hz < 20_000.0 => {
            format!("Corner at {}", text::hertz(corner_hz))
        }
        _ => return,
    };
    let corner = chart.rect.right_top() + vec2(-8.0, 5.0);
    text::tag(&chart.painter, corner, Align2::RIGHT_TOP, &words, TEXT);
}

fn wave<T: EffectParams>(chart: &mut Chart, params: &T, names: [&str; 2], shape: fn(f32) -> f32)
where
    <T::Effect as Effect>::Settings: Copy,
{
    let cycle: Vec<f32> = (0..PERIOD).map(|frame| shape(frame as f32 / PERIOD as f32)).collect();
    let settings = chart.settings(params);
    let traces = chart.cached(params.controls().on, || {
        play::<T::Effect>(settings, 1.0, RATE, &cycle.repeat(CYCLES))
    });
    let output = &traces[0][(CYCLES - 2) * PERIOD..];

    let (painter, (line, plot)) = (&chart.painter, chart.frame());
    chart::legend(painter, line, names, ACCENT);
    chart::grid(painter, plot, [16, 8], 4);
    let top = 1.1 * output.iter().fold(1.4, |top: f32, sample| top.max(sample.abs()));
    let y = |sample: f32| plot.center().y - sample / top * plot.height() / 2.0;
    chart::dashed(painter, &trace::plot(&cycle.repeat(2), plot.x_range(), y), SETPOINT);
    chart::filled_curve(painter, &trace::plot(output, plot.x_range(), y), plot.center().y, ACCENT);
}
