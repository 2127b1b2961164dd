//! What a wave's chart shows: one cycle, and a longer view where the cycles differ.

use crate::dsp::plant::recycle::Recycle;
use crate::engine::preview::{self, Cycle};
use crate::patch::{P, Patch};

/// A preview of this many cycles has found no period among them.
const IRREGULAR_CYCLES: usize = 8;

#[derive(Clone, Default)]
pub struct Wave {
    /// The cycle under the breakpoints: the first of a burst, and otherwise a settled one.
    pub cycle: Cycle,
    pub overview: Option<Overview>,
    /// The share of the time for which slew limits the output.
    pub limiting: f32,
    /// The share of the time for which stiction holds the output still.
    pub stuck: f32,
    /// Half the output's peak-to-peak range.
    pub swing: f32,
    /// Half the setpoint's peak-to-peak range.
    pub setpoint_swing: f32,
    /// The decay of a string or tube in seconds, if the guard makes it shorter than was set.
    pub shortened_decay: Option<f32>,
    /// Whether the patch has changed since, so that another frame is needed to catch up.
    pub is_outdated: bool,
}

#[derive(Clone)]
pub enum Overview {
    Cycles {
        reason: Variation,
        count: usize,
        setpoint: Vec<f32>,
        output: Vec<f32>,
    },
    /// The peak level at even times, from note-on to `seconds`.
    Levels {
        peaks: Vec<f32>,
        seconds: f32,
    },
}

/// Why one cycle does not show the whole wave.
#[derive(Clone, Copy)]
pub enum Variation {
    /// The wave repeats only after several cycles, so it holds a pitch below the note's.
    Subharmonic,
    Irregular,
    Burst,
}

impl Wave {
    /// Oscillator `index` on a note of `hertz`.
    pub fn of_oscillator(patch: &Patch, index: usize, hertz: f32) -> Self {
        let (plant, preview) = (&P.osc[index].plant, preview::plant(patch, index, hertz));
        let count = preview.wave_cycles;
        let mut wave = Self {
            limiting: preview.slew_share,
            stuck: preview.stuck_share,
            shortened_decay: preview.shortened_decay,
            ..preview.wave.into()
        };
        let first_cycle = |values: &mut Vec<f32>| {
            let all = values.clone();
            values.truncate((all.len() - 1) / count + 1);
            all
        };
        let [setpoint, output] =
            [&mut wave.cycle.setpoint, &mut wave.cycle.output].map(first_cycle);
        let is_short_burst = (f32::MIN_POSITIVE..count as f32 - 1.0).contains(&patch[plant.burst])
            && patch.choice::<Recycle>(plant.recycle) == Recycle::Off;
        let cycles = |reason| Some(Overview::Cycles { reason, count, setpoint, output });
        wave.overview = match count {
            _ if is_short_burst => cycles(Variation::Burst),
            _ if !preview.levels.is_empty() => {
                Some(Overview::Levels { peaks: preview.levels, seconds: preview.levels_seconds })
            }
            1 => None,
            IRREGULAR_CYCLES.. => cycles(Variation::Irregular),
            _ => cycles(Variation::Subharmonic),
        };
        wave
    }

    /// The output's greatest magnitude, in the cycle and in the overview.
    pub fn peak(&self) -> f32 {
        let longer: &[f32] = match &self.overview {
            Some(
                Overview::Cycles { output: values, .. } | Overview::Levels { peaks: values, .. },
            ) => values,
            None => &[],
        };
        longer.iter().chain(&self.cycle.output).fold(0.0, |peak, value| value.abs().max(peak))
    }
}

/// A wave whose cycles are all like this one.
impl From<Cycle> for Wave {
    fn from(cycle: Cycle) -> Self {
        let [swing, setpoint_swing] = [&cycle.output, &cycle.setpoint].map(|values| {
            let high = values.iter().copied().fold(f32::MIN, f32::max);
            (high - values.iter().copied().fold(f32::MAX, f32::min)) / 2.0
        });
        Self { cycle, swing, setpoint_swing, ..Self::default() }
    }
}
