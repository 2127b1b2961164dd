//! Decides which keys stay with the editor, on the systems where we pass on the others ourselves.

use egui::Context;

/// A key's name in the window layer, and its X11 keysym.
pub type Key = (&'static str, u32);

/// The keys that the editor keeps from the host. A text field keeps all.
pub struct EditorKeys {
    pub always: &'static [Key],
    /// Kept while a widget has the focus.
    pub focused: &'static [Key],
    /// Kept while Ctrl is down.
    pub control: &'static [Key],
}

pub struct KeyFilter {
    kept: EditorKeys,
    /// Whether a text field had the focus in the last frame, and whether any widget had.
    typing: bool,
    navigating: bool,
}

impl KeyFilter {
    pub fn new(kept: EditorKeys) -> Self {
        Self { kept, typing: false, navigating: false }
    }

    /// Notes what has the keyboard focus. Call this after each frame.
    pub fn note_focus(&mut self, ctx: &Context) {
        self.typing = ctx.text_edit_focused();
        self.navigating = ctx.egui_wants_keyboard_input();
    }

    /// True if the editor keeps a press of the key that `is_pressed` picks out.
    pub fn keeps(&self, is_pressed: impl Fn(&Key) -> bool, control_is_down: bool) -> bool {
        let among = |keys: &[Key]| keys.iter().any(&is_pressed);
        self.typing
            || among(self.kept.always)
            || (self.navigating && among(self.kept.focused))
            || (control_is_down && among(self.kept.control))
    }
}
