//! The filter's curve over the output's spectrum. Dragging it sets Cutoff and Resonance.

use egui::{
    Align2, CursorIcon, Key, Pos2, Rect, RectAlign, Response, Role, Sense, Ui, Vec2, WidgetInfo,
    pos2, vec2,
};

use super::output;
use crate::dsp::filter::{FilterKind, FilterSettings};
use crate::editor::model::{Model, spectrum};
use crate::editor::paint::theme::{ACCENT, CHART_FILL, DIMMED, MUTED, SETPOINT, TEXT};
use crate::editor::paint::{chart, text, trace};
use crate::editor::widgets::{GESTURE_TIMEOUT, arrow_keys, control, dragged_from};
use crate::engine::preview;
use crate::patch::{P, Patch};

/// The curve's dB at the top and at the bottom of the plot. Its 0 dB lies between the spectrum's
/// grid lines, clear of their labels.
const TOP_DB: f32 = 27.0;
const BOTTOM_DB: f32 = -42.0;
/// About how many dB full resonance raises the peak by.
const RESONANCE_DB: f32 = 24.0;
/// The position of Cutoff at 16 kHz.
const JUST_CLOSED: f32 = 0.968;
const POINTS: u16 = 240;
const HELP: &str = "Drag sideways for Cutoff, and up for Resonance. A double-click resets both.";

/// `ring` marks the frequency at which the selected oscillator rings.
pub fn show(ui: &Ui, model: &mut Model, rect: Rect, ring: Option<f32>) {
    let (background, plot) = output::spectrum(ui, rect, &model.live, ring);
    let area = Rect::from_center_size(handle(plot, model), Vec2::splat(20.0));
    let response = ui.interact(area, ui.scope_id().with("handle"), Sense::click_and_drag());
    steer(ui, model, &background, plot);
    steer(ui, model, &response, plot);

    let (set, heard) = (model.filter_at_rest(), model.filter_on_note());
    let mut painter = ui.painter_at(plot.expand2(vec2(1.0, 0.0)));
    let is_on = model.patch().is_on(P.filter.on);
    if !is_on {
        painter.multiply_opacity(DIMMED);
    }
    let points = curve(plot, &model.modulated, &heard);
    chart::fill_under(&painter, &points, plot.bottom(), TEXT.gamma_multiply(0.22));
    if heard != set {
        chart::dashed(&painter, &curve(plot, model.patch(), &set), SETPOINT.gamma_multiply(0.85));
    }
    chart::line(&painter, &points, 4.0, CHART_FILL.gamma_multiply(0.6));
    chart::line(&painter, &points, 2.0, TEXT);

    let (centre, is_open) =
        (handle(plot, model), preview::is_filter_open(&model.modulated, &heard));
    let state = match (is_on, is_open) {
        (false, _) => "Off".to_owned(),
        (true, true) => "Open".to_owned(),
        (true, false) => text::hertz(heard.cutoff),
    };
    if is_open {
        let at = pos2(plot.right() - 4.0, y(plot, 0.0) - 8.0);
        text::tag(ui.painter(), at, Align2::RIGHT_BOTTOM, &state, MUTED);
    }
    chart::handle(ui.painter(), centre, response.hovered() || response.dragged(), ACCENT);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(state.clone()),
        ..WidgetInfo::labeled(Role::Slider, true, "Filter curve")
    });
    control::focus_ring(ui, &response);
    control::accept_source(ui, model, &response, P.filter.cutoff);
    control::help(&response.on_hover_cursor(CursorIcon::Move), RectAlign::LEFT, HELP);
}

fn y(plot: Rect, decibels: f32) -> f32 {
    // The curve leaves through the bottom edge, and does not run along it.
    plot.top() + plot.height() * ((TOP_DB - decibels) / (TOP_DB - BOTTOM_DB)).clamp(0.01, 1.1)
}

/// The response in dB, which is 0 while the filter is out of the path.
fn decibels(patch: &Patch, settings: &FilterSettings, hertz: f32) -> f32 {
    if preview::is_filter_open(patch, settings) {
        0.0
    } else {
        20.0 * settings.response(hertz).max(1e-6).log10()
    }
}

fn curve(plot: Rect, patch: &Patch, settings: &FilterSettings) -> Vec<Pos2> {
    // The cutoff gets a point of its own, or a narrow peak would flicker as it moved.
    let even = (0..=POINTS).map(|point| f32::from(point) / f32::from(POINTS));
    let mut places: Vec<_> = even.chain([spectrum::place(settings.cutoff)]).collect();
    places.sort_by(f32::total_cmp);
    places.dedup();
    let point = |place: f32| {
        let level = decibels(patch, settings, spectrum::frequency(place));
        pos2(plot.left() + plot.width() * place, y(plot, level))
    };
    trace::simplify(places.into_iter().map(point), 0.15)
}

/// Where the knobs put the handle: on the curve at the cutoff, or inside a notch.
fn handle(plot: Rect, model: &Model) -> Pos2 {
    let settings = model.filter_at_rest();
    let level = match settings.kind {
        FilterKind::Notch => RESONANCE_DB * (settings.resonance - 1.0),
        _ => decibels(model.patch(), &settings, settings.cutoff),
    };
    pos2(plot.left() + plot.width() * spectrum::place(settings.cutoff), y(plot, level))
}

fn steer(ui: &Ui, model: &mut Model, response: &Response, plot: Rect) {
    let (sound, params) = (&mut model.sound, [P.filter.cutoff, P.filter.resonance]);
    if response.double_clicked()
        || response.has_focus() && ui.input(|input| input.key_pressed(Key::Delete))
    {
        return params.into_iter().for_each(|param| sound.reset(param));
    }
    // Cutoff's travel spans the plot exactly.
    let travel = vec2(plot.width(), y(plot, RESONANCE_DB) - y(plot, 0.0));
    let now = Vec2::from(params.map(|param| sound.position(param)));
    let arrows = arrow_keys(ui, response);
    let (mut wanted, timeout) = match dragged_from(ui, response, now, Vec2::ONE / travel) {
        Some(wanted) => (wanted, 0.0),
        None if arrows != Vec2::ZERO => (now + 0.01 * arrows, GESTURE_TIMEOUT),
        None => return,
    };
    // An open filter has no peak, so one that is pulled straight up comes down from the top. A
    // drag past the edge opens it again.
    if wanted.y > 0.0 && arrows.x == 0.0 && (JUST_CLOSED..1.02).contains(&wanted.x) {
        wanted.x = JUST_CLOSED;
    }
    sound.keep_edit_open(response.id, timeout);
    for axis in (0..2).filter(|&axis| wanted[axis] != now[axis]) {
        sound.turn(params[axis], wanted[axis]);
    }
}
