//! Plays a parameter's automation points as VST3 defines them: joined by straight lines.

/// The frames between two values on a line, which is one control block. The engine's smoothing
/// joins them up.
const MIN_STEP: u32 = 32;
/// The most values that all the lines of one block may add, which leaves the event queue its room.
const MAX_VALUES: u64 = 1 << 13;

/// One parameter's automation curve, as far as it has been followed in a block.
pub struct Ramp {
    frame: i64,
    position: f32,
    step: u32,
}

impl Ramp {
    /// Starts from `position`, which VST3 puts on the frame before the block. The block has
    /// `frames`, and up to `curves` parameters move in it.
    pub fn new(position: f32, frames: u32, curves: u32) -> Self {
        let step = (u64::from(frames) * u64::from(curves)).div_ceil(MAX_VALUES) as u32;
        Self { frame: -1, position, step: step.max(MIN_STEP) }
    }

    /// Moves on to a point, and gives the frames and positions on the way, without the point's own.
    pub fn line_to(
        &mut self,
        frame: u32,
        position: f32,
    ) -> impl Iterator<Item = (u32, f32)> + use<> {
        let Self { frame: start, position: from, step } = *self;
        (self.frame, self.position) = (frame.into(), position);
        let slope = (position - from) / (self.frame - start) as f32;
        let end = if position == from { 0 } else { frame };
        let frames = ((start + i64::from(step)) as u32..end).step_by(step as usize);
        frames.map(move |frame| (frame, from + slope * (i64::from(frame) - start) as f32))
    }

    /// Stays where it is until `frame`.
    pub fn hold_until(&mut self, frame: u32) {
        self.frame = frame.into();
    }
}
