//! The editor.

mod host;

pub use host::Host;
