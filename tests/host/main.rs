//! The plugin in a CLAP host.
//!
//! `SETPOINT_CLAP` names the bundle to test. Without it, the library that `cargo test` has just
//! built is loaded: a bundle holds the same file under another name.

mod cue;
mod daw;
mod expression;
#[path = "../common/fingerprint.rs"]
mod fingerprint;
mod frozen;
mod handler;
mod measure;
mod notes;
mod params;
mod processing;
mod projects;
#[path = "../common/releases.rs"]
mod releases;
mod soak;
#[path = "../common/spectrum.rs"]
mod spectrum;
mod state;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod window;

use std::path::{Path, PathBuf};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/host/fixtures").join(name)
}

/// `SETPOINT_RECORD=1` makes the tests that compare with a recording write it anew.
fn recording() -> bool {
    std::env::var_os("SETPOINT_RECORD").is_some()
}
