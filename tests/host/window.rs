//! The editor embedded in a host's window. This needs an X display with OpenGL:
//! `xvfb-run cargo test --test host -- --ignored window`

use std::collections::HashSet;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;
use std::{fs, thread};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    self, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, WindowClass,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;

use crate::cue::{off, on};
use crate::daw::Daw;

/// The tests take turns at the display. An X server restarts when its last client leaves.
static DISPLAY: LazyLock<Mutex<RustConnection>> =
    LazyLock::new(|| Mutex::new(RustConnection::connect(None).unwrap().0));

/// The host's window, with a plugin's editor inside.
struct Frame {
    x: RustConnection,
    id: u32,
    size: GuiSize,
}

impl Frame {
    /// Like many hosts, it lets `delay` pass before it shows the editor.
    fn open(daw: &mut Daw, delay: Duration) -> Self {
        let (gui, handle) = (daw.extension::<PluginGui>(), daw.instance.plugin_handle());
        let embedded = GuiConfiguration { api_type: GuiApiType::X11, is_floating: false };
        gui.create(&handle, embedded).unwrap();
        let size = gui.get_size(&handle).unwrap();

        let (x, screen) = RustConnection::connect(None).unwrap();
        let (id, root) = (x.generate_id().unwrap(), x.setup().roots[screen].root);
        let (width, height, plain) =
            (size.width as u16, size.height as u16, CreateWindowAux::new());
        let black =
            plain.background_pixel(0).event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        x.create_window(0, id, root, 0, 0, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &black)
            .unwrap();
        x.map_window(id).unwrap().check().unwrap();
        // SAFETY: the window is destroyed only after the editor, in `close`.
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(id.into())) }.unwrap();
        thread::sleep(delay);
        gui.show(&handle).unwrap();
        let frame = Self { x, id, size };
        frame.wait_for_picture(daw);
        frame
    }

    /// Serves the plugin until it has drawn in the window's last quarter.
    fn wait_for_picture(&self, daw: &mut Daw) {
        let (width, height) = (self.size.width as u16 / 2, self.size.height as u16 / 2);
        for _ in 0..1000 {
            daw.play(0.005, &[]);
            daw.instance.call_on_main_thread_callback();
            let (left, top) = (width as i16, height as i16);
            let image =
                self.x.get_image(ImageFormat::Z_PIXMAP, self.id, left, top, width, height, !0);
            let pixels = image.unwrap().reply().unwrap().data;
            if pixels.chunks(4).step_by(7).collect::<HashSet<_>>().len() > 16 {
                return;
            }
            thread::sleep(Duration::from_millis(20));
        }
        panic!("the editor drew nothing");
    }

    /// Works the pointer or the keyboard, and gives the editor time for some frames.
    fn input(&self, daw: &mut Daw, kind: u8, detail: u8, [x, y]: [i16; 2]) {
        self.x.xtest_fake_input(kind, detail, 0, x11rb::NONE, x, y, 0).unwrap().check().unwrap();
        for _ in 0..75 {
            daw.instance.call_on_main_thread_callback();
            thread::sleep(Duration::from_millis(20));
        }
    }

    fn click(&self, daw: &mut Daw, at: [i16; 2]) {
        self.input(daw, xproto::MOTION_NOTIFY_EVENT, 0, at);
        self.x.xtest_fake_input(xproto::BUTTON_PRESS_EVENT, 1, 0, x11rb::NONE, 0, 0, 0).unwrap();
        self.input(daw, xproto::BUTTON_RELEASE_EVENT, 1, at);
    }

    fn tap(&self, daw: &mut Daw, key: u8) {
        self.x.xtest_fake_input(xproto::KEY_PRESS_EVENT, key, 0, x11rb::NONE, 0, 0, 0).unwrap();
        self.input(daw, xproto::KEY_RELEASE_EVENT, key, [0, 0]);
    }

    /// The keys that the host's window gets, up to the release of `last`, and whether as a press.
    fn keys_until(&self, last: u8) -> Vec<(u8, bool)> {
        let mut keys = Vec::new();
        for _ in 0..1000 {
            match self.x.poll_for_event().unwrap() {
                Some(Event::KeyPress(key)) => keys.push((key.detail, true)),
                Some(Event::KeyRelease(key)) => keys.push((key.detail, false)),
                _ => thread::sleep(Duration::from_millis(20)),
            }
            if keys.last() == Some(&(last, false)) {
                break;
            }
        }
        keys
    }

    fn close(self, daw: &mut Daw) {
        daw.extension::<PluginGui>().destroy(&daw.instance.plugin_handle());
        assert!(self.x.query_tree(self.id).unwrap().reply().unwrap().children.is_empty());
    }
}

/// Open files, threads, and kilobytes of heap in use, the graphics driver's included.
fn resources() -> (usize, usize, usize) {
    unsafe extern "C" {
        safe fn mallinfo2() -> Heap;
    }
    /// glibc's `struct mallinfo2`. Field 4 counts mapped bytes, and field 7 the others in use.
    #[repr(C)]
    struct Heap([usize; 10]);

    let count = |folder| fs::read_dir(folder).unwrap().count();
    let Heap(heap) = mallinfo2();
    (count("/proc/self/fd"), count("/proc/self/task"), (heap[4] + heap[7]) / 1024)
}

#[test]
#[ignore = "needs an X display"]
fn the_host_gets_the_keys_that_the_editor_does_not_use() {
    const ESCAPE: u8 = 9;
    const TAB: u8 = 23;
    const A: u8 = 38;
    const SPACE: u8 = 65;
    let _alone = DISPLAY.lock().unwrap_or_else(PoisonError::into_inner);
    let mut daw = Daw::new();
    let frame = Frame::open(&mut daw, Duration::ZERO);
    // The logo, which only takes the keyboard, and the reading of Kp, which opens a text field.
    frame.click(&mut daw, [100, 22]);
    frame.tap(&mut daw, SPACE);
    assert_eq!(frame.keys_until(SPACE), [(SPACE, true), (SPACE, false)]);
    frame.click(&mut daw, [725, 378]);
    [SPACE, ESCAPE, TAB, A].into_iter().for_each(|key| frame.tap(&mut daw, key));
    assert_eq!(frame.keys_until(A), [(A, true), (A, false)]);
    frame.close(&mut daw);
}

#[test]
#[ignore = "needs an X display"]
fn two_editors_open_and_close_100_times_and_give_back_what_they_took() {
    let _alone = DISPLAY.lock().unwrap_or_else(PoisonError::into_inner);
    let mut daws = [Daw::new(), Daw::new()];
    let mut cycles = |count| {
        for cycle in 0..count {
            let delay = Duration::from_millis(cycle % 4 * 25);
            let frames = daws.each_mut().map(|daw| Frame::open(daw, delay));
            for (frame, daw) in frames.into_iter().zip(&mut daws) {
                assert!(daw.play(0.02, &[(0.0, on(60)), (0.015, off(60))]).peak(0.0..0.02) > 0.01);
                frame.close(daw);
            }
        }
        // The system lists a thread for a moment after it has ended.
        thread::sleep(Duration::from_secs(1));
        resources()
    };
    // The graphics driver and the allocator fill their caches first.
    let (before, after) = (cycles(20), cycles(80));
    println!("files, threads and kB: {before:?} after 20 cycles, {after:?} after 100");
    assert!(after.0 <= before.0 && after.1 <= before.1);
    // A window holds megabytes. The libraries under it keep about 70 kB of each, mostly baseview's
    // copy of the keyboard map.
    assert!(after.2 < before.2 + 160 * 128);
}
