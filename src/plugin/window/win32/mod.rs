//! What the window layer and the VST3 wrapper get wrong on Windows.

mod key_forwarding;
mod window_size;

pub use key_forwarding::KeyForwarder;
pub use window_size::{parent_scale, report_size_when_open, system_scale, work_area};
