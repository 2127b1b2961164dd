//! The editor, driven as a person drives it, against a host that records what it is told.

mod arpeggiator;
mod breakpoints;
mod coverage;
mod effects;
mod keyboard;
mod knobs;
mod matching;
mod mock;
mod plant;
mod presets;
mod rig;
mod routing;
mod screen;
mod tuning;
mod wave;
mod window;
