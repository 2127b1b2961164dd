//! The editor, driven as a person drives it, against a host that records what it is told.

mod arpeggiator;
mod breakpoints;
mod coverage;
mod effects;
mod envelopes;
mod filter;
mod first_sound;
mod keyboard;
mod knobs;
mod listen;
mod matching;
mod mock;
mod picker;
mod plant;
mod presets;
mod rig;
mod ring;
mod routing;
mod screen;
#[path = "../common/spectrum.rs"]
mod spectrum;
mod tuning;
mod typing;
mod walks;
mod wave;
mod window;
