//! The host, and the stand-in for it that the framework is given.
//!
//! nice-plug aborts on opening an editor if the host has no gui extension, so the stand-in always
//! has one. nice-plug also asks for a restart whenever the render mode changes. Nothing in Setpoint
//! needs a restart, so the stand-in passes none on.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::OnceLock;

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::ext::thread_check::{CLAP_EXT_THREAD_CHECK, clap_host_thread_check};
use clap_sys::ext::voice_info::{CLAP_EXT_VOICE_INFO, clap_host_voice_info};
use clap_sys::host::clap_host;

use super::is;
use crate::plugin::main_thread::HostCalls;

struct Extensions {
    gui: Option<clap_host_gui>,
    latency: Option<clap_host_latency>,
    params: Option<clap_host_params>,
    state: Option<clap_host_state>,
    tail: Option<clap_host_tail>,
    thread_check: Option<clap_host_thread_check>,
    voice_info: Option<clap_host_voice_info>,
}

/// `table` comes first, so that a pointer to it is one to the whole.
#[repr(C)]
pub struct HostProxy {
    table: clap_host,
    host: &'static clap_host,
    extensions: OnceLock<Extensions>,
}

/// Calls a function of one of the real host's extensions. `None` if the host lacks it.
macro_rules! call {
    ($proxy:expr, $extension:ident.$function:ident($($argument:expr),*)) => {{
        let proxy: &HostProxy = $proxy;
        let function = proxy.extensions.get().and_then(|all| all.$extension?.$function);
        // SAFETY: the function is the host's own, and gets the host's own pointer.
        function.map(|function| unsafe { function(proxy.host $(, $argument)*) })
    }};
}

impl HostProxy {
    /// # Safety
    /// `host` must stay valid for as long as the proxy is used.
    pub unsafe fn new(host: *const clap_host) -> Self {
        // SAFETY: as the caller promises.
        let host = unsafe { &*host };
        let table = clap_host {
            get_extension: Some(get_extension),
            request_restart: Some(ignore),
            request_process: Some(ignore),
            request_callback: Some(request_callback),
            ..*host
        };
        Self { table, host, extensions: OnceLock::new() }
    }

    pub fn as_ptr(&self) -> *const clap_host {
        ptr::from_ref(self).cast()
    }

    /// Looks up the host's extensions, which CLAP allows from the plugin's `init` on.
    pub fn find_extensions(&self) {
        // SAFETY: each ID goes with the type of its field.
        self.extensions.get_or_init(|| unsafe {
            Extensions {
                gui: self.extension(CLAP_EXT_GUI),
                latency: self.extension(CLAP_EXT_LATENCY),
                params: self.extension(CLAP_EXT_PARAMS),
                state: self.extension(CLAP_EXT_STATE),
                tail: self.extension(CLAP_EXT_TAIL),
                thread_check: self.extension(CLAP_EXT_THREAD_CHECK),
                voice_info: self.extension(CLAP_EXT_VOICE_INFO),
            }
        });
    }

    unsafe fn extension<T: Copy>(&self, id: &CStr) -> Option<T> {
        // SAFETY: the host returns null, or the table that `id` stands for.
        unsafe { self.host.get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref().copied() }
    }

    /// Tells the host that the latency has changed. CLAP allows this only during `activate`.
    pub fn latency_changed(&self) {
        call!(self, latency.changed());
    }

    /// Tells the host that the tail has changed. CLAP allows this only on the audio thread.
    pub fn tail_changed(&self) {
        call!(self, tail.changed());
    }

    /// Tells the host to read every value again. CLAP allows this only on the main thread.
    pub fn values_changed(&self) {
        call!(self, params.rescan(CLAP_PARAM_RESCAN_VALUES));
    }
}

impl HostCalls for HostProxy {
    /// CLAP takes edits as output events, from `process` or `flush`.
    fn request_flush(&self) -> bool {
        call!(self, params.request_flush());
        true
    }

    fn mark_dirty(&self) {
        call!(self, state.mark_dirty());
    }
}

fn proxy<'a>(host: *const clap_host) -> &'a HostProxy {
    // SAFETY: only the framework calls the functions below, with the pointer from `as_ptr`.
    unsafe { &*host.cast() }
}

/// These tables have only the functions that nice-plug 0.4.2 calls.
static GUI: clap_host_gui = clap_host_gui {
    resize_hints_changed: None,
    request_resize: Some(request_resize),
    request_show: None,
    request_hide: None,
    closed: Some(closed),
};
static THREAD_CHECK: clap_host_thread_check =
    clap_host_thread_check { is_main_thread: Some(is_main_thread), is_audio_thread: None };
static VOICE_INFO: clap_host_voice_info = clap_host_voice_info { changed: Some(voices_changed) };

unsafe extern "C" fn get_extension(host: *const clap_host, id: *const c_char) -> *const c_void {
    // Without the host's own answer, the framework compares thread IDs.
    let checks_threads = proxy(host).extensions.get().is_some_and(|all| all.thread_check.is_some());
    let tables: [(&CStr, *const c_void); 3] = [
        (CLAP_EXT_GUI, ptr::from_ref(&GUI).cast()),
        (CLAP_EXT_VOICE_INFO, ptr::from_ref(&VOICE_INFO).cast()),
        (
            CLAP_EXT_THREAD_CHECK,
            if checks_threads { ptr::from_ref(&THREAD_CHECK).cast() } else { ptr::null() },
        ),
    ];
    // SAFETY: the ID is a C string from the framework.
    tables
        .into_iter()
        .find(|(known, _)| unsafe { is(id, known) })
        .map_or(ptr::null(), |found| found.1)
}

extern "C" fn ignore(_: *const clap_host) {}

extern "C" fn request_callback(host: *const clap_host) {
    let host = proxy(host).host;
    if let Some(request) = host.request_callback {
        // SAFETY: the function is the host's own, and gets the host's own pointer.
        unsafe { request(host) }
    }
}

extern "C" fn request_resize(host: *const clap_host, width: u32, height: u32) -> bool {
    call!(proxy(host), gui.request_resize(width, height)).unwrap_or(false)
}

extern "C" fn closed(host: *const clap_host, was_destroyed: bool) {
    call!(proxy(host), gui.closed(was_destroyed));
}

extern "C" fn is_main_thread(host: *const clap_host) -> bool {
    call!(proxy(host), thread_check.is_main_thread()).unwrap_or(false)
}

extern "C" fn voices_changed(host: *const clap_host) {
    call!(proxy(host), voice_info.changed());
}
