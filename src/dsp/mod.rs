//! Signal processing: numbers in, numbers out.

pub mod artist;
pub(crate) mod bounds;
pub(crate) mod curve;
pub(crate) mod effects;
pub(crate) mod envelope;
pub(crate) mod filter;
pub mod gains;
pub(crate) mod lanes;
pub mod leader;
pub(crate) mod lfo;
pub(crate) mod number;
pub(crate) mod oscillator;
pub(crate) mod pid;
pub(crate) mod plant;
pub(crate) mod random;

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

/// One step of a one-pole smoother, which snaps to `target` when very near.
pub(crate) fn ease(value: f32, target: f32, coefficient: f32) -> f32 {
    let gap = target - value;
    let moved = value + gap * coefficient;
    let near = gap.abs() <= 1e-5 || gap.abs() <= 1e-5 * target.abs();
    if near || moved == value { target } else { moved }
}

/// `3x² - 2x³`: a fade from 0 to 1 whose ends have no corner to click.
pub(crate) fn smoothstep(x: f32) -> f32 {
    x * x * (3.0 - 2.0 * x)
}
