//! What a sound is: the parameter table, presets and tunings.

pub mod choices;
mod keys;
pub mod notation;
pub(crate) mod player;
pub mod preset;
mod random;
pub mod range;
pub(crate) mod sections;
pub mod session;
pub mod table;
pub(crate) mod text;
mod tuning;
mod values;

pub use keys::KeyTable;
pub use random::randomize;
pub(crate) use random::vary;
pub use table::{P, Param};
pub use values::Patch;

// The library is in `storage`, but was released under this path.
pub use crate::storage::library;
