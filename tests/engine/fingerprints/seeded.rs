//! Makes seeded patches that between them use every parameter and choice, for a new release.

use fastrand::Rng;
use setpoint::patch::range::Range;
use setpoint::patch::table::ROUTES;
use setpoint::patch::{Param, Patch};

use super::phrase::text;
use crate::rig::param;

/// More than the longest list of choices outside the routes, the 17 note values.
pub const COUNT: usize = 24;

/// Bounds that keep a patch audible within the phrase, by the end of the ID. The first match
/// counts, and any other parameter takes its whole range.
const BOUNDS: &[(&str, f32, f32)] = &[
    ("volume", -9.0, 3.0),
    ("polyphony", 1.0, 5.0),
    ("voice.glide", 0.03, 0.4),
    ("voice.octave", -1.0, 1.0),
    ("voice.pitch", -7.0, 7.0),
    ("voice.noise", 0.01, 0.1),
    ("voice.pan", -0.4, 0.4),
    ("bend_range", 1.0, 24.0),
    (".level", 0.4, 0.95),
    (".amplitude", 0.4, 0.95),
    (".kp", 0.02, 0.7),
    (".ki", 1e-4, 0.05),
    (".kd", 0.01, 0.3),
    (".integral_limit", 0.2, 20.0),
    (".headroom", 1.0, 3.0),
    (".points", 2.0, 5.0),
    (".ratio", 0.5, 3.0),
    (".semitones", -12.0, 12.0),
    (".fm", 0.05, 1.5),
    (".kr", 4.0, 300.0),
    (".kf", 3.0, 30.0),
    (".attack", 0.005, 0.3),
    (".decay", 0.2, 2.0),
    (".sustain", 0.3, 0.9),
    (".release", 0.05, 0.8),
    (".tail", 0.02, 0.5),
    (".rate", 0.7, 7.0),
    (".fade", 0.02, 0.6),
    (".mix", 0.15, 0.6),
    ("echo.time", 0.03, 0.5),
    (".shift", -9.0, 12.0),
    (".tap", 0.1, 0.7),
    (".cascade", 0.1, 0.6),
    ("servo.slew", 2e-5, 2e-4),
    (".slew", 0.01, 0.15),
    (".stiction", 0.005, 0.05),
    (".burst", 4.0, 64.0),
    ("arp.gate", 0.4, 1.0),
    (".gain", -9.0, 9.0),
    ("eq.low.frequency", 60.0, 400.0),
    ("eq.mid.frequency", 300.0, 3000.0),
    ("eq.high.frequency", 2000.0, 9000.0),
    (".target", -20.0, 0.0),
    (".makeup", -3.0, 6.0),
];

/// Parameters that only one patch in four uses, by the end of the ID. All together, they would make
/// every patch chaotic or silent.
const SPARSE: [&str; 5] = [".tap", ".cascade", ".slew", ".stiction", ".burst"];

/// Routes that every patch has, so that each LFO and envelope is heard.
const AUDIBLE_ROUTES: [(&str, &str); 6] = [
    ("LFO 1", "osc1.level"),
    ("LFO 2", "osc2.level"),
    ("LFO 3", "osc3.level"),
    ("LFO 4", "voice.pan"),
    ("Env 2", "voice.level"),
    ("Env 3", "voice.pitch"),
];

/// Patch number `index`. The index settles the choices and route targets that it must cover, and
/// `random` the rest, so that a patch can be drawn again without leaving a gap.
pub fn patch(index: usize, random: &mut Rng) -> Patch {
    let mut patch = Patch::default();
    for knob in Param::all().filter(|knob| !knob.spec().id.starts_with("route")) {
        patch.set(knob, draw(knob, index, random));
    }
    // Neighbouring note values go together, as the phrase's tempo follows the echo's.
    for (offset, owner) in ["echo", "lfo1", "lfo2", "lfo3", "lfo4"].into_iter().enumerate() {
        let (division, choice) = (param(&format!("{owner}.division")), (index + offset) % COUNT);
        let synced = choice < names(division).len();
        patch.set(param(&format!("{owner}.sync")), f32::from(synced));
        patch.set(division, if synced { choice as f32 } else { division.spec().default });
    }
    patch.set(param("echo.on"), f32::from(index != COUNT - 1));
    // Envelopes that follow each other in a circle never rise, so such a chain ends on an LFO.
    for envelope in ["amp", "env2", "env3"] {
        let followed = text(&patch, &format!("{envelope}.source")).to_lowercase().replace(' ', "");
        let is_external = |owner: &str| text(&patch, &format!("{owner}.leader")) == "External";
        if is_external(envelope) && !followed.starts_with("lfo") && is_external(&followed) {
            patch.assign(&format!("{envelope}.source"), "LFO 1").unwrap();
        }
    }
    // Two patches in three restart no LFO under a note, and so play the whole phrase.
    let poly = patch[param("voice.mode")] == 0.0;
    for n in (1..=4).filter(|_| index % 9 < 6) {
        let [mode, retrigger, one_shot] =
            ["mode", "retrigger", "one_shot"].map(|name| param(&format!("lfo{n}.{name}")));
        if !poly || patch.is_on(mode) {
            patch.set(retrigger, 0.0);
            patch.set(one_shot, 0.0);
        }
        if !poly {
            patch.set(param(&format!("lfo{n}.fade")), 0.0);
        }
    }
    add_routes(&mut patch, index, random);
    place_breakpoints(&mut patch, random);
    patch
}

fn names(knob: Param) -> &'static [&'static str] {
    match knob.spec().range {
        Range::Choice { names, .. } => names,
        _ => &[],
    }
}

fn draw(knob: Param, index: usize, random: &mut Rng) -> f32 {
    let (id, range) = (&knob.spec().id, &knob.spec().range);
    match range {
        Range::Switch => f32::from(random.f32() < if id.ends_with("one_shot") { 0.2 } else { 0.6 }),
        // Every choice comes in turn, each parameter at a pace of its own so that they mix.
        Range::Choice { names, .. } => {
            ((index + index / names.len() * (knob.index() % 3) + knob.index()) % names.len()) as f32
        }
        _ if SPARSE.iter().any(|end| id.ends_with(end))
            && !(index + knob.index()).is_multiple_of(4) =>
        {
            knob.spec().default
        }
        _ => {
            let bounds = BOUNDS.iter().find(|(end, ..)| id.ends_with(end));
            let [low, high] = bounds
                .map_or([0.0, 1.0], |&(_, low, high)| [low, high].map(|x| range.normalize(x)));
            short(range.plain(low + (high - low) * random.f32()))
        }
    }
}

/// Rounds to two digits, which keeps the preset texts short.
fn short(value: f32) -> f32 {
    format!("{value:.1e}").parse().unwrap()
}

fn add_routes(patch: &mut Patch, index: usize, random: &mut Rng) {
    let (sources, targets) = (&names(param("route1.source"))[1..], names(param("route1.target")));
    let share = targets[1..].iter().skip(index * (targets.len() - 1) / COUNT);
    let share = share.take((targets.len() - 1).div_ceil(COUNT));
    let mut routes = AUDIBLE_ROUTES.map(|(source, target)| (source, "None", target)).to_vec();
    for (n, &target) in share.enumerate() {
        let via = if n % 6 == 0 { sources[(3 * index + n / 6) % sources.len()] } else { "None" };
        routes.push((sources[(5 * index + n) % sources.len()], via, target));
        if let Some((owner, _)) = target.split_once(".p").filter(|_| target.ends_with(".y")) {
            patch.assign(&format!("{owner}.points"), "16").unwrap_or_default();
        }
    }
    // A route's amount is heard as a target only if that route is in use.
    while routes.len() < ROUTES && routes.iter().any(|route| route.2.starts_with("route")) {
        let (source, target) = AUDIBLE_ROUTES[routes.len() % AUDIBLE_ROUTES.len()];
        routes.push((source, "Wheel", target));
    }
    for (n, (source, via, target)) in routes.into_iter().enumerate() {
        let pitched = ["pitch", "semitones", "ratio"].iter().any(|end| target.ends_with(end));
        let depth = (0.15 + 0.25 * random.f32()) * if pitched { 0.1 } else { 1.0 };
        let amount = short(if random.bool() { depth } else { -depth }).to_string();
        let route = (n + 7 * index) % ROUTES + 1;
        for (name, value) in
            [("source", source), ("via", via), ("target", target), ("amount", &amount)]
        {
            patch.assign(&format!("route{route}.{name}"), value).unwrap();
        }
    }
}

/// Puts the breakpoints in use in order along the cycle, and the others at their defaults.
fn place_breakpoints(patch: &mut Patch, random: &mut Rng) {
    for owner in ["osc1", "osc2", "osc3", "lfo1", "lfo2", "lfo3", "lfo4"] {
        let points = patch[param(&format!("{owner}.points"))] as usize;
        for k in 1..=16 {
            let y = param(&format!("{owner}.p{k}.y"));
            if k > points {
                patch.set(y, y.spec().default);
            }
            if (2..16).contains(&k) {
                let x = param(&format!("{owner}.p{k}.x"));
                let place = (k as f32 - 1.3 + 0.6 * random.f32()) / (points - 1) as f32;
                patch.set(x, if k < points { short(place) } else { x.spec().default });
            }
        }
    }
}
