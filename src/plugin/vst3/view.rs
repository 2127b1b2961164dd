//! The editor views that VST3 hosts get.
//!
//! The framework sends everything to the view that it made last, attached or not, and lets any view
//! close another's window. So it makes one only, and each view here borrows that while attached.

use std::ffi::c_void;
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::forward::forward;
use super::frame::FrameProxy;
use crate::sync::lock;

/// The framework's one view of an instance.
#[derive(Clone)]
pub struct SharedView {
    inner: ComPtr<IPlugView>,
    is_in_use: Arc<AtomicBool>,
}

impl SharedView {
    pub fn new(inner: ComPtr<IPlugView>) -> Self {
        Self { inner, is_in_use: Arc::default() }
    }

    /// A new view, with one reference for the host.
    pub fn create_view(&self) -> Option<*mut IPlugView> {
        let view = ComWrapper::new(View {
            inner: self.inner.clone(),
            is_inner_in_use: self.is_in_use.clone(),
            this: AtomicPtr::default(),
            host_frame: Mutex::default(),
            proxy: ComWrapper::new(FrameProxy::default()),
            is_attached: false.into(),
        });
        let pointer = view.to_com_ptr::<IPlugView>()?.into_raw();
        view.this.store(pointer, Relaxed);
        Some(pointer)
    }
}

struct View {
    inner: ComPtr<IPlugView>,
    is_inner_in_use: Arc<AtomicBool>,
    /// This view as the host knows it.
    this: AtomicPtr<IPlugView>,
    host_frame: Mutex<Option<ComPtr<IPlugFrame>>>,
    proxy: ComWrapper<FrameProxy>,
    is_attached: AtomicBool,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

// SAFETY, for every block below: the pointers are the host's, and VST3 calls a view on the main
// thread only. The proxy is disconnected before this view is freed.
impl View {
    fn connect_proxy(&self) {
        let frame = lock(&self.host_frame).clone().filter(|_| self.is_attached.load(Relaxed));
        unsafe { FrameProxy::connect(&self.proxy, frame, self.this.load(Relaxed)) };
    }

    fn give_back_inner(&self) {
        self.is_attached.store(false, Relaxed);
        self.connect_proxy();
        unsafe { self.inner.setFrame(ptr::null_mut()) };
        self.proxy.release_handler();
        self.is_inner_in_use.store(false, Relaxed);
    }

    /// Makes a call that acts on the window, if the window is this view's.
    fn if_attached(&self, call: impl FnOnce() -> tresult) -> tresult {
        if self.is_attached.load(Relaxed) { call() } else { kResultFalse }
    }
}

impl Drop for View {
    fn drop(&mut self) {
        unsafe { self.removed() };
    }
}

impl IPlugViewTrait for View {
    forward! { IPlugViewTrait:
        isPlatformTypeSupported(kind: FIDString) -> tresult;
        getSize(size: *mut ViewRect) -> tresult;
        canResize() -> tresult;
        checkSizeConstraint(size: *mut ViewRect) -> tresult;
        onWheel(distance: f32) -> tresult;
        onFocus(state: TBool) -> tresult;
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        *lock(&self.host_frame) = unsafe { ComRef::from_raw(frame) }.map(|f| f.to_com_ptr());
        self.connect_proxy();
        kResultOk
    }

    /// An instance has one window, so this fails while another view is attached.
    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        if self.is_inner_in_use.swap(true, Relaxed) {
            return kResultFalse;
        }
        self.is_attached.store(true, Relaxed);
        let proxy = self.proxy.as_com_ref::<IPlugFrame>();
        unsafe { self.inner.setFrame(proxy.map_or(ptr::null_mut(), |proxy| proxy.as_ptr())) };
        self.connect_proxy();
        let result = unsafe { self.inner.attached(parent, kind) };
        if result != kResultOk {
            self.give_back_inner();
        }
        result
    }

    unsafe fn removed(&self) -> tresult {
        self.if_attached(|| {
            let result = unsafe { self.inner.removed() };
            self.give_back_inner();
            result
        })
    }

    unsafe fn onSize(&self, size: *mut ViewRect) -> tresult {
        self.if_attached(|| unsafe { self.inner.onSize(size) })
    }

    unsafe fn onKeyDown(&self, key: char16, code: i16, modifiers: i16) -> tresult {
        self.if_attached(|| unsafe { self.inner.onKeyDown(key, code, modifiers) })
    }

    unsafe fn onKeyUp(&self, key: char16, code: i16, modifiers: i16) -> tresult {
        self.if_attached(|| unsafe { self.inner.onKeyUp(key, code, modifiers) })
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, factor: f32) -> tresult {
        self.if_attached(|| {
            let inner = self.inner.cast::<IPlugViewContentScaleSupport>();
            inner.map_or(kResultFalse, |inner| unsafe { inner.setContentScaleFactor(factor) })
        })
    }
}
