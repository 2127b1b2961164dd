//! Which oscillators a voice has to run.

use super::settings::{BANKS, WHITE_NOISE};
use crate::patch::{P, Param};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Need {
    pub any: bool,
    /// How many oscillators lie between it and the end of its FM chain.
    pub fm_depth: u8,
}

pub type Needs = [Need; BANKS];

/// `open` says whether a level or a depth lets anything through.
pub fn needs(open: impl Fn(Param) -> bool) -> Needs {
    let mut needs = Needs::default();
    let mut fed = Need::default();
    for (need, osc) in needs.iter_mut().zip(&P.osc) {
        *need = Need { any: fed.any || open(osc.level), ..fed };
        let feeds = |depth: Option<Param>| need.any && depth.is_some_and(&open);
        let (fm, am) = (feeds(osc.fm), feeds(osc.am));
        fed = Need { any: fm || am, fm_depth: if fm { need.fm_depth + 1 } else { 0 } };
    }
    needs[WHITE_NOISE].any = open(P.voice.noise);
    needs
}
