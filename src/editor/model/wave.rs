//! What a wave's chart shows: one cycle, and a longer view where the cycles differ.

use crate::engine::preview::Cycle;

#[derive(Clone, Default)]
pub struct Wave {
    /// The cycle under the breakpoints: the first of a burst, and otherwise a settled one.
    pub cycle: Cycle,
    pub overview: Option<Overview>,
    /// The share of the time for which slew limits the output.
    pub limiting: f32,
    /// The share of the time for which stiction holds the output still.
    pub stuck: f32,
    /// Half the output's peak-to-peak range, in the cycle where that is greatest.
    pub swing: f32,
    /// The same for the setpoint.
    pub setpoint_swing: f32,
    /// The decay of a string or tube in seconds, if the guard makes it shorter than was set.
    pub shortened_decay: Option<f32>,
    /// Whether the patch has changed since, so that another frame is needed to catch up.
    pub is_outdated: bool,
}

/// A run of cycles.
#[derive(Clone)]
pub struct Overview {
    pub kind: OverviewKind,
    pub cycles: usize,
    pub seconds: f32,
    pub curves: Curves,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(dead_code, reason = "the preview has no longer runs yet")]
pub enum OverviewKind {
    /// The wave repeats after this many cycles, so it holds a pitch below the note's.
    Subharmonic(usize),
    Irregular,
    /// A burst or a string, from the start of the note.
    FromNoteOn,
}

#[derive(Clone)]
#[expect(dead_code, reason = "the preview has no longer runs yet")]
pub enum Curves {
    /// Every step, while the cycles are few enough to tell apart.
    Steps { setpoint: Vec<f32>, output: Vec<f32> },
    /// The output's lowest and highest value in each cycle.
    Peaks { lows: Vec<f32>, highs: Vec<f32> },
}

impl Wave {
    /// The output's greatest magnitude, in the cycle and in the overview.
    pub fn peak(&self) -> f32 {
        let longer: [&[f32]; 2] = match self.overview.as_ref().map(|overview| &overview.curves) {
            Some(Curves::Steps { output, .. }) => [output, &[]],
            Some(Curves::Peaks { lows, highs }) => [lows, highs],
            None => [&[], &[]],
        };
        let values = longer.into_iter().flatten().chain(&self.cycle.output);
        values.fold(0.0, |peak, value| value.abs().max(peak))
    }
}

/// A wave whose cycles are all like this one.
impl From<Cycle> for Wave {
    fn from(cycle: Cycle) -> Self {
        let [swing, setpoint_swing] = [&cycle.output, &cycle.setpoint].map(|values| swing(values));
        Self { cycle, swing, setpoint_swing, ..Self::default() }
    }
}

/// The lowest and the highest value.
pub fn extremes(values: &[f32]) -> [f32; 2] {
    values
        .iter()
        .fold([f32::MAX, f32::MIN], |[low, high], &value| [low.min(value), high.max(value)])
}

/// Half the peak-to-peak range.
pub fn swing(values: &[f32]) -> f32 {
    let [low, high] = extremes(values);
    (high - low) / 2.0
}
