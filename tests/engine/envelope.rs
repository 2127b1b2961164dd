//! PIDEG behaves as its paper describes.

mod tail;

use setpoint::engine::preview;

use crate::meters::{crossings, difference, peak, steepest};
use crate::rig::*;

/// The amp envelope as heard, one value per millisecond, with the key up after `hold` of them.
fn heard(settings: &str, hold: usize, length: usize) -> Vec<f32> {
    let mut rig = Rig::new(&format!("{CONSTANT} {settings}"));
    let mut audio = rig.down(69).play(hold as f32 / 1000.0);
    audio.extend(rig.up(69).play((length - hold + 2) as f32 / 1000.0));
    audio.into_iter().skip(rig.engine.latency() - 1).step_by(48).take(length).collect()
}

/// The recurrence after the paper's exponential leader, with Kr and Kf at 100.
fn modelled([kp, ki, kd]: [f64; 3], windup: bool) -> Vec<f32> {
    let (mut y, mut integral, mut previous) = (0.0, 0.0, 0.0);
    let follow = |step: u16| {
        let leader = (1.0 - (-0.1 * f64::from(step.min(300))).exp())
            * (-0.1 * f64::from(step.saturating_sub(300))).exp();
        let error: f64 = leader - y;
        integral += error;
        y += kp * error + ki * integral + kd * (error - previous);
        (previous, y) = (error, if windup { y.clamp(0.0, 1.0) } else { y });
        y.clamp(0.0, 1.0) as f32
    };
    (0..600).map(follow).collect()
}

#[test]
fn all_seven_modes_follow_the_recurrence() {
    for mode in 1..8 {
        for windup in [false, true] {
            let gains =
                [0, 1, 2].map(|k| if mode >> k & 1 == 1 { [0.01, 0.003, 0.4][k] } else { 0.0 });
            let [kp, ki, kd] = gains;
            let got = heard(
                &format!(
                    "amp.kr=100 amp.kf=100 amp.kp={kp} amp.ki={ki} amp.kd={kd} amp.windup={windup}"
                ),
                300,
                600,
            );
            let error = difference(&got, &modelled(gains, windup));
            assert!(error < 0.01, "{gains:?}, windup {windup}: {error}");
        }
    }
}

#[test]
fn each_leader_has_its_shape() {
    let cases = [
        ("amp.leader=Exponential amp.kr=10 amp.kf=20", [0.393, 0.632, 0.993, 0.367]),
        ("amp.leader=Trapezoid amp.kr=5 amp.kf=4", [0.25, 0.5, 1.0, 0.8]),
        ("amp.leader=Boxcar amp.kr=1 amp.kf=1", [1.0, 1.0, 1.0, 0.0]),
        ("amp.leader=Staircase amp.kr=4 amp.kf=8 amp.steps=3", [0.333, 0.667, 1.0, 0.667]),
        (
            "amp.leader=ADSR amp.kr=0.05 amp.attack=0.1 amp.decay=0.2 amp.sustain=0.4 amp.release=0.23",
            [0.5, 1.0, 0.4, 0.147],
        ),
        (
            "amp.leader=Trapezoid amp.kr=20 amp.kf=4 amp.decay=0.1 amp.sustain=0.5",
            [1.0, 0.75, 0.5, 0.3],
        ),
        (
            "amp.leader=Exponential amp.decay=0.23 amp.sustain=0.5 amp.kf=20",
            [0.7, 0.573, 0.5, 0.184],
        ),
    ];
    for (settings, want) in cases {
        let got = heard(settings, 499, 600);
        for (at, want) in [50, 100, 498, 549].into_iter().zip(want) {
            assert!((got[at] - want).abs() < 0.01, "{settings} at {at} ms: {}", got[at]);
        }
    }
}

#[test]
fn an_external_leader_follows_another_envelope_or_an_lfo() {
    let chained = heard(
        "amp.leader=External amp.source=Env2 env2.kp=1 env2.leader=Trapezoid env2.kr=5 env2.kf=10",
        300,
        500,
    );
    assert!(
        difference(&chained, &heard("amp.leader=Trapezoid amp.kr=5 amp.kf=10", 300, 500)) < 1e-3
    );
    let tremolo = heard(
        "amp.leader=External amp.source=LFO1 lfo1.rate=10 lfo1.unipolar=on amp.tail=0.2",
        500,
        1000,
    );
    assert_eq!(crossings(&tremolo[10..490], 1000.0, 0.9).len(), 5);
    assert!(
        peak(&tremolo[600..700]) > 0.99 && peak(&tremolo[955..]) == 0.0,
        "the tail counts from key-up"
    );
}

#[test]
fn beyond_a_kp_of_one_the_follower_alternates_at_half_the_rate() {
    let follower =
        preview::envelope(&patch("amp.leader=Staircase amp.steps=2 amp.kr=1 amp.kp=1.8"), 0, 0.1)
            .follower;
    for (step, pair) in follower[1..10].windows(2).enumerate() {
        assert_near((pair[1] - 0.5) / (pair[0] - 0.5), -0.8, 1e-3 * (step + 1) as f64);
    }
}

#[test]
fn windup_sticks_at_the_limits_where_its_absence_bounces() {
    let dips = |windup: &str| {
        crossings(
            &heard(&format!("amp.kp=0 amp.ki=0.003 amp.windup={windup}"), 900, 900),
            1000.0,
            0.9,
        )
        .len()
    };
    assert_eq!((dips("on"), dips("off")), (1, 8));
}

#[test]
fn a_leader_continues_without_a_bump() {
    for leader in ["Exponential", "Trapezoid", "ADSR"] {
        let mut rig = Rig::new(&format!(
            "{CONSTANT} voice.mode=Mono amp.leader={leader} amp.kr=10 amp.kf=10 amp.attack=0.1 amp.release=0.46"
        ));
        let audio =
            [rig.down(60).play(0.05), rig.up(60).play(0.02), rig.down(60).play(0.05)].concat();
        // The leader moves by 10 a second. At key-up its slope jumps by 20, which the decimator
        // overshoots by a tenth (Gibbs), to 12.2. The first 5 ms hold the note's onset, which
        // reaches 15 and is not a change of gate.
        assert!(peak(&audio) > 0.5 && steepest(&audio[240..]) < 13.0 / RATE, "{leader}");
    }
}

#[test]
fn without_the_guard_d_is_dropped_92_ms_after_key_up() {
    let fall =
        |guard: &str| heard(&format!("amp.kp=0 amp.kd=0.5 amp.kf=5 amp.guard={guard}"), 100, 400);
    let (raw, guarded) = (fall("off"), fall("on"));
    assert!(difference(&raw[..192], &guarded[..192]) < 1e-4);
    assert_near(raw[399], guarded[192].into(), 1e-3);
    assert!(guarded[399] < raw[399] / 2.0);
}

#[test]
fn the_takeover_ends_what_would_bounce_for_ever() {
    let settings = "amp.kp=0 amp.ki=0.1 amp.kr=100 amp.kf=100 amp.tail=0.3";
    let got = heard(settings, 200, 900);
    // The leader falls under 2 % in 39 ms. Then come the tail, and 250 ms of fade.
    let start = 200 + 39 + 300;
    assert_near(peak(&got[start - 25..start]) / peak(&got[300..325]), 1.0, 0.02);
    assert!(peak(&got[start + 50..]) < peak(&got[300..325]) / 2.5);
    assert!(peak(&got[start + 200..]) > 0.0 && peak(&got[start + 253..]) == 0.0);
    assert_eq!(preview::envelope(&patch(settings), 0, 0.2).takeover, Some(start));
}

#[test]
fn a_voice_ends_when_it_has_settled_and_not_between_bounces() {
    let mut rig = Rig::new("amp.kp=0.01 amp.ki=0.001 amp.tail=60");
    rig.down(60).wait(0.5).up(60);
    let alive: Vec<usize> = (0..30).map(|_| rig.wait(0.1).engine.voices()).collect();
    // The bounce falls by e in 0.2 s, so it is under -80 dB after 1.8 s.
    assert!(alive[..17] == [1; 17] && alive[20..] == [0; 10], "{alive:?}");
}

#[test]
fn every_envelope_ends_in_exact_silence() {
    for gains in [
        "amp.kp=2",
        "amp.kp=0.0001",
        "amp.kp=0 amp.ki=0.01 amp.kd=2",
        "amp.kp=1.9 amp.ki=1 amp.kd=1",
        "amp.kp=0 amp.ki=0.0001",
    ] {
        for switches in ["", "amp.guard=off", "amp.windup=on"] {
            let got = heard(&format!("{gains} {switches} amp.tail=0.05"), 100, 450);
            assert!(peak(&got) > 0.0 && peak(&got[420..]) == 0.0, "{gains} {switches}");
        }
    }
}

#[test]
fn a_resting_envelope_follows_its_knobs() {
    let mut rig = Rig::new(CONSTANT);
    assert_near(
        rig.down(60).wait(0.2).set("amp.decay", "0.005").set("amp.sustain", "0.5").level(),
        0.5,
        1e-3,
    );
    assert_near(
        rig.set("amp.kf", "10").wait(0.1).up(60).align().level(),
        0.5 * (-0.8f64).exp(),
        0.005,
    );
}

#[test]
fn the_preview_is_what_is_heard() {
    let settings = "amp.kp=0.02 amp.ki=0.002 amp.kr=30 amp.kf=20";
    assert!(
        difference(
            &preview::envelope(&patch(settings), 0, 0.3).follower,
            &heard(settings, 300, 600)
        ) < 2e-3
    );
}
