//! An envelope through key-down and key-up: the dashed leader, and the follower chasing it.

use egui::{Align2, Color32, Painter, Pos2, Rangef, Rect, Stroke, Vec2, pos2, vec2};

use crate::dsp::gains::ENVELOPE_RATE;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ALARM, FINE_RULE, MUTED, RULE, SETPOINT};
use crate::editor::paint::{chart, text, trace};
use crate::engine::EnvelopeDot;
use crate::engine::preview::Contour;

/// The share of the width for key-down.
const HELD: f32 = 0.56;

/// One side of key-up. Each has its own time scale, or a long tail would crush the attack.
struct Half {
    span: Rangef,
    seconds: f32,
}

impl Half {
    fn x(&self, seconds: f32) -> f32 {
        self.span.min + self.span.span() * (seconds / self.seconds).min(1.0)
    }

    fn rule(&self, painter: &Painter, plot: Rect) {
        let step = chart::round_up(self.seconds * 44.0 / self.span.span());
        let times = (1..).map(|line| line as f32 * step);
        for seconds in times.take_while(|&seconds| self.x(seconds) < self.span.max - 18.0) {
            let x = self.x(seconds);
            painter.vline(x, plot.y_range(), Stroke::new(1.0, RULE));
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
    let mut sheet = chart::strip(painter, rect);
    let heading = sheet.cut_top(23.0).shrink2(vec2(10.0, 0.0));
    sheet.cut_bottom(14.0);
    let plot = sheet.shrink2(vec2(10.0, 0.0));
    let y = |level: f32| plot.bottom() - plot.height() * level.clamp(0.0, 1.0);
    for quarter in 0..=4 {
        let ink = if quarter % 4 == 0 { RULE } else { FINE_RULE };
        painter.hline(plot.x_range(), y(quarter as f32 / 4.0), Stroke::new(1.0, ink));
    }

    let seconds = |steps: usize| steps as f32 / ENVELOPE_RATE;
    let split = plot.left() + plot.width() * HELD;
    let released = seconds(contour.follower.len().saturating_sub(contour.key_up + 1));
    let down =
        Half { span: Rangef::new(plot.left(), split), seconds: seconds(contour.key_up.max(1)) };
    let up = Half { span: Rangef::new(split, plot.right()), seconds: released.max(0.05) };
    down.rule(painter, plot);
    up.rule(painter, plot);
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
    chart::pen(painter, &trace(&contour.follower), plot.bottom(), colour);
    chart::dashed(painter, &trace(&contour.leader), SETPOINT);

    if let Some(step) = contour.takeover {
        let x = up.x(seconds(step.saturating_sub(contour.key_up)));
        painter.vline(x, plot.y_range(), Stroke::new(1.0, ALARM));
        chart::pointer(painter, pos2(x, plot.top() + 1.0), Vec2::DOWN, ALARM);
        let at = pos2((x - 5.0).max(split + 104.0), heading.center().y);
        text::tag(painter, at, Align2::RIGHT_CENTER, "Takeover", ALARM);
    }
    for dot in dots {
        let half = if dot.gate { &down } else { &up };
        chart::spark(painter, pos2(half.x(dot.seconds), y(dot.level)), colour);
    }
}
