//! An envelope through key-down and key-up: the dashed leader, and the follower chasing it.

use egui::{Align2, Color32, Painter, Pos2, Rangef, Rect, Stroke, Vec2, pos2, vec2};

use crate::dsp::gains::ENVELOPE_RATE;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ALARM, MAJOR_GRID, MINOR_GRID, MUTED, SETPOINT};
use crate::editor::paint::{chart, text, trace};
use crate::engine::EnvelopeDot;
use crate::engine::preview::Contour;

/// The share of the width for key-down.
const KEY_DOWN_WIDTH: f32 = 0.56;

/// The time axis before or after key-up. Each has its own scale, so that a long tail does not
/// squeeze the attack.
struct TimeAxis {
    span: Rangef,
    seconds: f32,
}

impl TimeAxis {
    fn x(&self, seconds: f32) -> f32 {
        self.span.min + self.span.span() * (seconds / self.seconds).min(1.0)
    }

    fn grid(&self, painter: &Painter, plot: Rect) {
        let step = chart::round_up(self.seconds * 44.0 / self.span.span());
        let times = (1..).map(|line| line as f32 * step);
        for seconds in times.take_while(|&seconds| self.x(seconds) < self.span.max - 18.0) {
            let x = self.x(seconds);
            painter.vline(x, plot.y_range(), Stroke::new(1.0, MAJOR_GRID));
            text::tick(
                painter,
                pos2(x, plot.bottom() + 2.0),
                Align2::CENTER_TOP,
                &text::seconds(seconds),
            );
        }
    }
}

pub fn show(
    painter: &Painter,
    rect: Rect,
    contour: &Contour,
    dots: &[EnvelopeDot],
    colour: Color32,
) {
    let mut area = chart::perforated_background(painter, rect);
    let heading = area.cut_top(23.0).shrink2(vec2(10.0, 0.0));
    area.cut_bottom(14.0);
    let plot = area.shrink2(vec2(10.0, 0.0));
    let y = |level: f32| plot.bottom() - plot.height() * level.clamp(0.0, 1.0);
    for quarter in 0..=4 {
        let colour = if quarter % 4 == 0 { MAJOR_GRID } else { MINOR_GRID };
        painter.hline(plot.x_range(), y(quarter as f32 / 4.0), Stroke::new(1.0, colour));
    }

    let seconds = |steps: usize| steps as f32 / ENVELOPE_RATE;
    let split = plot.left() + plot.width() * KEY_DOWN_WIDTH;
    let released = seconds(contour.follower.len().saturating_sub(contour.key_up + 1));
    let down =
        TimeAxis { span: Rangef::new(plot.left(), split), seconds: seconds(contour.key_up.max(1)) };
    let up = TimeAxis { span: Rangef::new(split, plot.right()), seconds: released.max(0.05) };
    down.grid(painter, plot);
    up.grid(painter, plot);
    painter.vline(
        split,
        heading.center().y - 4.0..=plot.bottom(),
        Stroke::new(1.0, MUTED.gamma_multiply(0.6)),
    );
    text::tick(painter, pos2(split + 5.0, heading.center().y), Align2::LEFT_CENTER, "Key up");
    chart::legend(painter, heading, ["Leader", "Follower"], colour);

    let trace = |values: &[f32]| -> Vec<Pos2> {
        let (held, rest) = values.split_at(contour.key_up.min(values.len()));
        let mut points = vec![plot.left_bottom()];
        points.extend(trace::plot(held, down.span, y));
        points.extend(trace::plot(rest, Rangef::new(split, up.x(released)), y));
        points
    };
    chart::filled_curve(painter, &trace(&contour.follower), plot.bottom(), colour);
    chart::dashed(painter, &trace(&contour.leader), SETPOINT);

    if let Some(step) = contour.takeover {
        let x = up.x(seconds(step.saturating_sub(contour.key_up)));
        painter.vline(x, plot.y_range(), Stroke::new(1.0, ALARM));
        chart::arrowhead(painter, pos2(x, plot.top() + 1.0), Vec2::DOWN, ALARM);
        let at = pos2((x - 5.0).max(split + 104.0), heading.center().y);
        text::tag(painter, at, Align2::RIGHT_CENTER, "Takeover", ALARM);
    }
    for dot in dots {
        let axis = if dot.gate { &down } else { &up };
        chart::live_dot(painter, pos2(axis.x(dot.seconds), y(dot.level)), colour);
    }
}
