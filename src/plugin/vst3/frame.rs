//! The stand-in for the host's `IPlugFrame` that the framework's view is given.
//!
//! On Linux the framework registers a handler and a socket with the frame's run loop. It keeps a
//! reference to that handler for ever, so the handler is never unregistered and its two descriptors
//! never close. Here the stand-in takes that reference over, and registers itself with the host.

use std::sync::Mutex;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use crate::sync::lock;

#[derive(Default)]
pub struct FrameProxy {
    host: Mutex<Option<ComPtr<IPlugFrame>>>,
    /// The view that the host knows. It outlives `host`'s being set.
    view: AtomicPtr<IPlugView>,
    /// The framework's handler, and the descriptor on which it wants to be woken.
    handler: Mutex<Option<(ComPtr<IEventHandler>, FileDescriptor)>>,
}

impl Class for FrameProxy {
    type Interfaces = (IPlugFrame, IRunLoop, IEventHandler);
}

impl FrameProxy {
    /// Moves the framework's calls to another frame of the host, or to none.
    ///
    /// # Safety
    /// On the main thread only. `view` must stay valid until the next call, unless `host` is `None`.
    pub unsafe fn connect(
        this: &ComWrapper<Self>,
        host: Option<ComPtr<IPlugFrame>>,
        view: *mut IPlugView,
    ) {
        this.view.store(view, Relaxed);
        let old = std::mem::replace(&mut *lock(&this.host), host.clone());
        let file = lock(&this.handler).as_ref().map(|&(_, file)| file);
        let (Some(file), Some(relay)) = (file, this.as_com_ref::<IEventHandler>()) else { return };
        // SAFETY: the frames are kept alive by their counted references.
        if let Some(run_loop) = old.and_then(|frame| frame.cast::<IRunLoop>()) {
            unsafe { run_loop.unregisterEventHandler(relay.as_ptr()) };
        }
        if let Some(run_loop) = host.and_then(|frame| frame.cast::<IRunLoop>()) {
            unsafe { run_loop.registerEventHandler(relay.as_ptr(), file) };
        }
    }

    /// Lets go of the framework's handler, which closes its descriptors.
    pub fn release_handler(&self) {
        let handler = lock(&self.handler).take();
        drop(handler);
    }
}

// No lock is held during a call, since the host may call back into the plugin.
impl IPlugFrameTrait for FrameProxy {
    unsafe fn resizeView(&self, _inner: *mut IPlugView, size: *mut ViewRect) -> tresult {
        let host = lock(&self.host).clone();
        // SAFETY: the view is valid as `connect` demands, and the size is the framework's.
        host.map_or(kResultFalse, |host| unsafe { host.resizeView(self.view.load(Relaxed), size) })
    }
}

impl IEventHandlerTrait for FrameProxy {
    unsafe fn onFDIsSet(&self, file: FileDescriptor) {
        let handler = lock(&self.handler).clone();
        // SAFETY: the handler is kept alive by its counted reference.
        handler.inspect(|(handler, _)| unsafe { handler.onFDIsSet(file) });
    }
}

impl IRunLoopTrait for FrameProxy {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: i32) -> tresult {
        // SAFETY: nice-plug 0.4.2 passes a pointer from `into_raw`, and never releases it.
        *lock(&self.handler) = unsafe { ComPtr::from_raw(handler) }.map(|handler| (handler, file));
        kResultOk
    }

    /// The framework calls this only while its handler is being freed.
    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}
