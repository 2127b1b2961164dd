//! The macros and every other modulation source, ready to be dragged onto a knob.

use egui::{
    Align2, CursorIcon, Id, Key, LayerId, Order, PointerButton, Rect, Response, RichText, Role,
    Sense, Stroke, Ui, WidgetInfo, vec2,
};

use crate::editor::model::{Model, routing};
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{BACKGROUND, MUTED, TEXT, source_colour};
use crate::editor::paint::{chart, fonts, text};
use crate::editor::widgets::panel::Panel;
use crate::editor::widgets::{button, control, entry, knob, menus};
use crate::patch::P;
use crate::patch::choices::Source;
use crate::patch::table::MACROS;

/// The sources of the Sources panel, two to a row.
const SOURCES: [Source; 20] = {
    use Source::*;
    [
        Lfo(0),
        Lfo(1),
        Lfo(2),
        Lfo(3),
        Envelope(0),
        Error(0),
        Envelope(1),
        Error(1),
        Envelope(2),
        Error(2),
        Velocity,
        ReleaseVelocity,
        Wheel,
        Bend,
        ChannelPressure,
        KeyPressure,
        Timbre,
        Key,
        Random,
        ArpStep,
    ]
};

/// Draws the macros of one `page`, of which there are two. A dot says that the second is in use.
pub fn macros(ui: &mut Ui, model: &mut Model, rect: Rect, page: &mut usize) {
    const SHOWN: usize = MACROS / 2;
    let mut panel = Panel::titled(ui, rect, "Macros");
    panel.bar = panel.bar.cut_right(68.0);
    panel.tabs(&[("1-4", TEXT), ("5-8", TEXT)], 34.0, page, model.dragged_source.is_some());
    let Panel { mut ui, body, .. } = panel;
    let is_used = |index| model.activity.is_in_use(model.patch(), Source::Macro(index));
    if (SHOWN..MACROS).any(is_used) {
        let at = rect.right_top() + vec2(-9.0, 11.0);
        ui.painter().circle_filled(at, 2.2, source_colour(Source::Macro(SHOWN)));
    }
    let body = body.with_min_y(body.top() - 2.0);
    for (index, &param) in P.macros.iter().enumerate().skip(*page * SHOWN).take(SHOWN) {
        let (source, mut cell) = (Source::Macro(index), body.cell(2, 2, 5.0, index % SHOWN));
        let label = cell.cut_top(19.0);
        let response = chip(&ui, model, label, source);
        let mut rename = response.double_clicked();
        control::context_menu(&ui, &response, |ui| {
            rename |= ui.button("Rename").clicked();
            menu(ui, model, source);
        });
        if rename || response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            entry::open(&ui, response.id, model.sound.session().labels.macros[index].clone());
        }
        if let Some(name) =
            entry::overlay(&mut ui, response.id, label, &format!("{} name", source.name()))
        {
            model
                .sound
                .edit_session(|session| session.labels.macros[index] = name.trim().to_owned());
        }
        knob::knob(&mut ui, model, cell, param, "", source_colour(source));
    }
}

/// Draws the Sources panel. Returns the source that was clicked, if any.
pub fn show(ui: &mut Ui, model: &mut Model, rect: Rect) -> Option<Source> {
    let Panel { ui, bar, mut body } = Panel::titled(ui, rect, "Sources");
    text::right(ui.painter(), bar, "drag to a knob", 10.0, MUTED);
    body.cut_bottom(2.0);
    let mut clicked = None;
    for (index, source) in SOURCES.into_iter().enumerate() {
        let cell = body.cell(2, SOURCES.len().div_ceil(2), 4.0, index);
        let response = chip(&ui, model, cell, source);
        control::context_menu(&ui, &response, |ui| menu(ui, model, source));
        clicked = clicked.or(response.clicked().then_some(source));
    }
    clicked
}

fn chip(ui: &Ui, model: &mut Model, rect: Rect, source: Source) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(source), Sense::click_and_drag());
    if response.drag_started_by(PointerButton::Primary) {
        model.dragged_source = Some(source);
    }
    if response.hovered() || response.has_focus() {
        model.next_hovered_source = Some(source);
    }
    let (painter, colour) = (ui.painter(), source_colour(source));
    let routes =
        model.routes.iter().filter(|route| route.source == source || route.via == source).count();
    let is_used = model.activity.is_in_use(model.patch(), source);
    button::background(painter, &response, is_used.then_some(colour));
    let mut label = rect;
    let grip = label.cut_left(11.0);
    for dot in 0..3 {
        painter.circle_filled(grip.center() + vec2(0.5, 4.0 * (dot as f32 - 1.0)), 1.2, colour);
    }
    text::left(painter, label, model.short_name(source), 11.0, if is_used { TEXT } else { colour });
    let value = if model.live.is_sounding() { model.live.source(source) } else { 0.0 };
    if value.abs() > 0.01 && !matches!(source, Source::Macro(_)) {
        let track = rect.shrink2(vec2(4.0, 1.5));
        let bipolar = routing::is_bipolar(model.patch(), source);
        let (zero, reach) = if bipolar { (track.center().x, 0.5) } else { (track.left(), 1.0) };
        let end = zero + track.width() * reach * value.clamp(-1.0, 1.0);
        painter.hline(zero.min(end)..=zero.max(end), track.bottom(), Stroke::new(2.0, colour));
    }
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(format!("{}, {routes} routes", model.source_name(source))),
        ..WidgetInfo::labeled(Role::Button, true, format!("{} source", source.name()))
    });
    control::focus_ring(ui, &response);
    response.on_hover_cursor(CursorIcon::Grab).on_hover_ui(|ui| {
        ui.label(RichText::new(model.source_name(source)).font(fonts::strong(12.5)));
        ui.label(RichText::new(format!("{} Drag it onto a knob.", help(source))).color(MUTED));
    })
}

fn help(source: Source) -> &'static str {
    match source {
        Source::None => "",
        Source::Lfo(_) => "A slow loop that repeats.",
        Source::Envelope(0) => "The envelope of the note's loudness.",
        Source::Envelope(1) => "The filter's envelope.",
        Source::Envelope(_) => "A spare envelope.",
        Source::Error(_) => {
            "The envelope's leader minus its follower: how far it lags or overshoots."
        }
        Source::Velocity => "How hard the key was struck.",
        Source::ReleaseVelocity => "How fast the key was let go.",
        Source::Key => "The key's distance from middle C.",
        Source::Wheel => "The modulation wheel.",
        Source::Bend => "The pitch wheel.",
        Source::ChannelPressure => "Aftertouch on the whole keyboard.",
        Source::KeyPressure => "Aftertouch on each key.",
        Source::Timbre => "The MPE slide, CC 74.",
        Source::Random => "A new value for each note.",
        Source::ArpStep => "The height of the arpeggiator's step.",
        Source::Macro(_) => "A knob of your own. Double-click to name it.",
    }
}

fn menu(ui: &mut Ui, model: &mut Model, source: Source) {
    ui.menu_button("Route to", |ui| {
        if let Some(target) = menus::targets(ui, None) {
            model.connect(source, target);
        }
    });
    let own: Vec<_> = model.routes.iter().filter(|route| route.source == source).copied().collect();
    if !own.is_empty() && ui.button("Remove its routes").clicked() {
        own.iter().for_each(|route| routing::remove(&mut model.sound, route.params));
    }
}

/// Draws the dragged source with a line from where the drag began, and ends the drag on release.
pub fn show_dragged(ui: &Ui, model: &mut Model) {
    let (from, to, held) = ui.input(|input| {
        let held = input.pointer.primary_down() && !input.key_pressed(Key::Escape);
        (input.pointer.press_origin(), input.pointer.latest_pos(), held)
    });
    model.dragged_source = model.dragged_source.filter(|_| held);
    let (Some(source), Some(from), Some(to)) = (model.dragged_source, from, to) else { return };
    let painter =
        ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::unique("dragged source")));
    let colour = source_colour(source);
    chart::dashed(&painter, &[from, to], colour);
    painter.circle(to, 4.0, colour, Stroke::new(1.0, BACKGROUND));
    let label = painter.layout_no_wrap(
        model.source_name(source).to_owned(),
        fonts::strong(11.5),
        BACKGROUND,
    );
    let rect = Align2::LEFT_TOP.anchor_size(to + vec2(12.0, 12.0), label.size() + vec2(14.0, 6.0));
    painter.rect_filled(rect, 4, colour);
    painter.galley(rect.min + vec2(7.0, 3.0), label, BACKGROUND);
    ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
}
