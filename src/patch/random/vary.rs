//! A near relative of a sound.
//!
//! To keep its kind, only continuous settings move, and none leaves zero: no switch, choice or route
//! comes or goes. To keep its tuning, nothing moves that sets a pitch, directly or through a route.

use std::f32::consts::TAU;

use super::dice::Dice;
use crate::dsp::artist::Artist;
use crate::dsp::gains::{OSCILLATOR_RATE, REFERENCE_PITCH};
use crate::dsp::leader::LeaderKind;
use crate::dsp::plant::recycle::Recycle;
use crate::patch::choices::Source;
use crate::patch::table::{EnvParams, OscParams, PidsParams, RouteParams, Section};
use crate::patch::{P, Param, Patch};

/// `amount` runs from 0 to 1. Volume is left for the caller to even out.
pub(crate) fn vary(patch: &Patch, amount: f32, seed: u64) -> Patch {
    let mut dice = Dice::new(seed);
    dice.patch.copy_from(patch);
    let mut varier = Varier { dice, original: patch, amount, tuning: tuning_params(patch) };
    varier.filter();
    varier.scale(P.voice.noise, 0.6);
    for (index, osc) in P.osc.iter().enumerate() {
        let is_edited = |param: Param| patch[param] != param.spec().default;
        if index == 0 || Section::Oscillator(index).params().any(is_edited) {
            varier.oscillator(osc);
        }
    }
    for (index, env) in P.env.iter().enumerate() {
        let drives_filter = index == 1 && patch[P.filter.envelope] != 0.0;
        if index == 0 || drives_filter || is_routed(patch, Section::Envelope(index)) {
            varier.envelope(env);
        }
    }
    for (index, lfo) in P.lfo.iter().enumerate() {
        if !patch.is_on(lfo.sync) && is_routed(patch, Section::Lfo(index)) {
            varier.scale(lfo.rate, 0.8);
        }
    }
    // What the player's hands and keys do stays as it is.
    for route in P.routes.iter().filter(|it| Section::of_source(patch.choice(it.source)).is_some())
    {
        varier.scale(route.amount, 0.6);
    }
    for effect in P.effects.controls.iter().filter(|effect| patch.is_on(effect.on)) {
        // The delays of a chorus, echo or room decide which keys it boosts, so only its mix moves.
        match effect.mix {
            Some(mix) => varier.turn(mix, 0.12),
            None => effect.on.section().params().for_each(|param| varier.turn(param, 0.12)),
        }
    }
    varier.dice.patch
}

struct Varier<'a> {
    dice: Dice,
    original: &'a Patch,
    amount: f32,
    /// The parameters that must not move.
    tuning: Vec<Param>,
}

impl Varier<'_> {
    fn oscillator(&mut self, osc: &OscParams) {
        let (patch, gains) = (self.original, osc.pids.gains);
        self.wave(&osc.pids);
        if has_corner(patch, osc) {
            self.add(osc.plant.shift, 9.0);
            self.scale(gains.kp, 0.8);
            self.scale(gains.kd, 0.8);
        }
        self.turn(osc.plant.tap, 0.1);
        self.scale(osc.level, 0.4);
        let depths = [osc.plant.slew, osc.plant.stiction].into_iter().chain(osc.fm).chain(osc.am);
        depths.for_each(|param| self.scale(param, 0.6));
        if patch.choice::<Recycle>(osc.plant.recycle) != Recycle::Off {
            self.scale(osc.plant.decay, 0.8);
        }
        if patch[osc.unison] > 1.0 {
            self.scale(osc.detune, 0.6);
            self.turn(osc.spread, 0.2);
        }
    }

    fn wave(&mut self, pids: &PidsParams) {
        let (patch, points) = (self.original, self.original[pids.points] as usize);
        // Two points draw the same shape wherever they stand.
        if points < 3 || matches!(patch.choice(pids.artist), Artist::Sine | Artist::Noise) {
            return;
        }
        let x = |k: usize| if k + 1 == points { 1.0 } else { pids.x[k].map_or(0.0, |x| patch[x]) };
        for k in 0..points {
            self.add(pids.y[k], 0.2);
            if let Some(param) = pids.x[k].filter(|_| k + 1 < points) {
                // Less than half the way to either neighbour, so that the points stay in order.
                self.add(param, 0.4 * (x(k) - x(k - 1)).min(x(k + 1) - x(k)).max(0.0));
            }
        }
    }

    fn envelope(&mut self, env: &EnvParams) {
        let is_adsr = self.original.choice::<LeaderKind>(env.leader) == LeaderKind::Adsr;
        let times = if is_adsr { [env.attack, env.release] } else { [env.kr, env.kf] };
        times.into_iter().for_each(|param| self.scale(param, 0.8));
        if self.original[env.sustain] < 1.0 {
            self.scale(env.decay, 0.8);
            self.turn(env.sustain, 0.15);
        }
    }

    fn filter(&mut self) {
        let (patch, filter) = (self.original, &P.filter);
        if !patch.is_on(filter.on) {
            return;
        }
        let top = filter.cutoff.spec().default;
        if patch[filter.cutoff] < top {
            self.scale(filter.cutoff, 1.0);
            self.turn(filter.resonance, 0.15);
            self.scale(filter.envelope, 0.5);
        } else if !P.osc.iter().any(|osc| has_corner(patch, osc)) {
            // Nothing else sets the brightness of a raw wave, such as Init's.
            let octaves = 2.5 * self.draw().abs();
            self.set(filter.cutoff, top / octaves.exp2());
        }
    }

    /// Up to `amount` either way, and never so little that the setting seems to stay.
    fn draw(&mut self) -> f32 {
        self.amount * self.dice.between(0.25, 1.0) * self.dice.pick([-1.0, 1.0])
    }

    fn set(&mut self, param: Param, value: f32) {
        if value != self.original[param] && !self.tuning.contains(&param) {
            self.dice.set(param, value);
        }
    }

    fn add(&mut self, param: Param, reach: f32) {
        let value = self.original[param] + reach * self.draw();
        self.set(param, value);
    }

    fn scale(&mut self, param: Param, octaves: f32) {
        let value = self.original[param] * (octaves * self.draw()).exp2();
        self.set(param, value);
    }

    /// Turns a knob by up to `travel`, but at most half the way to either end.
    fn turn(&mut self, param: Param, travel: f32) {
        let (range, value) = (&param.spec().range, self.original[param]);
        let position = range.normalize(value);
        let travel = travel.min(0.5 * position.min(1.0 - position));
        if range.is_continuous() && value != 0.0 && travel > 0.0 {
            let position = position + travel * self.draw();
            self.set(param, range.plain(position));
        }
    }
}

fn has_corner(patch: &Patch, osc: &OscParams) -> bool {
    patch[osc.pids.gains.kp] < 1.0 || patch[osc.pids.gains.ki] > 0.0
}

/// Whether the loop's ring is heard as the note: because no wave repeats, or because the ring is
/// sharp and follows the keys near their fundamental.
fn ring_has_the_pitch(patch: &Patch, osc: &OscParams) -> bool {
    let is_struck = patch[osc.plant.burst] > 0.0 || patch[osc.pids.amplitude] == 0.0;
    let is_blown = patch.choice::<Artist>(osc.pids.artist) == Artist::Noise;
    let angle = patch[osc.pids.gains.ki].sqrt();
    let damping = patch[osc.pids.gains.kp] / (2.0 * angle);
    let hertz = angle / TAU * OSCILLATOR_RATE * (patch[osc.plant.shift] / 12.0).exp2();
    let is_tuned = damping < 0.2 && patch[osc.keytrack] > 0.7 && hertz < 2.0 * REFERENCE_PITCH;
    is_struck || is_blown || is_tuned
}

/// The sections whose outputs the route reads.
fn inputs(patch: &Patch, route: &RouteParams) -> impl Iterator<Item = Section> {
    [route.source, route.via]
        .map(|it| patch.choice::<Source>(it))
        .into_iter()
        .filter_map(Section::of_source)
}

fn is_routed(patch: &Patch, section: Section) -> bool {
    P.routes.iter().any(|route| inputs(patch, route).any(|input| input == section))
}

/// The parameters that set a pitch, and those of the routes and modulators that move them.
fn tuning_params(patch: &Patch) -> Vec<Param> {
    let mut params = vec![P.voice.pitch, P.voice.cents];
    for osc in &P.osc {
        params.extend([osc.ratio, osc.semitones, osc.cents]);
        let (gains, plant) = (osc.pids.gains, osc.plant);
        let recycles = patch.choice::<Recycle>(plant.recycle) != Recycle::Off;
        let is_unguarded = !patch.is_on(gains.guard);
        if is_unguarded || patch[gains.ki] > 0.0 && (recycles || ring_has_the_pitch(patch, osc)) {
            params.extend([gains.ki, gains.kd, plant.shift, osc.keytrack]);
        }
        if is_unguarded {
            params.extend([gains.kp, plant.decay]);
        }
        // A valve delays what goes round a string.
        if recycles {
            params.extend([plant.slew, plant.stiction]);
        }
    }
    // A sharp peak that follows the keys is played as a pitch.
    if patch[P.filter.resonance] > 0.7 && patch[P.filter.keytrack] > 0.9 {
        params.extend([P.filter.cutoff, P.filter.envelope]);
    }
    let moves_one = |route: &&RouteParams, params: &[Param]| {
        let target = Param::from_target(patch[route.target]);
        !params.contains(&route.amount) && target.is_some_and(|target| params.contains(&target))
    };
    while let Some(route) = P.routes.iter().find(|route| moves_one(route, &params)) {
        params.push(route.amount);
        // An envelope that decays to zero ends on the same pitch however long it takes.
        let is_harmless =
            |param| P.env.iter().any(|env| env.decay == param && patch[env.sustain] == 0.0);
        params
            .extend(inputs(patch, route).flat_map(Section::params).filter(|&it| !is_harmless(it)));
    }
    params
}
