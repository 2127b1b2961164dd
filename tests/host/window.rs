//! The editor embedded in a host's window. This needs an X display with OpenGL:
//! `xvfb-run cargo test --test host -- --ignored window`

mod app;
pub mod keys;
#[allow(dead_code, reason = "the editor's tests use the rest")]
#[path = "../editor/mock.rs"]
mod mock;
mod size;

use std::time::Duration;
use std::{fs, thread};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};

use crate::cue::{off, on};
use crate::daw::{BUNDLE, Daw, RATE};
use crate::handler::Handler;
use crate::x11::{NEXT_PRESET, Parent, take_display};

/// Opens the editor. Like many hosts, this lets `delay` pass before it shows the editor.
fn open(daw: &mut Daw, delay: Duration) -> Parent {
    let (gui, handle) = (daw.extension::<PluginGui>(), daw.instance.plugin_handle());
    let embedded = GuiConfiguration { api_type: GuiApiType::X11, is_floating: false };
    gui.create(&handle, embedded).unwrap();
    let size = gui.get_size(&handle).unwrap();
    let parent = Parent::new(size.width as u16, size.height as u16);
    // SAFETY: the window is destroyed only after the editor, in `close`.
    unsafe { gui.set_parent(&handle, Window::from_x11_handle(parent.id.into())) }.unwrap();
    thread::sleep(delay);
    gui.show(&handle).unwrap();
    parent.wait_for_picture(|| serve(daw));
    parent
}

fn serve(daw: &mut Daw) {
    daw.play(0.005, &[]);
    daw.instance.call_on_main_thread_callback();
}

fn close(daw: &mut Daw, parent: &Parent) {
    daw.extension::<PluginGui>().destroy(&daw.instance.plugin_handle());
    parent.assert_empty();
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
fn two_editors_open_and_close_100_times_and_give_back_what_they_took() {
    let _alone = take_display();
    let mut daws = [Daw::new(), Daw::new()];
    let mut cycles = |count| {
        for cycle in 0..count {
            let delay = Duration::from_millis(cycle % 4 * 25);
            let parents = daws.each_mut().map(|daw| open(daw, delay));
            for (parent, daw) in parents.into_iter().zip(&mut daws) {
                assert!(daw.play(0.02, &[(0.0, on(60)), (0.015, off(60))]).peak(0.0..0.02) > 0.01);
                close(daw, &parent);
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

#[test]
#[ignore = "needs an X display"]
fn the_editor_works_in_a_host_without_extensions() {
    let _alone = take_display();
    let mut daw = Daw::hosted(&BUNDLE, RATE, Handler { is_bare: true, ..Handler::default() });
    let (parent, before) = (open(&mut daw, Duration::ZERO), daw.save());
    parent.click(NEXT_PRESET, || serve(&mut daw));
    close(&mut daw, &parent);
    assert_ne!(daw.save(), before);
}

#[test]
#[ignore = "needs an X display"]
fn choosing_a_preset_marks_the_project_as_changed_on_the_main_thread() {
    let _alone = take_display();
    let mut daw = Daw::new();
    let parent = open(&mut daw, Duration::ZERO);
    assert_eq!(daw.calls.mark_dirty.take(), [0, 0]);
    parent.click(NEXT_PRESET, || serve(&mut daw));
    parent.wait(Duration::from_secs(2), || serve(&mut daw));
    assert!(matches!(daw.calls.mark_dirty.take(), [(1..), 0]));
    close(&mut daw, &parent);
}
