//! The equalizer and the phaser.

use std::f64::consts::PI;

use super::gain_at;
use crate::meters::{Spectrum, decibels, difference, frequency, rms};
use crate::rig::*;

#[test]
fn a_flat_equalizer_changes_nothing() {
    assert!(difference(&held("eq.on=on", 45), &held("", 45)) < 1e-4);
}

#[test]
fn each_shape_has_its_gain_below_at_and_above_its_frequency() {
    for (shape, want) in [
        ("Bell", [0.0, 12.0, 0.0]),
        ("LowShelf", [12.0, 6.0, 0.0]),
        ("HighShelf", [0.0, 6.0, 12.0]),
        ("LowCut", [-48.2, -3.0, 0.0]),
        ("HighCut", [0.0, -3.0, -49.5]),
    ] {
        for band in ["low", "mid", "high"] {
            let settings = format!(
                "eq.on=on eq.{band}.shape={shape} eq.{band}.frequency=440 eq.{band}.gain=12 eq.{band}.q=0.7071"
            );
            for (key, want) in [21, 69, 117].into_iter().zip(want) {
                assert_near(gain_at(&settings, key), want, 0.2);
            }
        }
    }
    assert!(gain_at("eq.on=on eq.mid.shape=Notch eq.mid.frequency=440", 69) < -70.0);
}

#[test]
fn q_sets_a_bells_width() {
    // At a Q of √2, a bell has half of its gain half an octave away.
    for key in [63, 75] {
        assert_near(
            gain_at("eq.on=on eq.mid.frequency=440 eq.mid.gain=-18 eq.mid.q=1.4142", key),
            -9.0,
            0.1,
        );
    }
}

const STILL: &str = "phaser.on=on phaser.depth=0 phaser.centre=440";

#[test]
fn the_phasers_notches_lie_where_the_chain_turns_the_phase_over() {
    let per_hertz = PI / f64::from(RATE);
    for notches in 1..=6 {
        // An all-pass turns the phase by 2 atan(f / centre), with both frequencies prewarped.
        let ratio = |turns: f64| (turns * PI / f64::from(2 * notches)).tan();
        let at = |turns: f64| {
            let centre = ((440.0 * per_hertz).tan() / ratio(turns)).atan() / per_hertz;
            gain_at(
                &format!(
                    "{STILL} phaser.feedback=0 phaser.notches={notches} phaser.centre={centre}"
                ),
                69,
            )
        };
        assert!(at(0.5) < -35.0, "{notches} notches");
        if notches > 1 {
            assert_near(at(1.0), 0.0, 0.05);
        }
    }
}

#[test]
fn feedback_raises_the_phasers_peaks() {
    // Half of the dry signal, and half of √(1 - 0.8²) / (1 - 0.8).
    let settings = format!("{STILL} phaser.centre=110 phaser.notches=2 phaser.feedback=0.8");
    assert_near(gain_at(&settings, 45), 6.0, 0.1);
}

#[test]
fn the_phasers_peaks_are_those_of_48_khz_at_every_rate() {
    // The gain in dB at each harmonic of 110 Hz up to 16 kHz. Notches count down to -20 dB.
    let response = |rate: f32, settings: &str| -> Vec<f64> {
        let [wet, dry] = [settings, ""].map(|settings| {
            Spectrum::new(&Rig::at(rate, settings).down(45).wait(0.2).play(0.2), rate)
        });
        let gain = |hertz: f64| decibels((wet.amplitude(hertz) / dry.amplitude(hertz)).powi(2));
        (1..146).map(|harmonic| gain(110.0 * f64::from(harmonic)).max(-20.0)).collect()
    };
    for (centre, notches, feedback) in [(800, 3, 0.85), (300, 6, -0.9), (2000, 1, 0.9)] {
        let settings = format!(
            "{STILL} phaser.centre={centre} phaser.notches={notches} phaser.feedback={feedback}"
        );
        let want = response(RATE, &settings);
        for (rate, tolerance) in [(44.1e3, 1.5), (88.2e3, 1.5), (96e3, 0.1), (192e3, 0.1)] {
            let errors = response(rate, &settings).into_iter().zip(&want).map(|(a, b)| a - b);
            let worst = errors.fold(0.0, |worst, error| error.abs().max(worst));
            assert!(worst < tolerance, "{settings} at {rate} Hz: {worst} dB");
        }
    }
}

#[test]
fn the_phaser_sweeps_at_its_rate_and_the_sides_differ_by_the_spread() {
    for (settings, rate) in [("phaser.rate=3", 3.0), ("phaser.sync=on phaser.division=1/8", 4.0)] {
        // The notch stays under the note, whose level therefore moves once in each sweep.
        let base = format!("{SINE} {STILL} phaser.depth=0.3 phaser.notches=1 {settings}");
        let [left, right] = Rig::new(&base).down(81).stereo(2.0);
        let levels: Vec<f32> = left.chunks(600).map(|part| rms(part) as f32).collect();
        assert_near(frequency(&levels[4..], RATE / 600.0, 0.4), rate, 0.05);
        assert!(difference(&left, &right) > 0.2);
        let [left, right] = Rig::new(&format!("{base} phaser.spread=0")).down(81).stereo(0.2);
        assert_eq!(left, right);
    }
}
