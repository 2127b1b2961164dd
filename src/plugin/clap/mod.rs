//! The CLAP entry, and the event layer over the function tables of nice-plug's CLAP wrapper.

mod events;
mod host_proxy;
mod output;
mod plugin;
mod stream;

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::OnceLock;

use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::PluginDescriptor;
use nice_plug::wrapper::setup_logger;

/// The entry of a library whose only plugin is `P`. It takes the place of `nice_export_clap!`.
pub const fn entry<P: ClapPlugin>() -> clap_plugin_entry {
    clap_plugin_entry {
        clap_version: CLAP_VERSION,
        init: Some(init::<P>),
        deinit: Some(deinit),
        get_factory: Some(get_factory::<P>),
    }
}

/// Whether a string from the host, which may be null, is `expected`.
unsafe fn is(text: *const c_char, expected: &CStr) -> bool {
    // SAFETY: CLAP's strings end in a zero.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == expected
}

extern "C" fn init<P: ClapPlugin>(_path: *const c_char) -> bool {
    setup_logger::<P>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn get_factory<P: ClapPlugin>(id: *const c_char) -> *const c_void {
    let factory: &'static clap_plugin_factory = const {
        &clap_plugin_factory {
            get_plugin_count: Some(count),
            get_plugin_descriptor: Some(describe::<P>),
            create_plugin: Some(create::<P>),
        }
    };
    // SAFETY: the ID is the host's.
    if unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } {
        ptr::from_ref(factory).cast()
    } else {
        ptr::null()
    }
}

fn descriptor<P: ClapPlugin>() -> &'static PluginDescriptor {
    static DESCRIPTOR: OnceLock<PluginDescriptor> = OnceLock::new();
    DESCRIPTOR.get_or_init(PluginDescriptor::for_plugin::<P>)
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe<P: ClapPlugin>(
    _: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    if index == 0 { descriptor::<P>().clap_plugin_descriptor() } else { ptr::null() }
}

unsafe extern "C" fn create<P: ClapPlugin>(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the ID is the host's, and CLAP has the host outlive the plugin.
    unsafe {
        let wanted = !host.is_null() && is(id, descriptor::<P>().clap_id());
        wanted.then(|| plugin::create::<P>(host)).flatten().unwrap_or(ptr::null())
    }
}
