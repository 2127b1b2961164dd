//! The fixtures of each release, in `tests/fixtures/format-N`. Its README says how they are made.

#![allow(dead_code, reason = "each test binary uses a part of this file")]

use std::fs;
use std::path::{Path, PathBuf};

use setpoint::patch::preset::Preset;

/// The newest preset format that this build reads.
pub fn current_format() -> usize {
    (1..).take_while(|n| Preset::parse(&format!("Setpoint preset {n}\nend\n")).is_ok()).count()
}

pub fn path(format: usize, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/format-{format}/{name}"))
}

pub fn read(format: usize, name: &str) -> String {
    let path = path(format, name);
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The formats that must have the fixture `name`: every one but the current, which counts once
/// it is recorded. Format 1 is released, so it always counts.
pub fn formats_with(name: &str) -> impl Iterator<Item = usize> {
    let current = current_format();
    (1..=current).filter(move |&n| n == 1 || n < current || path(n, name).exists())
}

/// Writes a fixture of the current format, unless it exists. No build can therefore record the
/// fixtures of an earlier format.
pub fn record(name: &str, make: impl FnOnce() -> String) {
    let path = path(current_format(), name);
    if path.exists() {
        return println!("Kept {}", path.display());
    }
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, make()).unwrap();
    println!("Wrote {}", path.display());
}

/// The presets of a `.presets` file, which holds whole preset texts one after another.
pub fn presets(format: usize, set: &str) -> Vec<Preset> {
    let text = read(format, &format!("{set}.presets"));
    text.split_inclusive("\nend\n").map(|text| Preset::parse(text).unwrap()).collect()
}
