//! The engine, judged by its audio.

mod allocation;
mod arpeggiator;
mod artists;
mod backends;
mod cleanliness;
mod denormals;
mod effects;
mod envelope;
mod expression;
mod filter;
#[path = "../common/fingerprint.rs"]
mod fingerprint;
mod fingerprints;
mod hosts;
mod idle;
mod meters;
mod modulation;
mod notation;
mod notes;
mod oscillator;
mod plant;
mod random;
#[path = "../common/releases.rs"]
mod releases;
mod rig;
mod sound_change;
mod sources;
mod stability;

use meters::spectrum;
