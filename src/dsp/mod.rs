//! Signal processing: numbers in, numbers out.

pub(crate) mod actuator;
pub mod artist;
mod blep;
pub(crate) mod bounds;
pub(crate) mod bus;
pub(crate) mod controls;
pub(crate) mod dc;
pub(crate) mod decimator;
pub(crate) mod effects;
pub(crate) mod envelope;
mod fir_taps;
pub mod gains;
pub(crate) mod generator;
pub(crate) mod lanes;
pub mod leader;
pub(crate) mod lfo;
mod loop_extension;
pub(crate) mod number;
pub(crate) mod pid;
pub(crate) mod pid_kernel;
pub(crate) mod plant;
pub(crate) mod random;
pub(crate) mod recycle;
mod segment;
mod segment_lanes;
pub(crate) mod soft_rails;
pub(crate) mod tap;

/// The most frames in one control block.
pub(crate) const MAX_FRAMES: usize = 32;
/// The most loop steps in one control block.
pub(crate) const MAX_STEPS: usize = MAX_FRAMES * 8;

/// The size of a control block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub frames: usize,
    /// Loop steps per frame.
    pub oversampling: usize,
}

impl Block {
    pub fn steps(self) -> usize {
        self.frames * self.oversampling
    }
}

/// Moves `value` toward `target` by at most `step`.
pub(crate) fn approach(value: f32, target: f32, step: f32) -> f32 {
    if (target - value).abs() <= step { target } else { value + step.copysign(target - value) }
}

/// Moves `value` a `share` of the way to `target`, and snaps to it when very near.
pub(crate) fn ease(value: f32, target: f32, share: f32) -> f32 {
    let gap = target - value;
    let moved = value + gap * share;
    let near = gap.abs() <= 1e-5 || gap.abs() <= 1e-5 * target.abs();
    if near || moved == value { target } else { moved }
}
