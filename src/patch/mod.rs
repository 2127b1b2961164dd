//! What a sound is: the parameter table, presets and tunings.

pub mod choices;
mod keys;
pub mod notation;
pub mod range;
pub mod session;
pub mod table;
mod values;

pub use keys::KeyTable;
pub use table::{P, Param};
pub use values::Patch;
