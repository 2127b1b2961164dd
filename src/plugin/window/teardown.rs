//! Makes closing the editor wait until its window is gone.
//!
//! On X11 each window has a thread, and baseview 0.4 means to join it on closing but returns early.
//! The host would then destroy the parent window, or the plugin, under a thread that still uses it.

use std::cell::Cell;
use std::error::Error;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, ThreadId};
use std::time::Duration;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{
    Editor, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle, ResizeHint,
    SpawnedEditor,
};

use crate::plugin::MainThreadQueue;

/// A window that hangs must not hang the host for ever.
const JOIN_TIMEOUT: Duration = Duration::from_secs(5);

thread_local! {
    static HELD_UNTIL_THREAD_ENDS: Cell<Option<Sender<()>>> = const { Cell::new(None) };
}

/// Wraps an editor so that closing it waits for its window's thread.
pub struct JoinOnClose<E> {
    editor: E,
    main_thread: Arc<MainThreadQueue>,
}

impl<E> JoinOnClose<E> {
    pub(crate) fn new(editor: E, main_thread: Arc<MainThreadQueue>) -> Self {
        Self { editor, main_thread }
    }
}

/// Blocks when dropped, which the main thread does just after telling the window to close.
struct WaitForWindowThread {
    host: Box<dyn HostCallbacks>,
    thread_ended: Receiver<()>,
    queue: Arc<MainThreadQueue>,
}

/// Dropped by the window's thread as it starts closing. It then parks `thread_alive` in a
/// thread-local, so that the channel disconnects only when that thread exits.
struct WindowThreadGuard {
    host: Box<dyn HostMainThreadCaller>,
    thread_alive: Sender<()>,
    main_thread: ThreadId,
}

impl Drop for WaitForWindowThread {
    fn drop(&mut self) {
        self.thread_ended.recv_timeout(JOIN_TIMEOUT).ok();
        // Closing ends the open gestures, and without a window nothing would deliver those later.
        self.queue.deliver();
    }
}

impl Drop for WindowThreadGuard {
    fn drop(&mut self) {
        if thread::current().id() != self.main_thread {
            HELD_UNTIL_THREAD_ENDS.set(Some(self.thread_alive.clone()));
        }
    }
}

impl HostCallbacks for WaitForWindowThread {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        self.host.request_resize(size, scale)
    }

    fn destroyed(&mut self) {
        self.host.destroyed();
    }
}

impl HostMainThreadCaller for WindowThreadGuard {
    fn call_main_thread(&mut self) {
        self.host.call_main_thread();
    }
}

impl<E: Editor> Editor for JoinOnClose<E> {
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
            let ((thread_alive, thread_ended), main_thread) =
                (mpsc::channel(), thread::current().id());
            HostMethods {
                callbacks: Box::new(WaitForWindowThread {
                    host: callbacks,
                    thread_ended,
                    queue: self.main_thread.clone(),
                }),
                main_thread_caller: Box::new(WindowThreadGuard {
                    host: main_thread_caller,
                    thread_alive,
                    main_thread,
                }),
            }
        });
        self.editor.spawn(parent, wait_for_parent, fallback_scale, gui, host)
    }

    fn size(&self) -> NativeSize<u32> {
        self.editor.size()
    }

    fn resize_hint(&self) -> ResizeHint {
        self.editor.resize_hint()
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller promises just what this function asks for.
        unsafe { self.editor.assume_standalone_in_process() }
    }
}
