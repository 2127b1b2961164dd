//! Three oscillators, FM, AM, noise, the one-zero filter and unison.

mod stereo;
mod voices;

use std::f64::consts::{PI, TAU};

use crate::meters::{Spectrum, cents, decibels, difference, mismatch, rms};
use crate::rig::*;

const SINES: &str = "osc1.artist=Sine osc2.artist=Sine osc3.artist=Sine";

/// The Bessel function of the first kind, from its integral.
fn bessel(order: i32, x: f64) -> f64 {
    let angles = (0..200).map(|k| PI * (f64::from(k) + 0.5) / 200.0);
    angles.map(|angle| (f64::from(order) * angle - x * angle.sin()).cos()).sum::<f64>() / 200.0
}

/// The amplitudes of a 1760 Hz carrier and six sidebands each way, under a 220 Hz modulator.
fn sidebands(settings: &str) -> Vec<f64> {
    let spectrum = Spectrum::new(&held(&format!("{SINES} osc2.ratio=0.125 {settings}"), 93), RATE);
    (-6..=6).map(|order| spectrum.amplitude(1760.0 + 220.0 * f64::from(order))).collect()
}

/// The harmonics of one cycle of `wave`, at A4.
fn harmonics_of(wave: impl Fn(f64) -> f64) -> Vec<f64> {
    let audio: Vec<f32> = (0..160_000).map(|k| wave(f64::from(k) / 8000.0) as f32).collect();
    Spectrum::new(&audio, 8000.0 * 440.0).harmonics(440.0)
}

#[test]
fn each_oscillator_has_its_own_pitch_level_and_pan() {
    let settings = "osc1.pan=-1 osc2.level=0.5 osc2.ratio=3 osc2.pan=1 osc3.level=0.25 osc3.semitones=7 osc3.cents=-30";
    let [left, right] = Rig::new(&format!("{SINES} {settings}"))
        .down(69)
        .wait(0.2)
        .stereo(0.25)
        .map(|side| Spectrum::new(&side, RATE));
    let third = 440.0 * (6.7f64 / 12.0).exp2();
    for (hertz, want) in
        [(440.0, [2f64.sqrt(), 0.0]), (1320.0, [0.0, 0.5f64.sqrt()]), (third, [0.25, 0.25])]
    {
        assert_near(left.amplitude(hertz), want[0], 1e-3);
        assert_near(right.amplitude(hertz), want[1], 1e-3);
    }
    assert_near(cents(left.strongest(550.0, 800.0), third), 0.0, 0.01);
}

#[test]
fn a_free_phase_differs_from_note_to_note() {
    let repeats = |retrigger: &str| {
        let mut rig = Rig::new(&format!("osc1.retrigger={retrigger}"));
        let [first, second] =
            [(); 2].map(|()| [rig.down(60).play(0.02), rig.up(60).play(0.04)].concat());
        difference(&first, &second) < 1e-6
    };
    assert!(repeats("on") && !repeats("off"));
}

#[test]
fn fm_gives_bessel_sidebands() {
    for index in [0.5, 2.4] {
        let want: Vec<f64> = (-6..=6).map(|order| bessel(order, index).abs()).collect();
        assert!(mismatch(&sidebands(&format!("osc1.fm={index}")), &want) < -60.0);
    }
}

#[test]
fn am_follows_its_formula() {
    let want: Vec<f64> = (-6i32..=6)
        .map(|order| [0.6, 0.2].get(order.unsigned_abs() as usize).copied().unwrap_or(0.0))
        .collect();
    assert!(mismatch(&sidebands("osc1.am=0.8"), &want) < -60.0);
}

#[test]
fn fm_runs_in_series_and_backward_on_any_artist() {
    let sine = |phase: f64| (TAU * phase).sin();
    // With an index of 3 at twice the pitch, the phase runs backward for nearly half the time.
    let phase =
        |t: f64| (t + 3.0 / TAU * sine(2.0 * t + 0.5 / TAU * sine(3.0 * t))).rem_euclid(1.0);
    let artists: [(&str, Curve); 4] = [
        (SINE, |x| (TAU * x).sin()),
        ("osc1.artist=Linear", |x| 2.0 * x - 1.0),
        (SQUARE, |x| if x < 0.5 { 1.0 } else { -1.0 }),
        ("osc1.artist=Parabolic", |x| 2.0 * x * x - 1.0),
    ];
    for (settings, artist) in artists {
        let audio = held(
            &format!("{SINES} {settings} osc1.fm=3 osc2.ratio=2 osc2.fm=0.5 osc3.ratio=3"),
            69,
        );
        let error = mismatch(
            &Spectrum::new(&audio, RATE).harmonics(440.0),
            &harmonics_of(|t| artist(phase(t))),
        );
        assert!(error < -40.0, "{settings}: {error} dB");
    }
}

#[test]
fn white_noise_is_flat_and_as_loud_at_every_rate() {
    for (rate, factor) in [(44_100.0, 4), (48_000.0, 2), (48_000.0, 8), (192_000.0, 4)] {
        let audio = Rig::at(rate, &format!("osc1.level=0 voice.noise=1 oversampling={factor}x"))
            .down(60)
            .play(2.0);
        let spectrum = Spectrum::new(&audio, rate);
        for low in [100.0, 4000.0, 9000.0, 15_000.0] {
            // Uniform noise at 44.1 kHz spreads a power of a third over 22 050 Hz.
            let density = spectrum.band(low, low + 3000.0) / 2.0 / 3000.0;
            assert_near(decibels(density * 3.0 * 22_050.0), 0.0, 0.5);
        }
    }
}

#[test]
fn the_one_zero_filter_has_the_same_response_at_every_rate() {
    for (rate, factor) in [(44_100.0, 4), (48_000.0, 1), (96_000.0, 2)] {
        let harmonics = |b1: f64| {
            Spectrum::new(
                &Rig::at(rate, &format!("oversampling={factor}x voice.filter={b1}"))
                    .down(81)
                    .settled(),
                rate,
            )
            .harmonics(880.0)
        };
        let plain = harmonics(0.0);
        for b1 in [1.0, -1.0, 0.4] {
            for ((got, plain), order) in harmonics(b1).iter().zip(&plain).zip(1..) {
                let angle = TAU * 880.0 * f64::from(order) / 44_100.0;
                assert_near(
                    got / plain,
                    (1.0 + b1 * angle.cos()).hypot(b1 * angle.sin()) / (1.0 + b1.abs()),
                    1e-3,
                );
            }
        }
    }
}

#[test]
fn unison_detunes_spreads_and_keeps_the_loudness() {
    let [left, right] = Rig::new(&format!("{SINE} osc1.unison=2 osc1.detune=100 osc1.spread=1"))
        .down(81)
        .wait(0.2)
        .stereo(0.25);
    assert_near(cents(Spectrum::new(&left, RATE).strongest(20.0, 2000.0), 880.0), -100.0, 0.01);
    assert_near(cents(Spectrum::new(&right, RATE).strongest(20.0, 2000.0), 880.0), 100.0, 0.01);
    for copies in 2..=8 {
        let [left, right] =
            Rig::new(&format!("{SINE} osc1.unison={copies} osc1.detune=50 osc1.spread=0"))
                .down(93)
                .stereo(1.0);
        assert_near(rms(&left), 0.5f64.sqrt(), 0.02);
        assert_eq!(left, right);
    }
}
