//! Which oscillators a voice has to run.

use crate::engine::settings::{RENDERERS, WHITE_NOISE};
use crate::patch::{P, Param};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Usage {
    pub any: bool,
    /// How many oscillators lie between it and the end of its FM chain.
    pub fm_depth: u8,
}

pub type OscillatorUsage = [Usage; RENDERERS];

/// `open` says whether a level or a depth lets anything through.
pub fn usage(open: impl Fn(Param) -> bool) -> OscillatorUsage {
    let mut usage = OscillatorUsage::default();
    let mut fed = Usage::default();
    for (used, osc) in usage.iter_mut().zip(&P.osc) {
        *used = Usage { any: fed.any || open(osc.level), ..fed };
        let feeds = |depth: Option<Param>| used.any && depth.is_some_and(&open);
        let (fm, am) = (feeds(osc.fm), feeds(osc.am));
        fed = Usage { any: fm || am, fm_depth: if fm { used.fm_depth + 1 } else { 0 } };
    }
    usage[WHITE_NOISE].any = open(P.voice.noise);
    usage
}
