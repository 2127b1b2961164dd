//! The oscillator, eight SIMD lanes at a time: setpoint generator, PID kernel, mixer and decimator.

mod blep;
pub(crate) mod bus;
pub(crate) mod controls;
pub(crate) mod dc;
pub(crate) mod decimator;
mod fir_taps;
pub(crate) mod generator;
pub(crate) mod loop_extension;
pub(crate) mod pid_kernel;
mod segment;
mod segment_lanes;
pub(crate) mod soft_rails;
