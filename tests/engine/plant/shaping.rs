//! Shift, the taps and the cascade, against the loop's transfer function.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;

use crate::meters::*;
use crate::rig::*;

const KEY: u8 = 57;
const RINGING: &str = "osc1.kp=0.03 osc1.ki=0.002 osc1.headroom=8";

/// The gains of the output, the integral tap and the error, at the reference rate.
fn responses(hertz: f64, kp: f64, ki: f64) -> [f64; 3] {
    let q = Complex64::from_polar(1.0, -TAU * hertz / 176_400.0);
    let controller = kp + ki / (1.0 - q);
    let output = controller / (1.0 - q + controller * q);
    let error = 1.0 - output * q;
    [output, ki.sqrt() * error / (1.0 - q), error].map(Complex64::norm)
}

fn harmonics(rate: f32, settings: &str) -> Vec<f64> {
    let audio = Rig::at(rate, settings).down(KEY).settled();
    Spectrum::new(&audio, rate).harmonics(hertz(KEY))[..36].to_vec()
}

#[track_caller]
fn assert_response(settings: &str, response: impl Fn(f64) -> f64) {
    let saw = harmonics(RATE, "osc1.headroom=8");
    let want: Vec<_> =
        saw.iter().zip(1..).map(|(level, k)| level * response(hertz(KEY) * f64::from(k))).collect();
    for (rate, factor, most) in
        [(44_100.0, "4x", -40.0), (96_000.0, "8x", -30.0), (48_000.0, "1x", -18.0)]
    {
        let error = mismatch(&harmonics(rate, &format!("{settings} oversampling={factor}")), &want);
        assert!(error < most, "{settings} at {rate} Hz, {factor}: {error} dB");
    }
}

#[test]
fn shift_moves_the_whole_response_in_frequency() {
    for shift in [-12.0, 7.0] {
        let ratio = f64::exp2(shift / 12.0);
        let saw = harmonics(RATE, "osc1.headroom=8");
        let want: Vec<_> = (saw.iter().zip(1..))
            .map(|(level, k)| level * responses(hertz(KEY) * f64::from(k) / ratio, 0.03, 0.002)[0])
            .collect();
        let error = mismatch(&harmonics(RATE, &format!("{RINGING} osc1.shift={shift}")), &want);
        assert!(error < -30.0, "{shift} st: {error} dB");
    }
}

#[test]
fn the_taps_are_a_band_pass_and_a_high_pass() {
    assert_response(&format!("{RINGING} osc1.tap=0.5"), |hertz| responses(hertz, 0.03, 0.002)[1]);
    assert_response(&format!("{RINGING} osc1.tap=1"), |hertz| responses(hertz, 0.03, 0.002)[2]);
}

#[test]
fn the_error_of_a_tight_loop_is_as_loud_at_every_rate() {
    assert_response("osc1.headroom=8 osc1.tap=1", |hertz| responses(hertz, 1.0, 0.0)[2]);
}

#[test]
fn the_tap_crossfades_between_its_three_signals() {
    let at = |tap: f32| held(&format!("{RINGING} osc1.tap={tap} dc_block=off"), KEY);
    for [low, high] in [[1e-6, 0.5], [0.5, 1.0]] {
        let mean: Vec<_> = at(low).iter().zip(at(high)).map(|(a, b)| (a + b) / 2.0).collect();
        assert!(difference(&at((low + high) / 2.0), &mean) < 1e-3);
    }
}

#[test]
fn windup_does_not_blast_the_integral_tap() {
    let audio = held(&format!("{SQUARE} osc1.kp=0.1 osc1.ki=0.3 osc1.slew=2 osc1.tap=0.5"), 36);
    assert!((1.0..3.0).contains(&peak(&audio)), "{}", peak(&audio));
}

#[test]
fn a_cascade_multiplies_the_loops_responses() {
    let second = "osc1.cascade=1 osc2.kp=0.05 osc2.ki=0.006 osc2.headroom=8";
    let both = |hertz| responses(hertz, 0.03, 0.002)[0] * responses(hertz, 0.05, 0.006)[0];
    assert_response(&format!("{RINGING} {second}"), both);
    let third = "osc2.cascade=1 osc3.kp=0.1 osc3.headroom=8";
    assert_response(&format!("{RINGING} {second} {third}"), |hertz| {
        both(hertz) * responses(hertz, 0.1, 0.0)[0]
    });
}

#[test]
fn half_a_cascade_of_the_same_wave_is_in_phase_with_it() {
    assert_response("osc1.headroom=8 osc2.headroom=8 osc1.cascade=0.5", |_| 1.0);
}

#[test]
fn a_cascade_ignores_the_levels_and_brings_no_dc() {
    let lopsided = "osc1.cascade=1 osc2.p1.y=0.5 osc1.headroom=2";
    let plain = Rig::new(lopsided).down(69).play(0.1);
    assert!(
        peak(&plain) > 0.2 && mean(&plain[600..3000]).abs() < 0.01,
        "{}",
        mean(&plain[600..3000])
    );
    assert!(
        difference(&plain, &Rig::new(&format!("{lopsided} osc1.amplitude=0")).down(69).play(0.1))
            < 1e-4
    );
}

#[test]
fn a_cascade_from_unison_is_in_tune() {
    let audio = held("osc1.cascade=1 osc2.artist=Sine osc2.unison=7 osc2.detune=40", 69);
    assert_near(cents(frequency(&audio, RATE, 0.0), 440.0), 0.0, 1.0);
}

#[test]
fn each_oscillator_has_the_same_plant() {
    let on = |n: usize| {
        let plant = "kp=0.2 ki=0.001 shift=-5 tap=0.2 slew=0.1 stiction=0.05 burst=9 recycle=Tube decay=0.5 unison=3";
        let settings: Vec<_> =
            plant.split_whitespace().map(|pair| format!("osc{n}.{pair}")).collect();
        Rig::new(&format!("osc1.level=0 osc{n}.level=1 {}", settings.join(" "))).down(57).play(0.1)
    };
    assert!(peak(&on(1)) > 0.05);
    assert_eq!([on(2), on(3)], [on(1), on(1)]);
}

#[test]
fn fm_and_am_take_the_next_oscillators_tap() {
    // The error of a slow loop is its setpoint, and its output is all but still.
    let slow = "osc2.artist=Sine osc2.ratio=2 osc2.kp=0.0001";
    for depth in ["osc1.fm=1", "osc1.am=1"] {
        let third = |more: &str| {
            Spectrum::new(&held(&format!("{SINE} {depth} {slow} {more}"), 69), RATE)
                .amplitude(1320.0)
        };
        assert!(third("osc2.tap=1") > 0.2 && third("") < 0.01, "{depth}");
    }
}
