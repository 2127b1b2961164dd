//! Why an oscillator's wave is silent.

use super::wave::Wave;
use super::{routing, shapes};
use crate::dsp::artist::Artist;
use crate::patch::table::OscParams;
use crate::patch::{P, Patch};

/// A wave that swings less than this, 46 dB under a full one, counts as silent.
const SILENT_SWING: f32 = 0.005;

/// The likeliest cause and its remedy, if `wave`, the output of oscillator `index`, is silent.
pub fn reason(patch: &Patch, index: usize, wave: &Wave) -> Option<String> {
    if wave.swing >= SILENT_SWING {
        return None;
    }
    let osc = &P.osc[index];
    let (gains, plant) = (&osc.pids.gains, &osc.plant);
    let cascade = plant.cascade.map_or(0.0, |cascade| patch[cascade]);
    let has_input = wave.setpoint_swing >= SILENT_SWING;
    // The chart holds modulation still, so it cannot judge a wave that a route may bring to life.
    let mut remedies = vec![osc.pids.amplitude];
    match has_input {
        true => remedies.extend([gains.kp, gains.ki, plant.shift, plant.tap, plant.stiction]),
        false => remedies.extend(osc.pids.y),
    }
    if routing::routes(patch).any(|route| remedies.contains(&route.target)) {
        return None;
    }
    let tap = patch[plant.tap];
    let cause = if !has_input && cascade > 0.99 {
        return Some(format!("Silent: the cascade takes Osc {}, which is silent", index + 2));
    } else if !has_input {
        flat_setpoint(patch, osc)
    } else if (tap - 0.5).abs() < 0.05 && patch[gains.ki] == 0.0 {
        "the middle tap is the integral, and Ki is 0"
    } else if [gains.kp, gains.ki, gains.kd].iter().all(|&gain| patch[gain] == 0.0) {
        "Kp, Ki and Kd are all 0"
    } else if wave.stuck > 0.99 {
        "Stiction is above the wave's swing"
    } else if tap > 0.25 {
        "the tap filters the note out. Lower Kp or Shift"
    } else {
        "the loop is too slow for this note. Raise Kp or Shift"
    };
    Some(format!("Silent: {cause}"))
}

fn flat_setpoint(patch: &Patch, osc: &OscParams) -> &'static str {
    let is_step = patch.choice::<Artist>(osc.pids.artist) == Artist::Step;
    if patch[osc.pids.amplitude] < 2.0 * SILENT_SWING {
        "the artist's Amplitude is 0"
    } else if is_step && shapes::count(patch, &osc.pids) == 2 {
        "Step needs a third point. Double-click to add one"
    } else if patch[osc.plant.burst] > 0.0 && patch[osc.plant.burst] < 1.0 {
        "the burst ends before the wave moves"
    } else {
        "the wave is flat. Drag a point up or down"
    }
}
