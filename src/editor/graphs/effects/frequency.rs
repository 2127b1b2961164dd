//! The equalizer's and the phaser's responses, over the output's spectrum.

use egui::{
    Align2, CursorIcon, Key, PointerButton, Pos2, Rect, Response, Role, Sense, Stroke, Vec2,
    WidgetInfo, pos2, vec2,
};

use super::Chart;
use crate::editor::graphs::output::frequency_grid;
use crate::editor::model::spectrum::{self, FLOOR_DB};
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ACCENT, BACKGROUND, MAJOR_GRID, MUTED, SETPOINT, TEXT};
use crate::editor::paint::{chart, text, trace};
use crate::editor::widgets::{GESTURE_TIMEOUT, arrow_keys, control, turn_by_wheel};
use crate::patch::table::effects::BandParams;
use crate::patch::{P, Patch};

/// dB from the middle of the plot to its top and bottom.
const REACH: f32 = 24.0;
const POINTS: u16 = 360;
const HELP: &str =
    "Drag for frequency and gain. The wheel sets Q, and a double-click flattens the band.";

fn y(plot: Rect, decibels: f32) -> f32 {
    plot.center().y - (decibels / REACH).clamp(-1.0, 1.0) * plot.height() / 2.0
}

/// Draws the axes and the spectrum, and returns the plot.
fn backdrop(chart: &Chart) -> Rect {
    let painter = &chart.painter;
    chart::background(painter, chart.rect);
    let mut plot = chart.rect.shrink(10.0);
    plot.cut_bottom(7.0);
    frequency_grid(painter, plot);
    for (decibels, label) in [(24.0, ""), (12.0, "+12"), (0.0, "0 dB"), (-12.0, "-12"), (-24.0, "")]
    {
        let height = y(plot, decibels);
        painter.hline(plot.x_range(), height, Stroke::new(1.0, MAJOR_GRID));
        text::tick(painter, pos2(plot.left() + 2.0, height + 2.0), Align2::LEFT_TOP, label);
    }
    let height = |decibels: f32| plot.top() + plot.height() * (decibels / FLOOR_DB).clamp(0.0, 1.0);
    let levels = trace::plot(&chart.model.live.spectrum.levels, plot.x_range(), height);
    chart::fill_under(painter, &levels, plot.bottom(), SETPOINT);
    chart::line(painter, &levels, 1.0, SETPOINT.gamma_multiply(0.3));
    plot
}

fn curve(plot: Rect, decibels_at: impl Fn(f32) -> f32) -> Vec<Pos2> {
    let hertz = |point: u16| spectrum::frequency(f32::from(point) / f32::from(POINTS));
    let decibels: Vec<f32> = (0..=POINTS).map(|point| decibels_at(hertz(point))).collect();
    trace::plot(&decibels, plot.x_range(), |decibels| y(plot, decibels))
}

pub fn phaser(chart: &mut Chart) {
    let plot = backdrop(chart);
    let (settings, mix) = (chart.settings(&P.effects.phaser), chart.mix(&P.effects.phaser));
    let rate = chart.model.sound.host.sample_rate();
    let at = |swing: f32| {
        curve(plot, |hertz| {
            20.0 * settings.response(swing, mix, hertz.min(rate / 2.0), rate).log10()
        })
    };
    for swing in [-1.0, 1.0] {
        chart::line(&chart.painter, &at(swing), 1.0, ACCENT.gamma_multiply(0.35));
    }
    chart::filled_curve(&chart.painter, &at(0.0), plot.center().y, ACCENT);
    let caption = "The middle of the sweep, and faintly its ends";
    text::tag(
        &chart.painter,
        plot.right_top() + vec2(-2.0, 2.0),
        Align2::RIGHT_TOP,
        caption,
        MUTED,
    );
}

pub fn equalizer(chart: &mut Chart) {
    let (plot, eq) = (backdrop(chart), &P.effects.eq);
    let rate = chart.model.sound.host.sample_rate();
    let points = curve(plot, |hertz| eq.decibels(&chart.model.modulated, hertz, rate));
    chart::filled_curve(&chart.painter, &points, plot.center().y, ACCENT);
    eq.bands.iter().for_each(|band| handle(chart, plot, band));
}

/// The position of a band's handle. A shape without a gain stays on the 0 dB line.
fn place(plot: Rect, patch: &Patch, params: &BandParams) -> Pos2 {
    let band = params.band(patch);
    let decibels = if band.shape.has_gain() { band.decibels } else { 0.0 };
    pos2(plot.left() + plot.width() * spectrum::place(band.hertz), y(plot, decibels))
}

fn handle(chart: &mut Chart, plot: Rect, band: &BandParams) {
    let (ui, name) = (chart.ui, format!("EQ {} handle", band.name));
    let rect = Rect::from_center_size(place(plot, chart.model.patch(), band), Vec2::splat(20.0));
    let response = ui.interact(rect, ui.scope_id().with(&name), Sense::click_and_drag());
    steer(chart, plot, band, &response);

    let (model, painter) = (&*chart.model, &chart.painter);
    let (centre, live) = (place(plot, model.patch(), band), place(plot, &model.modulated, band));
    if live != centre {
        chart::live_dot(painter, live, ACCENT);
    }
    let radius = if response.hovered() || response.dragged() { 9.0 } else { 8.0 };
    painter.circle(centre, radius, BACKGROUND, Stroke::new(1.4, TEXT));
    text::centred(
        painter,
        Rect::from_center_size(centre, rect.size()),
        &band.name[..1],
        10.0,
        TEXT,
    );
    response.widget_info(|| {
        let values = [band.frequency, band.gain].map(|param| model.sound.display(param));
        let current_text_value = Some(values.join(", "));
        WidgetInfo { current_text_value, ..WidgetInfo::labeled(Role::Slider, true, &name) }
    });
    control::focus_ring(ui, &response);
    response.on_hover_cursor(CursorIcon::Move).on_hover_text(HELP);
}

fn steer(chart: &mut Chart, plot: Rect, band: &BandParams, response: &Response) {
    let (ui, sound) = (chart.ui, &mut chart.model.sound);
    let has_gain = band.band(sound.patch()).shape.has_gain();
    if response.double_clicked()
        || response.has_focus() && ui.input(|input| input.key_pressed(Key::Delete))
    {
        return sound.reset(band.gain);
    }
    // Both knobs' travels span the plot's axes exactly.
    let (now, scale) = (
        vec2(sound.position(band.frequency), sound.position(band.gain)),
        vec2(plot.width(), -plot.height()),
    );
    let (fine, arrows) = (ui.input(|input| input.modifiers.shift), arrow_keys(ui, response));
    let pointer =
        response.interact_pointer_pos().filter(|_| response.dragged_by(PointerButton::Primary));
    let wanted = match pointer {
        Some(_) if fine => now + 0.1 * response.drag_delta() / scale,
        Some(pointer) => (pointer - plot.left_bottom()) / scale,
        None if arrows != Vec2::ZERO => now + arrows * if fine { 0.001 } else { 0.01 },
        None => return turn_by_wheel(ui, sound, response, band.q),
    };
    sound.keep_edit_open(response.id, if pointer.is_some() { 0.0 } else { GESTURE_TIMEOUT });
    if wanted.x != now.x {
        sound.turn(band.frequency, wanted.x);
    }
    if wanted.y != now.y && has_gain {
        sound.turn(band.gain, wanted.y);
    }
}
