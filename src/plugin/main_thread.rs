//! Calls to the host that are allowed on its main thread only.
//!
//! On X11 the editor has a thread of its own, and nice-plug calls a VST3 host's edit handler from
//! there. It also has no way to mark a project as changed, in either format.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, ThreadId};

use super::edits::{Edit, PendingEdits};
use crate::patch::Param;
use crate::sync::lock;

/// A host, as one plugin format reaches it.
pub trait HostCalls: Send + Sync {
    /// Asks the host, from any thread but the audio thread, to fetch the waiting edits. Returns
    /// false in a format where they are delivered to [`Self::edit`] instead.
    fn request_flush(&self) -> bool {
        false
    }
    fn edit(&self, _: Param, _: Edit) {}
    fn mark_dirty(&self);
}

#[derive(Default)]
pub struct MainThreadQueue {
    pub edits: PendingEdits,
    /// Whether `edits` wait for [`Self::deliver`].
    has_edits_to_deliver: AtomicBool,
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

    /// Has the host told of what was pushed to [`Self::edits`].
    pub fn announce_edits(&self) {
        let host = lock(&self.host).clone();
        if host.is_some_and(|host| host.request_flush()) {
            return;
        }
        // One wake serves all of a preset's edits.
        if !self.has_edits_to_deliver.swap(true, Ordering::AcqRel) || self.is_main_thread() {
            self.request_delivery();
        }
    }

    /// Notes that the project has changed, for the next delivery. Safe on the audio thread.
    pub fn set_dirty(&self) {
        self.dirty.store(true, Ordering::Release);
    }

    /// Delivers what is waiting: at once on the main thread, and soon from any other.
    pub fn request_delivery(&self) {
        let waiting =
            self.dirty.load(Ordering::Acquire) || self.has_edits_to_deliver.load(Ordering::Acquire);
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
        if self.has_edits_to_deliver.swap(false, Ordering::AcqRel) {
            self.edits.take(|param, edit| {
                host.edit(param, edit);
                true
            });
        }
        if self.dirty.swap(false, Ordering::AcqRel) {
            host.mark_dirty();
        }
    }

    fn is_main_thread(&self) -> bool {
        *lock(&self.main_thread) == Some(thread::current().id())
    }
}
