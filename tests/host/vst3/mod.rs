//! The plugin in a small VST3 host.

// The SDK's enums are signed on Windows and unsigned elsewhere, so a cast is needed on some only.
#![allow(clippy::unnecessary_cast)]

mod automation;
mod buses;
pub mod daw;
pub mod lists;
mod notes;
mod params;
mod rpn;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod window;
