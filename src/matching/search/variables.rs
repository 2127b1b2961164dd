//! Which parameters of a patch a fit may move, and how far.

use super::partials::MISTUNED;
use crate::matching::analysis::Target;
use crate::matching::estimate::is_harmonic;
use crate::matching::least_squares::Variable;
use crate::matching::routes;
use crate::matching::wave::{self, LoopResponse};
use crate::patch::choices::Source;
use crate::patch::table::OSCILLATORS;
use crate::patch::{P, Param, Patch};

/// The bounds of the amp envelope's Kf, per second. The slowest release is silent 7 s after key-up,
/// and the fastest does not click.
pub const RELEASE_RATES: [f32; 2] = [1.3, 300.0];

fn in_use(patch: &Patch) -> impl Iterator<Item = usize> {
    (0..OSCILLATORS).filter(|&index| routes::is_audible(patch, index))
}

pub fn points(patch: &Patch) -> Vec<Variable> {
    in_use(patch).flat_map(|index| wave::point_variables(patch, index)).collect()
}

/// A variable for each audible level in the mix. The amounts of its routes are not included.
fn levels(patch: &Patch) -> Vec<Variable> {
    let audible = routes::mix_levels().filter(|&level| routes::highest(patch, level) > 0.0);
    audible.map(|level| Variable::gain(level, [0.0, 1.0], level_knee(level))).collect()
}

fn level_knee(level: Param) -> f32 {
    if level == P.voice.noise { 2e-4 } else { 3e-3 }
}

/// The variables whose effect the estimator predicts, except the breakpoints.
pub fn estimated(patch: &Patch, target: &Target) -> Vec<Variable> {
    let mut variables = [levels(patch), envelopes(patch, target)].concat();
    for index in in_use(patch) {
        let osc = &P.osc[index];
        if patch[osc.pids.gains.ki] > 0.0 {
            variables.extend(LoopResponse::variables(index));
        }
        if !is_harmonic(patch[osc.ratio]) {
            let bounds = match target.cents {
                None => [0.125, 32.0],
                Some(_) if patch[osc.ratio] < 1.0 => [0.125, 1.0 - MISTUNED],
                Some(_) => [1.0 + MISTUNED, 32.0],
            };
            variables.push(Variable::log(osc.ratio, bounds, 0.01));
        }
    }
    for (route, source, param) in routes::all(patch) {
        let is_level = routes::mix_levels().any(|level| level == param);
        if matches!(source, Source::Envelope(_)) && is_level {
            variables.push(Variable::gain(route.amount, [-1.0, 1.0], 3.0 * level_knee(param)));
        } else if P.osc.iter().any(|osc| osc.plant.shift == param) {
            variables.push(Variable::linear(route.amount, [-0.6, 0.6], 0.05));
        }
    }
    variables
}

fn envelopes(patch: &Patch, target: &Target) -> Vec<Variable> {
    let mut variables = Vec::new();
    for (index, env) in P.env.iter().enumerate() {
        if index > 0 && routes::all(patch).all(|route| route.1 != Source::Envelope(index)) {
            continue;
        }
        // A held note must not go on changing long after the recording's key came up, and one that
        // dies away must reach silence.
        let dies = target.decay_rate.is_some();
        let longest = if dies { 30.0 } else { 1.5 * target.hold.max(0.1) };
        let slowest = if dies { 3.0 } else { 2.0 / target.hold.clamp(0.1, 4.0) };
        variables.push(Variable::log(env.kr, [slowest, 2000.0], 0.6));
        variables.push(Variable::log(env.decay, [0.01, longest], 0.5));
        if !dies && index < 2 {
            variables.push(Variable::gain(env.sustain, [0.0, 1.0], 0.1));
        }
        if target.release_rate.is_some() {
            let bounds = if index == 0 { RELEASE_RATES } else { [0.1, RELEASE_RATES[1]] };
            variables.push(Variable::log(env.kf, bounds, 0.5));
        }
    }
    variables
}

/// The variables in use whose effect only a render on the engine shows.
pub fn played(patch: &Patch) -> Vec<Variable> {
    let mut variables = Vec::new();
    for index in in_use(patch) {
        let (osc, plant) = (&P.osc[index], &P.osc[index].plant);
        let depths = [(osc.fm, 16.0), (osc.am, 1.0), (plant.cascade, 1.0)];
        let depths = depths.into_iter().filter_map(|(param, most)| Some((param?, most)));
        let amounts = depths.chain([(plant.slew, 2.0), (plant.stiction, 1.0), (plant.burst, 64.0)]);
        let used = amounts.filter(|&(param, _)| patch[param] > 0.0);
        variables.extend(used.map(|(param, most)| Variable::log(param, [0.002, most], 0.5)));
        if patch[plant.recycle] > 0.0 {
            variables.push(Variable::log(plant.decay, [0.02, 30.0], 0.5));
        }
        if patch[osc.unison] > 1.0 {
            variables.push(Variable::log(osc.detune, [1.0, 40.0], 0.15));
        }
        if patch[osc.cents] != 0.0 {
            variables.push(Variable::linear(osc.cents, [-25.0, 25.0], 1.0));
        }
    }
    for (route, source, param) in routes::all(patch) {
        if let Source::Lfo(index) = source {
            let lfo = &P.lfo[index];
            variables.push(Variable::gain(route.amount, [-0.5, 0.5], 0.01));
            variables.push(Variable::linear(lfo.rate, [1.0, 14.0], 0.15));
            variables.push(Variable::linear(lfo.pids.phase, [0.0, 360.0], 40.0));
            variables.push(Variable::gain(lfo.fade, [0.0, 4.0], 0.2));
        } else if param == P.voice.pitch {
            variables.push(Variable::gain(route.amount, [-0.5, 0.5], 0.002));
        } else if P.osc.iter().any(|osc| osc.fm == Some(param)) {
            variables.push(Variable::linear(route.amount, [-1.0, 1.0], 0.08));
        }
    }
    if patch.is_on(P.reverb.on) {
        variables.push(Variable::log(P.reverb.mix, [0.01, 0.6], 0.5));
        variables.push(Variable::log(P.reverb.decay, [0.2, 3.0], 0.4));
    }
    if patch.is_on(P.chorus.on) {
        variables.push(Variable::log(P.chorus.mix, [0.02, 0.6], 0.5));
    }
    variables
}
