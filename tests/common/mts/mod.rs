//! An MTS-ESP master for tests, and a stand-in for libMTS, which links a master to its clients.

#![allow(dead_code, reason = "each test binary uses a part of this file")]

use std::ffi::{CStr, c_char, c_void};
use std::path::{Path, PathBuf};
use std::process::Command;

use libloading::Library;

/// Compiles the stand-in into `folder`.
pub fn build_stand_in(folder: &Path) -> PathBuf {
    let (source, library) =
        (folder.join("mts.rs"), folder.join(libloading::library_filename("mts")));
    std::fs::write(&source, include_str!("stand_in.rs")).unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["--edition=2024", "--crate-type=cdylib", "-o"]).args([&library, &source]);
    assert!(rustc.status().unwrap().success());
    library
}

pub struct Master(Library);

impl Master {
    /// Loads the library. Clients see no master until [`Self::register`].
    pub fn load(library: &Path) -> Self {
        // SAFETY: the library is the stand-in or libMTS.
        Self(unsafe { Library::new(library) }.unwrap())
    }

    fn function<F: Copy>(&self, name: &str) -> F {
        // SAFETY: each caller gives the type that ODDSound's libMTSMaster.cpp does.
        *unsafe { self.0.get(name.as_bytes()) }.unwrap()
    }

    pub fn register(&self) {
        self.function::<extern "C" fn(*mut c_void)>("MTS_RegisterMaster")(std::ptr::null_mut());
    }

    pub fn deregister(&self) {
        self.function::<extern "C" fn()>("MTS_DeregisterMaster")();
    }

    pub fn clients(&self) -> i32 {
        self.function::<extern "C" fn() -> i32>("MTS_GetNumClients")()
    }

    pub fn tune(&self, key: c_char, hertz: f64) {
        self.function::<extern "C" fn(f64, c_char)>("MTS_SetNoteTuning")(hertz, key);
    }

    pub fn tune_on_channel(&self, channel: i8, key: c_char, hertz: f64) {
        self.function::<extern "C" fn(bool, i8)>("MTS_SetMultiChannel")(true, channel);
        let tune = self.function::<extern "C" fn(f64, c_char, i8)>("MTS_SetMultiChannelNoteTuning");
        tune(hertz, key, channel);
    }

    pub fn filter(&self, key: c_char) {
        self.function::<extern "C" fn(bool, c_char, i8)>("MTS_FilterNote")(true, key, -1);
    }

    pub fn name_scale(&self, name: &CStr) {
        self.function::<extern "C" fn(*const c_char)>("MTS_SetScaleName")(name.as_ptr());
    }
}
