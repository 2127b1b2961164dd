//! The size that a window opens at.

use std::path::Path;
use std::time::Duration;

use x11rb::connection::Connection;
use x11rb::protocol::randr::{ConnectionExt as _, MonitorInfo};
use x11rb::protocol::xproto::{AtomEnum, ConnectionExt, PropMode};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::{close, open, serve};
use crate::daw::Daw;
use crate::x11::key::*;
use crate::x11::{LOGO, PRESETS, take_display, wait_for};

/// A property of the desktop, until this is dropped.
struct Property<'a>(&'a RustConnection, u32);

impl<'a> Property<'a> {
    fn work_area(x: &'a RustConnection, area: [u32; 4]) -> Self {
        let name = x.intern_atom(false, b"_NET_WORKAREA").unwrap().reply().unwrap().atom;
        let root = x.setup().roots[0].root;
        let set = x.change_property32(PropMode::REPLACE, root, name, AtomEnum::CARDINAL, &area);
        set.unwrap().check().unwrap();
        Self(x, name)
    }

    fn resources(x: &'a RustConnection, text: &str) -> Self {
        let (root, name) = (x.setup().roots[0].root, AtomEnum::RESOURCE_MANAGER);
        let set =
            x.change_property8(PropMode::REPLACE, root, name, AtomEnum::STRING, text.as_bytes());
        set.unwrap().check().unwrap();
        Self(x, name.into())
    }
}

impl Drop for Property<'_> {
    fn drop(&mut self) {
        self.0.delete_property(self.0.setup().roots[0].root, self.1).unwrap().check().unwrap();
    }
}

/// Two monitors side by side, until this is dropped. The left one is too small for 100 %.
struct Monitors<'a>(&'a RustConnection, [u32; 2]);

impl<'a> Monitors<'a> {
    fn new(server: &'a RustConnection) -> Self {
        let root = server.setup().roots[0].root;
        // A monitor that takes the outputs replaces the server's own.
        let mut outputs = server.randr_get_screen_resources(root).unwrap().reply().unwrap().outputs;
        let add = |(name, x, width, height): (&str, i16, u16, u16)| {
            let name = server.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
            let outputs = std::mem::take(&mut outputs);
            let monitor = MonitorInfo { name, x, width, height, outputs, ..Default::default() };
            server.randr_set_monitor(root, monitor).unwrap().check().unwrap();
            name
        };
        Self(server, [("small", 0, 1100, 700), ("large", 1100, 2560, 1440)].map(add))
    }
}

impl Drop for Monitors<'_> {
    fn drop(&mut self) {
        for name in self.1 {
            self.0
                .randr_delete_monitor(self.0.setup().roots[0].root, name)
                .unwrap()
                .check()
                .unwrap();
        }
    }
}

fn opening_size(daw: &mut Daw) -> [u16; 2] {
    let parent = open(daw, Duration::ZERO);
    let size = parent.editor_size();
    assert_eq!(size, parent.size, "the editor's size, and the one that the host was given");
    close(daw, &parent);
    size
}

#[test]
#[ignore = "needs an X display"]
fn the_window_fits_between_the_panels_at_any_scale() {
    let x = take_display();
    let mut daw = Daw::new();
    let before = daw.save();
    let laptop = Property::work_area(&x, [0, 40, 1366, 728]);
    assert_eq!(opening_size(&mut daw), [1020, 644]);
    drop(laptop);
    let _scaled = Property::resources(&x, "Xft.dpi:\t120\n");
    let _panel = Property::work_area(&x, [0, 0, 1280, 900]);
    assert_eq!(opening_size(&mut daw), [1200, 760], "80 % at a scale of 1.25");
    assert!(
        daw.save() == before && !Path::new(PRESETS).exists(),
        "fitting is not a choice to keep"
    );
}

#[test]
#[ignore = "needs an X display"]
fn the_window_is_sized_for_the_pointers_monitor_and_shrinks_if_it_lands_on_a_smaller_one() {
    let x = take_display();
    let (_monitors, mut daw) = (Monitors::new(&x), Daw::new());
    for (pointer, announced) in [(500, [960, 608]), (1250, [1200, 760])] {
        let root = x.setup().roots[0].root;
        x.warp_pointer(x11rb::NONE, root, 0, 0, 0, 0, pointer, 600).unwrap().check().unwrap();
        let parent = open(&mut daw, Duration::ZERO);
        assert_eq!(parent.size, announced);
        wait_for([960, 608], || {
            serve(&mut daw);
            parent.editor_size()
        });
        close(&mut daw, &parent);
    }
    assert!(!Path::new(PRESETS).exists(), "fitting is not a choice to keep");
}

#[test]
#[ignore = "needs an X display"]
fn the_keys_zoom_and_a_new_instance_opens_at_the_last_zoom() {
    let _alone = take_display();
    let mut daw = Daw::new();
    let parent = open(&mut daw, Duration::ZERO);
    parent.click(LOGO, || serve(&mut daw));
    for (key, width) in [(MINUS, 1080), (MINUS, 900), (EQUALS, 1080), (ZERO, 1200), (MINUS, 1080)] {
        parent.chord(&[CONTROL, key]);
        wait_for(width, || {
            serve(&mut daw);
            parent.editor_size()[0]
        });
        parent.wait(Duration::from_secs(1), || serve(&mut daw));
    }
    close(&mut daw, &parent);
    assert_eq!(opening_size(&mut Daw::new()), [1080, 684]);
}
