//! Workarounds for baseview's faults on X11.

mod first_frame;
mod key_forwarding;
mod keysyms;
mod screen;

use egui::{Context, Key, Vec2};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use first_frame::FirstFrameRequester;
use key_forwarding::KeyForwarder;
pub use screen::Screen;

pub struct X11Workarounds {
    first_frame: Option<FirstFrameRequester>,
    keys: KeyForwarder,
    screen: Screen,
    window: u32,
}

impl X11Workarounds {
    pub fn new(window: &impl HasWindowHandle, is_app: bool) -> Option<Self> {
        let id = match window.window_handle().ok()?.as_raw() {
            RawWindowHandle::Xlib(handle) => handle.window as u32,
            RawWindowHandle::Xcb(handle) => handle.window.get(),
            _ => return None,
        };
        Some(Self {
            first_frame: FirstFrameRequester::start(id),
            keys: KeyForwarder::new(id, is_app)?,
            screen: Screen::connect()?,
            window: id,
        })
    }

    /// Passes on the keys that came since the last frame, to the editor and to the host.
    pub fn before_frame(&mut self, ctx: &Context) {
        self.first_frame = None;
        self.keys.before_frame(ctx);
    }

    /// Notes what has the keyboard focus.
    pub fn after_frame(&mut self, ctx: &Context) {
        self.keys.router.after_frame(ctx);
    }

    /// The character that the user's layout has at a key's position.
    pub fn label(&self, position: Key) -> Option<char> {
        self.keys.label(position)
    }

    /// The work area of the window's monitor, in physical pixels.
    pub fn work_area(&self) -> Option<Vec2> {
        self.screen.work_area(Some(self.window))
    }
}
