//! LFOs: their cycle, tempo sync and restarts.

use std::f64::consts::TAU;

use setpoint::engine::preview;

use super::{probe, reading};
use crate::meters::{cents, crossings, difference, frequency, peak};
use crate::rig::*;

#[test]
fn wheel_times_lfo_on_pitch_is_vibrato() {
    let mut rig = Rig::new(&format!(
        "{SINE} lfo1.rate=6 route1.via=Wheel {}",
        route(1, "lfo1", "voice.cents", 0.25)
    ));
    let mut detunings = |wheel: u8| -> Vec<f32> {
        let times = crossings(&rig.control(0, 1, wheel).down(93).wait(0.1).play(1.0), RATE, 0.0);
        rig.up(93).wait(0.05);
        times.windows(2).map(|pair| cents(1.0 / (pair[1] - pair[0]), 1760.0) as f32).collect()
    };
    assert!(peak(&detunings(0)) < 1.0);
    let vibrato = detunings(127);
    assert_near(peak(&vibrato), 50.0, 1.0);
    assert_near(frequency(&vibrato, 1760.0, 25.0), 6.0, 0.02);
}

#[test]
fn an_lfo_draws_the_cycle_of_a_440_hz_oscillator_at_any_rate() {
    let shape = |prefix: &str| {
        format!("{prefix}.artist=Linear {prefix}.kp=0.05 {prefix}.ki=0.005 {prefix}.amplitude=0.4")
    };
    let want = preview::oscillator(&patch(&shape("osc1")), 0, 441.0).output;
    for rate in [0.5, 3.0] {
        let audio = probe("lfo1", &format!("{} lfo1.rate={rate}", shape("lfo1")))
            .down(60)
            .align()
            .wait(1.0 / rate)
            .play(1.0 / rate);
        let got: Vec<f32> =
            audio.iter().step_by(audio.len() / 400).map(|sample| sample * 2.0 - 1.0).collect();
        assert!(difference(&got[5..], &want[5..]) < 0.03, "{rate} Hz");
    }
}

#[test]
fn a_synced_lfo_locks_to_the_transport() {
    for mode in ["Voice", "Global"] {
        let mut rig = probe(
            "lfo1",
            &format!("lfo1.sync=on lfo1.division=1/2 lfo1.retrigger=off lfo1.mode={mode}"),
        );
        rig.wait(0.013).down(60);
        for (tempo, beats) in [(120.0, 17.3), (90.0, 2.5)] {
            rig.transport(tempo, Some(beats));
            for (frame, sample) in rig.align().play(0.7).into_iter().enumerate().skip(960) {
                let cycles = (beats + frame as f64 / 48_000.0 * tempo / 60.0) / 2.0;
                assert_near(sample * 2.0 - 1.0, (TAU * cycles).sin(), 2e-3);
            }
        }
    }
}

#[test]
fn a_synced_lfo_keeps_the_tempo_while_the_song_stands_still() {
    let mut rig = probe("lfo1", "lfo1.sync=on lfo1.division=1/8T");
    rig.transport(100.0, None);
    assert_near(frequency(&rig.down(60).wait(0.05).play(1.0), RATE, 0.75), 5.0, 1e-3);
}

#[test]
fn lfos_retrigger_or_run_free_for_each_voice_or_for_all() {
    // A 1 Hz sine. The first note comes at 0.25 s and the second at 0.5 s; both are read at 0.58 s.
    let sine = |seconds: f64| (TAU * (seconds - 0.00133)).sin();
    let cases = [
        ("", sine(0.33) + sine(0.08)),
        ("lfo1.retrigger=off", 2.0 * sine(0.58)),
        ("lfo1.mode=Global", 2.0 * sine(0.08)),
        ("lfo1.mode=Global lfo1.retrigger=off", 2.0 * sine(0.58)),
    ];
    for (settings, want) in cases {
        let mut rig = probe("lfo1", &format!("lfo1.rate=1 {settings}"));
        assert_near(rig.wait(0.25).down(60).wait(0.25).down(62).level() * 2.0 - 2.0, want, 0.01);
    }
}

#[test]
fn an_lfo_can_play_once_fade_in_and_be_unipolar() {
    let ramp = "lfo1.artist=Linear lfo1.rate=5";
    assert_near(
        reading(probe("lfo1", &format!("{ramp} lfo1.one_shot=on")).down(60).wait(0.41)),
        1.0,
        1e-3,
    );
    assert_near(
        reading(probe("lfo1", &format!("{ramp} lfo1.unipolar=on")).down(60).align()),
        0.4,
        0.01,
    );
    assert_near(
        reading(probe("lfo1", "lfo1.artist=Step lfo1.fade=0.8").down(60).align().wait(0.12)),
        -0.25,
        0.01,
    );
}

#[test]
fn an_lfo_can_drive_the_rate_of_another() {
    let mut rig = probe(
        "lfo1",
        &format!(
            "lfo1.rate=1 lfo2.artist=Step lfo2.p1.y=1 {}",
            route(2, "lfo2", "lfo1.rate", 0.25)
        ),
    );
    assert_near(
        frequency(&rig.down(60).wait(0.05).play(1.0), RATE, 0.75),
        2000f64.powf(0.25),
        0.01,
    );
}

#[test]
fn mono_restarts_an_lfo_and_its_fade_and_legato_does_not() {
    // The second key comes at 0.5 s, and the reading 80 ms later.
    for (mode, age) in [("Mono", 0.08), ("Legato", 0.58)] {
        let read = |settings: &str| {
            let mut rig = probe("lfo1", &format!("voice.mode={mode} {settings}"));
            reading(rig.down(60).wait(0.5).down(62).align())
        };
        assert_near(read("lfo1.rate=1"), (TAU * age).sin(), 0.01);
        assert_near(read("lfo1.rate=1 lfo1.mode=Global"), (TAU * age).sin(), 0.01);
        assert_near(read("lfo1.artist=Step lfo1.p1.y=1 lfo1.fade=0.8"), age / 0.8, 0.01);
    }
}

#[test]
fn an_lfo_starts_at_its_phase() {
    let mut rig = probe("lfo1", "lfo1.rate=1 lfo1.phase=90");
    assert_near(reading(rig.down(60).align()), (TAU * 0.08).cos(), 0.01);
}

#[test]
fn headroom_and_the_integral_limit_hold_back_an_lfos_overshoot() {
    // With Ki alone, the response to a step of 1 swings up to 2.
    let ring = "lfo1.artist=Step lfo1.p1.y=1 lfo1.kp=0 lfo1.ki=0.01 lfo1.rate=10 route1.amount=0.2";
    for (settings, top) in [
        ("lfo1.headroom=8", 2.0),
        ("lfo1.headroom=1.5", 1.5),
        ("lfo1.headroom=8 lfo1.integral_limit=0.1", 1.0),
    ] {
        let audio = probe("lfo1", &format!("{ring} {settings}")).down(60).play(0.5);
        assert_near((peak(&audio) - 0.5) / 0.2, top, 0.03);
    }
}
