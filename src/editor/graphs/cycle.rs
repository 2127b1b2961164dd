//! One cycle of an oscillator or LFO: the dashed artist, and the output chasing it.

use egui::{Align2, Color32, Painter, Rect, Stroke, Ui, Vec2, pos2, vec2};

use super::axes::Axes;
use super::breakpoints;
use crate::editor::model::Model;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ALARM, MUTED, SETPOINT};
use crate::editor::paint::{chart, text};
use crate::engine::preview::Cycle;
use crate::patch::table::PidsParams;

/// Room above a full-scale wave, as a factor.
const MARGIN: f32 = 1.1;
/// A chart at least this wide has room for its legend.
const WIDE: f32 = 470.0;

pub struct CycleChart<'a> {
    pub pids: &'a PidsParams,
    pub cycle: &'a Cycle,
    pub colour: Color32,
    /// The output curve's name in the legend.
    pub output: &'a str,
    /// Where in the cycle the newest note is.
    pub playhead: Option<f32>,
}

impl CycleChart<'_> {
    pub fn show(&self, ui: &mut Ui, model: &mut Model, rect: Rect, snap: &mut bool) {
        let painter = ui.painter().clone();
        let mut area = chart::perforated_background(&painter, rect);
        let mut toolbar = area.cut_top(25.0).shrink2(vec2(6.0, 3.5));
        let axis_labels = area.cut_left(if rect.width() >= WIDE { 20.0 } else { 0.0 });
        let plot = area.shrink2(vec2(10.0, 2.0));
        let axes = Axes { rect: plot, top: self.top(ui) };

        let unit = Rect::from_x_y_ranges(plot.x_range(), axes.y(1.0)..=axes.y(-1.0));
        chart::grid(&painter, unit, [16, if unit.height() > 60.0 { 8 } else { 4 }], 4);
        self.rails(&painter, axes);
        chart::filled_curve(&painter, &axes.plot(&self.cycle.output), axes.y(0.0), self.colour);
        chart::dashed(&painter, &axes.plot(&self.cycle.setpoint), SETPOINT);
        if let Some(x) = self.playhead {
            let index = (x * self.cycle.output.len().saturating_sub(1) as f32) as usize;
            let at = axes.to_screen([x, self.cycle.output.get(index).copied().unwrap_or(0.0)]);
            painter.vline(at.x, plot.y_range(), Stroke::new(1.0, self.colour.gamma_multiply(0.4)));
            chart::live_dot(&painter, at, self.colour);
            chart::arrowhead(&painter, pos2(at.x, plot.bottom() + 2.0), Vec2::UP, self.colour);
        }

        breakpoints::edit(ui, model, self.pids, axes, *snap, self.colour);
        breakpoints::toolbar(ui, model, self.pids, &mut toolbar, snap, self.colour);
        if rect.width() >= WIDE {
            for (value, label) in [(1.0, "+1"), (0.0, "0"), (-1.0, "-1")] {
                // Under a tall overshoot the three labels would overlap.
                if value == 0.0 || unit.height() > 30.0 {
                    text::tick(
                        &painter,
                        pos2(axis_labels.right(), axes.y(value)),
                        Align2::RIGHT_CENTER,
                        label,
                    );
                }
            }
            toolbar.cut_left(4.0);
            chart::legend(&painter, toolbar, ["Setpoint", self.output], self.colour);
        }
    }

    /// The value at the chart's top edge. It grows with overshoot, but not while a point is dragged.
    fn top(&self, ui: &Ui) -> f32 {
        let id = ui.scope_id().with("scale");
        let kept = ui.data(|data| data.get_temp(id)).filter(|_| breakpoints::is_dragging(ui));
        let top = kept.unwrap_or_else(|| MARGIN * peak(self.cycle).max(1.0));
        ui.data_mut(|data| data.insert_temp(id, top));
        top
    }

    fn rails(&self, painter: &Painter, axes: Axes) {
        let Cycle { rail, hits_rail, hits_integral_limit, .. } = *self.cycle;
        let colour = if hits_rail { ALARM } else { MUTED.gamma_multiply(0.3) };
        if rail < axes.top {
            for y in [rail, -rail].map(|rail| axes.y(rail)) {
                painter.hline(axes.rect.x_range(), y, Stroke::new(1.0, colour));
            }
        }
        // The tags go in the bottom margin, where no curve runs.
        let mut at = axes.rect.right_bottom() + vec2(0.0, 6.0);
        for (hit, words) in [(hits_rail, "On the rails"), (hits_integral_limit, "At the I limit")] {
            if hit {
                at.x = text::tag(painter, at, Align2::RIGHT_CENTER, words, ALARM).left() - 4.0;
            }
        }
    }
}

fn peak(cycle: &Cycle) -> f32 {
    cycle.output.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

/// A small picture of a cycle.
pub fn thumbnail(painter: &Painter, rect: Rect, cycle: &Cycle, colour: Color32) {
    chart::background(painter, rect);
    let axes = Axes { rect: rect.shrink(7.0), top: peak(cycle).max(1.0) };
    chart::grid(painter, axes.rect, [8, 4], 2);
    chart::filled_curve(painter, &axes.plot(&cycle.output), axes.y(0.0), colour);
    chart::dashed(painter, &axes.plot(&cycle.setpoint), SETPOINT.gamma_multiply(0.6));
}
