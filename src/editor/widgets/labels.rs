//! The usual words that stand beside Setpoint's own names.

use crate::dsp::artist::Artist;
use crate::dsp::filter::FilterKind;
use crate::dsp::leader::LeaderKind;
use crate::patch::choices::Choice;
use crate::patch::table::{GainParams, Section};
use crate::patch::{P, Param};

/// A knob's label, as "Kp: follow" where there is a usual word, and abbreviated where the table's
/// is too wide.
pub fn caption(param: Param) -> String {
    let label = match param.section() {
        Section::Oscillator(index) if param == P.osc[index].pids.integral_limit => "I Limit",
        Section::Lfo(index) if param == P.lfo[index].pids.integral_limit => "I Limit",
        _ if param == P.voice.mpe_bend_range => "MPE Range",
        _ if param == P.filter.envelope => "Env 2: amount",
        _ => &param.spec().label,
    };
    match of_param(param) {
        "" => label.to_owned(),
        word => format!("{label}: {word}"),
    }
}

/// The usual word for a parameter, or nothing if its label is one.
pub fn of_param(param: Param) -> &'static str {
    let among = |words: &[(Param, &'static str)]| {
        words.iter().find(|&&(named, _)| named == param).map(|&(_, word)| word)
    };
    let gain = |GainParams { kp, ki, kd, .. }| among(&[(kp, "follow"), (ki, "ring"), (kd, "bite")]);
    let valve = |slew, stiction| among(&[(slew, "ramp"), (stiction, "steps")]);
    let (servo, regulator) = (&P.effects.servo, &P.effects.regulator);
    let word = match param.section() {
        Section::Oscillator(index) => {
            let (gains, plant) = (P.osc[index].pids.gains, &P.osc[index].plant);
            gain(gains)
                .or(valve(plant.slew, plant.stiction))
                .or(among(&[(plant.shift, "tone"), (plant.tap, "mode"), (plant.burst, "pluck")]))
                .or((plant.cascade == Some(param)).then_some("mix"))
        }
        Section::Lfo(index) => {
            let lfo = &P.lfo[index];
            gain(lfo.pids.gains).or(valve(lfo.slew, lfo.stiction))
        }
        Section::Envelope(index) => {
            let (env, GainParams { kp, ki, kd, .. }) = (&P.env[index], P.env[index].gains);
            among(&[(kp, "follow"), (ki, "bounce"), (kd, "kick")])
                .or(among(&[(env.kr, "attack"), (env.kf, "release")]))
        }
        _ => valve(servo.slew, servo.stiction).or(among(&[
            (servo.kp, "follow"),
            (servo.ki, "ring"),
            (servo.kd, "bite"),
            (servo.shift, "tone"),
            (servo.tap, "mode"),
            (regulator.target, "threshold"),
            (regulator.kp, "speed"),
            (regulator.ki, "pump"),
            (regulator.kd, "catch"),
            (P.voice.filter, "tone"),
        ])),
    };
    word.unwrap_or_default()
}

/// The usual word for the effect that `member` belongs to, or nothing.
pub fn of_effect(member: Param) -> &'static str {
    match member.section() {
        Section::Effect("drive") => "distortion",
        Section::Effect("servo") => "filter, lo-fi",
        Section::Effect("regulator") => "compressor",
        Section::Effect("echo") => "delay",
        _ => "",
    }
}

/// The usual words for choice `index` of a list, or nothing.
pub fn of_choice(param: Param, index: usize) -> &'static str {
    let value = index as f32;
    if param == P.filter.kind {
        match FilterKind::from_value(value) {
            FilterKind::Low12 => "low-pass, gentle",
            FilterKind::Low24 => "low-pass, steep",
            FilterKind::Band => "band-pass",
            FilterKind::High12 => "high-pass, gentle",
            FilterKind::High24 => "high-pass, steep",
            FilterKind::Notch => "band-reject",
        }
    } else if is_leader(param) {
        match LeaderKind::from_value(value) {
            LeaderKind::Adsr => "classic",
            LeaderKind::Exponential => "curved",
            LeaderKind::Trapezoid => "linear",
            LeaderKind::Boxcar => "gate",
            LeaderKind::Staircase => "stepped",
            LeaderKind::External => "an LFO or envelope",
        }
    } else if P.osc.iter().any(|osc| param == osc.pids.artist)
        || P.lfo.iter().any(|lfo| param == lfo.pids.artist)
    {
        match Artist::from_value(value) {
            Artist::Linear => "lines",
            Artist::Step => "stairs",
            Artist::Exponential => "curves, fast first",
            Artist::Parabolic => "curves, slow first",
            Artist::Sine => "",
            Artist::Noise => "random",
        }
    } else {
        ""
    }
}

/// Whether choice `index` is the one that people look for, which its menu lists first.
pub fn is_listed_first(param: Param, index: usize) -> bool {
    is_leader(param) && LeaderKind::ALL[index] == LeaderKind::Adsr
}

fn is_leader(param: Param) -> bool {
    P.env.iter().any(|env| param == env.leader)
}
