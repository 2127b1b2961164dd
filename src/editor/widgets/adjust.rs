//! Turning a parameter with the pointer, the wheel, the keys or assistive technology.

use egui::accesskit::{Action, ActionData};
use egui::{
    Event, EventFilter, Key, MouseWheelUnit, PointerButton, Response, Ui, UiKind, Vec2, vec2,
};

use crate::editor::model::{Sound, times};
use crate::patch::Param;
use crate::patch::range::{Range, Unit};

/// Points of pointer travel for a knob's whole range.
const TRAVEL: f32 = 220.0;
/// Knob travel for one notch of the wheel or one press of a key.
const NOTCH: f32 = 0.01;
const FINE: f32 = 0.1;
/// Wheel notches and key presses less than this many seconds apart are one gesture.
pub const GESTURE_TIMEOUT: f64 = 0.4;

/// The arrow keys pressed on a focused widget, with y upward. It keeps them from moving the focus.
pub fn arrow_keys(ui: &Ui, response: &Response) -> Vec2 {
    if !response.has_focus() {
        return Vec2::ZERO;
    }
    let filter =
        EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    ui.input(|input| {
        let net = |more, less| input.num_presses(more) as f32 - input.num_presses(less) as f32;
        vec2(net(Key::ArrowRight, Key::ArrowLeft), net(Key::ArrowUp, Key::ArrowDown))
    })
}

/// While a handle is dragged: its value `now` at the start, plus `per_point` for each point that
/// the pointer has moved since. Shift makes the move finer.
pub fn dragged_from(ui: &Ui, response: &Response, now: Vec2, per_point: Vec2) -> Option<Vec2> {
    if !response.dragged_by(PointerButton::Primary) {
        return None;
    }
    let speed = per_point * if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
    let kept = ui.data(|data| data.get_temp::<Vec2>(response.id));
    let value = match kept.filter(|_| !response.drag_started()) {
        Some(value) => value + response.drag_delta() * speed,
        None => now + response.total_drag_delta().unwrap_or_default() * speed,
    };
    ui.data_mut(|data| data.insert_temp(response.id, value));
    Some(value)
}

/// 1 if turning a knob up raises its parameter, and -1 for a rate that is shown as a time.
pub fn direction(param: Param) -> f32 {
    if times::is_rate(param) { -1.0 } else { 1.0 }
}

/// Handles dragging, the wheel, the keys and double-click on a knob or slider.
pub fn turn(ui: &Ui, sound: &mut Sound, response: &Response, param: Param) {
    let fine = ui.input(|input| input.modifiers.shift);
    if response.dragged_by(PointerButton::Primary) {
        drag(ui, sound, response, param, fine);
    } else {
        turn_by_wheel(ui, sound, response, param);
    }
    if response.double_clicked()
        || response.has_focus() && ui.input(|input| input.key_pressed(Key::Delete))
    {
        sound.reset(param);
    }
    keys(ui, sound, response, param);
}

/// Handles the wheel while the pointer is over a widget. In a list, the wheel only scrolls.
pub fn turn_by_wheel(ui: &Ui, sound: &mut Sound, response: &Response, param: Param) {
    if response.hovered() && !ui.stack().contained_in(UiKind::ScrollArea) {
        let fine = ui.input(|input| input.modifiers.shift);
        nudge(sound, response, param, wheel(ui, response, in_steps(param, fine)), fine);
    }
}

/// Handles the arrow keys, Home and End, and the same actions from assistive technology.
pub fn keys(ui: &Ui, sound: &mut Sound, response: &Response, param: Param) {
    let arrows = arrow_keys(ui, response);
    let (id, focused) = (response.id, response.has_focus());
    ui.input(|input| {
        let requests = |action| input.num_accesskit_action_requests(id, action) as f32;
        let notches =
            arrows.x + arrows.y + requests(Action::Increment) - requests(Action::Decrement);
        nudge(sound, response, param, notches, input.modifiers.shift);
        for (key, end) in [(Key::Home, -1.0), (Key::End, 1.0)] {
            if focused && input.key_pressed(key) {
                sound.set(param, if end == direction(param) { max_value(param) } else { f32::MIN });
            }
        }
        for request in input.accesskit_action_requests(id, Action::SetValue) {
            if let Some(ActionData::NumericValue(value)) = request.data {
                sound.set(param, value as f32);
            }
        }
    });
}

/// A parameter's greatest value, not counting a list's spare slots.
fn max_value(param: Param) -> f32 {
    match &param.spec().range {
        Range::Choice { names, .. } => (names.len() - 1) as f32,
        range => range.bounds().1,
    }
}

/// Whether edits round to whole numbers. Semitones are continuous so that they can be modulated,
/// but people set whole ones.
fn in_steps(param: Param, fine: bool) -> bool {
    match param.spec().range {
        Range::Continuous { unit, .. } => unit == Unit::Semitones && !fine,
        _ => true,
    }
}

fn drag(ui: &Ui, sound: &mut Sound, response: &Response, param: Param, fine: bool) {
    sound.keep_edit_open(response.id, 0.0);
    sound.touch(param);
    // The unrounded position is remembered, or a stepped knob would never leave its step.
    let memory = response.id.with("position");
    let kept = ui.data(|data| data.get_temp::<f32>(memory)).filter(|_| !response.drag_started());
    let delta = response.drag_delta();
    let moved = direction(param) * (delta.x - delta.y) / TRAVEL * if fine { FINE } else { 1.0 };
    let position = (kept.unwrap_or(sound.position(param)) + moved).clamp(0.0, 1.0);
    ui.data_mut(|data| data.insert_temp(memory, position));
    if moved != 0.0 && in_steps(param, fine) {
        sound.set(param, param.spec().range.plain(position).round());
    } else if moved != 0.0 {
        sound.turn(param, position);
    }
}

fn wheel(ui: &Ui, response: &Response, whole: bool) -> f32 {
    let notches: f32 = ui.input(|input| {
        let notches = input.events.iter().map(|event| match event {
            Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => {
                (delta.x + delta.y) / 24.0
            }
            Event::MouseWheel { delta, .. } => delta.x + delta.y,
            _ => 0.0,
        });
        notches.sum()
    });
    if !whole {
        return 2.0 * notches;
    }
    // A trackpad sends fractions of a notch.
    ui.data_mut(|data| {
        let remainder = data.get_temp_mut_or_default::<f32>(response.id.with("wheel"));
        let total = *remainder + notches;
        *remainder = total.fract();
        total.trunc()
    })
}

fn nudge(sound: &mut Sound, response: &Response, param: Param, notches: f32, fine: bool) {
    if notches == 0.0 {
        return;
    }
    sound.keep_edit_open(response.id, GESTURE_TIMEOUT);
    let notches = direction(param) * notches;
    if in_steps(param, fine) {
        sound.set(param, (sound.patch()[param].round() + notches).min(max_value(param)));
    } else {
        sound.turn(param, sound.position(param) + notches * NOTCH * if fine { FINE } else { 1.0 });
    }
}
