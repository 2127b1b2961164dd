//! The window as the standalone app opens it, played from the computer's keyboard.

use std::sync::Arc;

use nice_plug::context::gui::{GuiContext, GuiContextInner};
use nice_plug::editor::{Editor, ParentWindowHandle};
use nice_plug::prelude::{ParamPtr, PluginApi, PluginState};
use nice_plug_egui::{RepaintNotifier, baseview};
use setpoint::editor::Window;
use setpoint::engine::Event;
use setpoint::patch::Param;
use x11rb::protocol::xproto::ConnectionExt;
use x11rb::rust_connection::RustConnection;

use super::keys::UNTIL_REPEAT;
use super::mock::Mock;
use crate::x11::key::*;
use crate::x11::{KP_VALUE, LOGO, Parent, take_display, wait_for};

/// The window asks the framework only what it is running in.
struct Standalone;

impl GuiContextInner for Standalone {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }
    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {}
    unsafe fn raw_set_parameter_normalized(&self, _: ParamPtr, _: f32) {}
    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {}
    fn get_state(&self) -> PluginState {
        unreachable!()
    }
    fn set_state(&self, _: PluginState) {}
    fn request_restart(&self) {}
}

struct App {
    window: baseview::Window,
    /// Stands for the window manager's frame.
    frame: Parent,
    host: Arc<Mock>,
}

impl App {
    fn open() -> Self {
        let (host, frame) = (Mock::new(), Parent::new(1200, 760));
        let parent = ParentWindowHandle::XlibWindow(frame.id.into());
        let gui = GuiContext::new(Arc::new(Standalone));
        let editor = Window::new(host.clone(), RepaintNotifier::new(), |_| ());
        let window = editor.spawn(Some(parent), false, None, gui, None).unwrap().window;
        window.show().unwrap();
        frame.wait_for_picture(|| ());
        frame.click(LOGO, || ());
        Self { window, frame, host }
    }

    /// Waits for exactly these notes: positive for key-down and negative for key-up.
    #[track_caller]
    fn expect(&self, notes: &[i16]) {
        let key = |event: &Event| match event {
            Event::NoteOn { note, .. } => note.key.into(),
            Event::NoteOff { address, .. } => -i16::from(address.key.unwrap()),
            other => panic!("{other:?}"),
        };
        wait_for(notes.to_vec(), || self.host.state().events.iter().map(key).collect());
        self.host.state().events.clear();
    }

    fn close(self) {
        self.window.close();
        // The window's thread lets go of the host as it ends.
        wait_for(1, || Arc::strong_count(&self.host));
    }
}

/// Gives keys the letters that they have on a French keyboard, until this is dropped.
struct Azerty<'a>(&'a RustConnection, Vec<(u8, Vec<u32>)>);

impl<'a> Azerty<'a> {
    fn new(x: &'a RustConnection) -> Self {
        let change = |(key, letter): (u8, u8)| {
            let old = x.get_keyboard_mapping(key, 1).unwrap().reply().unwrap().keysyms;
            let new = [letter, letter.to_ascii_uppercase()].map(u32::from);
            x.change_keyboard_mapping(1, key, 2, &new).unwrap().check().unwrap();
            (key, old)
        };
        Self(x, [(A, b'q'), (W, b'z'), (Z, b'w'), (SEMICOLON, b'm')].map(change).into())
    }
}

impl Drop for Azerty<'_> {
    fn drop(&mut self) {
        for (key, old) in &self.1 {
            self.0.change_keyboard_mapping(1, *key, old.len() as u8, old).unwrap().check().unwrap();
        }
    }
}

#[test]
#[ignore = "needs an X display"]
fn a_held_key_plays_one_note_until_it_is_released_or_the_focus_leaves() {
    let _alone = take_display();
    let app = App::open();
    app.frame.press(&[A, SEMICOLON]);
    app.frame.wait(UNTIL_REPEAT, || ());
    app.frame.chord(&[X]);
    app.frame.chord(&[CONTROL, D]);
    app.frame.press(&[SHIFT, S]);
    app.frame.release(&[A, SHIFT, SEMICOLON]);
    app.expect(&[60, 76, 74, -60, -76]);
    app.frame.take_focus();
    app.expect(&[-74]);
    app.frame.release(&[S]);
    app.close();
}

#[test]
#[ignore = "needs an X display"]
fn notes_go_by_position_and_shortcuts_by_letter_and_a_held_note_types_nothing() {
    let x = take_display();
    let app = App::open();
    // The server takes on the layout of the keyboard that is used, so the first key comes first.
    app.frame.chord(&[SHIFT]);
    let _layout = Azerty::new(&x);
    app.frame.chord(&[Z, W, A]);
    app.expect(&[49, 48, -48, -49]);

    app.frame.press(&[A]);
    app.frame.click(KP_VALUE, || ());
    app.frame.wait(UNTIL_REPEAT, || ());
    app.frame.release(&[A]);
    app.expect(&[48, -48]);
    let kp = Param::from_id("osc1.kp").unwrap();
    [ZERO, ENTER].into_iter().for_each(|key| app.frame.tap(key, || ()));
    wait_for(0.0, || app.host.value(kp));

    app.frame.chord(&[CONTROL, W]);
    wait_for(kp.spec().default, || app.host.value(kp));
    app.close();
}
