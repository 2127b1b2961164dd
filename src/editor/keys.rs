//! Which of the computer's keys the editor keeps from the host. A text field keeps all.

use egui::{Id, Key, Rect, Role, Sense, Ui, WidgetInfo};

/// Kept while a widget has the focus.
pub const NAVIGATION: [Key; 11] = [
    Key::Tab,
    Key::Enter,
    Key::Escape,
    Key::Insert,
    Key::Delete,
    Key::Home,
    Key::End,
    Key::ArrowLeft,
    Key::ArrowUp,
    Key::ArrowRight,
    Key::ArrowDown,
];
/// Kept with Ctrl or Cmd: undo, redo, copy, paste and zoom.
pub const SHORTCUTS: [Key; 8] =
    [Key::Z, Key::Y, Key::C, Key::V, Key::Plus, Key::Equals, Key::Minus, Key::Num0];

/// Focuses an invisible widget if none has the focus. A window captures keys only while one has,
/// so the host would otherwise act on a shortcut too.
pub fn hold_focus(ui: &Ui) {
    let response =
        ui.interact(Rect::ZERO, Id::unique("shortcuts"), Sense::focusable_noninteractive());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, "Shortcuts"));
    if ui.memory(|memory| memory.focused().is_none()) {
        response.request_focus();
    }
}
