//! The VST3's editor in a host's window. Like the CLAP's tests, these need an X display.

use std::cell::RefCell;
use std::ffi::c_void;
use std::time::Duration;
use std::{fs, ptr, thread};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::IEditControllerTrait;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};
use x11rb::protocol::xproto::{BUTTON_PRESS_EVENT, MOTION_NOTIFY_EVENT};

use super::daw::{Cue, Daw};
use super::lists::{Call, pointer};
use crate::x11::{FIRST_MACRO, NEXT_PRESET, Parent, take_display};

/// The host's side of a view, with the run loop through which a plugin reaches the main thread.
#[derive(Default)]
struct RunLoop(RefCell<Vec<(ComPtr<IEventHandler>, i32)>>);

impl Class for RunLoop {
    type Interfaces = (IPlugFrame, IRunLoop);
}

// SAFETY, throughout this file: every pointer outlives its use, on the main thread.
impl IPlugFrameTrait for RunLoop {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        unsafe { ComRef::from_raw(view).unwrap().onSize(size) }
    }
}

impl IRunLoopTrait for RunLoop {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: i32) -> tresult {
        self.0
            .borrow_mut()
            .push((unsafe { ComRef::from_raw(handler) }.unwrap().to_com_ptr(), file));
        kResultOk
    }
    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        self.0.borrow_mut().retain(|known| known.0.as_ptr() != handler);
        kResultOk
    }
    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }
    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

struct Editor {
    view: ComPtr<IPlugView>,
    run_loop: ComWrapper<RunLoop>,
    parent: Parent,
}

fn create_view(daw: &Daw) -> ComPtr<IPlugView> {
    unsafe { ComPtr::from_raw(daw.controller.createView(c"editor".as_ptr())) }.unwrap()
}

impl Editor {
    fn open(daw: &Daw) -> Self {
        let run_loop = ComWrapper::new(RunLoop::default());
        let editor = unsafe {
            let view = create_view(daw);
            let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
            view.getSize(&mut size);
            view.setFrame(pointer(&run_loop));
            let parent = Parent::new(size.right as u16, size.bottom as u16);
            let window = parent.id as usize as *mut c_void;
            assert_eq!(view.attached(window, kPlatformTypeX11EmbedWindowID), kResultOk);
            Self { view, run_loop, parent }
        };
        editor.parent.wait_for_picture(|| editor.serve());
        editor
    }

    /// The plugin's files do not block, so its handlers can be called without polling them.
    fn serve(&self) {
        let handlers = self.run_loop.0.borrow().clone();
        handlers.iter().for_each(|(handler, file)| unsafe { handler.onFDIsSet(*file) });
    }

    fn close(self) {
        assert_eq!(unsafe { self.view.removed() }, kResultOk);
        self.parent.assert_empty();
        assert!(self.run_loop.0.borrow().is_empty(), "a handler is still registered");
    }
}

#[test]
#[ignore = "needs an X display"]
fn edits_reach_the_main_thread_and_are_kept_while_the_host_makes_no_process_call() {
    let _alone = take_display();
    let daw = Daw::with("");
    let (editor, before) = (Editor::open(&daw), daw.save());
    assert_eq!(daw.handler.take(), []);
    editor.parent.click(NEXT_PRESET, || editor.serve());
    editor.parent.wait(Duration::from_secs(2), || editor.serve());

    // Taking the calls checks their thread.
    let calls = daw.handler.take();
    assert!(calls.contains(&Call::Dirty), "the preset's name is part of the project");
    let mut edits = 0;
    for (index, &call) in calls.iter().enumerate() {
        if let Call::Edit(id, value) = call {
            assert!(
                calls[..index].contains(&Call::Begin(id))
                    && calls[index..].contains(&Call::End(id))
            );
            assert!((daw.value(id) - value).abs() < 1e-6);
            edits += 1;
        }
    }
    assert!(edits > 3 && daw.save() != before);
    editor.close();
}

#[test]
#[ignore = "needs an X display"]
fn closing_the_window_during_a_drag_ends_its_gesture() {
    let _alone = take_display();
    let daw = Daw::with("");
    let (editor, [x, y]) = (Editor::open(&daw), FIRST_MACRO);
    let steps =
        [(MOTION_NOTIFY_EVENT, 0, y), (BUTTON_PRESS_EVENT, 1, y), (MOTION_NOTIFY_EVENT, 0, y - 40)];
    for (kind, button, y) in steps {
        editor.parent.input(kind, button, [x, y], || editor.serve());
    }
    editor.close();
    let (calls, id) = (daw.handler.take(), daw.id("macro1"));
    assert_eq!([calls.first(), calls.last()], [Some(&Call::Begin(id)), Some(&Call::End(id))]);
    assert!(daw.value(id) > 0.05);
}

#[test]
#[ignore = "needs an X display"]
fn a_window_leaves_no_descriptor_or_handler_behind_however_the_host_closes_it() {
    let _alone = take_display();
    let closings: [fn(Editor); 3] = [
        Editor::close,
        |editor| {
            unsafe { editor.view.setFrame(ptr::null_mut()) };
            editor.close();
        },
        |Editor { view, run_loop, parent }| {
            drop(view);
            parent.assert_empty();
            assert!(run_loop.0.borrow().is_empty());
        },
    ];
    let descriptors_after_a_round = || {
        let daw = Daw::with("");
        closings.iter().for_each(|close| close(Editor::open(&daw)));
        drop(daw);
        // The system lists a thread's descriptors for a moment after it has ended.
        thread::sleep(Duration::from_millis(500));
        fs::read_dir("/proc/self/fd").unwrap().count()
    };
    // The graphics driver opens its own first.
    let before = descriptors_after_a_round();
    assert!(descriptors_after_a_round() <= before);
}

#[test]
#[ignore = "needs an X display"]
fn a_second_view_leaves_the_open_one_working_and_opens_after_it() {
    let _alone = take_display();
    let daw = Daw::with("");
    let reports_edits = |editor: &Editor| {
        editor.parent.click(NEXT_PRESET, || editor.serve());
        editor.parent.wait(Duration::from_secs(2), || editor.serve());
        daw.handler.take().iter().any(|call| matches!(call, Call::Edit(..)))
    };
    let (first, view) = (Editor::open(&daw), create_view(&daw));
    let run_loop = ComWrapper::new(RunLoop::default());
    let attach = |parent: &Parent| unsafe {
        view.setFrame(pointer(&run_loop));
        view.attached(parent.id as usize as *mut c_void, kPlatformTypeX11EmbedWindowID)
    };
    assert_eq!([attach(&first.parent), unsafe { view.removed() }], [kResultFalse; 2]);
    drop(create_view(&daw));
    assert!(reports_edits(&first));

    let Editor { view: first_view, parent, .. } = first;
    assert_eq!([unsafe { first_view.removed() }, attach(&parent)], [kResultOk; 2]);
    let second = Editor { view, run_loop, parent };
    second.parent.wait_for_picture(|| second.serve());
    assert!(reports_edits(&second));
    second.close();
}

#[test]
#[ignore = "needs an X display"]
fn a_late_echo_of_a_preset_does_not_reach_the_sound_that_followed_it() {
    let _alone = take_display();
    let daw = Daw::with("");
    let (editor, init) = (Editor::open(&daw), daw.save());
    let mut echoed = 0;
    let mut serve = || {
        editor.serve();
        let edit = |call| if let Call::Edit(id, value) = call { Some((id, value)) } else { None };
        let edits: Vec<_> = daw.handler.take().into_iter().filter_map(edit).collect();
        if !edits.is_empty() {
            daw.load(&init);
            let echoes: Vec<_> = edits.iter().map(|&(id, to)| (0.0, Cue::Point(id, to))).collect();
            daw.play(0.001, &echoes);
            assert!(edits.iter().all(|&(id, value)| daw.value(id) != value));
            echoed += edits.len();
        }
    };
    editor.parent.click(NEXT_PRESET, &mut serve);
    editor.parent.wait(Duration::from_secs(2), &mut serve);
    assert!(echoed > 0);
    editor.close();
}

#[test]
#[ignore = "needs an X display"]
fn no_note_hangs_in_the_host_wherever_the_keyboard_goes() {
    let _alone = take_display();
    let daw = Daw::with("");
    let editor = Editor::open(&daw);
    crate::window::keys::check_held_keys_are_released(&editor.parent, || editor.serve());
    assert_eq!(unsafe { editor.view.removed() }, kResultOk);
    let [a, s] = [crate::x11::key::A, crate::x11::key::S];
    assert_eq!(editor.parent.keys_until(s), [(a, false), (s, false)]);
    editor.parent.release(&[a, s]);
}
