//! Text fields.

use std::mem;

use egui::text::{CCursor, CCursorRange};
use egui::{
    Align2, Context, Event, Id, Key, Margin, Plugin, RawInput, Rect, Response, TextEdit, Ui,
    UiBuilder,
};

use crate::editor::model::{Model, typing};
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::MUTED;
use crate::editor::paint::{fonts, text};
use crate::patch::Param;

/// A field's limit in characters: above any name or path, yet quick to lay out.
const LONGEST: usize = 1024;

/// The text being typed over a widget.
#[derive(Clone, Default)]
struct Typing {
    text: String,
    original: String,
    started: bool,
    /// The last of egui's passes in which the field was open.
    pass: u64,
}

/// While a field is open over a widget, delays by a frame a release that comes in the same frame as
/// its press, as a touchpad's tap does. The press then closes the field before the click acts.
#[derive(Default)]
struct TapSplitter {
    is_field_open: bool,
    delayed: Vec<Event>,
}

impl Plugin for TapSplitter {
    fn debug_name(&self) -> &'static str {
        "Tap splitter"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        let events = &mut input.events;
        events.splice(..0, self.delayed.drain(..));
        let find = |from: usize, is_press: bool| {
            (from..events.len()).find(|&index| {
                matches!(events[index], Event::PointerButton { pressed, .. } if pressed == is_press)
            })
        };
        if mem::take(&mut self.is_field_open)
            && let Some(release) = find(0, true).and_then(|press| find(press, false))
        {
            self.delayed = events.split_off(release);
        }
    }

    fn on_begin_pass(&mut self, ui: &mut Ui) {
        if !self.delayed.is_empty() {
            ui.ctx().request_repaint();
        }
    }
}

/// A permanent text field.
pub fn field(ui: &mut Ui, rect: Rect, name: &str, hint: &str, text: &mut String) -> Response {
    let edit = TextEdit::singleline(text).id(ui.scope_id().with(name)).hint_text(hint.to_owned());
    let edit = edit.align(Align2::LEFT_CENTER).margin(Margin::symmetric(8, 2));
    ui.place(rect, edit.char_limit(LONGEST)).accessible_name(name)
}

/// Gives a field the keyboard, with its text selected so that typing replaces it.
pub fn select_all(ui: &Ui, response: &Response) {
    let mut state = TextEdit::load_state(ui.ctx(), response.id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(LONGEST))));
    state.store(ui.ctx(), response.id);
    response.request_focus();
}

/// Opens a field over the widget `owner`, which must then call [`overlay`].
pub fn open(ui: &Ui, owner: Id, text: String) {
    let pass = ui.ctx().cumulative_pass_nr();
    let typing = Typing { original: text.clone(), text, started: false, pass };
    ui.data_mut(|data| data.insert_temp(owner, typing));
    ui.ctx().request_repaint();
}

/// Shows `owner`'s field while it is open. Returns the text, if it was changed, on Enter or a
/// press elsewhere.
pub fn overlay(ui: &mut Ui, owner: Id, rect: Rect, name: &str) -> Option<String> {
    // A field that has been out of sight is dropped, as the sound may be another by now.
    let pass = ui.ctx().cumulative_pass_nr();
    let typing = ui.data_mut(|data| data.remove_temp::<Typing>(owner));
    let mut typing = typing.filter(|typing| typing.pass + 1 >= pass)?;
    // The key that opened the field must not close it.
    if !typing.started {
        ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter));
    }
    let edit = TextEdit::singleline(&mut typing.text).id(owner.with("entry")).char_limit(LONGEST);
    let edit = edit.font(fonts::plain(11.5)).align(Align2::CENTER_CENTER).margin(Margin::same(1));
    let response = ui.new_child(UiBuilder::new()).place(rect, edit);
    let response = response.accessible_name(format!("Type {name}"));
    // egui would wait for the release, when the click may have loaded a preset or hidden the field.
    if !response.contains_pointer() && ui.input(|input| input.pointer.any_pressed()) {
        response.surrender_focus();
    }
    // A double click on a reading ends in the field, where it would select only part of a number.
    if !typing.started || response.double_clicked() {
        select_all(ui, &response);
    } else if !ui.memory(|memory| memory.has_focus(response.id)) {
        let pressed = |key| ui.input(|input| input.key_pressed(key));
        if pressed(Key::Enter) || pressed(Key::Escape) {
            // The focus returns to the owner, which must not see this Enter and reopen the field.
            ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter));
            ui.memory_mut(|memory| memory.request_focus(owner));
        }
        // A reading is rounded, so parsing it unchanged would move the value.
        return (!pressed(Key::Escape) && typing.text != typing.original).then_some(typing.text);
    }
    ui.data_mut(|data| data.insert_temp(owner, Typing { started: true, pass, ..typing }));
    ui.ctx().plugin_or_default::<TapSplitter>().lock().is_field_open = true;
    None
}

/// A labelled field, cut from the top of `rect`. Returns whether Enter was pressed in it.
pub fn labelled(ui: &mut Ui, rect: &mut Rect, name: &str, value: &mut String, focus: bool) -> bool {
    let mut row = rect.take_top(28.0);
    text::left(ui.painter(), row.cut_left(84.0), name, 12.0, MUTED);
    let response = field(ui, row, name, "", value);
    if focus {
        select_all(ui, &response);
    }
    response.lost_focus()
        && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter))
}

/// Shows a field at `rect` for typing the value, once that is `clicked` or Enter is pressed.
pub(super) fn type_value(
    ui: &mut Ui,
    model: &mut Model,
    response: &Response,
    param: Param,
    rect: Rect,
    clicked: bool,
) {
    if clicked || response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
        open(ui, response.id, model.display(param));
    }
    if let Some(typed) = overlay(ui, response.id, rect, &param.spec().name)
        && !typed.trim().is_empty()
    {
        model.notice = typing::enter(model, param, &typed).err();
    }
}
