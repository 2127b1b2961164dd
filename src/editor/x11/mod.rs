//! What the window layer leaves undone on X11.

mod nudge;
mod relay;

use egui::Context;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use nudge::Nudge;
use relay::Relay;

pub struct Helpers {
    nudge: Option<Nudge>,
    relay: Option<Relay>,
}

impl Helpers {
    pub fn new(window: &impl HasWindowHandle) -> Option<Self> {
        let id = match window.window_handle().ok()?.as_raw() {
            RawWindowHandle::Xlib(handle) => handle.window as u32,
            RawWindowHandle::Xcb(handle) => handle.window.get(),
            _ => return None,
        };
        Some(Self { nudge: Nudge::start(id), relay: Relay::new(id) })
    }

    /// To be called after each frame.
    pub fn serve(&mut self, ctx: &Context) {
        self.nudge = None;
        if let Some(relay) = &mut self.relay {
            relay.pass_on(ctx);
        }
    }
}
