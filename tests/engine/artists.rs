//! The six artists and their breakpoints.

use std::f64::consts::TAU;

use crate::meters::{Spectrum, cents, difference, mismatch, rms, steepest};
use crate::rig::*;

const POINTS: [(f64, f64); 4] = [(0.0, -0.5), (0.2, 0.9), (0.7, -0.8), (1.0, 0.3)];
const SHAPE: &str = "osc1.points=4 osc1.p1.y=-0.5 osc1.p2.x=0.2 osc1.p2.y=0.9 osc1.p3.x=0.7 osc1.p3.y=-0.8 osc1.p4.y=0.3";

/// The Fourier series of [`POINTS`] joined by `curve`.
fn series(curve: Curve, count: usize) -> Vec<f64> {
    let wave = |x: f64| {
        let pair = POINTS.windows(2).find(|pair| x < pair[1].0).unwrap();
        pair[0].1 + (pair[1].1 - pair[0].1) * curve((x - pair[0].0) / (pair[1].0 - pair[0].0))
    };
    let harmonic = |order: usize| {
        let places = (0..4000).map(|k| (f64::from(k) + 0.5) / 4000.0);
        let [a, b] = [f64::cos, f64::sin].map(|basis| {
            places.clone().map(|x| wave(x) * basis(TAU * x * order as f64)).sum::<f64>()
        });
        a.hypot(b) / 2000.0
    };
    (1..=count).map(harmonic).collect()
}

#[test]
fn each_artist_draws_its_curve_cleanly() {
    let exponential = |u: f64| (1.0 - (-4.0 * u).exp()) / (1.0 - (-4.0f64).exp());
    let curves: [(&str, Curve); 4] = [
        ("Linear", |u| u),
        ("Step", |_| 0.0),
        ("Exponential", exponential),
        ("Parabolic", |u| u * u),
    ];
    for (artist, curve) in curves {
        let spectrum = Spectrum::new(&held(&format!("{SHAPE} osc1.artist={artist}"), 84), RATE);
        let got = spectrum.harmonics(hertz(84));
        let (error, aliasing) =
            (mismatch(&got, &series(curve, got.len())), spectrum.aliasing(hertz(84)));
        assert!(
            error < -60.0 && aliasing < -110.0,
            "{artist}: {error} dB off, aliasing at {aliasing} dB"
        );
    }
}

#[test]
fn the_sine_has_amplitude_and_phase_and_ignores_breakpoints() {
    let audio = Rig::new(&format!("{SINE} {SHAPE} osc1.amplitude=0.5 osc1.phase=90 dc_block=off"))
        .down(69)
        .align()
        .play(0.1);
    let want: Vec<f32> = (0..4800)
        .map(|frame| 0.5 * (TAU * 440.0 * f64::from(frame) / 48_000.0).cos() as f32)
        .collect();
    assert!(difference(&audio[960..], &want[960..]) < 1e-3);
}

#[test]
fn the_loop_colours_and_tunes_the_noise_artist() {
    for key in [57, 81] {
        // A Ki of 0.000246 rings at 440 Hz.
        let audio = held(
            "osc1.artist=Noise osc1.kp=0.0001 osc1.ki=0.000246 osc1.keytrack=1 osc1.headroom=8",
            key,
        );
        assert_near(
            cents(Spectrum::new(&audio, RATE).strongest(50.0, 20_000.0), hertz(key)),
            0.0,
            40.0,
        );
    }
}

#[test]
fn crossed_breakpoints_are_put_in_order() {
    let crossed = format!("{SHAPE} osc1.p3.x=0.2 osc1.p3.y=0.9 osc1.p2.x=0.7 osc1.p2.y=-0.8");
    assert_eq!(held(&crossed, 60), held(SHAPE, 60));
}

#[test]
fn coinciding_breakpoints_make_a_clean_edge() {
    let ramps = "osc1.points=4 osc1.p1.y=0 osc1.p2.x=0.5 osc1.p2.y=1 osc1.p3.y=-1 osc1.p4.y=0";
    let saw = Spectrum::new(&held("", 84), RATE).harmonics(hertz(84));
    for x in [0.5, 0.500001, 0.5001, 0.5003] {
        let spectrum = Spectrum::new(&held(&format!("{ramps} osc1.p3.x={x}"), 84), RATE);
        assert!(mismatch(&spectrum.harmonics(hertz(84)), &saw) < -55.0, "{x}");
        assert!(spectrum.aliasing(hertz(84)) < -110.0, "{x}: {}", spectrum.aliasing(hertz(84)));
    }
}

#[test]
fn breakpoints_that_cross_under_modulation_do_not_click() {
    let hills = "osc1.points=4 osc1.p1.y=0 osc1.p2.x=0.5 osc1.p2.y=0.8 osc1.p3.x=0.5 osc1.p3.y=0.8 osc1.p4.y=0";
    let audio = Rig::new(&format!("{hills} lfo1.rate=9 {}", route(1, "lfo1", "osc1.p2.x", 0.3)))
        .down(45)
        .wait(0.1)
        .play(1.0);
    // The steepest line of the wave itself climbs 0.8 in a fifth of a cycle.
    assert!(steepest(&audio) < 1.2 * 0.8 * 5.0 * 110.0 / RATE, "{}", steepest(&audio));
}

#[test]
fn notes_with_several_breakpoints_in_one_step_stay_in_tune_and_clean() {
    let height = |k: u8| {
        0.8 * (TAU * f64::from(k) / 16.0).sin() + if k.is_multiple_of(2) { 0.2 } else { -0.2 }
    };
    let zigzag: String = (0..16).map(|k| format!(" osc1.p{}.y={}", k + 1, height(k))).collect();
    for artist in ["Linear", "Step", "Exponential", "Parabolic"] {
        // 14 kHz times 16 breakpoints is more than the loop's 192 kHz.
        let spectrum = Spectrum::new(
            &held(&format!("osc1.artist={artist} osc1.points=16 osc1.ratio=2 {zigzag}"), 117),
            RATE,
        );
        assert_near(cents(spectrum.strongest(20.0, 20_000.0), hertz(129)), 0.0, 0.01);
        assert!(
            spectrum.aliasing(hertz(129)) < -110.0,
            "{artist}: {}",
            spectrum.aliasing(hertz(129))
        );
    }
}

#[test]
fn a_pitch_beyond_the_loop_is_silent_and_not_a_wrong_note() {
    for ratio in [4, 8, 14, 32] {
        assert!(rms(&held(&format!("osc1.ratio={ratio}"), 127)) < 1e-4, "{ratio}");
    }
}
