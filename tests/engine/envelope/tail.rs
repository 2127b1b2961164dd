//! The tail that hosts are told covers a note's release.

use setpoint::engine::{Address, Event, Expression};

use crate::rig::*;

const LOW_RATE: f32 = 8000.0;

fn rig(settings: &str) -> Rig {
    Rig::at(LOW_RATE, &format!("{CONSTANT} oversampling=1x {settings}"))
}

/// Lifts the key, checks that all is silent within `tail` frames, and returns how long it took.
fn release(rig: &mut Rig, tail: usize, settings: &str) -> f32 {
    let audio = rig.up(60).frames(tail)[0].clone();
    assert!(rig.engine.is_silent(), "{settings}: still sounding after {tail} frames");
    audio.iter().rposition(|&sample| sample != 0.0).unwrap_or(0) as f32 / LOW_RATE
}

#[test]
fn the_tail_covers_every_leader_from_before_the_first_block_and_is_not_far_too_long() {
    let cases = [
        "amp.kf=30 amp.kp=0.5",
        "amp.kf=4",
        "amp.leader=Trapezoid amp.kf=0.5",
        "amp.leader=Staircase amp.kf=0.5",
        "amp.leader=ADSR amp.release=1.5",
        "amp.leader=Boxcar amp.kp=0.005",
        "amp.leader=Boxcar amp.kp=0.01 amp.ki=0.001",
        "amp.leader=Boxcar amp.kp=0 amp.ki=0.001 amp.tail=1",
        "amp.leader=External amp.tail=1.5 lfo1.unipolar=on",
    ];
    for settings in cases {
        let mut rig = rig(settings);
        let tail = rig.engine.tail();
        let seconds = release(rig.down(60).wait(1.0), tail, settings);
        assert!(
            (tail as f32 / LOW_RATE) < 2.0 * seconds + 0.2,
            "{settings}: {tail} for {seconds} s"
        );
    }
}

#[test]
fn the_tail_follows_a_parameter_at_once() {
    let mut rig = rig("amp.leader=ADSR");
    let tail = rig.down(60).wait(0.1).set("amp.release", "1").engine.tail();
    assert!(release(&mut rig, tail, "a longer release") > 1.5);
}

#[test]
fn the_tail_allows_for_modulation_of_the_release() {
    let cases = [
        format!("amp.leader=ADSR {}", route(1, "Velocity", "amp.release", 0.2)),
        format!("amp.kf=100 {}", route(1, "Wheel", "amp.kf", -0.3)),
        format!(
            "amp.kf=100 {} {}",
            route(1, "Wheel", "amp.kf", 0.0),
            route(2, "Wheel", "route1.amount", -0.15)
        ),
        format!("amp.tail=1 {}", route(1, "Wheel", "amp.kp", -0.9)),
        format!("amp.kp=0 amp.ki=0.01 amp.tail=0.1 {}", route(1, "Wheel", "amp.tail", 0.3)),
    ];
    for settings in cases {
        let mut rig = rig(&settings);
        let tail = rig.engine.tail();
        assert!(
            release(rig.control(0, 1, 127).down(60).wait(0.5), tail, &settings) > 1.0,
            "{settings}"
        );
    }
    let mut rig = rig("amp.leader=ADSR");
    let offset = Expression::Offset(param("amp.release"), 0.2);
    let tail =
        rig.down(60).send(Event::Expression(Address::default(), offset)).wait(0.1).engine.tail();
    assert!(release(&mut rig, tail, "the host's modulation") > 1.5);
}

#[test]
fn the_tail_covers_random_envelopes() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..150 {
        let mut rig = rig("amp.tail=3");
        let mut settings = String::new();
        for id in ["kp", "ki", "kd", "guard", "windup", "leader", "sustain", "kf", "release"] {
            let param = param(&format!("amp.{id}"));
            let position = match id {
                "kf" => 0.5 + random.f32() / 2.0,
                "release" => random.f32() / 2.0,
                _ => (random.f32() * 1.2 - 0.2).max(0.0),
            };
            let value = param.spec().range.plain(position);
            rig.engine.set(param, value);
            settings += &format!("{id}={value} ");
        }
        let tail = rig.engine.tail();
        release(rig.down(60).wait(random.f32() / 2.0), tail, &settings);
    }
}
