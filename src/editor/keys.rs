//! Which of the computer's keys the editor keeps from the host.

use egui::{Id, Rect, Role, Sense, Ui, WidgetInfo};
use nice_plug_egui::KeyCapture;

/// Each key comes with its name in the window layer, and its X11 keysym.
pub const TAB: (&str, u32) = ("Tab", 0xff09);
pub const NAVIGATION: [(&str, u32); 11] = [
    TAB,
    ("Enter", 0xff0d),
    ("Escape", 0xff1b),
    ("Insert", 0xff63),
    ("Delete", 0xffff),
    ("Home", 0xff50),
    ("End", 0xff57),
    ("ArrowLeft", 0xff51),
    ("ArrowUp", 0xff52),
    ("ArrowRight", 0xff53),
    ("ArrowDown", 0xff54),
];
/// Undo and redo, with Ctrl or Cmd.
pub const SHORTCUTS: [(&str, u32); 2] = [("z", 0x7a), ("y", 0x79)];

/// The keys that the editor captures. The window layer captures them only while a widget has the
/// focus, so the host gets every key until the user tabs into the editor.
pub fn key_capture(ui: &Ui) -> KeyCapture {
    if ui.ctx().text_edit_focused() {
        return KeyCapture::CaptureAll;
    }
    let mut keys = NAVIGATION.to_vec();
    if ui.input(|input| input.modifiers.command) {
        keys.extend(SHORTCUTS);
        hold_focus(ui);
    }
    KeyCapture::CaptureKeys(keys.into_iter().filter_map(|(name, _)| name.parse().ok()).collect())
}

/// Focuses an invisible widget if none has the focus. Otherwise the host would get the undo key
/// too, and undo a second time.
fn hold_focus(ui: &Ui) {
    let response =
        ui.interact(Rect::ZERO, Id::unique("shortcuts"), Sense::focusable_noninteractive());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, "Shortcuts"));
    if ui.memory(|memory| memory.focused().is_none()) {
        response.request_focus();
    }
}
