//! Single cycles.

use std::f32::consts::TAU;

use setpoint::patch::P;
use tempfile::tempdir;

use super::{Matched, wav};
use crate::measure::{Chord, RATE};
use crate::support::{assert_mentions, write};

/// The magnitudes of the first 64 harmonics of audio that holds a whole number of `cycles`, at unit
/// power.
fn harmonics(samples: &[f32], cycles: usize) -> Vec<f32> {
    let magnitude = |k: usize| {
        let angle = |n: usize| TAU * (n * k * cycles % samples.len()) as f32 / samples.len() as f32;
        let sum = |wave: fn(f32) -> f32| {
            samples.iter().enumerate().map(|(n, x)| x * wave(angle(n))).sum()
        };
        f32::hypot(sum(f32::sin), sum(f32::cos))
    };
    let magnitudes: Vec<f32> = (1..=64).map(magnitude).collect();
    let norm = magnitudes.iter().map(|x| x * x).sum::<f32>().sqrt();
    magnitudes.iter().map(|x| x / norm).collect()
}

/// Returns the match, and the error of what it plays on A2 in dB.
fn matched(frames: usize, rate: u32, wave: impl Fn(f32) -> f32) -> (Matched, f32) {
    let cycle: Vec<f32> = (0..frames).map(|n| 0.5 * wave(n as f32 / frames as f32)).collect();
    let folder = tempdir().unwrap();
    write(&folder, "cycle.wav", wav(&cycle, 1, rate, 16));
    let matched = Matched::run(&folder, "cycle.wav --effort 3");
    let take = Chord { times: [0.5, 0.0], ..Chord::of(&[45]) }.play(&matched.preset.patch);
    let pairs = harmonics(&take.0[0][RATE * 4 / 10..], 11).into_iter().zip(harmonics(&cycle, 1));
    (matched, 10.0 * pairs.map(|(got, want)| (got - want).powi(2)).sum::<f32>().log10())
}

#[test]
fn a_plain_wave_takes_one_oscillator_and_few_points() {
    let pulse = |x: f32| if x < 0.25 { 1.0 } else { -1.0 };
    let triangle = |x: f32| 4.0 * (x - 0.5).abs() - 1.0;
    for (matched, error) in [matched(4096, 8000, pulse), matched(600, 192_000, triangle)] {
        let patch = &matched.preset.patch;
        assert!(
            error < -40.0 && patch[P.osc[0].pids.points] <= 4.0 && patch[P.osc[1].level] == 0.0,
            "{error}"
        );
    }
}

#[test]
fn an_intricate_wave_is_matched_closely_and_the_report_is_true() {
    let (matched, error) =
        matched(2048, 44_100, |x| (TAU * x + 3.0 * (3.0 * TAU * x).sin()).sin() + 0.4 * x);
    assert!(error < -30.0, "{error}");
    assert!((matched.figure("Distance:") - error).abs() < 1.0, "{error}: {}", matched.report);
}

#[test]
fn a_wavetable_is_matched_as_one_of_its_cycles_and_says_which() {
    let saws: Vec<f32> = (0..8 * 2048).map(|n| (n % 2048) as f32 / 2048.0 - 0.5).collect();
    let mut table = [&wav(&saws, 1, 44_100, 16)[..], b"clm \x08\0\0\0<!>2048 "].concat();
    let length = table.len() as u32 - 8;
    table[4..8].copy_from_slice(&length.to_le_bytes());
    let folder = tempdir().unwrap();
    write(&folder, "wave.wav", table);
    let matched = Matched::run(&folder, "wave.wav --effort 1");
    assert_mentions(&matched.report, &["wavetable", "cycle 1 of 8"]);
    write(&folder, "wave.wav", wav(&saws[..2048], 1, 44_100, 16));
    assert_eq!(matched.preset, Matched::run(&folder, "wave.wav --effort 1").preset);
}
