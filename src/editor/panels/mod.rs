//! The parts of the window.

pub mod arpeggiator;
pub mod effects;
pub mod envelope;
pub mod filter;
pub mod header;
pub mod keyboard;
pub mod lfo;
pub mod matching;
pub mod mixer;
pub mod oscillator;
pub mod output;
mod pids;
pub mod routes;
pub mod sources;
mod tuning;
pub mod voice;
