//! The `clap_plugin` that hosts get: the framework's, with some functions replaced.
//!
//! The framework's functions find their instance through `plugin_data` alone, so those that are
//! not replaced work unchanged on a copy of its table.

use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process};
use clap_sys::stream::clap_istream;
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::Wrapper;

use super::host_proxy::HostProxy;
use super::output::Output;
use super::{events, is, stream};
use crate::patch::Param;
use crate::plugin::instrument::{Instrument, capture};
use crate::plugin::output_bus::prepare_stereo;
use crate::plugin::param_ids;

/// `table` comes first, so that a pointer to it is one to the whole.
#[repr(C)]
struct EventLayer {
    table: clap_plugin,
    params: clap_plugin_params,
    state: clap_plugin_state,
    /// The framework's own tables.
    inner: clap_plugin,
    inner_params: clap_plugin_params,
    instrument: Arc<dyn Instrument>,
    host: Arc<HostProxy>,
    active: AtomicBool,
    /// What the host was last told, in frames.
    announced_latency: AtomicU32,
    announced_tail: AtomicU32,
}

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

/// Calls a function in one of the framework's tables.
macro_rules! inner {
    ($layer:ident.$table:ident.$function:ident($($argument:expr),*)) => {
        // SAFETY: the arguments are the host's, or null where the framework checks for that.
        $layer.$table.$function.map(|function| unsafe { function(&$layer.inner $(, $argument)*) })
    };
}

/// # Safety
/// `host` must stay valid until the plugin is destroyed.
pub unsafe fn create<P: ClapPlugin>(host: *const clap_host) -> Option<*const clap_plugin> {
    param_ids::prepare();
    // SAFETY: the proxy is dropped after the wrapper, in `destroy`.
    let host = Arc::new(unsafe { HostProxy::new(host) });
    let (wrapper, instrument) = capture(|| unsafe { Wrapper::<P>::new(host.as_ptr()) })?;
    let inner = *wrapper.clap_plugin.borrow();
    // SAFETY: the framework answers each ID with its table, before `init` too.
    let inner_params: clap_plugin_params =
        unsafe { *inner.get_extension?(&inner, CLAP_EXT_PARAMS.as_ptr()).cast() };
    // SAFETY: as above.
    let inner_state: clap_plugin_state =
        unsafe { *inner.get_extension?(&inner, CLAP_EXT_STATE.as_ptr()).cast() };
    // The framework's `destroy` takes this reference back.
    let _ = Arc::into_raw(wrapper);
    instrument.main_thread().set_host(Some(host.clone()));
    let layer = EventLayer {
        table: clap_plugin {
            init: Some(init),
            destroy: Some(destroy),
            activate: Some(activate),
            deactivate: Some(deactivate),
            process: Some(process),
            get_extension: Some(get_extension),
            ..inner
        },
        params: clap_plugin_params { get_info: Some(get_info), flush: Some(flush), ..inner_params },
        state: clap_plugin_state { load: Some(load), ..inner_state },
        inner,
        inner_params,
        instrument,
        host,
        active: false.into(),
        announced_latency: 0.into(),
        announced_tail: 0.into(),
    };
    Some(Box::into_raw(Box::new(layer)).cast_const().cast())
}

fn layer<'a>(plugin: *const clap_plugin) -> &'a EventLayer {
    // SAFETY: a host calls the functions below only with the pointer that `create` returned.
    unsafe { &*plugin.cast() }
}

extern "C" fn init(plugin: *const clap_plugin) -> bool {
    let layer = layer(plugin);
    layer.host.find_extensions();
    inner!(layer.inner.init()) == Some(true)
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: this is the box from `create`, and the host uses it no more.
    let layer = unsafe { Box::from_raw(plugin.cast::<EventLayer>().cast_mut()) };
    layer.instrument.main_thread().set_host(None);
    inner!(layer.inner.destroy());
}

extern "C" fn activate(plugin: *const clap_plugin, rate: f64, least: u32, most: u32) -> bool {
    let layer = layer(plugin);
    if inner!(layer.inner.activate(rate, least, most)) != Some(true) {
        return false;
    }
    layer.active.store(true, Relaxed);
    layer.announced_tail.store(layer.instrument.tail(), Relaxed);
    // CLAP wants to hear of a new latency now. The framework would ask for a restart first.
    let latency = layer.instrument.latency();
    if layer.announced_latency.swap(latency, Relaxed) != latency {
        layer.host.latency_changed();
    }
    true
}

extern "C" fn deactivate(plugin: *const clap_plugin) {
    let layer = layer(plugin);
    layer.active.store(false, Relaxed);
    inner!(layer.inner.deactivate());
}

unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> i32 {
    let layer = layer(plugin);
    // SAFETY: the host's pointers are valid for this call.
    let Some(block) = (unsafe { block.as_ref() }) else { return CLAP_PROCESS_ERROR };
    // SAFETY: as above.
    unsafe { events::read(block, &*layer.instrument) };
    // SAFETY: as above.
    let status = match unsafe { stereo_output(block) } {
        Some(mut bus) => {
            let (audio_outputs, in_events) = (&raw mut bus, ptr::null());
            inner!(layer.inner.process(&clap_process {
                audio_outputs,
                audio_outputs_count: 1,
                in_events,
                ..*block
            }))
        }
        None => Some(CLAP_PROCESS_CONTINUE),
    };
    layer.finish_block(block.frames_count > 0);
    // SAFETY: as above.
    if let Some(output) = unsafe { Output::new(block.out_events) } {
        output.write_values(&*layer.instrument);
        output.write_ended_notes(&*layer.instrument, block.frames_count);
    }
    status.unwrap_or(CLAP_PROCESS_ERROR)
}

/// The bus to render into, if the block has frames and two channels for them.
unsafe fn stereo_output(block: &clap_process) -> Option<clap_audio_buffer> {
    let frames = block.frames_count as usize;
    if frames == 0 || block.audio_outputs_count == 0 {
        return None;
    }
    // SAFETY: the host's buffers are as many and as long as it says.
    unsafe {
        let bus = *block.audio_outputs.as_ref()?;
        prepare_stereo(bus.data32, bus.channel_count as usize, frames)
            .then_some(clap_audio_buffer { channel_count: 2, ..bus })
    }
}

unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    let layer = layer(plugin);
    // SAFETY: the host's pointers are valid for this call.
    unsafe { events::read_list(input, &*layer.instrument) };
    layer.finish_block(false);
    // SAFETY: as above.
    if let Some(output) = unsafe { Output::new(output) } {
        output.write_values(&*layer.instrument);
    }
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    let layer = layer(plugin);
    // SAFETY: the host's stream is valid for this call.
    let json = unsafe { stream::read_state(stream) };
    let is_loaded = json.is_some_and(|json| layer.instrument.load_state(&json));
    if is_loaded {
        layer.host.values_changed();
    }
    is_loaded
}

impl EventLayer {
    fn finish_block(&self, had_frames: bool) {
        self.instrument.finish_block(had_frames);
        // An inactive plugin is flushed on the main thread, where the tail may not be announced.
        if self.active.load(Relaxed) {
            let tail = self.instrument.tail();
            if self.announced_tail.swap(tail, Relaxed) != tail {
                self.host.tail_changed();
            }
        }
    }
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    let layer = layer(plugin);
    // SAFETY: the ID is the host's.
    let wants = |known| unsafe { is(id, known) };
    if wants(CLAP_EXT_PARAMS) {
        ptr::from_ref(&layer.params).cast()
    } else if wants(CLAP_EXT_STATE) {
        ptr::from_ref(&layer.state).cast()
    } else if wants(CLAP_EXT_LATENCY) {
        ptr::from_ref(&LATENCY).cast()
    } else if wants(CLAP_EXT_TAIL) {
        ptr::from_ref(&TAIL).cast()
    } else {
        inner!(layer.inner.get_extension(id)).unwrap_or(ptr::null())
    }
}

/// The framework aborts on the index just past the last.
extern "C" fn get_info(plugin: *const clap_plugin, index: u32, info: *mut clap_param_info) -> bool {
    let layer = layer(plugin);
    (index as usize) < Param::all().len()
        && inner!(layer.inner_params.get_info(index, info)) == Some(true)
}

extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    layer(plugin).instrument.latency()
}

extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    layer(plugin).instrument.tail()
}
