//! The wave of an oscillator or LFO: the dashed artist, and the output chasing it.

use egui::{
    Align2, Color32, Painter, Rect, Response, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, pos2, vec2,
};

use super::axes::Axes;
use super::{breakpoints, overview};
use crate::editor::model::Model;
use crate::editor::model::wave::Wave;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ALARM, MUTED, SETPOINT};
use crate::editor::paint::{chart, text};
use crate::editor::widgets::control;
use crate::engine::preview::Cycle;
use crate::patch::table::PidsParams;

/// Room above a full-scale wave, as a factor.
const MARGIN: f32 = 1.1;
/// A chart at least this wide has room for its legend.
const WIDE: f32 = 470.0;
/// The share of the width that the editable cycle keeps beside an overview.
const CYCLE_WIDTH: f32 = 0.38;
/// The room above an overview for its caption.
const CAPTION_HEIGHT: f32 = 8.0;

pub struct CycleChart<'a> {
    pub pids: &'a PidsParams,
    pub wave: &'a Wave,
    pub colour: Color32,
    /// The output curve's name in the legend.
    pub output: &'a str,
    /// Where in the cycle the newest note is.
    pub playhead: Option<f32>,
}

impl CycleChart<'_> {
    /// Returns the response of the plot's background, for a caller that gives it a menu.
    pub fn show(&self, ui: &mut Ui, model: &mut Model, rect: Rect, snap: &mut bool) -> Response {
        let (painter, cycle) = (ui.painter().clone(), &self.wave.cycle);
        repaint_if_outdated(&painter, self.wave);
        let mut area = chart::perforated_background(&painter, rect);
        let mut toolbar = area.cut_top(25.0).shrink2(vec2(6.0, 3.5));
        let axis_labels = area.cut_left(if rect.width() >= WIDE { 20.0 } else { 0.0 });
        let (top, is_split) = self.scale(ui);
        area.cut_top(if is_split { CAPTION_HEIGHT } else { 0.0 });
        let whole = area.shrink2(vec2(10.0, 2.0));
        let mut plot = whole;
        if is_split {
            let longer = plot.cut_right((1.0 - CYCLE_WIDTH) * whole.width());
            self.overview(ui, Axes { rect: longer.with_min_x(longer.left() + 14.0), top });
        }
        let axes = Axes { rect: plot, top };

        let unit = Rect::from_x_y_ranges(plot.x_range(), axes.y(1.0)..=axes.y(-1.0));
        chart::grid(&painter, unit, [16, if unit.height() > 60.0 { 8 } else { 4 }], 4);
        self.rails(&painter, Axes { rect: whole, top });
        chart::filled_curve(&painter, &axes.plot(&cycle.output), axes.y(0.0), self.colour);
        chart::dashed(&painter, &axes.plot(&cycle.setpoint), SETPOINT);
        if let Some(x) = self.playhead {
            let index = (x * cycle.output.len().saturating_sub(1) as f32) as usize;
            let at = axes.to_screen([x, cycle.output.get(index).copied().unwrap_or(0.0)]);
            painter.vline(at.x, plot.y_range(), Stroke::new(1.0, self.colour.gamma_multiply(0.4)));
            chart::live_dot(&painter, at, self.colour);
            chart::arrowhead(&painter, pos2(at.x, plot.bottom() + 2.0), Vec2::UP, self.colour);
        }
        self.notes(ui, whole);

        let canvas = ui.interact(whole, ui.scope_id().with("canvas"), Sense::CLICK | Sense::DRAG);
        canvas.widget_info(|| WidgetInfo {
            current_text_value: Some(
                self.wave.overview.as_ref().map_or("One cycle".into(), overview::caption),
            ),
            ..WidgetInfo::labeled(
                Role::Canvas,
                true,
                format!("{} chart", self.pids.points.spec().group),
            )
        });
        breakpoints::edit(ui, model, &canvas, self.pids, axes, *snap, self.colour);
        breakpoints::toolbar(ui, model, self.pids, &mut toolbar, snap, self.colour);
        if rect.width() >= WIDE {
            for (value, label) in [(1.0, "+1"), (0.0, "0"), (-1.0, "-1")] {
                // Under a tall overshoot the three labels would overlap.
                if value == 0.0 || unit.height() > 30.0 {
                    let at = pos2(axis_labels.right(), axes.y(value));
                    text::tick(&painter, at, Align2::RIGHT_CENTER, label);
                }
            }
            toolbar.cut_left(4.0);
            chart::legend(&painter, toolbar, ["Setpoint", self.output], self.colour);
        }
        canvas
    }

    /// The value at the chart's top edge, and whether there is room for an overview. Both follow the
    /// wave, but not while a point is dragged.
    fn scale(&self, ui: &Ui) -> (f32, bool) {
        let id = ui.scope_id().with("scale");
        let kept = ui.data(|data| data.get_temp(id)).filter(|_| breakpoints::is_dragging(ui));
        let wanted = || (MARGIN * self.wave.peak().max(1.0), self.wave.overview.is_some());
        let scale = kept.unwrap_or_else(wanted);
        ui.data_mut(|data| data.insert_temp(id, scale));
        scale
    }

    fn overview(&self, ui: &Ui, axes: Axes) {
        if let Some(overview) = &self.wave.overview {
            overview::draw(ui.painter(), axes, overview, self.colour);
            let caption = overview::caption(overview);
            let above = axes.rect.right_top() + vec2(0.0, 2.0);
            text::tick(ui.painter(), above, Align2::RIGHT_BOTTOM, &caption);
        }
    }

    fn rails(&self, painter: &Painter, axes: Axes) {
        let Cycle { rail, hits_rail, .. } = self.wave.cycle;
        let colour = if hits_rail { ALARM } else { MUTED.gamma_multiply(0.3) };
        if rail < axes.top {
            for y in [rail, -rail].map(|rail| axes.y(rail)) {
                painter.hline(axes.rect.x_range(), y, Stroke::new(1.0, colour));
            }
        }
    }

    /// Names what limits the loop, such as the rails, in the bottom margin where no curve runs.
    fn notes(&self, ui: &Ui, plot: Rect) {
        let Cycle { hits_rail, hits_integral_limit, .. } = self.wave.cycle;
        let mut at = plot.right_bottom() + vec2(0.0, 6.0);
        let mut note = |words: &str| {
            let rect = text::tag(ui.painter(), at, Align2::RIGHT_CENTER, words, ALARM);
            at.x = rect.left() - 4.0;
            rect
        };
        for (hit, words) in [(hits_rail, "On the rails"), (hits_integral_limit, "At the I limit")] {
            if hit {
                note(words);
            }
        }
        if let Some(seconds) = self.wave.shortened_decay {
            let rounded = if seconds < 1.0 { seconds } else { (10.0 * seconds).round() / 10.0 };
            let words = format!("The guard shortens the decay to {}", text::seconds(rounded));
            control::readout(ui, note(&words), "Shortened decay", || words.clone());
        }
    }
}

fn repaint_if_outdated(painter: &Painter, wave: &Wave) {
    if wave.is_outdated {
        painter.ctx().request_repaint();
    }
}

/// A small picture of a wave: its overview if it has one, or else its cycle.
pub fn thumbnail(painter: &Painter, rect: Rect, wave: &Wave, colour: Color32) {
    repaint_if_outdated(painter, wave);
    chart::background(painter, rect);
    let axes = Axes { rect: rect.shrink(7.0), top: wave.peak().max(1.0) };
    chart::grid(painter, axes.rect, [8, 4], 2);
    if let Some(overview) = &wave.overview {
        return overview::curves(painter, axes, overview, colour);
    }
    chart::filled_curve(painter, &axes.plot(&wave.cycle.output), axes.y(0.0), colour);
    chart::dashed(painter, &axes.plot(&wave.cycle.setpoint), SETPOINT.gamma_multiply(0.6));
}
