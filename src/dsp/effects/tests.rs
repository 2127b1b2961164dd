//! The responses that the editor draws are those of the running effects, and SIMD back ends agree.

use std::f32::consts::TAU;

use fearless_simd::Level;
use realfft::num_complex::Complex32;

use super::equalizer::{Band, BandType, Equalizer};
use super::phaser::{Phaser, PhaserSettings};
use super::servo::{Servo, ServoSettings};
use super::{Effect, Insert, Routing, SILENT};
use crate::dsp::MAX_FRAMES;
use crate::dsp::gains::Gains;

const RATE: f32 = 48_000.0;

/// Compares `drawn` with the spectrum of the effect's impulse response.
fn assert_response<E: Effect>(
    settings: impl Fn() -> E::Settings,
    mix: f32,
    rate: f32,
    drawn: impl Fn(f32) -> f32,
) {
    let (mut effect, mut impulse) = (Insert::<E>::new(rate, MAX_FRAMES), Vec::new());
    for block in 0..(rate / 375.0) as usize {
        let mut audio = SILENT;
        audio[0][0] = f32::from(block == 0);
        effect.process(&settings, Routing::Mix(mix), block == 0, &mut audio);
        impulse.extend(audio[0]);
    }
    for hertz in [30.0, 300.0, 1100.0, 2000.0, 7000.0, 19_000.0] {
        let turn = |frame: usize| Complex32::cis(-TAU * hertz / rate * frame as f32);
        let sum: Complex32 = impulse.iter().enumerate().map(|(frame, x)| turn(frame) * x).sum();
        assert!((sum.norm() - drawn(hertz)).abs() < 2e-3, "{} at {hertz} Hz", sum.norm());
    }
}

#[test]
fn the_equalizers_curve_is_what_it_plays() {
    use BandType::{Bell, HighCut, HighShelf, LowCut, LowShelf, Notch};
    let flat = Band { shape: Bell, hertz: 500.0, decibels: 0.0, q: 1.0 };
    for shape in [Bell, LowShelf, HighShelf, LowCut, HighCut, Notch] {
        let band = Band { shape, hertz: 1500.0, decibels: -7.0, q: 2.0 };
        assert_response::<Equalizer>(
            || [flat, band, flat],
            1.0,
            RATE,
            |hertz| band.response(hertz, RATE),
        );
    }
}

#[test]
fn the_phasers_curve_is_what_it_plays() {
    for (notches, feedback, mix) in [(1, 0.0, 0.5), (3, 0.6, 0.4), (6, -0.5, 0.8)] {
        let settings = || PhaserSettings {
            rate: 0.0,
            depth: 1.0,
            centre: 1500.0,
            feedback,
            notches,
            spread: 0.25,
        };
        for rate in [44_100.0, RATE, 88_200.0, 144_000.0] {
            assert_response::<Phaser>(settings, mix, rate, |hertz| {
                settings().response(0.0, mix, hertz, rate)
            });
        }
    }
}

#[test]
fn the_servo_runs_on_the_back_end_that_it_is_given_and_sounds_the_same_there() {
    // Without Ki under slew and stiction: windup behind them is chaotic, and magnifies rounding.
    for (ki, tap, slew, stiction) in
        [(0.005, 0.7, 0.0, 0.0), (0.0, 0.0, 2e-3, 0.0), (0.0, 0.0, 0.0, 0.2)]
    {
        let gains = Gains { kp: 0.1, ki, kd: 0.05 };
        let settings = || ServoSettings { gains, shift: 3.0, tap, slew, stiction, mix: 1.0 };
        let [least, best] = [Level::baseline(), Level::new()].map(|level| {
            let mut servo = Insert::<Servo>::new(RATE, MAX_FRAMES);
            servo.set_simd(level);
            let block = |index: usize| {
                let saw = |frame: usize| ((index * MAX_FRAMES + frame) % 211) as f32 / 211.0 - 0.5;
                let mut audio = [std::array::from_fn(saw); 2];
                servo.process(settings, Routing::Mix(1.0), index == 0, &mut audio);
                audio[0]
            };
            (0..64).flat_map(block).collect::<Vec<f32>>()
        });
        assert!(best.iter().any(|sample| sample.abs() > 0.1));
        assert!(least.iter().zip(&best).all(|(a, b)| (a - b).abs() < 1e-4), "{slew}, {stiction}");
        // AVX2 fuses multiply-adds and SSE2 does not, so equal audio would mean one back end twice.
        #[cfg(target_arch = "x86_64")]
        assert_eq!(
            least != best,
            Level::new().as_avx2().is_some() != Level::baseline().as_avx2().is_some()
        );
    }
}
