//! The parts of an oscillator's process diagram, and which parameters belong to each.

use super::activity::Activity;
use crate::dsp::plant::recycle::Recycle;
use crate::patch::table::OscParams;
use crate::patch::{Param, Patch};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Part {
    Artist,
    Cascade,
    #[default]
    Controller,
    Valve,
    Tank,
    Tap,
    Recycle,
}

impl Part {
    pub fn name(self) -> &'static str {
        match self {
            Self::Artist => "Artist",
            Self::Cascade => "Cascade",
            Self::Controller => "Controller",
            Self::Valve => "Valve",
            Self::Tank => "Tank",
            Self::Tap => "Tap",
            Self::Recycle => "Recycle",
        }
    }

    /// The usual word for what the part does.
    pub fn usual_word(self) -> &'static str {
        match self {
            Self::Artist => "wave",
            Self::Cascade => "chain",
            Self::Controller => "tone",
            Self::Valve => "grit",
            Self::Tank => "clip",
            Self::Tap => "low-pass",
            Self::Recycle => "string",
        }
    }

    /// What the part does, short enough to stand beside its knobs.
    pub fn help(self) -> &'static str {
        match self {
            Self::Artist => "Draws the wave.",
            Self::Cascade => {
                "Feeds the next oscillator through this loop: a steeper filter, a second formant, \
                 or a body for a string."
            }
            Self::Controller => "Steers the output toward the wave, by Kp, Ki and Kd.",
            Self::Valve => "A slow valve makes ramps, a sticky one makes steps.",
            Self::Tank => {
                "Its level is the output. With little headroom, an overshoot clips on the rails."
            }
            Self::Tap => "Where you listen: low-pass at 0, band-pass at 50 %, high-pass at 100 %.",
            Self::Recycle => "Pipes the output back in, as a string.",
        }
    }

    /// The knobs that a click on the part brings up. The last oscillator's cascade has none.
    pub fn knobs(self, osc: &OscParams) -> Vec<Param> {
        let (pids, plant) = (&osc.pids, &osc.plant);
        match self {
            Self::Artist => vec![pids.amplitude, pids.phase, plant.burst],
            Self::Cascade => plant.cascade.into_iter().collect(),
            Self::Controller => vec![pids.integral_limit, osc.keytrack],
            Self::Valve => vec![plant.slew, plant.stiction],
            Self::Tank => vec![pids.headroom],
            Self::Tap => vec![plant.tap],
            Self::Recycle => vec![plant.decay, plant.burst],
        }
    }

    /// Whether the part shapes the sound, by its knobs or through a route to them.
    pub fn is_on(self, patch: &Patch, activity: &Activity, osc: &OscParams) -> bool {
        let any_up = |params: &[Param]| params.iter().any(|&param| activity.is_up(patch, param));
        let gains = osc.pids.gains;
        match self {
            Self::Artist => {
                let replaced = |cascade| patch[cascade] == 1.0 && !activity.is_target(cascade);
                any_up(&[osc.pids.amplitude]) && !osc.plant.cascade.is_some_and(replaced)
            }
            Self::Controller => any_up(&[gains.kp, gains.ki, gains.kd]),
            Self::Cascade | Self::Valve | Self::Tap => any_up(&self.knobs(osc)),
            Self::Tank => true,
            Self::Recycle => patch.choice::<Recycle>(osc.plant.recycle) != Recycle::Off,
        }
    }
}
