//! Modulation sources, their targets, and sweeps.

mod lfo_actuator;
mod lfo_jumps;
mod lfos;
mod routes;

use std::f64::consts::TAU;

use setpoint::engine::{Address, Event, Expression};
use setpoint::patch::Param;

use crate::meters::{Spectrum, difference, frequency, from_multiple, peak, steepest};
use crate::rig::*;

/// A rig whose output is `0.5 + source / 2`, so that a modulation source can be read as audio.
fn probe(source: &str, settings: &str) -> Rig {
    Rig::new(&format!(
        "{CONSTANT} voice.velocity=0 osc1.level=0.5 {} {settings}",
        route(1, source, "osc1.level", 0.5)
    ))
}

/// The value of a [`probe`]'s source, 80 ms from now.
fn reading(rig: &mut Rig) -> f32 {
    rig.level() * 2.0 - 1.0
}

#[test]
fn every_source_reads_what_it_names() {
    let all = Address::default();
    let cases: [(&str, &str, Move, f64); 14] = [
        ("Velocity", "", &|_| {}, 0.75),
        ("Key", "", &|_| {}, 0.2),
        (
            "ReleaseVelocity",
            "",
            &|rig| _ = rig.control(0, 64, 127).send(Event::NoteOff { address: all, velocity: 0.3 }),
            0.3,
        ),
        ("Wheel", "", &|rig| _ = rig.control(0, 1, 127), 1.0),
        ("Bend", "", &|rig| _ = rig.send(Event::Bend { channel: 0, value: 4096 }), -0.5),
        (
            "ChannelPressure",
            "",
            &|rig| _ = rig.send(Event::ChannelPressure { channel: 0, value: 0.6 }),
            0.6,
        ),
        (
            "KeyPressure",
            "",
            &|rig| _ = rig.send(Event::Expression(all, Expression::Pressure(0.7))),
            0.7,
        ),
        ("Timbre", "", &|rig| _ = rig.control(0, 74, 127), 1.0),
        ("Macro8", "", &|rig| _ = rig.set("macro8", "0.35"), 0.35),
        ("Amp", "", &|_| {}, 1.0),
        ("Env2", "env2.sustain=0.4 env2.decay=0.01", &|_| {}, 0.4),
        ("Env3", "env3.sustain=0.6 env3.decay=0.01", &|_| {}, 0.6),
        // D alone reaches a third of its leader.
        ("Env2Error", "env2.kp=0 env2.kd=0.5", &|_| {}, 2.0 / 3.0),
        ("LFO4", "lfo4.artist=Step lfo4.p1.y=-0.3", &|_| {}, -0.3),
    ];
    for (source, settings, play, want) in cases {
        let mut rig = probe(source, settings);
        play(rig.send(Event::key_down(72, 0.75)).wait(0.01));
        let got = reading(&mut rig);
        assert!((f64::from(got) - want).abs() < 1e-3, "{source}: {got}");
    }
}

#[test]
fn the_random_source_holds_for_a_note_and_differs_between_notes() {
    let mut rig = probe("Random", "");
    let mut values = Vec::new();
    for _ in 0..20 {
        values.push(reading(rig.down(60)));
        assert_near(reading(&mut rig), values[values.len() - 1].into(), 1e-5);
        rig.up(60).wait(0.03);
    }
    assert!(values.iter().any(|&value| value < -0.5) && values.iter().any(|&value| value > 0.5));
}

#[test]
fn every_continuous_parameter_is_a_target_along_its_taper() {
    let mut rig = Rig::new("macro1=1 route1.source=Macro1");
    let (own, knobs) = (["macro1", "route1.amount"].map(param), patch(""));
    for target in
        Param::all().filter(|param| param.spec().range.is_continuous() && !own.contains(param))
    {
        let (spec, position) = (target.spec(), target.spec().range.normalize(knobs[target]));
        // Towards the middle, since a route cannot move a knob past its end.
        let amount = if position > 0.5 { -0.25 } else { 0.25 };
        rig.set("route1.target", &spec.id).set("route1.amount", &amount.to_string()).frames(64);
        let (routed, value) = rig.engine.snapshot().modulated[0].unwrap();
        let moved = spec.range.normalize(value) - position;
        assert!(routed == target && (moved - amount).abs() < 1e-5, "{}: {moved}", spec.id);
    }
}

#[test]
fn a_route_moves_a_linear_knob_by_a_difference_and_a_logarithmic_one_by_a_ratio() {
    // The pitch knob spans 96 semitones, and the ratio knob eight octaves: a quarter is two octaves.
    for target in ["voice.pitch", "osc1.ratio"] {
        let audio = held(&format!("{SINE} {}", route(1, "Velocity", target, 0.25)), 57);
        assert_near(frequency(&audio, RATE, 0.0), 880.0, 0.01);
    }
}

#[test]
fn a_modulated_knob_sounds_as_the_knob_turned_there() {
    let base = "osc1.kp=0.05 osc1.ki=0.01 osc1.points=3 osc1.unison=2 osc1.fm=1 osc2.level=0.3 amp.kr=30 amp.kp=0.1 voice.noise=0.1";
    let ids = "osc1.kp osc1.ki osc1.kd osc1.p2.x osc1.p3.y osc1.fm osc1.am osc1.detune osc1.spread osc1.phase osc2.ratio osc1.headroom amp.kr amp.kp voice.filter voice.pitch voice.noise volume";
    for target in ids.split(' ').map(param) {
        let spec = target.spec();
        let position = spec.range.normalize(patch(base)[target]);
        let amount = if position > 0.7 { -0.2 } else { 0.2 };
        let play = |settings: String| Rig::new(&format!("{base} {settings}")).down(60).play(0.05);
        let turned = play(format!("{}={}", spec.id, spec.range.plain(position + amount)));
        assert!(
            difference(&play(route(1, "Velocity", &spec.id, amount)), &turned) < 1e-5,
            "{}",
            spec.id
        );
        assert!(difference(&play(String::new()), &turned) > 1e-2, "{}", spec.id);
    }
}

#[test]
fn voices_do_not_take_each_others_settings() {
    let cases = [
        "osc1.keytrack=1".to_owned(),
        route(1, "Key", "osc1.ki", 0.5),
        route(1, "Key", "osc1.p1.y", 0.5),
        route(1, "Key", "osc1.pan", 1.0),
    ];
    for settings in cases {
        let play = |keys: &[u8]| {
            let mut rig = Rig::new(&format!("osc1.kp=0.1 osc1.ki=0.01 osc1.headroom=8 {settings}"));
            keys.iter().for_each(|&key| _ = rig.down(key));
            rig.wait(0.01)
                .set("osc1.kp", "0.05")
                .set("osc1.p2.y", "0.5")
                .set("osc1.level", "0.5")
                .play(0.05)
        };
        let apart: Vec<f32> =
            play(&[48]).iter().zip(play(&[84])).map(|(low, high)| low + high).collect();
        assert!(difference(&play(&[48, 84]), &apart) < 1e-5, "{settings}");
    }
}

#[test]
fn sweeping_ki_moves_the_ring_as_the_formula_says() {
    let ki = param("osc1.ki").spec();
    let sweep = "env2.leader=Trapezoid env2.kp=1 env2.kr=1";
    let mut rig = Rig::new(&format!(
        "{CONSTANT} osc1.kp=0 osc1.ki=0.001 osc1.headroom=8 {sweep} {}",
        route(1, "env2", "osc1.ki", 0.4)
    ));
    let audio = rig.down(60).align().play(1.0);
    for seconds in [0.2, 0.5, 0.9] {
        let now = f64::from(ki.range.plain(ki.range.normalize(0.001) + 0.4 * seconds));
        let at = (seconds * RATE) as usize;
        let ring = frequency(&audio[at - 240..at + 240], RATE, 1.0);
        assert_near(ring / ((1.0 - now / 2.0).acos() * 176_400.0 / TAU), 1.0, 0.005);
    }
}

#[test]
fn sweeps_do_not_zipper() {
    let base = format!(
        "{TRIANGLE} osc1.amplitude=0.6 osc1.kp=0.05 osc1.ki=0.002 osc1.kd=0.1 osc1.level=0.6 osc1.p2.y=0.5 osc1.phase=180 lfo1.rate=3"
    );
    let still = Rig::new(&base).down(81).wait(0.3).play(1.0);
    for target in ["kp", "ki", "kd", "p2.x", "p2.y", "level", "pan", "amplitude", "phase", "cents"]
    {
        // A deep vibrato would itself spread the high harmonics by more than 150 Hz.
        let amount = if target == "cents" { 0.03 } else { 0.15 };
        let audio =
            Rig::new(&format!("{base} {}", route(1, "lfo1", &format!("osc1.{target}"), amount)))
                .down(81)
                .wait(0.3)
                .play(1.0);
        let depth = difference(&audio, &still);
        assert!(depth > 0.003, "{target} is not swept: {depth}");
        // Steps at the control rate would put partials between the harmonics, far from the sweep's sidebands.
        let zipper =
            Spectrum::new(&audio, RATE).impurity(|hertz| from_multiple(hertz, 880.0) - 150.0);
        assert!(zipper < -70.0, "{target}: {zipper} dB");
    }
}

#[test]
fn the_guard_holds_through_a_sweep() {
    let routes = [
        route(1, "lfo1", "osc1.kd", 1.0),
        route(2, "lfo2", "osc1.ki", 1.0),
        route(3, "lfo3", "osc1.kp", 0.3),
    ]
    .join(" ");
    let audio = Rig::new(&format!(
        "{SINE} osc1.headroom=8 osc1.kd=0.5 osc1.ki=0.3 lfo1.rate=7 lfo2.rate=5 {routes}"
    ))
    .down(69)
    .wait(0.1)
    .play(1.0);
    // Unstable, it would rattle between rails at 8.
    assert_near(peak(&audio), 1.0, 0.1);
    assert_near(steepest(&audio) / (TAU as f32 * 440.0 / RATE), 1.0, 0.1);
}

#[test]
fn rewiring_a_route_under_a_note_fades_and_restores_the_knob() {
    let mut rig = probe("Velocity", "");
    let audio = rig.down(60).wait(0.05).set("route1.target", "None").play(0.05);
    assert!(steepest(&audio) < 0.002);
    assert_near(audio[2399], 0.5, 1e-4);
}
