//! Setpoint: a polyphonic synthesizer whose oscillators and envelopes are PID control loops.
//!
//! This crate is a plugin and a program, not a library. Its modules are visible only so that its
//! own binary, tests, benchmarks and tools can reach them, and they may change in any release.

#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod dsp;
#[doc(hidden)]
pub mod editor;
#[doc(hidden)]
pub mod engine;
mod matching;
#[doc(hidden)]
pub mod patch;
#[doc(hidden)]
pub mod plugin;
mod storage;
mod sync;
