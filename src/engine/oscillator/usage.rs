//! Which oscillators reach the output, and so which a voice has to run.

use crate::engine::settings::{RENDERERS, WHITE_NOISE};
use crate::patch::table::OscParams;
use crate::patch::{P, Param, Patch};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Usage {
    /// Whether the oscillator reaches the output at all.
    pub any: bool,
    /// How many FM links, and how many cascades, lie between the oscillator and the mix.
    pub fm_depth: u8,
    pub cascade_depth: u8,
}

pub type OscillatorUsage = [Usage; RENDERERS];

/// Finds the oscillators that reach the output: by their own level, or by FM, AM or a cascade into
/// one that does. `open` says whether a level or a depth can be above zero.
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

impl Patch {
    /// Whether oscillator `index` reaches the output. `open` is as for [`usage`].
    pub(crate) fn is_audible(&self, index: usize, open: impl Fn(&Self, Param) -> bool) -> bool {
        usage(|param| open(self, param))[index].any
    }

    /// Oscillator `index`, followed by those that are cascaded into it.
    pub(crate) fn cascade_chain(&self, index: usize) -> &'static [OscParams] {
        let takes_next = |osc: &&OscParams| osc.plant.cascade.is_some_and(|it| self[it] > 0.0);
        let upstream = P.osc[index..].iter().take_while(takes_next).count();
        &P.osc[index..=index + upstream]
    }
}
