//! The symbols that hosts look for in the library.

// The formats dictate these names.
#![allow(non_snake_case, non_upper_case_globals)]

use std::ffi::c_void;

use nice_plug::wrapper::clap::clap_plugin_entry;
use nice_plug::wrapper::setup_logger;

use super::Setpoint;
use crate::plugin::{clap, vst3};

#[unsafe(no_mangle)]
#[used]
pub static clap_entry: clap_plugin_entry = clap::entry::<Setpoint>();

#[unsafe(no_mangle)]
pub extern "system" fn GetPluginFactory() -> *mut c_void {
    vst3::factory::<Setpoint>()
}

/// Exports the functions that a VST3 host calls on loading and on unloading the library.
macro_rules! vst3_module {
    ($abi:literal, $load:ident($($handle:ty)?), $unload:ident) => {
        #[unsafe(no_mangle)]
        pub extern $abi fn $load($(_: $handle)?) -> bool {
            setup_logger::<Setpoint>();
            true
        }

        #[unsafe(no_mangle)]
        pub extern $abi fn $unload() -> bool {
            true
        }
    };
}

#[cfg(all(unix, not(target_os = "macos")))]
vst3_module!("C", ModuleEntry(*mut c_void), ModuleExit);
#[cfg(target_os = "macos")]
vst3_module!("C", bundleEntry(*mut c_void), bundleExit);
#[cfg(windows)]
vst3_module!("system", InitDll(), ExitDll);
