//! PIDS behaves as its paper describes, at every rate.

use std::f64::consts::TAU;

use setpoint::engine::preview;

use crate::meters::{Spectrum, difference, mean, mismatch, peak, rms};
use crate::rig::*;

const REFERENCE: f64 = 176_400.0;

fn spectrum(settings: &str, key: u8) -> Spectrum {
    Spectrum::new(&held(settings, key), RATE)
}

/// The harmonics of the recurrence in double precision, chasing `artist` at 440 Hz.
fn modelled(
    artist: impl Fn(f64) -> f64,
    [kp, ki, kd]: [f64; 3],
    limit: f64,
    rail: f64,
) -> Vec<f64> {
    let (mut y, mut integral, mut previous) = (0.0, 0.0, 0.0);
    let steps = (0..52_920).map(|step| {
        let fine = (0..16).map(|part| {
            artist(((f64::from(step) + f64::from(part) / 16.0) * 440.0 / REFERENCE).fract())
        });
        let error: f64 = fine.sum::<f64>() / 16.0 - y;
        integral = (integral + error).clamp(-limit, limit);
        y = (y + kp * error + ki * integral + kd * (error - previous)).clamp(-rail, rail);
        previous = error;
        y as f32
    });
    Spectrum::new(&steps.skip(8820).collect::<Vec<_>>(), REFERENCE as f32).harmonics(440.0)
}

fn study(phase: f64) -> f64 {
    if phase < 0.33 {
        0.0
    } else if phase < 0.67 {
        1.0
    } else {
        -1.0
    }
}

fn played(rate: f32, settings: &str, [kp, ki, kd]: [f64; 3]) -> Vec<f64> {
    let settings = format!("{settings} osc1.kp={kp} osc1.ki={ki} osc1.kd={kd}");
    Spectrum::new(&Rig::at(rate, &settings).down(69).settled(), rate).harmonics(440.0)
}

#[test]
fn it_follows_the_recurrence_on_and_off_the_rails() {
    let cases = [
        ([0.005, 0.0, 0.0], 5000.0),
        ([1.0, 0.0, 0.0], 5000.0),
        ([0.0, 0.0, 0.5], 5000.0),
        ([0.6, 0.3, 0.0], 5000.0),
        ([0.02, 0.005, 0.0], 5000.0),
        ([0.02, 0.005, 0.0], 1.0),
    ];
    for (gains, limit) in cases {
        let got = played(44_100.0, &format!("{STUDY} osc1.integral_limit={limit}"), gains);
        let error = mismatch(&got, &modelled(study, gains, limit, 1.0));
        assert!(error < -40.0, "{gains:?}, limit {limit}: {error} dB");
    }
}

#[test]
fn it_sounds_the_same_at_every_rate() {
    // The second has a strong D beside its ring, which matching the poles alone gets wrong.
    let narrow = |phase: f64| f64::from(phase < 0.05);
    let pulse =
        "osc1.artist=Step osc1.points=3 osc1.p1.y=1 osc1.p2.x=0.05 osc1.p2.y=0 osc1.headroom=8";
    let cases =
        [(STUDY, study as Curve, [0.02, 0.005, 0.0], 1.0), (pulse, narrow, [0.1, 0.02, 0.25], 8.0)];
    for (shape, artist, gains, rail) in cases {
        let want = modelled(artist, gains, 5000.0, rail);
        for (rate, factor, most) in [
            (48_000.0, 1, -15.0),
            (48_000.0, 2, -28.0),
            (48_000.0, 4, -45.0),
            (44_100.0, 8, -35.0),
            (96_000.0, 8, -35.0),
            (192_000.0, 1, -45.0),
        ] {
            let error =
                mismatch(&played(rate, &format!("{shape} oversampling={factor}x"), gains), &want);
            assert!(error < most, "{gains:?} at {rate} Hz, {factor}x: {error} dB");
        }
    }
}

#[test]
fn p_alone_lags_and_shrinks_and_at_one_equals_the_setpoint() {
    let cycle = |kp: f32| preview::oscillator(&patch(&format!("{SINE} osc1.kp={kp}")), 0, 440.0);
    let (slow, exact) = (cycle(0.01), cycle(1.0));
    assert!(difference(&exact.output, &exact.setpoint) < 1e-3);
    let crest = slow
        .output
        .iter()
        .position(|&y| y == slow.output.iter().copied().fold(0.0, f32::max))
        .unwrap();
    // One pole at 1 - Kp: a corner at 282 Hz.
    let ratio = 440.0 / (-(0.99f64.ln()) * REFERENCE / TAU);
    assert_near(crest as f64 / 401.0, 0.25 + ratio.atan() / TAU, 0.01);
    assert_near(
        spectrum(&format!("{SINE} osc1.kp=0.01"), 69).amplitude(440.0),
        1.0 / ratio.hypot(1.0),
        0.002,
    );
}

#[test]
fn i_alone_rings_for_ever_and_higher_as_ki_grows() {
    for ki in [0.001f64, 0.01, 0.3] {
        // A constant setpoint, so that the ring is all there is.
        let mut rig = Rig::new(&format!("{CONSTANT} osc1.kp=0 osc1.ki={ki} osc1.headroom=8"));
        let (early, late) = (rig.down(69).settled(), rig.wait(1.0).settled());
        let ring = (1.0 - ki / 2.0).acos() * REFERENCE / TAU;
        let (early, late) = (Spectrum::new(&early, RATE), Spectrum::new(&late, RATE));
        assert_near(late.strongest(100.0, 20_000.0) / ring, 1.0, 1e-4);
        assert!(early.amplitude(ring) > 0.5);
        assert_near(late.amplitude(ring) / early.amplitude(ring), 1.0, 0.01);
    }
}

#[test]
fn the_ring_leaves_the_audio_above_a_ki_of_0_6() {
    let audible = |ki: f32| {
        spectrum(&format!("{CONSTANT} osc1.kp=0 osc1.ki={ki} osc1.headroom=8"), 69)
            .band(100.0, 20_000.0)
    };
    assert!(audible(0.45) > 0.1);
    assert!(audible(0.6) < 1e-6 && audible(1.0) < 1e-6);
}

#[test]
fn d_alone_is_a_miniature_of_the_setpoint() {
    for kd in [0.1, 0.5] {
        let got = spectrum(&format!("{SINE} osc1.kp=0 osc1.kd={kd}"), 69).amplitude(440.0);
        assert_near(got, kd / (1.0 + kd), 0.001);
    }
}

#[test]
fn from_a_kd_of_one_the_raw_loop_alternates_about_half_the_setpoint() {
    let cycle =
        preview::lfo(&patch("lfo1.artist=Step lfo1.p1.y=1 lfo1.kp=0 lfo1.kd=1 lfo1.guard=off"), 0);
    for pair in cycle.output.windows(2) {
        assert_near((pair[0] + pair[1]) / 2.0, 0.5, 1e-3);
        assert!((pair[0] - pair[1]).abs() > 0.9);
    }
}

#[test]
fn pi_adds_a_high_peak_that_p_and_d_damp() {
    // The saw's harmonics are 1/k, so this is the loop's gain at each.
    let resonance = |gains: &str| {
        let harmonics =
            spectrum(&format!("osc1.headroom=8 osc1.ki=0.02 {gains}"), 57).harmonics(220.0);
        let gains = harmonics.iter().zip(1..).map(|(level, order)| {
            (level * f64::from(order) / harmonics[0], 220.0 * f64::from(order))
        });
        gains.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
    };
    let (sharp, at) = resonance("osc1.kp=0.02");
    assert!(sharp > 5.0);
    assert_near(at, 0.02f64.sqrt() * REFERENCE / TAU, 220.0);
    assert!(resonance("osc1.kp=0.1").0 < sharp / 3.0);
    assert!(resonance("osc1.kp=0.02 osc1.kd=0.5").0 < sharp / 1.5);
}

#[test]
fn a_low_integral_limit_takes_the_ring_away() {
    let cycle = |limit: f32| {
        preview::oscillator(
            &patch(&format!(
                "{SQUARE} osc1.amplitude=0.4 osc1.kp=0.02 osc1.ki=0.005 osc1.integral_limit={limit}"
            )),
            0,
            110.0,
        )
    };
    let (ringing, squared) = (cycle(5000.0), cycle(1.0));
    assert!(peak(&ringing.output) > 0.85 && !ringing.hits_integral_limit);
    assert!(peak(&squared.output) < 0.46 && squared.hits_integral_limit);
}

#[test]
fn headroom_moves_the_rails() {
    for (headroom, top, hits) in [(1.0, 1.0, true), (1.5, 1.5, true), (8.0, 2.33, false)] {
        let cycle = preview::oscillator(
            &patch(&format!("{SQUARE} osc1.kp=0.02 osc1.ki=0.005 osc1.headroom={headroom}")),
            0,
            110.0,
        );
        assert_near(peak(&cycle.output), top, 0.04);
        assert_eq!(cycle.hits_rail, hits);
    }
}

#[test]
fn key_tracking_turns_a_fixed_formant_into_a_fixed_shape() {
    let shape = |track: u8, key: u8| {
        spectrum(&format!("osc1.headroom=8 osc1.kp=0.02 osc1.ki=0.005 osc1.keytrack={track}"), key)
            .harmonics(hertz(key))[..12]
            .to_vec()
    };
    assert!(mismatch(&shape(1, 45), &shape(1, 81)) < -35.0);
    assert!(mismatch(&shape(0, 45), &shape(0, 81)) > -6.0);
    assert!(mismatch(&shape(0, 69), &shape(1, 69)) < -80.0);
}

#[test]
fn the_guard_gives_a_clean_note_where_the_raw_loop_rattles() {
    for gains in [
        "osc1.kp=1 osc1.ki=1 osc1.kd=1",
        "osc1.kp=1 osc1.kd=1",
        "osc1.kp=0.6 osc1.ki=0.3 osc1.kd=0.9",
    ] {
        let guarded = spectrum(&format!("{SINE} osc1.headroom=2 {gains}"), 69);
        assert_near(guarded.amplitude(440.0), 1.0, 0.01);
        assert!(guarded.aliasing(440.0) < -120.0);
    }
    let raw = held(&format!("{SINE} osc1.kp=1 osc1.kd=1 osc1.guard=off"), 69);
    assert!(rms(&raw) < 0.01, "the decimator leaves silence");
}

#[test]
fn dc_is_gone_from_the_first_cycle() {
    let pulse = "osc1.artist=Step osc1.points=3 osc1.p1.y=1 osc1.p2.x=0.1 osc1.p2.y=-1";
    // 200 Hz, so that a cycle is 240 frames.
    let tuned = format!("{pulse} osc1.ratio={}", 200.0 / 220.0);
    assert_near(
        mean(&Rig::new(&format!("{tuned} dc_block=off")).down(57).wait(0.02).play(0.1)),
        -0.8,
        0.01,
    );
    for gains in ["", "osc1.kp=0.02", "osc1.kp=0.02 osc1.ki=0.005", "osc1.kp=0 osc1.kd=0.5"] {
        let audio = Rig::new(&format!("{tuned} {gains}")).down(57).wait(0.005).play(0.3);
        let worst = audio.chunks(240).map(|cycle| mean(cycle).abs()).fold(0.0, f64::max);
        assert!(worst < 0.05, "{gains}: {worst}");
        assert!(mean(&audio[7200..]).abs() < 0.005, "{gains}");
    }
}

#[test]
fn dc_that_modulation_makes_is_removed_too() {
    let fm = format!(
        "{SINE} osc2.artist=Sine osc2.phase=90 osc1.fm=1.8 osc1.ratio={0} osc2.ratio={0}",
        200.0 / 220.0
    );
    assert!(
        mean(&Rig::new(&format!("{fm} dc_block=off")).down(57).wait(0.05).play(0.05)).abs() > 0.5
    );
    assert!(mean(&Rig::new(&fm).down(57).wait(0.05).play(0.05)).abs() < 0.03);
}

#[test]
fn the_dc_blocker_keeps_30_hz() {
    let audio = Rig::new(SINE).down(23).wait(0.5).play(1.0);
    assert_near(Spectrum::new(&audio, RATE).amplitude(hertz(23)), 1.0, 0.005);
}
