//! The charts that run along time: the regulator's, the chorus's, the echo's and the reverb's.

use egui::{Align2, Pos2, Rect, Stroke, pos2, vec2};

use super::{Chart, play};
use crate::dsp::effects::chorus::delays;
use crate::dsp::effects::decibels_to_gain;
use crate::dsp::effects::echo::{Echo, EchoSettings, LONGEST};
use crate::dsp::effects::regulator::Regulator;
use crate::dsp::effects::reverb::Room;
use crate::editor::paint::theme::{ACCENT, ALARM, MUTED, SETPOINT};
use crate::editor::paint::{chart, text, trace};
use crate::editor::widgets::control;
use crate::patch::P;

/// The level chasing the target, while the input steps from under it to over it and back.
pub fn regulator(chart: &mut Chart) {
    const RATE: f32 = 16_000.0;
    /// Each stretch of the input: its seconds, and its dB from the target. The first is not shown.
    const INPUT: [(f32, f32); 4] = [(0.5, -9.0), (0.125, -9.0), (0.875, 12.0), (1.0, -9.0)];
    /// dB from the target to the plot's top and bottom.
    const REACH: f32 = 24.0;
    let params = &P.effects.regulator;
    let (settings, mix) = (chart.settings(params), chart.mix(params));
    let traces = chart.cached(params.on, || {
        let stretch = |(seconds, decibels): (f32, f32)| {
            vec![decibels_to_gain(settings.target + decibels); (seconds * RATE) as usize]
        };
        let input = INPUT.map(stretch).concat();
        let [output, _] = play::<Regulator>(settings, mix, RATE, &input);
        [input, output].map(|levels| {
            let shown = levels[(INPUT[0].0 * RATE) as usize..].iter().step_by(16);
            shown.map(|level| 20.0 * level.log10() - settings.target).collect()
        })
    });

    let (painter, (line, plot)) = (&chart.painter, chart.frame());
    chart::legend(painter, line, ["Target", "Level over 2 s"], ACCENT);
    chart::grid(painter, plot, [16, 8], 4);
    let y =
        |decibels: f32| plot.center().y - (decibels / REACH).clamp(-1.0, 1.0) * plot.height() / 2.0;
    for (decibels, label) in [(12.0, "+12 dB"), (-12.0, "-12 dB")] {
        text::tick(painter, pos2(plot.right() - 2.0, y(decibels)), Align2::RIGHT_CENTER, label);
    }
    let [input, output] = [0, 1].map(|index| trace::plot(&traces[index], plot.x_range(), y));
    chart::line(painter, &input, 1.0, MUTED.gamma_multiply(0.6));
    text::tick(painter, pos2(plot.center().x, y(12.0) - 1.0), Align2::RIGHT_BOTTOM, "Input");
    chart::dashed(painter, &[plot.left_center(), plot.right_center()], SETPOINT);
    chart::filled_curve(painter, &output, plot.center().y, ACCENT);
}

pub fn chorus(chart: &mut Chart) {
    const POINTS: u16 = 480;
    const SECONDS: f32 = 2.0;
    /// The delays at the plot's bottom and top, in seconds.
    const SPAN: [f32; 2] = [0.006, 0.022];
    let settings = chart.settings(&P.chorus);
    let plot = chart.captioned("Delays of the two copies over 2 s, the right side fainter");
    let y = |seconds: f32| egui::remap(seconds, SPAN[0]..=SPAN[1], plot.bottom()..=plot.top());
    let phase = |point: u16| settings.rate * SECONDS * f32::from(point) / f32::from(POINTS);
    let points: Vec<_> = (0..=POINTS).map(|point| delays(phase(point), settings.drift())).collect();
    for (copy, centre) in delays(0.0, 0.0)[0].into_iter().enumerate() {
        for (side, colour) in [(1, ACCENT.gamma_multiply(0.45)), (0, ACCENT)] {
            let seconds: Vec<f32> = points.iter().map(|point| point[side][copy]).collect();
            chart::filled_curve(
                &chart.painter,
                &trace::plot(&seconds, plot.x_range(), y),
                y(centre),
                colour,
            );
        }
        let ends = [plot.left(), plot.right()].map(|x| pos2(x, y(centre)));
        chart::dashed(&chart.painter, &ends, SETPOINT);
        text::tag(&chart.painter, ends[1], Align2::RIGHT_CENTER, &text::seconds(centre), MUTED);
    }
}

/// The repeats of a click. They are played close together, since only their levels are read.
pub fn echo(chart: &mut Chart) {
    const REPEATS: usize = 12;
    const RATE: f32 = 16_000.0;
    const GAP: usize = 256;
    let settings = chart.settings(&P.echo);
    let traces = chart.cached(P.echo.on, || {
        let mut click = vec![0.0; (REPEATS + 1) * GAP];
        click[0] = 1.0;
        play::<Echo>(EchoSettings { seconds: GAP as f32 / RATE, ..settings }, 1.0, RATE, &click)
    });

    let gap = text::seconds(settings.seconds);
    let plot = chart.captioned(&format!(
        "Repeats every {gap}, left above right. The bright part is the treble."
    ));
    let (painter, middle) = (&chart.painter, plot.center().y);
    chart::dashed(painter, &[plot.left_top(), plot.left_bottom()], SETPOINT);
    for (side, direction) in traces.iter().zip([-1.0, 1.0]) {
        for (index, repeat) in side.chunks_exact(GAP).enumerate().skip(1) {
            // Sums of every fourth sample give the repeat's gain at 0 Hz and at a quarter of the
            // rate.
            let sums: [f32; 4] = std::array::from_fn(|k| repeat[k..].iter().step_by(4).sum());
            let (bass, treble) = (sums.iter().sum(), (sums[0] - sums[2]).hypot(sums[1] - sums[3]));
            let x = plot.left() + plot.width() * index as f32 / (REPEATS as f32 + 0.5);
            for (gain, colour) in [(bass, ACCENT.gamma_multiply(0.4)), (treble, ACCENT)] {
                // The square root keeps quiet repeats visible.
                let end = middle + direction * f32::abs(gain).sqrt() * plot.height() / 2.0;
                painter.rect_filled(
                    Rect::from_two_pos(pos2(x - 4.0, middle), pos2(x + 4.0, end)),
                    1,
                    colour,
                );
            }
        }
    }

    let wanted = P.echo.wanted_seconds(&chart.model.modulated, chart.model.sound.host.tempo());
    if wanted > settings.seconds {
        let words = format!(
            "Shortened from {} to {gap}: the longest echo is {LONGEST} s",
            text::seconds(wanted)
        );
        let at = plot.right_top() + vec2(-4.0, 4.0);
        let rect = text::tag(painter, at, Align2::RIGHT_TOP, &words, ALARM);
        control::readout(chart.ui, rect, "Echo shortened", || words.clone());
    }
}

/// How the bass and the treble fall, and the first passes through each of the reverb's delays.
pub fn reverb(chart: &mut Chart) {
    const RATE: f32 = 48_000.0;
    const FLOOR_DB: f32 = -60.0;
    const PASSES: u8 = 6;
    let settings = chart.settings(&P.reverb);
    let (room, seconds) =
        (Room::new(settings, RATE), chart::round_up(settings.predelay + settings.decay));
    let plot = chart.captioned(&format!(
        "Fall of the bass and the treble to -60 dB, on a chart {} wide",
        text::seconds(seconds)
    ));
    // The chart's point (time and level) for a sound after `passes` through a delay line.
    let after = |passes: f32, line: usize, gain: f32| -> Pos2 {
        let time = settings.predelay + passes * room.ages[line] as f32 / RATE;
        plot.lerp_inside(vec2(time / seconds, passes * 20.0 * gain.log10() / FLOOR_DB))
    };
    for (line, &gain) in room.bass.iter().enumerate() {
        let tops = (1..=PASSES).map(|pass| after(pass.into(), line, gain));
        for top in tops.filter(|top| top.y < plot.bottom()) {
            chart.painter.vline(
                top.x,
                top.y..=plot.bottom(),
                Stroke::new(1.0, ACCENT.gamma_multiply(0.15)),
            );
        }
    }
    for (gain, colour) in [(room.treble[0], ACCENT.gamma_multiply(0.55)), (room.bass[0], ACCENT)] {
        let (start, end) = (after(0.0, 0, gain), after(FLOOR_DB / (20.0 * gain.log10()), 0, gain));
        chart::filled_curve(
            &chart.painter,
            &[pos2(start.x, plot.bottom()), start, end],
            plot.bottom(),
            colour,
        );
    }
}
