//! What the plugin can ask of the test host.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::{self, ThreadId};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::*;
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_extensions::voice_info::{HostVoiceInfo, HostVoiceInfoImpl};
use clack_host::prelude::*;

/// Counts one kind of call, without allocating.
pub struct Counter {
    main_thread: ThreadId,
    /// On the main thread, and on any other.
    counts: [AtomicUsize; 2],
}

impl Default for Counter {
    fn default() -> Self {
        Self { main_thread: thread::current().id(), counts: Default::default() }
    }
}

impl Counter {
    fn count(&self) {
        self.counts[usize::from(thread::current().id() != self.main_thread)].fetch_add(1, Relaxed);
    }

    /// The calls since the last time: those on the main thread, and those on any other.
    pub fn take(&self) -> [usize; 2] {
        self.counts.each_ref().map(|count| count.swap(0, Relaxed))
    }
}

#[derive(Default)]
pub struct Calls {
    pub restart: Counter,
    pub latency_changed: Counter,
    pub tail_changed: Counter,
    pub mark_dirty: Counter,
    pub request_flush: Counter,
    pub rescan: Counter,
}

/// Grants every request, and acts on none: the tests call back and flush by themselves.
#[derive(Clone, Default)]
pub struct Handler {
    pub calls: Arc<Calls>,
    /// Whether the host offers no extension at all.
    pub is_bare: bool,
}

impl SharedHandler<'_> for Handler {
    fn request_restart(&self) {
        self.calls.restart.count();
    }
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl MainThreadHandler<'_> for Handler {}

impl AudioProcessorHandler<'_> for Handler {}

impl HostParamsImplShared for Handler {
    fn request_flush(&self) {
        self.calls.request_flush.count();
    }
}

impl HostParamsImplMainThread for Handler {
    fn rescan(&self, _flags: ParamRescanFlags) {
        self.calls.rescan.count();
    }
    fn clear(&self, _param: ClapId, _flags: ParamClearFlags) {}
}

impl HostLatencyImpl for Handler {
    fn changed(&self) {
        self.calls.latency_changed.count();
    }
}

impl HostTailImpl for Handler {
    fn changed(&mut self) {
        self.calls.tail_changed.count();
    }
}

impl HostStateImpl for Handler {
    fn mark_dirty(&self) {
        self.calls.mark_dirty.count();
    }
}

impl HostVoiceInfoImpl for Handler {
    fn changed(&self) {}
}

impl HostGuiImpl for Handler {
    fn resize_hints_changed(&self) {}
    fn request_resize(&self, _size: GuiSize) -> Result<(), HostError> {
        Ok(())
    }
    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn closed(&self, _was_destroyed: bool) {}
}

impl HostHandlers for Handler {
    type Shared<'a> = Self;
    type MainThread<'a> = Self;
    type AudioProcessor<'a> = Self;

    fn declare_extensions(builder: &mut HostExtensions<Self>, shared: &Self) {
        if !shared.is_bare {
            builder.register::<HostParams>().register::<HostGui>().register::<HostState>();
            builder.register::<HostLatency>().register::<HostVoiceInfo>().register::<HostTail>();
        }
    }
}
