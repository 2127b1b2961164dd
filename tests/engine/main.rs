//! The engine, judged by its audio.

mod allocation;
mod artists;
mod backends;
mod cleanliness;
mod effects;
mod envelope;
mod expression;
mod hosts;
mod meters;
mod modulation;
mod notation;
mod notes;
mod oscillator;
mod random;
mod rig;
mod sources;
mod stability;
