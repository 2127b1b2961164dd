//! Controls. Each is given its rectangle, and has an accessible name and value.

mod adjust;
pub mod button;
pub mod choice;
pub mod control;
mod dials;
pub mod entry;
pub mod knob;
pub mod labels;
pub mod menus;
pub mod panel;
pub mod routes;
pub mod steps;

pub use adjust::{GESTURE_TIMEOUT, arrow_keys, dragged_from, turn_by_wheel};
