//! A host's window on X11, with simulated pointer and keyboard input.

use std::collections::HashSet;
use std::path::Path;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{env, fs, thread};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    self, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, InputFocus, WindowClass,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;

/// Places in an editor of the default size.
pub const NEXT_PRESET: [i16; 2] = [576, 23];
pub const FIRST_MACRO: [i16; 2] = [52, 274];
/// A click on the logo only gives the editor the keyboard. One on Kp's value opens a text field.
pub const LOGO: [i16; 2] = [100, 22];
pub const KP_VALUE: [i16; 2] = [699, 378];

/// Keycodes, named by their place on a US keyboard.
pub mod key {
    pub const ESCAPE: u8 = 9;
    pub const ZERO: u8 = 19;
    pub const MINUS: u8 = 20;
    pub const EQUALS: u8 = 21;
    pub const TAB: u8 = 23;
    pub const W: u8 = 25;
    pub const ENTER: u8 = 36;
    pub const CONTROL: u8 = 37;
    pub const A: u8 = 38;
    pub const S: u8 = 39;
    pub const D: u8 = 40;
    pub const SEMICOLON: u8 = 47;
    pub const SHIFT: u8 = 50;
    pub const Z: u8 = 52;
    pub const X: u8 = 53;
    pub const C: u8 = 54;
    pub const V: u8 = 55;
    pub const SPACE: u8 = 65;
}

/// The editors' preset folder, which also holds their settings.
pub const PRESETS: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/window-presets");

const POLL: Duration = Duration::from_millis(20);

/// Locks the display for one test, and empties the preset folder. The lock holds a connection that
/// stays open, because an X server restarts when its last client leaves.
pub fn take_display() -> MutexGuard<'static, RustConnection> {
    static DISPLAY: LazyLock<Mutex<RustConnection>> = LazyLock::new(|| {
        // SAFETY: the tests that need a display run apart from the others, and all wait here first.
        unsafe { env::set_var("SETPOINT_PRESETS", PRESETS) };
        Mutex::new(RustConnection::connect(None).unwrap().0)
    });
    let display = DISPLAY.lock().unwrap_or_else(PoisonError::into_inner);
    if Path::new(PRESETS).exists() {
        fs::remove_dir_all(PRESETS).unwrap();
    }
    display
}

/// Waits until `get` gives `expected`.
#[track_caller]
pub fn wait_for<T: PartialEq + std::fmt::Debug>(expected: T, mut get: impl FnMut() -> T) {
    for _ in 0..1000 {
        if get() == expected {
            return;
        }
        thread::sleep(POLL);
    }
    assert_eq!(get(), expected);
}

/// A window for an editor to be embedded in. While a method waits, it calls `serve`, which is to
/// do the host's work on its main thread.
pub struct Parent {
    pub id: u32,
    x: RustConnection,
    pub size: [u16; 2],
}

impl Parent {
    pub fn new(width: u16, height: u16) -> Self {
        let (x, screen) = RustConnection::connect(None).unwrap();
        let (id, root) = (x.generate_id().unwrap(), x.setup().roots[screen].root);
        let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
        let black = CreateWindowAux::new().background_pixel(0).event_mask(keys);
        x.create_window(0, id, root, 0, 0, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &black)
            .unwrap();
        x.map_window(id).unwrap().check().unwrap();
        Self { id, x, size: [width, height] }
    }

    /// Waits until the editor has drawn in the window's last quarter.
    pub fn wait_for_picture(&self, mut serve: impl FnMut()) {
        let [width, height] = self.size.map(|side| side / 2);
        for _ in 0..1000 {
            serve();
            let (left, top) = (width as i16, height as i16);
            let image =
                self.x.get_image(ImageFormat::Z_PIXMAP, self.id, left, top, width, height, !0);
            let pixels = image.unwrap().reply().unwrap().data;
            if pixels.chunks(4).step_by(7).collect::<HashSet<_>>().len() > 16 {
                return;
            }
            thread::sleep(POLL);
        }
        panic!("the editor drew nothing");
    }

    pub fn wait(&self, time: Duration, mut serve: impl FnMut()) {
        for _ in 0..time.as_millis() / POLL.as_millis() {
            serve();
            thread::sleep(POLL);
        }
    }

    fn fake(&self, kind: u8, detail: u8, [x, y]: [i16; 2]) {
        self.x.xtest_fake_input(kind, detail, 0, x11rb::NONE, x, y, 0).unwrap().check().unwrap();
    }

    /// Sends a pointer or key event, and gives the editor time for some frames.
    pub fn input(&self, kind: u8, detail: u8, at: [i16; 2], serve: impl FnMut()) {
        self.fake(kind, detail, at);
        self.wait(Duration::from_millis(1500), serve);
    }

    pub fn click(&self, at: [i16; 2], mut serve: impl FnMut()) {
        self.input(xproto::MOTION_NOTIFY_EVENT, 0, at, &mut serve);
        self.fake(xproto::BUTTON_PRESS_EVENT, 1, at);
        self.input(xproto::BUTTON_RELEASE_EVENT, 1, at, serve);
    }

    pub fn tap(&self, key: u8, serve: impl FnMut()) {
        self.fake(xproto::KEY_PRESS_EVENT, key, [0, 0]);
        self.input(xproto::KEY_RELEASE_EVENT, key, [0, 0], serve);
    }

    pub fn press(&self, keys: &[u8]) {
        keys.iter().for_each(|&key| self.fake(xproto::KEY_PRESS_EVENT, key, [0, 0]));
    }

    pub fn release(&self, keys: &[u8]) {
        keys.iter().for_each(|&key| self.fake(xproto::KEY_RELEASE_EVENT, key, [0, 0]));
    }

    /// Presses the keys in order, and lets go of them in the opposite one.
    pub fn chord(&self, keys: &[u8]) {
        self.press(keys);
        keys.iter().rev().for_each(|&key| self.release(&[key]));
    }

    /// Gives this window the keyboard, with the pointer beside it.
    pub fn take_focus(&self) {
        self.fake(xproto::MOTION_NOTIFY_EVENT, 0, [self.size[0] as i16 + 20, 0]);
        self.x.set_input_focus(InputFocus::POINTER_ROOT, self.id, 0u32).unwrap().check().unwrap();
    }

    /// The size of the editor's own window.
    pub fn editor_size(&self) -> [u16; 2] {
        let editor = self.x.query_tree(self.id).unwrap().reply().unwrap().children[0];
        let geometry = self.x.get_geometry(editor).unwrap().reply().unwrap();
        [geometry.width, geometry.height]
    }

    /// The keys that this window has got and that were not asked for yet, and whether as a press.
    pub fn keys(&self) -> Vec<(u8, bool)> {
        let events = std::iter::from_fn(|| self.x.poll_for_event().unwrap());
        let keys = events.filter_map(|event| match event {
            Event::KeyPress(key) => Some((key.detail, true)),
            Event::KeyRelease(key) => Some((key.detail, false)),
            _ => None,
        });
        keys.collect()
    }

    /// The keys that this window gets, up to the release of `last`, and whether as a press.
    pub fn keys_until(&self, last: u8) -> Vec<(u8, bool)> {
        let mut keys = Vec::new();
        for _ in 0..1000 {
            match self.x.poll_for_event().unwrap() {
                Some(Event::KeyPress(key)) => keys.push((key.detail, true)),
                Some(Event::KeyRelease(key)) => keys.push((key.detail, false)),
                _ => thread::sleep(POLL),
            }
            if keys.last() == Some(&(last, false)) {
                break;
            }
        }
        keys
    }

    /// Checks that the editor's window has gone, and lets go of the button for the next test.
    pub fn assert_empty(&self) {
        self.fake(xproto::BUTTON_RELEASE_EVENT, 1, [0, 0]);
        assert!(self.x.query_tree(self.id).unwrap().reply().unwrap().children.is_empty());
    }
}

/// A test that fails with keys down must not fail the next.
impl Drop for Parent {
    fn drop(&mut self) {
        if thread::panicking() {
            self.release(&Vec::from_iter(key::ESCAPE..=key::SPACE));
        }
    }
}
