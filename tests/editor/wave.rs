//! What the wave chart and the valve say about the sound.

use egui::vec2;
use setpoint::patch::{P, Param};

use crate::rig::Rig;

/// An editor on Init with `id=value` pairs, whose IDs are Osc 1's unless they name an oscillator
/// or a route.
fn showing(settings: &str) -> Rig {
    let pairs = settings.split_whitespace().filter_map(|pair| pair.split_once('='));
    let full_id = |id: &str| {
        if id.starts_with("osc") || id.starts_with("route") {
            id.to_owned()
        } else {
            format!("osc1.{id}")
        }
    };
    let pairs: Vec<_> = pairs.map(|(id, value)| (full_id(id), value)).collect();
    Rig::with(&pairs.iter().map(|(id, value)| (id.as_str(), *value)).collect::<Vec<_>>())
}

#[test]
fn the_chart_shows_more_than_a_cycle_where_the_cycles_differ() {
    for (settings, shown) in [
        ("", "One cycle"),
        ("slew=0.2", "One cycle"),
        ("cascade=1", "One cycle"),
        ("cascade=1 osc2.ratio=0.5", "Repeats every 2 cycles: an octave down"),
        ("cascade=1 osc2.ratio=0.25", "Repeats every 4 cycles"),
        ("cascade=1 osc2.semitones=1", "Does not repeat in 8 cycles"),
        ("burst=2", "The first 4 cycles"),
        ("burst=30", "Level from the start of the note"),
        ("burst=1 recycle=String", "Level from the start of the note"),
        ("recycle=Tube", "Level from the start of the note"),
    ] {
        let rig = showing(settings);
        assert_eq!(rig.shown("Osc 1 chart"), shown, "{settings}");
        assert!(!rig.has("Silence"), "{settings}");
    }
}

#[test]
fn the_chart_follows_the_oscillator_that_is_cascaded_into_it() {
    let mut rig = showing("cascade=1");
    rig.host.automate(P.osc[1].ratio, 0.25);
    rig.settle();
    assert_eq!(rig.shown("Osc 1 chart"), "Repeats every 4 cycles");
}

#[test]
fn breakpoints_are_edited_beside_an_overview() {
    let mut rig = showing("burst=1 recycle=String");
    let [first, last] = ["Osc 1 Point 1", "Osc 1 Point 2"].map(|name| rig.rect(name).center());
    rig.double_click(last + vec2(100.0, 30.0));
    assert_eq!(rig.gestures(), []);
    rig.double_click(first.lerp(last, 0.25));
    let pids = &P.osc[0].pids;
    assert_eq!([pids.x[1].unwrap(), pids.y[1]].map(|param| rig.host.value(param)), [0.25, -0.5]);
}

#[test]
fn the_valve_says_when_it_is_limiting_or_stuck() {
    for (settings, state) in [
        ("", "Off"),
        ("artist=Sine slew=0.1", "On"),
        ("artist=Sine slew=0.6", "Valve limiting"),
        ("stiction=0.2", "Valve stuck"),
        ("stiction=0.3 slew=0.05 tap=1", "Limiting, stuck"),
    ] {
        assert_eq!(showing(settings).shown("Show Valve"), state, "{settings}");
    }
}

#[test]
fn the_chart_says_when_the_guard_shortens_a_string() {
    let mut rig = showing("burst=1 recycle=String kp=0.03 decay=8");
    // Kp 0.03 loses 0.28 dB on each round trip at 220 Hz, so 60 dB go in about a second.
    let words = rig.shown("Shortened decay");
    let time = words.strip_prefix("The guard shortens the decay to ").unwrap();
    let seconds = P.env[0].decay.spec().range.parse(time).unwrap();
    assert!((0.8..1.2).contains(&seconds), "{words}");
    rig.host.automate(Param::from_id("osc1.decay").unwrap(), 0.3);
    rig.pause();
    assert!(!rig.has("Shortened decay"));
}

#[test]
fn the_chart_names_the_cause_of_a_silence() {
    for (settings, cause) in [
        ("artist=Step", "Step needs a third point"),
        ("p1.y=1", "the wave is flat"),
        ("amplitude=0", "Amplitude is 0"),
        ("tap=0.5", "Ki is 0"),
        ("kp=0", "Kp, Ki and Kd are all 0"),
        ("artist=Sine amplitude=0.3 stiction=0.8", "Stiction is above the wave's swing"),
        ("cascade=1 osc2.kp=0", "takes Osc 2, which is silent"),
        ("kp=0.0002 shift=-60", "too slow for this note"),
    ] {
        let words = showing(settings).shown("Silence");
        assert!(words.starts_with("Silent: ") && words.contains(cause), "{settings}: {words}");
    }
    assert!(!showing("tap=0.5 kp=0.02 ki=0.001").has("Silence"));
}

#[test]
fn a_wave_that_a_route_brings_to_life_is_not_called_silent() {
    for (settings, target, is_silent) in [
        ("amplitude=0", "amplitude", false),
        ("artist=Step", "amplitude", false),
        ("p1.y=1", "p1.y", false),
        ("kp=0", "kp", false),
        ("amplitude=0", "shift", true),
    ] {
        let route = format!("route1.source=Velocity route1.target=osc1.{target} route1.amount=1");
        let rig = showing(&format!("{settings} {route}"));
        assert_eq!(rig.has("Silence"), is_silent, "{settings}, {target}");
    }
}
