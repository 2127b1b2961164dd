//! A host's window on X11, with simulated pointer and keyboard input.

use std::collections::HashSet;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    self, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, WindowClass,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;

/// Places in an editor of the default size.
pub const NEXT_PRESET: [i16; 2] = [595, 23];
pub const FIRST_MACRO: [i16; 2] = [52, 118];

const POLL: Duration = Duration::from_millis(20);

/// Locks the display for one test. The lock holds a connection that stays open, because an X server
/// restarts when its last client leaves.
pub fn take_display() -> MutexGuard<'static, RustConnection> {
    static DISPLAY: LazyLock<Mutex<RustConnection>> =
        LazyLock::new(|| Mutex::new(RustConnection::connect(None).unwrap().0));
    DISPLAY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A window for an editor to be embedded in. While a method waits, it calls `serve`, which is to
/// do the host's work on its main thread.
pub struct Parent {
    pub id: u32,
    x: RustConnection,
    size: [u16; 2],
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
