//! Makes closing the editor wait until its window is gone.
//!
//! On X11 each window has a thread, and baseview 0.4 means to join it on closing but returns early.
//! The host would then destroy the parent window, or the plugin, under a thread that still uses it.

use std::cell::Cell;
use std::error::Error;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, ThreadId};
use std::time::Duration;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{
    Editor, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle, ResizeHint,
    SpawnedEditor,
};

/// A window that hangs must not hang the host for ever.
const PATIENCE: Duration = Duration::from_secs(5);

thread_local! {
    static HELD_UNTIL_THREAD_ENDS: Cell<Option<Sender<()>>> = const { Cell::new(None) };
}

pub struct Awaited<E>(pub(super) E);

/// The main thread drops this just after it has told the window to close.
struct Waiter {
    host: Box<dyn HostCallbacks>,
    hang_up: Receiver<()>,
}

/// The window's thread, where there is one, drops this as it begins to close the window.
struct Watched {
    host: Box<dyn HostMainThreadCaller>,
    line: Sender<()>,
    main_thread: ThreadId,
}

impl Drop for Waiter {
    fn drop(&mut self) {
        self.hang_up.recv_timeout(PATIENCE).ok();
    }
}

impl Drop for Watched {
    fn drop(&mut self) {
        if thread::current().id() != self.main_thread {
            HELD_UNTIL_THREAD_ENDS.set(Some(self.line.clone()));
        }
    }
}

impl HostCallbacks for Waiter {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        self.host.request_resize(size, scale)
    }

    fn destroyed(&mut self) {
        self.host.destroyed();
    }
}

impl HostMainThreadCaller for Watched {
    fn call_main_thread(&mut self) {
        self.host.call_main_thread();
    }
}

impl<E: Editor> Editor for Awaited<E> {
    type Handle = E::Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        gui: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let host = host.map(|HostMethods { callbacks, main_thread_caller }| {
            let ((line, hang_up), main_thread) = (mpsc::channel(), thread::current().id());
            HostMethods {
                callbacks: Box::new(Waiter { host: callbacks, hang_up }),
                main_thread_caller: Box::new(Watched {
                    host: main_thread_caller,
                    line,
                    main_thread,
                }),
            }
        });
        self.0.spawn(parent, wait_for_parent, fallback_scale, gui, host)
    }

    fn size(&self) -> NativeSize<u32> {
        self.0.size()
    }

    fn resize_hint(&self) -> ResizeHint {
        self.0.resize_hint()
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller promises just what this function asks for.
        unsafe { self.0.assume_standalone_in_process() }
    }
}
