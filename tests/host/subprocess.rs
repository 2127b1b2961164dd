//! Runs a test again in a process of its own, for a setting that would reach the other tests.

use std::env;
use std::ffi::OsStr;
use std::process::Command;

/// Checks that `test`, given by its full name, passes with an environment variable set.
#[track_caller]
pub fn assert_passes_with(test: &str, variable: &str, value: impl AsRef<OsStr>) {
    let mut again = Command::new(env::current_exe().unwrap());
    let output = again.args(["--exact", test]).env(variable, value).output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && report.contains("ok. 1 passed"), "{report}");
}
