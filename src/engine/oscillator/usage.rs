//! Which oscillators a voice has to run.

use crate::engine::settings::{RENDERERS, WHITE_NOISE};
use crate::patch::{P, Param};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Usage {
    pub any: bool,
    /// How many FM links, and how many cascades, its output passes through before it is heard.
    pub fm_depth: u8,
    pub cascade_depth: u8,
}

pub type OscillatorUsage = [Usage; RENDERERS];

/// Finds the oscillators that are heard, directly or through another. `open` says whether a level
/// or a depth lets anything through.
pub fn usage(open: impl Fn(Param) -> bool) -> OscillatorUsage {
    let mut usage = OscillatorUsage::default();
    let mut fed = Usage::default();
    for (used, osc) in usage.iter_mut().zip(&P.osc) {
        *used = Usage { any: fed.any || open(osc.level), ..fed };
        let feeds = |depth: Option<Param>| used.any && depth.is_some_and(&open);
        fed = match (feeds(osc.fm), feeds(osc.plant.cascade)) {
            (true, _) => Usage { fm_depth: used.fm_depth + 1, ..*used },
            (false, true) => Usage { cascade_depth: used.cascade_depth + 1, ..*used },
            (false, false) => Usage { any: feeds(osc.am), ..Usage::default() },
        };
    }
    usage[WHITE_NOISE].any = open(P.voice.noise);
    usage
}
