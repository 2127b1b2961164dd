//! The longer view beside a wave's cycle: several cycles, or a whole decay.

use egui::{Align2, Color32, Painter, Stroke, pos2};

use super::axes::Axes;
use crate::editor::model::wave::{Overview, Variation};
use crate::editor::paint::theme::{MAJOR_GRID, MINOR_GRID, MUTED, SETPOINT};
use crate::editor::paint::{chart, text};

pub fn caption(overview: &Overview) -> String {
    match *overview {
        Overview::Levels { .. } => "Level from the start of the note".into(),
        Overview::Cycles { reason, count, .. } => match (reason, count) {
            (Variation::Subharmonic, 2) => "Repeats every 2 cycles: an octave down".into(),
            (Variation::Subharmonic, _) => format!("Repeats every {count} cycles"),
            (Variation::Irregular, _) => format!("Does not repeat in {count} cycles"),
            (Variation::Burst, _) => format!("The first {count} cycles"),
        },
    }
}

/// The curves, over a grid with a line between cycles or at round times.
pub fn draw(painter: &Painter, axes: Axes, overview: &Overview, colour: Color32) {
    let (xs, ys) = (axes.rect.x_range(), axes.y(1.0)..=axes.y(-1.0));
    for (value, colour) in [(1.0, MAJOR_GRID), (0.5, MINOR_GRID), (0.0, MAJOR_GRID)] {
        for y in [value, -value].map(|value| axes.y(value)) {
            painter.hline(xs, y, Stroke::new(1.0, colour));
        }
    }
    let (spacing, seconds) = match *overview {
        Overview::Cycles { count, .. } => (1.0 / count as f32, None),
        Overview::Levels { seconds, .. } => {
            (chart::round_up((seconds * 50.0 / xs.span()).max(1e-3)) / seconds, Some(seconds))
        }
    };
    let places = (0..).map(|line| line as f32 * spacing).take_while(|&place| place < 1.001);
    let lines = places.map(|place| (place, xs.min + xs.span() * place));
    for (_, x) in lines.clone() {
        painter.vline(x, ys.clone(), Stroke::new(1.0, MAJOR_GRID));
    }
    curves(painter, axes, overview, colour);
    // The times come last, since a level that lasts runs along them.
    for (place, x) in lines {
        if let Some(seconds) = seconds.filter(|_| place > 0.0 && x < xs.max - 18.0) {
            let at = pos2(x, axes.rect.bottom());
            text::tag(painter, at, Align2::CENTER_BOTTOM, &text::seconds(place * seconds), MUTED);
        }
    }
}

pub fn curves(painter: &Painter, axes: Axes, overview: &Overview, colour: Color32) {
    match overview {
        Overview::Cycles { setpoint, output, .. } => {
            chart::line(painter, &axes.plot(setpoint), 1.0, SETPOINT.gamma_multiply(0.25));
            let points = axes.plot(output);
            chart::fill_under(painter, &points, axes.y(0.0), colour);
            chart::line(painter, &points, 1.5, colour);
        }
        Overview::Levels { peaks, .. } => {
            for top in [axes.top, -axes.top] {
                chart::filled_curve(
                    painter,
                    &Axes { top, ..axes }.plot(peaks),
                    axes.y(0.0),
                    colour,
                );
            }
        }
    }
}
