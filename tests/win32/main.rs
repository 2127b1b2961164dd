//! The editor in a Windows host's window, as CLAP and as VST3.
//!
//! The tests move the pointer and press keys, so they run only when asked, one at a time:
//! `cargo test --test win32 -- --ignored --test-threads=1`. `cargo xtask windows` runs them under
//! Wine. They are a program of their own because DPI awareness is set for a whole process.
#![cfg(windows)]

mod clap_editor;
mod host_window;
mod vst3_editor;
mod window;

use std::env;
use std::path::PathBuf;

/// The bundle that the environment variable names, or else the library that Cargo has just built.
fn plugin_path(variable: &str) -> PathBuf {
    let built = env::current_exe().unwrap().with_file_name("setpoint.dll");
    std::path::absolute(env::var_os(variable).map_or(built, PathBuf::from)).unwrap()
}
