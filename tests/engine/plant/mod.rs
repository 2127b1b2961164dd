//! What an oscillator has beyond the papers' loop.

mod actuator;
mod burst;
mod extremes;
mod modulation;
mod shaping;
mod strings;

/// Every plant setting at once, on oscillator 1.
pub const ALL: &str = "osc1.kp=0.3 osc1.ki=0.001 osc1.shift=3 osc1.tap=0.2 osc1.cascade=0.3 osc1.slew=0.05 \
    osc1.burst=20 osc1.recycle=String osc1.headroom=4";
