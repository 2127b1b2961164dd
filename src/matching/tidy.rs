//! Rounds a patch's values, and resets those that have no effect.

use super::routes;
use crate::dsp::artist::{Artist, MAX_POINTS};
use crate::patch::choices::Source;
use crate::patch::range::{Range, Unit};
use crate::patch::table::{OSCILLATORS, Section};
use crate::patch::{P, Param, Patch};

/// Resets the parameters of each oscillator, envelope, LFO, route and breakpoint that has no effect.
pub fn clear_unused(patch: &mut Patch) {
    let audible: [bool; OSCILLATORS] =
        std::array::from_fn(|index| routes::is_audible(patch, index));
    let silent: Vec<Param> =
        routes::mix_levels().filter(|&level| routes::highest(patch, level) <= 0.0).collect();
    routes::retain(patch, |target, amount| {
        let is_inaudible =
            matches!(target.section(), Section::Oscillator(index) if !audible[index]);
        amount != 0.0 && !is_inaudible && !silent.contains(&target)
    });
    let sources: Vec<Source> = routes::all(patch).map(|route| route.1).collect();
    let mut unused: Vec<Param> = Param::all()
        .filter(|param| match param.section() {
            Section::Oscillator(index) => !audible[index] && *param != P.osc[index].level,
            Section::Envelope(index) => index > 0 && !sources.contains(&Source::Envelope(index)),
            Section::Lfo(index) => !sources.contains(&Source::Lfo(index)),
            _ => false,
        })
        .collect();
    for pids in P.osc.iter().map(|osc| &osc.pids) {
        let has_points = patch.choice::<Artist>(pids.artist).has_breakpoints();
        let count = if has_points { patch[pids.points] as usize } else { 0 };
        unused.extend((count..MAX_POINTS).map(|k| pids.y[k]));
        unused.extend((count.saturating_sub(1)..MAX_POINTS).filter_map(|k| pids.x[k]));
        unused.extend((!has_points).then_some(pids.points));
    }
    unused.extend(P.env.iter().filter(|env| patch[env.sustain] == 1.0).map(|env| env.decay));
    unused.into_iter().for_each(|param| patch.set(param, param.spec().default));
}

/// Rounds values to three significant figures, ratios to four, and some units to fixed decimals.
pub fn round(patch: &mut Patch) {
    let pids = || P.osc.iter().map(|osc| &osc.pids);
    let is_point = |param| pids().any(|it| it.y.contains(&param) || it.x.contains(&Some(param)));
    for param in Param::all() {
        let (Range::Continuous { unit, .. }, value) = (&param.spec().range, patch[param]) else {
            continue;
        };
        let rounded = match unit {
            _ if value == param.spec().default => continue,
            Unit::Degrees => format!("{value:.0}"),
            Unit::Semitones | Unit::Cents | Unit::Decibels => format!("{value:.1}"),
            _ if is_point(param) => format!("{value:.3}"),
            _ if P.osc.iter().any(|osc| osc.ratio == param) => format!("{value:.3e}"),
            _ => format!("{value:.2e}"),
        };
        patch.set(param, rounded.parse().unwrap_or(value));
    }
}
