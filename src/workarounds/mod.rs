//! Everything that makes up for a fault in nice-plug 0.4.2 or baseview 0.4.2.
//!
//! On updating either, check each row, and delete what is no longer needed.
//!
//! | upstream fault | workaround |
//! |---|---|
//! | X11: a window stays blank if a repaint is asked for before it is mapped | `x11/first_frame.rs` |
//! | X11: keys that the editor passes on never reach the host | `x11/key_forwarding.rs` |
//! | X11: closing a window does not wait for its thread | `teardown.rs` |

pub mod teardown;
#[cfg(target_os = "linux")]
pub mod x11;
