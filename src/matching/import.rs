//! Puts a matched cycle on one oscillator of an existing sound.

use super::render::VELOCITY;
use super::{routes, wave};
use crate::patch::choices::Source;
use crate::patch::table::OscParams;
use crate::patch::{P, Param, Patch};

/// Two matches of one cycle, each on Osc 1 of its patch.
pub(crate) struct Import {
    /// By breakpoints alone.
    pub traced: Patch,
    /// With the loop's resonance too, if that comes closer.
    pub resonant: Patch,
}

impl Import {
    /// Gives oscillator `index` of `sound` the cycle. A loop that the user has set or modulated is
    /// kept. Returns what the user should know about the loop, if anything.
    pub fn apply(&self, sound: &mut Patch, index: usize) -> Option<String> {
        let (from, to, before) = (&P.osc[0], &P.osc[index], sound.clone());
        if has_own_loop(sound, to) {
            copy(&self.traced, setpoint(from), sound, setpoint(to));
            return Some(format!(
                "Osc {}'s loop is kept as it was, and colours the cycle.",
                index + 1
            ));
        }
        copy(&self.resonant, setpoint(from), sound, setpoint(to));
        let params = fitted_loop(to);
        if wave::is_fitted_loop(&self.resonant, from) {
            copy(&self.resonant, fitted_loop(from), sound, params);
            // The match holds part of its Shift in a velocity route, which is not copied.
            if let Some(amount) = routes::amount(&self.resonant, Source::Velocity, from.plant.shift)
            {
                let (low, high) = from.plant.shift.spec().range.bounds();
                let routed = self.resonant[amount] * (high - low) * VELOCITY;
                sound.set(to.plant.shift, sound[to.plant.shift] + routed);
            }
        } else {
            params.into_iter().for_each(|param| sound.set(param, param.spec().default));
        }
        let changed = params.into_iter().filter(|&it| sound[it] != before[it]);
        let changed: Vec<_> = changed.map(|it| it.spec().label.as_str()).collect();
        (!changed.is_empty()).then(|| {
            format!(
                "To follow the cycle, Osc {}'s loop changed: {}.",
                index + 1,
                changed.join(", ")
            )
        })
    }
}

/// Copies the setpoint and the loop of Osc 1 in `matched` to oscillator `index` of `patch`.
pub(super) fn copy_wave(matched: &Patch, patch: &mut Patch, index: usize) {
    let (from, to) = (&P.osc[0], &P.osc[index]);
    copy(matched, setpoint(from), patch, setpoint(to));
    copy(matched, fitted_loop(from), patch, fitted_loop(to));
}

/// Whether the loop is other than Init's, and other than an earlier import left it.
fn has_own_loop(sound: &Patch, osc: &OscParams) -> bool {
    let plant = &osc.plant;
    let others = [osc.pids.gains.kd, plant.slew, plant.stiction, plant.burst, plant.recycle];
    let is_set = |param: Param| sound[param] != param.spec().default;
    others.into_iter().any(is_set)
        || fitted_loop(osc).into_iter().any(is_set) && !wave::is_fitted_loop(sound, osc)
        || routes::all(sound).any(|(.., it)| others.contains(&it) || fitted_loop(osc).contains(&it))
}

fn setpoint(osc: &OscParams) -> impl Iterator<Item = Param> {
    let pids = &osc.pids;
    [pids.artist, pids.points].into_iter().chain(pids.x.into_iter().flatten()).chain(pids.y)
}

/// The loop's parameters that a match sets.
fn fitted_loop(osc: &OscParams) -> [Param; 6] {
    let gains = &osc.pids.gains;
    [gains.kp, gains.ki, osc.plant.shift, osc.plant.tap, osc.keytrack, osc.pids.headroom]
}

fn copy(
    source: &Patch,
    from: impl IntoIterator<Item = Param>,
    target: &mut Patch,
    to: impl IntoIterator<Item = Param>,
) {
    from.into_iter().zip(to).for_each(|(from, to)| target.set(to, source[from]));
}
