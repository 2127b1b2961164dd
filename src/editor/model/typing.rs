//! What text typed into a control means, where that depends on the sound: a frequency in Shift, a
//! note value in a rate, semitones in a route's amount.

use super::params::{loop_rate, response};
use super::routing::{self, Route};
use super::sound::Sound;
use super::{Model, companions, times};
use crate::dsp::gains::{REFERENCE_PITCH, Response};
use crate::patch::choices::{Choice, Division};
use crate::patch::notation::{Quantity, fraction};
use crate::patch::range::{Range, Taper, Unit};
use crate::patch::table::effects::EffectParams;
use crate::patch::{P, Param};

/// A knob in Hz that goes higher than this sets a pitch, for which a note value means nothing.
const FASTEST_RATE: f32 = 100.0;

/// Sets `param` to what `text` means. The error says why that was refused, or how it was limited.
pub fn enter(model: &mut Model, param: Param, text: &str) -> Result<(), String> {
    let (param, text) = match follow_sync(&mut model.sound, param, text) {
        Some(other) => other,
        None => (param, as_plain_number(&model.sound, param, text).unwrap_or(text.to_owned())),
    };
    let (name, range) = (&param.spec().name, &param.spec().range);
    let shown_range = times::shown_range(model.patch(), param);
    let [min, max] = <[f32; 2]>::from(shown_range.bounds()).map(|end| shown_range.display(end));
    let value = read(model, param, &text).map_err(|cause| match range {
        Range::Choice { .. } | Range::Switch => format!("{name}: {cause}."),
        _ => format!("{name}: {cause}. It takes {min} to {max}."),
    })?;
    model.sound.set(param, value);
    // A limit is displayed rounded, and typing it back is no mistake.
    let (least, most) = range.bounds();
    if value < least - 0.01 * least.abs() || value > most + 0.01 * most.abs() {
        return Err(format!("{name} takes {min} to {max}, so it is now {}.", model.display(param)));
    }
    Ok(())
}

fn read(model: &mut Model, param: Param, text: &str) -> Result<f32, String> {
    if let Ok(typed) = Quantity::parse(text)
        && let Some(value) = convert(model, param, typed)?
    {
        return Ok(value as f32);
    }
    let patch = model.patch();
    let shown = times::convert(patch, param, patch[param]);
    let value = times::shown_range(patch, param).read_typed(text, Some(shown))?;
    Ok(times::convert(patch, param, value))
}

/// The value of `param` for a quantity in another unit than it shows, if that has a plain meaning.
fn convert(model: &mut Model, param: Param, typed: Quantity) -> Result<Option<f64>, String> {
    let Quantity { number, unit } = typed;
    let is_level = [P.voice.level, P.voice.noise].contains(&param)
        || P.osc.iter().any(|osc| param == osc.level || param == osc.pids.amplitude)
        || P.env.iter().any(|env| param == env.sustain);
    // No tuning is 400 cents out, so such a number is the frequency of A4.
    let is_concert_pitch = unit == Unit::Hertz || unit == Unit::None && number >= 400.0;
    let route = routing::routes(model.patch()).find(|route| route.params.amount == param);
    Ok(match (unit, route) {
        (Unit::None | Unit::Percent, Some(_)) => None,
        (_, Some(route)) => Some(route_amount(&model.sound, &route, typed)?),
        (Unit::PerSecond, _) if times::is_rate(param) => Some(number),
        (Unit::Decibels, _) if is_level => Some(10f64.powf(number / 20.0)),
        (Unit::Semitones, _) if param == P.voice.octave || param == P.arp.octaves => {
            Some(number / 12.0)
        }
        (Unit::Semitones, _) if is_pitch_ratio(param) => Some((number / 12.0).exp2()),
        _ if param == P.main.tune && is_concert_pitch && number > 0.0 => {
            Some(1200.0 * (number / f64::from(REFERENCE_PITCH)).log2())
        }
        (Unit::Hertz, _) if number > 0.0 => shift_for(model, param, number)?,
        _ => None,
    })
}

fn is_pitch_ratio(param: Param) -> bool {
    P.osc.iter().any(|osc| param == osc.ratio)
}

/// If `param` is a Shift, the value that puts its loop's ring, or else its corner, at `hertz`.
fn shift_for(model: &mut Model, param: Param, hertz: f64) -> Result<Option<f64>, String> {
    let (sound, servo) = (&mut model.sound, &P.effects.servo);
    let behaviour = if let Some(osc) = P.osc.iter().find(|osc| osc.plant.shift == param) {
        companions::prepare_for_shift(sound, osc);
        let rate = loop_rate(sound.patch(), osc, model.live.pitch);
        response(sound.patch(), &osc.pids.gains, rate).0
    } else if param == servo.shift {
        servo.settings(sound.patch(), sound.host.tempo()).response()
    } else {
        return Ok(None);
    };
    match behaviour {
        Response::Smooth { corner_hz: now } | Response::Ringing { ring_hz: now, .. }
            if now.is_normal() =>
        {
            Ok(Some(f64::from(sound.patch()[param]) + 12.0 * (hertz / f64::from(now)).log2()))
        }
        _ => Err("with these gains the loop has no corner or ring to move".into()),
    }
}

/// The amount at which a full source moves the route's target by `typed`.
fn route_amount(sound: &Sound, route: &Route, typed: Quantity) -> Result<f64, String> {
    let (target, patch) = (route.target, sound.patch());
    let range = &target.spec().range;
    let mismatch = || format!("its target, {}, is in another unit", target.spec().name);
    let Range::Continuous { min, max, taper, unit } = *range else { return Err(mismatch()) };
    match (taper, typed.to(Unit::Semitones)) {
        (Taper::Linear, _) => Ok(typed.to(unit).ok_or_else(mismatch)? / f64::from(max - min)),
        (Taper::Log { octaves, .. }, Some(semitones))
            if unit == Unit::Hertz || is_pitch_ratio(target) =>
        {
            Ok(semitones / 12.0 / octaves)
        }
        _ => {
            let unit = if times::is_rate(target) { Unit::Seconds } else { unit };
            let offset = typed.to(unit).ok_or_else(mismatch)? as f32;
            let reached = times::convert(patch, target, patch[target]) + offset;
            let position = range.normalize(times::convert(patch, target, reached));
            Ok((position - sound.position(target)).into())
        }
    }
}

/// Switches Sync on for a note value typed into a free rate or time, and off for the reverse.
/// Returns the parameter that is then in use, with the text for it.
fn follow_sync(sound: &mut Sound, param: Param, text: &str) -> Option<(Param, String)> {
    let (echo, phaser) = (&P.echo, &P.effects.phaser);
    let effects =
        [[echo.sync, echo.time, echo.division], [phaser.sync, phaser.rate, phaser.division]];
    let mut synced = P.lfo.iter().map(|lfo| [lfo.sync, lfo.rate, lfo.division]).chain(effects);
    let [sync, free, division] = synced.find(|params| params[1..].contains(&param))?;
    if let Some(name) = beats(text).and_then(division_name) {
        sound.set(sync, 1.0);
        return Some((division, name.to_owned()));
    }
    let text = as_plain_number(sound, free, text).unwrap_or(text.to_owned());
    let unit = Quantity::parse(&text).ok()?.unit;
    let is_free = matches!(unit, Unit::Hertz | Unit::Seconds);
    (is_free && free.spec().range.parse_typed(&text).is_some()).then(|| {
        sound.set(sync, 0.0);
        (free, text)
    })
}

/// Rewrites a note value as seconds at the host's tempo, and a side such as "L 30" as a signed pan.
fn as_plain_number(sound: &Sound, param: Param, text: &str) -> Option<String> {
    if param == P.voice.pan || P.osc.iter().any(|osc| param == osc.pan) {
        return pan(text);
    }
    match times::shown_range(sound.patch(), param) {
        Range::Continuous { unit, max, .. }
            if unit == Unit::Seconds || unit == Unit::Hertz && max <= FASTEST_RATE =>
        {
            Some(format!("{} s", beats(text)? * 60.0 / sound.host.tempo()))
        }
        _ if param == P.arp.division => Some(division_name(beats(text)?)?.to_owned()),
        _ => None,
    }
}

fn pan(text: &str) -> Option<String> {
    let text = text.to_lowercase();
    let (side, number): (String, String) = text.chars().partition(char::is_ascii_alphabetic);
    let number = if number.trim().is_empty() { "100" } else { number.trim() };
    match side.as_str() {
        "l" | "left" => Some(format!("-{number}")),
        "r" | "right" => Some(number.to_owned()),
        "c" | "centre" | "center" => Some("0".into()),
        _ => None,
    }
}

/// The quarter notes in a note value such as "1/8", "1/8.", "1/4 triplet" or "2 bars".
fn beats(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let length = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    let whole_notes = match text[length.len()..].trim() {
        "" => fraction(length)?,
        "." | "d" | "dotted" => fraction(length)? * 1.5,
        "t" | "triplet" => fraction(length)? / 1.5,
        "bar" | "bars" => fraction(length).or(length.parse().ok())?,
        _ => return None,
    };
    (whole_notes > 0.0).then_some(4.0 * whole_notes)
}

fn division_name(beats: f64) -> Option<&'static str> {
    let index = Division::ALL.iter().position(|division| (division.0 - beats).abs() < 1e-6)?;
    Some(Division::NAMES[index])
}
