//! Diagrams of the effects' settings.

use std::f32::consts::TAU;

use egui::{Align2, Painter, Rect, Stroke, pos2, vec2};

use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ACCENT, MAJOR_GRID, SETPOINT};
use crate::editor::paint::{chart, text, trace};
use crate::patch::{P, Patch};

const POINTS: usize = 240;

/// Draws a captioned grid, and returns the area to plot in.
fn captioned_grid(painter: &Painter, rect: Rect, caption: &str) -> Rect {
    let mut plot = chart::perforated_background(painter, rect).shrink2(vec2(10.0, 3.0));
    text::tick(painter, plot.cut_top(19.0).left_center(), Align2::LEFT_CENTER, caption);
    chart::grid(painter, plot, [16, 8], 4);
    plot
}

fn curve(plot: Rect, height: impl Fn(f32) -> f32) -> Vec<egui::Pos2> {
    let heights: Vec<_> = (0..=POINTS).map(|step| height(step as f32 / POINTS as f32)).collect();
    trace::plot(&heights, plot.x_range(), |height| plot.bottom() - height * plot.height())
}

pub fn chorus(painter: &Painter, rect: Rect, patch: &Patch) {
    let plot = captioned_grid(painter, rect, "Drift of the copies over 2 s");
    let (cycles, depth) = (2.0 * patch[P.chorus.rate], patch[P.chorus.depth]);
    for (turn, colour) in [(0.25, ACCENT.gamma_multiply(0.55)), (0.0, ACCENT)] {
        let drift = |x: f32| 0.5 + 0.48 * depth * (TAU * (cycles * x + turn)).sin();
        chart::filled_curve(painter, &curve(plot, drift), plot.center().y, colour);
    }
    chart::dashed(painter, &[plot.left_center(), plot.right_center()], SETPOINT);
}

pub fn echo(painter: &Painter, rect: Rect, patch: &Patch) {
    const REPEATS: i32 = 12;
    let echo = &P.echo;
    let gap = if patch.is_on(echo.sync) { echo.division } else { echo.time };
    let caption =
        format!("Repeats every {}, left above right", gap.spec().range.display(patch[gap]));
    let plot = captioned_grid(painter, rect, &caption);
    let (middle, reach) = (plot.center().y, plot.height() / 2.0);
    chart::dashed(painter, &[plot.left_top(), plot.left_bottom()], SETPOINT);
    for repeat in 0..REPEATS {
        let x = plot.left() + plot.width() * (repeat + 1) as f32 / (REPEATS as f32 + 0.5);
        // The root keeps quiet repeats in sight.
        let level = reach * patch[echo.feedback].powi(repeat).sqrt();
        let sounds = |side: i32| f32::from(!patch.is_on(echo.ping_pong) || repeat % 2 == side);
        let bar = Rect::from_x_y_ranges(
            x - 3.0..=x + 3.0,
            middle - level * sounds(0)..=middle + level * sounds(1),
        );
        let brightness = (1.0 - 0.3 * patch[echo.damping]).powi(repeat);
        painter.rect_filled(bar, 2, MAJOR_GRID.lerp_to_gamma(ACCENT, 0.3 + 0.7 * brightness));
    }
}

pub fn reverb(painter: &Painter, rect: Rect, patch: &Patch) {
    let (gap, decay) = (patch[P.reverb.predelay], patch[P.reverb.decay]);
    let seconds = chart::round_up(gap + decay);
    let plot = captioned_grid(
        painter,
        rect,
        &format!("Fall to -60 dB, on a chart {} wide", text::seconds(seconds)),
    );
    let x = |time: f32| plot.left() + plot.width() * time / seconds;
    let start = pos2(x(gap), plot.top());
    let tail = [pos2(start.x, plot.bottom()), start, pos2(x(gap + decay), plot.bottom())];
    let lines = (20.0 + 50.0 * (1.0 - patch[P.reverb.size])) as usize;
    for line in 1..lines {
        let top = tail[1].lerp(tail[2], (line as f32 / lines as f32).powf(0.8));
        painter.vline(top.x, top.y..=plot.bottom(), Stroke::new(1.0, ACCENT.gamma_multiply(0.3)));
    }
    chart::filled_curve(painter, &tail, plot.bottom(), ACCENT);
}
