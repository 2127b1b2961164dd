//! Random sounds.

use setpoint::dsp::gains::{GUARD_LOAD, Gains};
use setpoint::patch::{P, randomize};

use crate::measure::Chord;

#[test]
fn a_seed_decides_the_sound() {
    assert_eq!(randomize(7), randomize(7));
    assert!((0..100).all(|seed| randomize(seed).patch != randomize(seed + 1).patch));
}

#[test]
fn every_loop_is_stable_without_the_guard() {
    for seed in 0..2000 {
        let patch = randomize(seed).patch;
        for gains in P.osc.iter().map(|osc| osc.pids.gains).chain(P.env.map(|env| env.gains)) {
            let gains = Gains { kp: patch[gains.kp], ki: patch[gains.ki], kd: patch[gains.kd] };
            assert!(gains.kp > 0.0 && gains.load() < GUARD_LOAD, "seed {seed}: {gains:?}");
        }
    }
}

#[test]
fn every_sound_is_audible_and_clear_of_the_limiter() {
    for seed in 0..90 {
        let key = [36, 60, 84][seed as usize % 3];
        let take = Chord { times: [0.6, 0.0], ..Chord::of(&[key]) }.play(&randomize(seed).patch);
        let (loudness, peak) = (take.loudness(), take.peak());
        assert!(loudness > -32.0 && peak < 0.7, "seed {seed}: {loudness} dB, peak {peak}");
    }
}
