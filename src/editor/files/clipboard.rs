//! A whole sound as text, through the system's clipboard.
//!
//! The window layer writes the clipboard on request, but reads it only for the paste key. So the menu's
//! Paste asks for that key.

use egui::{Event, Key, KeyboardShortcut, Modifiers, Rect, Ui};

use super::loaded;
use crate::editor::model::Model;
use crate::editor::widgets::entry;
use crate::patch::preset::PresetFile;

pub const PASTE: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::V);

/// Loads the preset that `text` holds.
pub fn paste(model: &mut Model, text: &str) -> Result<(), String> {
    let found = PresetFile::find_in(text).ok_or("The clipboard holds no Setpoint preset")?;
    let mut file = found.map_err(|cause| format!("The pasted preset cannot be read: {cause}"))?;
    if file.preset.labels.name.trim().is_empty() {
        file.preset.labels.name = "Pasted".into();
    }
    loaded::load_file(model, &file);
    Ok(())
}

/// Takes this frame's pasted text out of the input, if `is_wanted` accepts it.
pub fn take_pasted(ui: &Ui, is_wanted: impl Fn(&str) -> bool) -> Option<String> {
    ui.input_mut(|input| {
        let is_it = |event: &Event| matches!(event, Event::Paste(text) if is_wanted(text));
        match input.events.remove(input.events.iter().position(is_it)?) {
            Event::Paste(text) => Some(text),
            _ => None,
        }
    })
}

/// A field that waits for the paste key. Returns true once `pasted` has the clipboard's text.
pub fn prompt(ui: &mut Ui, rect: Rect, pasted: &mut String, needs_focus: bool) -> bool {
    let text = take_pasted(ui, |_| true);
    let hint =
        format!("Press {} to load the sound that you copied", ui.ctx().format_shortcut(&PASTE));
    // While a text field has the focus, no host takes the key.
    let response = entry::field(ui, rect, "Paste here", &hint, &mut String::new());
    if needs_focus || !ui.is_sizing_pass() && ui.memory(|memory| memory.focused().is_none()) {
        response.request_focus();
    }
    text.map(|text| *pasted = text).is_some()
}
