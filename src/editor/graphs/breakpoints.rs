//! Dragging, adding and removing an artist's breakpoints.

use egui::{
    Color32, CursorIcon, Id, Key, PointerButton, Pos2, Rect, Response, Role, Sense, Stroke, Ui,
    Vec2, WidgetInfo, vec2,
};

use super::axes::Axes;
use crate::dsp::artist::{Artist, MAX_POINTS};
use crate::editor::model::{Model, shapes};
use crate::editor::paint::chart;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::source_colour;
use crate::editor::widgets::{GESTURE_TIMEOUT, arrow_keys, button, control, dragged_from, knob};
use crate::patch::table::PidsParams;

/// Steps per unit of x and of y with Snap on: the chart's grid.
const SNAP_STEPS: [f32; 2] = [16.0, 4.0];
/// Steps per unit with Snap off.
const FINE_STEPS: [f32; 2] = [1000.0; 2];

fn handle_id(ui: &Ui, index: usize) -> Id {
    ui.scope_id().with(("point", index))
}

pub fn is_dragging(ui: &Ui) -> bool {
    ui.ctx().dragged_id().is_some_and(|id| (0..MAX_POINTS).any(|index| handle_id(ui, index) == id))
}

fn selected(ui: &Ui, model: &Model, pids: &PidsParams) -> usize {
    let index =
        ui.data(|data| data.get_temp(ui.scope_id().with(("selected", pids.points)))).unwrap_or(1);
    index.min(shapes::count(model.patch(), pids) - 1)
}

fn select(ui: &Ui, pids: &PidsParams, index: usize) {
    let id = ui.scope_id().with(("selected", pids.points));
    ui.data_mut(|data| data.insert_temp(id, index));
}

fn rounded([x, y]: [f32; 2], snap: bool) -> [f32; 2] {
    let [columns, rows] = if snap { SNAP_STEPS } else { FINE_STEPS };
    [(x * columns).round() / columns + 0.0, (y * rows).round() / rows + 0.0]
}

/// The toolbar, cut from the right of `rect`: Snap, the point count, and the selected point.
pub fn toolbar(
    ui: &mut Ui,
    model: &mut Model,
    pids: &PidsParams,
    rect: &mut Rect,
    snap: &mut bool,
    colour: Color32,
) {
    let name = format!("{} Snap", pids.points.spec().group);
    button::toggle(ui, rect.take_right(52.0), "Snap", &name, snap, colour)
        .on_hover_text("Keeps dragged breakpoints on the grid. Hold Alt for the opposite.");
    knob::slider(ui, model, rect.take_right(68.0), pids.points, "Points", colour);
    if shapes::uses_points(model.patch(), pids) {
        let index = selected(ui, model, pids);
        knob::slider(ui, model, rect.take_right(66.0), pids.y[index], "Y", colour);
        if let Some(x) = pids.x[index].filter(|_| shapes::is_inner(model.patch(), pids, index)) {
            knob::slider(ui, model, rect.take_right(66.0), x, "X", colour);
        }
    }
}

/// Draws the breakpoints as handles, and adds one on a double click on `canvas`.
pub fn edit(
    ui: &Ui,
    model: &mut Model,
    canvas: &Response,
    pids: &PidsParams,
    axes: Axes,
    snap: bool,
    colour: Color32,
) {
    // The points stand on the setpoint, which Amplitude scales.
    let axes = Axes { top: axes.top / model.patch()[pids.amplitude].max(0.1), ..axes };
    let snap = snap != ui.input(|input| input.modifiers.alt);
    // The canvas may reach past the cycle, over an overview.
    let is_over_cycle = canvas.hover_pos().is_some_and(|at| axes.rect.contains(at));
    if !shapes::uses_points(model.patch(), pids) {
        if !make_points(ui, model, canvas, pids, axes) {
            return;
        }
    } else if is_over_cycle {
        if let Some(at) = canvas.interact_pointer_pos().filter(|_| canvas.double_clicked()) {
            add(ui, model, pids, rounded(axes.to_cycle(at), snap));
        }
        canvas.clone().on_hover_text_at_pointer("Double-click to add a breakpoint.");
    }

    let mut to_remove = None;
    for index in 0..shapes::count(model.patch(), pids) {
        if (Handle { pids, index, axes, snap }).show(ui, model, colour) {
            to_remove = Some(index);
        }
    }
    if let Some(index) = to_remove {
        shapes::remove(&mut model.sound, pids, index);
    }
}

/// Turns a sine into breakpoints on a double click or a drag, and returns whether it did. A drag
/// goes on as a drag of the nearest point.
fn make_points(
    ui: &Ui,
    model: &mut Model,
    canvas: &Response,
    pids: &PidsParams,
    axes: Axes,
) -> bool {
    const NOISE: &str = "Noise has no breakpoints. To draw a wave, choose a shape above the chart.";
    let is_sine = model.patch().choice::<Artist>(pids.artist) == Artist::Sine;
    let help = if is_sine { "Drag or double-click to turn the sine into points." } else { NOISE };
    canvas.clone().on_hover_text_at_pointer(help);
    let is_drag = canvas.drag_started_by(PointerButton::Primary);
    let at = ui.input(|input| input.pointer.press_origin()).or(canvas.interact_pointer_pos());
    let Some(at) = at.filter(|&at| (is_drag || canvas.double_clicked()) && axes.rect.contains(at))
    else {
        return false;
    };
    if !is_sine {
        model.notice = Some(NOISE.into());
        return false;
    }
    let index = shapes::draw_sine(&mut model.sound, pids, axes.to_cycle(at)[0]);
    select(ui, pids, index);
    if is_drag {
        ui.ctx().set_dragged_id(handle_id(ui, index));
    }
    true
}

fn add(ui: &Ui, model: &mut Model, pids: &PidsParams, point: [f32; 2]) {
    match shapes::insert(&mut model.sound, pids, point) {
        Some(index) => select(ui, pids, index),
        None => model.notice = Some(format!("An artist has at most {MAX_POINTS} breakpoints.")),
    }
}

struct Handle<'a> {
    pids: &'a PidsParams,
    index: usize,
    axes: Axes,
    snap: bool,
}

impl Handle<'_> {
    /// Returns whether the point is to be removed.
    fn show(&self, ui: &Ui, model: &mut Model, colour: Color32) -> bool {
        let Self { pids, index, axes, .. } = *self;
        let place = |model: &Model| axes.to_screen(shapes::point(model.patch(), pids, index));
        let rect = Rect::from_center_size(place(model), Vec2::splat(18.0));
        let response = ui.interact(rect, handle_id(ui, index), Sense::click_and_drag());
        let response = response.on_hover_cursor(CursorIcon::Move);
        if response.is_pointer_button_down_on() || response.clicked() || response.gained_focus() {
            select(ui, pids, index);
        }
        self.drag(ui, model, &response, place(model));
        self.nudge(ui, model, &response);

        let (centre, painter) = (place(model), ui.painter());
        let fill = (selected(ui, model, pids) == index).then_some(colour);
        let lit = response.hovered() || response.dragged();
        let radius = chart::small_handle(painter, centre, lit, fill);
        let own = |target| Some(target) == pids.x[index] || target == pids.y[index];
        if let Some(route) = model.routes.iter().find(|route| own(route.target)) {
            painter.circle_stroke(
                centre,
                radius + 3.5,
                Stroke::new(1.5, source_colour(route.source)),
            );
        }
        response.widget_info(|| {
            let [x, y] = shapes::point(model.patch(), pids, index);
            let name = format!("{} Point {}", pids.points.spec().group, index + 1);
            let current_text_value = Some(format!("x {x:.3}, y {y:.3}"));
            WidgetInfo { current_text_value, ..WidgetInfo::labeled(Role::Slider, true, name) }
        });
        let live = axes.to_screen(shapes::point(&model.modulated, pids, index));
        if !response.dragged() && live.distance(centre) > 1.0 {
            chart::live_dot(painter, live, colour);
        }
        control::focus_ring(ui, &response);
        control::accept_source(ui, model, &response, pids.y[index]);

        let delete = response.has_focus() && ui.input(|input| input.key_pressed(Key::Delete));
        self.menu(ui, model, &response) || delete || response.double_clicked()
    }

    fn drag(&self, ui: &Ui, model: &mut Model, response: &Response, centre: Pos2) {
        let Some(at) = dragged_from(ui, response, centre.to_vec2(), Vec2::ONE) else { return };
        model.sound.keep_edit_open(response.id, 0.0);
        let point = rounded(self.axes.to_cycle(at.to_pos2()), self.snap);
        shapes::place(&mut model.sound, self.pids, self.index, point);
    }

    fn nudge(&self, ui: &Ui, model: &mut Model, response: &Response) {
        let arrows = arrow_keys(ui, response);
        if arrows != Vec2::ZERO {
            model.sound.keep_edit_open(response.id, GESTURE_TIMEOUT);
            let step = arrows / if self.snap { SNAP_STEPS.into() } else { vec2(100.0, 50.0) };
            let [x, y] = shapes::point(model.patch(), self.pids, self.index);
            let point = rounded([x + step.x, y + step.y], self.snap);
            shapes::place(&mut model.sound, self.pids, self.index, point);
        }
    }

    fn menu(&self, ui: &Ui, model: &mut Model, response: &Response) -> bool {
        let Self { pids, index, .. } = *self;
        let mut remove = false;
        control::context_menu(ui, response, |menu| {
            let left = index.min(shapes::count(model.patch(), pids) - 2);
            if menu.button("Add a point beside this").clicked() {
                let [a, b] =
                    [left, left + 1].map(|index| shapes::point(model.patch(), pids, index));
                add(ui, model, pids, [a[0].midpoint(b[0]), a[1].midpoint(b[1])]);
            }
            let inner = shapes::is_inner(model.patch(), pids, index);
            remove = inner && menu.button("Remove this point").clicked();
        });
        remove
    }
}
