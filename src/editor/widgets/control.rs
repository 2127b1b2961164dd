//! What every parameter's control has: a name, a tooltip, a menu, and a place to drop a source.

use egui::accesskit::Action;
use egui::{
    Color32, Context, Id, Key, Painter, Popup, Rect, RectAlign, Response, RichText, Role, Sense,
    SetOpenCommand, Stroke, StrokeKind, Tooltip, Ui, WidgetInfo, vec2,
};

use super::{entry, menus};
use crate::editor::model::{Model, routing, times};
use crate::editor::paint::theme::{ACCENT, ALARM, BACKGROUND, DIMMED, MUTED, TEXT, source_colour};
use crate::editor::paint::{fonts, text};
use crate::patch::choices::Source;
use crate::patch::{P, Param};

/// The width of the dials beside a knob, which are the smallest controls.
pub const DIAL_SIZE: f32 = 12.0;

/// The list of routes that is open. It is kept apart from egui's one open popup, which the menus of
/// the controls in the list would replace.
#[derive(Clone, Copy)]
pub struct RouteList {
    pub anchor: Rect,
    pub param: Param,
}

impl RouteList {
    pub fn take(ctx: &Context) -> Option<Self> {
        ctx.data_mut(|data| data.remove_temp::<Option<Self>>(Id::NULL)).flatten()
    }

    /// Keeps it for the next frame, unless another has been opened meanwhile.
    pub fn keep_open(self, ctx: &Context) {
        ctx.data_mut(|data| {
            _ = data.get_temp_mut_or_default::<Option<Self>>(Id::NULL).get_or_insert(self)
        });
    }
}

pub fn open_route_list(control: &Response, param: Param) {
    let list = RouteList { anchor: control.rect, param };
    control.ctx.data_mut(|data| data.insert_temp(Id::NULL, Some(list)));
}

pub fn interact(ui: &Ui, rect: Rect, param: Param, sense: Sense) -> Response {
    ui.interact(rect, ui.scope_id().with(param), sense)
}

/// A painter that dims a control which has no effect.
pub fn painter(ui: &Ui, model: &Model, param: Param) -> Painter {
    let mut painter = ui.painter().clone();
    if model.activity.reason(param).is_some() {
        painter.multiply_opacity(DIMMED);
    }
    painter
}

pub fn outline(ui: &Ui, rect: Rect, colour: Color32) {
    ui.painter().rect_stroke(rect, 4, Stroke::new(1.2, colour), StrokeKind::Inside);
}

/// Whether a control is as tall as a knob, and so no bar or button.
fn is_knob(control: Rect) -> bool {
    control.height() > 45.0
}

/// Marks the widget that has the keyboard, and brings it into view.
pub fn focus_ring(ui: &Ui, response: &Response) {
    if response.has_focus() {
        // A knob's label and reading reach its edges.
        outline(ui, response.rect.expand(if is_knob(response.rect) { 2.5 } else { 0.0 }), TEXT);
    }
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
}

/// Gives a read-only display an accessible name and value.
pub fn readout(ui: &Ui, rect: Rect, name: &str, value: impl Fn() -> String) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::hover());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(value()),
        ..WidgetInfo::labeled(Role::Status, true, name)
    });
    response
}

/// A tooltip on the given side of a widget, for one that has controls right under it.
pub fn help(response: &Response, side: RectAlign, words: &str) {
    let mut tooltip = Tooltip::for_enabled(response);
    tooltip.popup = tooltip.popup.align(side);
    tooltip.show(|ui| {
        ui.set_max_width(ui.spacing().tooltip_width);
        ui.label(words);
    });
}

/// Adds what every parameter's control has: accessibility, a focus ring, a drop target for
/// sources, a tooltip and a context menu. `shown` is the value as text.
pub fn decorate(
    ui: &Ui,
    model: &mut Model,
    response: &Response,
    param: Param,
    role: Role,
    shown: &str,
) {
    describe(ui, model, response, param, role, shown);
    focus_ring(ui, response);
    accept_source(ui, model, response, param);
    if model.sound.host.learning() == Some(param) {
        outline(ui, response.rect, ALARM);
    }
    if controller(model, param).is_some() {
        learned_mark(ui, response.rect);
    }
    if model.dragged_source.is_none() {
        response.clone().on_hover_ui(|ui| tooltip(ui, model, response, param, shown));
    }
    context_menu(ui, response, |ui| menu(ui, model, response, param));
}

/// Marks a control that a MIDI controller moves: in the gap of a knob's arc, or on a bar's top edge.
fn learned_mark(ui: &Ui, control: Rect) {
    let centre = match is_knob(control) {
        true => control.center_bottom() - vec2(0.0, 18.0),
        false => control.right_top() + vec2(-11.0, 0.5),
    };
    let rect = Rect::from_center_size(centre, vec2(16.0, 9.0));
    ui.painter().rect_filled(rect, 3, TEXT);
    let (place, font) = (rect.expand(3.0), fonts::strong(8.0));
    text::line(ui.painter(), place, egui::Align2::CENTER_CENTER, "CC", font, BACKGROUND);
}

/// A menu that opens at the pointer on a right click, or under the widget on Insert.
pub fn context_menu(ui: &Ui, response: &Response, contents: impl FnOnce(&mut Ui)) {
    let by_key = response.has_focus() && ui.input(|input| input.key_pressed(Key::Insert));
    let id = response.id.with("context");
    let opening = by_key || response.secondary_clicked();
    if opening || Popup::is_id_open(ui.ctx(), id) {
        let command = opening.then_some(SetOpenCommand::Bool(true));
        let mut popup = Popup::menu(response).id(id).open_memory(command);
        if !by_key && (opening || Popup::position_of_id(ui.ctx(), id).is_some()) {
            popup = popup.at_pointer_fixed();
        }
        popup.show(|ui| {
            menus::take_focus(ui, by_key);
            contents(ui);
        });
    }
}

/// Highlights a control while a source is dragged, and adds a route when it is dropped there.
pub fn accept_source(ui: &Ui, model: &mut Model, response: &Response, param: Param) {
    if let Some(source) = model.hovered_source.filter(|_| model.dragged_source.is_none())
        && (model.reaches(param).iter().any(|&(other, _)| other == source)
            || param == P.filter.envelope && source == Source::Envelope(1))
    {
        outline(ui, response.rect, source_colour(source));
    }
    let Some(source) = model.dragged_source.filter(|_| param.as_target().is_some()) else { return };
    let (over, colour) = (response.contains_pointer(), source_colour(source));
    let rect = response.rect.shrink2(vec2(1.0, 0.0));
    ui.painter().rect_filled(rect, 4, colour.gamma_multiply(if over { 0.25 } else { 0.07 }));
    outline(ui, rect, colour.gamma_multiply(if over { 1.0 } else { 0.3 }));
    if over && ui.input(|input| input.pointer.primary_released()) {
        model.connect(source, param);
        model.dragged_source = None;
    }
}

fn describe(ui: &Ui, model: &Model, response: &Response, param: Param, role: Role, shown: &str) {
    let (spec, value) = (param.spec(), model.patch()[param]);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(shown.to_owned()),
        value: Some(value.into()),
        selected: (role == Role::Switch).then_some(value >= 0.5),
        ..WidgetInfo::labeled(role, true, &spec.name)
    });
    ui.ctx().accesskit_node_builder(response.id, |node| {
        let (min, max) = spec.range.bounds();
        node.set_min_numeric_value(min.into());
        node.set_max_numeric_value(max.into());
        node.set_description(match model.activity.reason(param) {
            Some(reason) => format!("{} {}", spec.help, inactive(reason)),
            None => spec.help.to_owned(),
        });
        for action in [Action::Increment, Action::Decrement, Action::SetValue] {
            node.add_action(action);
        }
    });
}

fn inactive(reason: &str) -> String {
    format!("No effect now: {reason}")
}

fn tooltip(ui: &mut Ui, model: &Model, response: &Response, param: Param, shown: &str) {
    let spec = param.spec();
    let shown = match times::is_rate(param) {
        true => format!("{shown}, or {}", model.sound.display(param)),
        false => shown.to_owned(),
    };
    ui.label(RichText::new(format!("{}   {shown}", spec.name)).font(fonts::strong(12.5)));
    ui.label(RichText::new(spec.help).color(MUTED));
    if let Some(reason) = model.activity.reason(param) {
        ui.label(RichText::new(inactive(reason)).color(ACCENT));
    }
    for route in model.routes_of(param) {
        ui.label(RichText::new(model.describe(&route)).color(source_colour(route.source)));
    }
    if response.rect.width() < DIAL_SIZE + 1.0 {
        ui.label("Click for its curve.");
    }
    if let Some(number) = controller(model, param) {
        ui.label(format!("MIDI CC {number}"));
    }
}

fn controller(model: &Model, param: Param) -> Option<u8> {
    let controllers = &model.sound.session().controllers;
    controllers.iter().find(|(_, id)| **id == param.spec().id).map(|(&number, _)| number)
}

fn menu(ui: &mut Ui, model: &mut Model, response: &Response, param: Param) {
    ui.label(RichText::new(&param.spec().name).color(MUTED));
    if response.sense.senses_drag() && ui.button("Type a value").clicked() {
        entry::open(ui, response.id, model.display(param));
    }
    if ui.button("Reset").clicked() {
        model.sound.reset(param);
    }
    ui.separator();
    if model.sound.host.learning() == Some(param) {
        if ui.button("Cancel MIDI learn").clicked() {
            model.sound.host.learn(None);
        }
    } else if ui.button("MIDI learn").clicked() {
        model.sound.host.learn(Some(param));
    }
    if let Some(number) = controller(model, param)
        && ui.button(format!("Forget CC {number}")).clicked()
    {
        model.sound.amend_session(|session| _ = session.controllers.remove(&number));
    }
    if param.as_target().is_some() {
        ui.separator();
        ui.menu_button("Modulate with", |ui| {
            if let Some(source) = menus::sources(ui, model, None) {
                model.connect(source, param);
            }
        });
    }
    let own = model.routes_of(param);
    if !own.is_empty() && ui.button("Amount and curve…").clicked() {
        open_route_list(response, param);
    }
    for route in own {
        if ui.button(format!("Remove {}", model.source_name(route.source))).clicked() {
            routing::remove(&mut model.sound, route.params);
        }
    }
}
