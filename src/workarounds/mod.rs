//! Everything that makes up for a fault in nice-plug 0.4.2 or baseview 0.4.2.
//!
//! `clap` and `vst3` export the framework's function tables with some entries replaced. They read the
//! host's events themselves and reach the plugin through [`Instrument`]. The framework still does
//! the rest: ports, buffers, parameter lists, state and the editor.
//!
//! On updating either crate, check each row, and delete what is no longer needed.
//!
//! | upstream fault | workaround |
//! |---|---|
//! | Both: the tail is 0 until a block has run, and CLAP hosts never hear that it changed | `clap/plugin.rs`, `vst3/component.rs` |
//! | Both: setting the latency on activation asks for a restart | `clap/plugin.rs`, `vst3/component.rs` |
//! | Both: notes and controllers in a call without frames are dropped | `clap/events.rs`, `vst3/events.rs` |
//! | Both: the audio thread cannot report a parameter that it has moved | `clap/events.rs`, `vst3/events.rs` |
//! | Both: there is no call to mark the project as changed | `main_thread.rs` |
//! | CLAP: modulation is folded into the value, which is then reported wrongly or lost | `clap/events.rs` |
//! | CLAP: a transport event inside a block has its frame added to its position twice | `clap/events.rs` |
//! | CLAP: opening the editor aborts if the host has no gui extension | `clap/host_proxy.rs` |
//! | CLAP: changing the render mode asks for a restart | `clap/host_proxy.rs` |
//! | CLAP: `get_info` aborts on the index after the last | `clap/plugin.rs` |
//! | VST3: note expressions reach the last 32 notes only, and two types are swapped | `vst3/events.rs` |
//! | VST3: a note-on's tuning is ignored | `vst3/events.rs` |
//! | VST3: every controller is said to stand at 0.5 | `vst3/events.rs` |
//! | VST3: automation while the editor opens can panic the framework's worker thread | `vst3/events.rs` |
//! | VST3: RPN messages on one frame lose their order | `vst3/rpn_order.rs` |
//! | VST3: edits reach the host on the editor's thread | `main_thread.rs`, `vst3/edit_handler.rs` |
//! | VST3: values are lost while a host pauses its `process` calls | `vst3/automation_guard.rs` |
//! | X11: a window stays blank if a repaint is asked for before it is mapped | `x11/first_frame.rs` |
//! | X11: keys that the editor passes on never reach the host | `x11/key_forwarding.rs` |
//! | X11: closing a window does not wait for its thread | `teardown.rs` |
//! | Windows: after a click, no key reaches the host | `win32/key_forwarding.rs` |
//! | Windows: on a scaled display, the VST3's first window is cropped | `win32/window_size.rs` |
//! | macOS 13 and older: opening a window crashes the host | `editor_support.rs` |

pub mod clap;
pub mod editor_support;
mod host_event;
mod instrument;
#[cfg(any(target_os = "linux", windows))]
pub mod keys;
mod main_thread;
mod param_ids;
pub mod teardown;
pub mod vst3;
#[cfg(windows)]
pub mod win32;
#[cfg(target_os = "linux")]
pub mod x11;

pub use host_event::HostEvent;
pub use instrument::{Instrument, register};
#[cfg(test)]
pub use main_thread::HostCalls;
pub use main_thread::{Edit, MainThreadQueue};
