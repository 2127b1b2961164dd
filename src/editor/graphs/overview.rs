//! The longer view beside a wave's cycle: several cycles, or a whole decay.

use egui::{Align2, Color32, Painter, Stroke, pos2};

use super::axes::Axes;
use crate::editor::model::wave::{Curves, Overview, OverviewKind};
use crate::editor::paint::theme::{MAJOR_GRID, MINOR_GRID, SETPOINT};
use crate::editor::paint::{chart, text};

pub fn caption(overview: &Overview) -> String {
    match overview.kind {
        OverviewKind::Subharmonic(2) => "Repeats every 2 cycles: an octave down".into(),
        OverviewKind::Subharmonic(period) => format!("Repeats every {period} cycles"),
        OverviewKind::Irregular => format!("{} cycles: it does not repeat", overview.cycles),
        OverviewKind::FromNoteOn => "From the start of the note".into(),
    }
}

pub fn grid(painter: &Painter, axes: Axes, overview: &Overview) {
    let (xs, ys) = (axes.rect.x_range(), axes.y(1.0)..=axes.y(-1.0));
    for (value, colour) in [(1.0, MAJOR_GRID), (0.5, MINOR_GRID), (0.0, MAJOR_GRID)] {
        for y in [value, -value].map(|value| axes.y(value)) {
            painter.hline(xs, y, Stroke::new(1.0, colour));
        }
    }
    let timed = overview.kind == OverviewKind::FromNoteOn;
    let spacing = match timed {
        true => chart::round_up((overview.seconds * 50.0 / xs.span()).max(1e-3)) / overview.seconds,
        false => 1.0 / overview.cycles as f32,
    };
    for place in (0..).map(|line| line as f32 * spacing).take_while(|&place| place < 1.001) {
        let x = xs.min + xs.span() * place;
        painter.vline(x, ys.clone(), Stroke::new(1.0, MAJOR_GRID));
        if timed && place > 0.0 && x < xs.max - 18.0 {
            let label = text::seconds(place * overview.seconds);
            text::tick(painter, pos2(x, axes.rect.bottom()), Align2::CENTER_BOTTOM, &label);
        }
    }
}

pub fn curves(painter: &Painter, axes: Axes, overview: &Overview, colour: Color32) {
    match &overview.curves {
        Curves::Steps { setpoint, output } => {
            chart::line(painter, &axes.plot(setpoint), 1.0, SETPOINT.gamma_multiply(0.25));
            let points = axes.plot(output);
            chart::fill_under(painter, &points, axes.y(0.0), colour);
            chart::line(painter, &points, 1.5, colour);
        }
        Curves::Peaks { lows, highs } => {
            for peaks in [lows, highs] {
                chart::filled_curve(painter, &axes.plot(peaks), axes.y(0.0), colour);
            }
        }
    }
}
