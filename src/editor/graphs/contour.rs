//! An envelope through key-down and key-up: the dashed leader, and the follower chasing it.

use egui::{
    Align2, Color32, Painter, Pos2, Rangef, Rect, Response, Sense, Stroke, Ui, Vec2, pos2, vec2,
};

use super::stages::{self, Handles};
use super::timeline::{TimeAxis, Timeline, seconds};
use crate::editor::model::{Model, times};
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ALARM, MAJOR_GRID, MINOR_GRID, MUTED, SETPOINT};
use crate::editor::paint::{chart, text};
use crate::editor::widgets::control;
use crate::engine::preview::Contour;
use crate::patch::P;

/// The share of the width for key-down.
const KEY_DOWN_WIDTH: f32 = 0.56;

/// Draws envelope `index` with its handles. Returns the response of its background, and the free
/// part of the line above the plot.
pub fn show(
    ui: &Ui,
    model: &mut Model,
    rect: Rect,
    index: usize,
    colour: Color32,
) -> (Response, Rect) {
    let (env, painter) = (&P.env[index], ui.painter());
    let mut area = chart::perforated_background(painter, rect);
    let heading = area.cut_top(28.0).shrink2(vec2(10.0, 0.0)).with_max_y(rect.top() + 23.0);
    area.cut_bottom(16.0);
    let plot = area.shrink2(vec2(10.0, 0.0));

    // The axes follow the envelope, but not while a handle is dragged.
    let (id, patch) = (ui.scope_id().with("seconds"), model.sound.patch());
    let kept = ui.data(|data| data.get_temp::<[f32; 2]>(id)).filter(|_| stages::is_dragging(ui));
    let hold = kept.map_or_else(|| times::hold(patch, env), |[hold, _]| hold);
    let contour = model.previews.envelope(patch, index, hold);
    let release = times::seconds(patch, env).map_or(0.0, |[.., release]| release);
    let ending = seconds(contour.follower.len().saturating_sub(contour.key_up + 1));
    let released = kept.map_or(ending.max(1.5 * release).max(0.05), |[_, released]| released);
    ui.data_mut(|data| data.insert_temp(id, [hold, released]));

    let split = plot.left() + plot.width() * KEY_DOWN_WIDTH;
    let timeline = Timeline {
        plot,
        down: TimeAxis { span: Rangef::new(plot.left(), split), seconds: hold },
        up: TimeAxis { span: Rangef::new(split, plot.right()), seconds: released },
    };
    grid(painter, &timeline, heading);
    chart::legend(painter, heading, ["Leader", "Follower"], colour);
    curves(painter, &timeline, &contour, colour);
    let snapshot = &model.live.snapshot;
    for dot in snapshot.dots.iter().take(snapshot.voices).map(|voice| voice[index]) {
        let axis = if dot.gate { &timeline.down } else { &timeline.up };
        chart::live_dot(painter, pos2(axis.x(dot.seconds), timeline.y(dot.level)), colour);
    }
    let voices = || format!("{} voices", snapshot.voices);
    let background = control::readout(ui, rect, "Envelope chart", voices).interact(Sense::CLICK);
    Handles { env, timeline: &timeline, colour }.show(ui, model);
    (background, heading.with_min_x(split + 46.0))
}

fn grid(painter: &Painter, timeline: &Timeline, heading: Rect) {
    let Timeline { plot, down, up } = timeline;
    for quarter in 0..=4 {
        let colour = if quarter % 4 == 0 { MAJOR_GRID } else { MINOR_GRID };
        painter.hline(plot.x_range(), timeline.y(quarter as f32 / 4.0), Stroke::new(1.0, colour));
    }
    down.grid(painter, *plot);
    up.grid(painter, *plot);
    let (x, y) = (up.span.min, heading.center().y);
    painter.vline(x, y - 4.0..=plot.bottom(), Stroke::new(1.0, MUTED.gamma_multiply(0.6)));
    text::tick(painter, pos2(x + 5.0, y), Align2::LEFT_CENTER, "Key up");
}

fn curves(painter: &Painter, timeline: &Timeline, contour: &Contour, colour: Color32) {
    let Timeline { plot, down, up } = timeline;
    let trace = |values: &[f32]| -> Vec<Pos2> {
        let (held, rest) = values.split_at(contour.key_up.min(values.len()));
        let mut points = vec![plot.left_bottom()];
        points.extend(down.plot(held, |level| timeline.y(level)));
        points.extend(up.plot(rest, |level| timeline.y(level)));
        points
    };
    chart::filled_curve(painter, &trace(&contour.follower), plot.bottom(), colour);
    chart::dashed(painter, &trace(&contour.leader), SETPOINT);

    if let Some(step) = contour.takeover {
        let x = up.x(seconds(step.saturating_sub(contour.key_up)));
        painter.vline(x, plot.y_range(), Stroke::new(1.0, ALARM));
        chart::arrowhead(painter, pos2(x, plot.top() + 1.0), Vec2::DOWN, ALARM);
        let at = pos2((x - 3.0).max(up.span.min + 68.0), plot.top() + 3.0);
        text::tag(painter, at, Align2::RIGHT_TOP, "Takeover", ALARM);
    }
}
