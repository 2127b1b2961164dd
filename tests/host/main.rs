//! The plugin in a CLAP host, and under `vst3` in a VST3 host.
//!
//! `SETPOINT_CLAP` names the bundle to test. Without it, the library that `cargo test` has just
//! built is loaded: a bundle holds the same file under another name.

mod arpeggiator;
mod cue;
mod daw;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod edits;
mod expression;
#[path = "../common/fingerprint.rs"]
mod fingerprint;
mod frozen;
mod handler;
mod lifecycle;
mod loops;
mod measure;
mod modulation;
mod mts;
mod note_ends;
mod notes;
mod open_notes;
mod params;
mod processing;
mod projects;
#[path = "../common/releases.rs"]
mod releases;
mod soak;
mod sound_change;
#[path = "../common/spectrum.rs"]
mod spectrum;
mod state;
mod subprocess;
mod vst3;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod window;
mod without_editor;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod x11;
