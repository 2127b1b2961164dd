//! The drive.

use super::gain_at;
use crate::meters::{Spectrum, decibels, mean, rms};
use crate::rig::*;

const CURVES: [&str; 4] = ["Soft", "Tube", "Hard", "Fold"];

fn driven(rate: f32, settings: &str, key: u8) -> Spectrum {
    let mut rig = Rig::at(rate, &format!("{SINE} drive.on=on {settings}"));
    Spectrum::new(&rig.down(key).wait(0.4).play(0.25), rate)
}

#[test]
fn every_curve_at_full_drive_is_rich_and_aliases_under_minus_80_db() {
    for curve in CURVES {
        for (rate, key) in [(48_000.0, 60), (48_000.0, 96), (44_100.0, 95), (96_000.0, 96)] {
            let spectrum = driven(rate, &format!("drive.amount=1 drive.curve={curve}"), key);
            let powers: Vec<f64> = spectrum.harmonics(hertz(key)).iter().map(|a| a * a).collect();
            let aliasing = spectrum.aliasing(hertz(key));
            assert!(decibels(powers[1..].iter().sum::<f64>() / powers[0]) > -12.0, "{curve}");
            assert!(aliasing < -80.0, "{curve}, key {key} at {rate}: {aliasing}");
        }
    }
}

#[test]
fn each_curve_has_the_harmonics_of_its_formula() {
    let gain = 0.1 + 19.9 * 0.5f64.powf(2.5);
    let formulas: [Curve; 4] = [
        |x| x / x.hypot(1.0),
        |x| (x + 0.6) / (x + 0.6).hypot(1.0),
        |x| (0.7 * x).clamp(-1.0, 1.0),
        |x| (0.5 * x).sin(),
    ];
    for (curve, formula) in CURVES.into_iter().zip(formulas) {
        let sine = |frame: u32| (std::f64::consts::TAU * 220.0 * f64::from(frame) / 48e3).sin();
        let shaped: Vec<f32> =
            (0..12_000).map(|frame| formula(gain * sine(frame)) as f32).collect();
        let want = Spectrum::new(&shaped, RATE).harmonics(220.0);
        let got =
            driven(RATE, &format!("drive.amount=0.5 drive.curve={curve}"), 57).harmonics(220.0);
        for order in 1..8 {
            assert_near(got[order] / got[0], want[order] / want[0], 1e-3);
        }
    }
}

#[test]
fn the_level_stays_the_same_at_any_amount_and_no_dc_is_left() {
    let dry = rms(&held("", 45));
    for curve in CURVES {
        for amount in [0.0, 0.25, 0.5, 0.75, 1.0] {
            let mut rig =
                Rig::new(&format!("drive.on=on drive.curve={curve} drive.amount={amount}"));
            let audio = rig.down(45).wait(0.3).play(0.2);
            assert_near(decibels((rms(&audio) / dry).powi(2)), 0.0, 0.5);
            assert_near(mean(&audio), 0.0, 1e-3);
        }
    }
}

#[test]
fn a_mix_with_the_dry_signal_makes_no_comb() {
    for settings in [
        "drive.on=on drive.amount=0 drive.mix=0.5",
        "servo.on=on servo.kp=1 servo.ki=0 servo.mix=0.5",
    ] {
        for key in (36..=127).step_by(7) {
            assert_near(gain_at(settings, key), 0.0, 0.2);
        }
    }
}

#[test]
fn tone_tilts_the_spectrum() {
    for tone in [-1.0, 1.0] {
        let settings = format!("drive.on=on drive.amount=0 drive.tone={tone}");
        for key in [36, 90, 127] {
            // A first-order shelf at 1.5 kHz, between these powers.
            let [bass, treble] = [-0.3, 0.9].map(|bels| 10f64.powf(bels * tone));
            let ratio = (hertz(key) / 1500.0).powi(2);
            assert_near(
                gain_at(&settings, key),
                decibels((bass + treble * ratio) / (1.0 + ratio)),
                0.2,
            );
        }
    }
}

#[test]
fn the_drive_delays_a_note_by_at_most_5_frames() {
    let onset = |settings: &str| {
        let mut rig = Rig::new(settings);
        assert_eq!(rig.engine.latency(), 64);
        rig.down(45).play(0.01).iter().position(|sample| sample.abs() > 0.3).unwrap()
    };
    assert!(onset("drive.on=on drive.amount=0") <= onset("") + 5);
}
