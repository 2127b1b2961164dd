//! Calls to the host that are allowed on its main thread only.
//!
//! On X11 the editor has a thread of its own, and nice-plug calls a VST3 host's edit handler from
//! there. It also has no way to mark a project as changed, in either format.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, ThreadId};

use crate::patch::Param;
use crate::sync::lock;

/// A step of an edit gesture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Begin,
    /// Sets the knob position, from 0 to 1.
    Set(f32),
    End,
}

/// A host, as one plugin format reaches it.
pub trait HostCalls: Send + Sync {
    fn edit(&self, param: Param, edit: Edit);
    fn mark_dirty(&self);
}

#[derive(Default)]
pub struct MainThreadQueue {
    edits: Mutex<VecDeque<(Param, Edit)>>,
    dirty: AtomicBool,
    /// `None` in the standalone app.
    host: Mutex<Option<Arc<dyn HostCalls>>>,
    /// The thread that opened the editor.
    main_thread: Mutex<Option<ThreadId>>,
    wake: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl MainThreadQueue {
    pub fn set_host(&self, host: Option<Arc<dyn HostCalls>>) {
        *lock(&self.host) = host;
    }

    /// Sets the function that asks the host to call [`Self::deliver`] on the main thread.
    pub fn set_waker(&self, wake: impl Fn() + Send + Sync + 'static) {
        self.wake.get_or_init(|| Box::new(wake));
    }

    /// Takes the calling thread to be the main thread.
    pub fn adopt_thread(&self) {
        *lock(&self.main_thread) = Some(thread::current().id());
    }

    pub fn push_edit(&self, param: Param, edit: Edit) {
        lock(&self.edits).push_back((param, edit));
        self.request_delivery();
    }

    /// Notes that the project has changed, for the next delivery. Safe on the audio thread.
    pub fn set_dirty(&self) {
        self.dirty.store(true, Ordering::Release);
    }

    /// Delivers what is waiting: at once on the main thread, and soon from any other.
    pub fn request_delivery(&self) {
        let waiting = self.dirty.load(Ordering::Acquire) || !lock(&self.edits).is_empty();
        if !waiting || lock(&self.host).is_none() {
            return;
        }
        if self.is_main_thread() {
            self.deliver();
        } else if let Some(wake) = self.wake.get() {
            wake();
        }
    }

    /// Makes the waiting calls. It does nothing on another thread, where the framework runs a VST3
    /// plugin's tasks while a window is opening or closing.
    pub fn deliver(&self) {
        let host = lock(&self.host).clone();
        let Some(host) = host.filter(|_| self.is_main_thread()) else { return };
        // No lock is held during a call, since the host may call back into the plugin.
        let next_edit = || lock(&self.edits).pop_front();
        while let Some((param, edit)) = next_edit() {
            host.edit(param, edit);
        }
        if self.dirty.swap(false, Ordering::AcqRel) {
            host.mark_dirty();
        }
    }

    fn is_main_thread(&self) -> bool {
        *lock(&self.main_thread) == Some(thread::current().id())
    }
}
