//! Workarounds for baseview's faults on X11.

mod first_frame;
mod key_forwarding;

use egui::Context;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::keys::EditorKeys;
use first_frame::FirstFrameRequester;
use key_forwarding::KeyForwarder;

pub struct X11Workarounds {
    first_frame: Option<FirstFrameRequester>,
    keys: Option<KeyForwarder>,
}

impl X11Workarounds {
    pub fn new(window: &impl HasWindowHandle, keys: EditorKeys) -> Option<Self> {
        let id = match window.window_handle().ok()?.as_raw() {
            RawWindowHandle::Xlib(handle) => handle.window as u32,
            RawWindowHandle::Xcb(handle) => handle.window.get(),
            _ => return None,
        };
        Some(Self {
            first_frame: FirstFrameRequester::start(id),
            keys: KeyForwarder::new(id, keys),
        })
    }

    /// To be called after each frame.
    pub fn after_frame(&mut self, ctx: &Context) {
        self.first_frame = None;
        if let Some(keys) = &mut self.keys {
            keys.forward_keys(ctx);
        }
    }
}
