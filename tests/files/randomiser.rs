//! Random sounds.

use setpoint::dsp::gains::{GUARD_LOAD, Gains};
use setpoint::patch::{P, Param, randomize};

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
fn each_setting_of_the_plant_is_in_a_fair_share_of_the_sounds() {
    let patches: Vec<_> = (0..400).map(|seed| randomize(seed).patch).collect();
    for id in ["shift", "tap", "cascade", "slew", "stiction", "burst", "recycle", "decay"] {
        let param = Param::from_id(&format!("osc1.{id}")).unwrap();
        let users = patches.iter().filter(|patch| {
            let is_routed =
                P.routes.iter().any(|route| Some(patch[route.target]) == param.as_target());
            is_routed || patch[param] != param.spec().default
        });
        assert!(users.count() >= 25, "{id}");
    }
}

#[test]
fn every_sound_is_audible_in_tune_and_clear_of_the_limiter() {
    let fault = |seed: u64| {
        let key = [36, 60, 84][seed as usize % 3];
        let preset = randomize(seed);
        let take = Chord { times: [0.6, 0.0], ..Chord::of(&[key]) }.play(&preset.patch);
        let (loudness, peak) = (take.loudness(), take.peak());
        // Unison copies beat, which pulls a short measurement to one side.
        let (cents, share) = take.tuning(440.0 * ((f32::from(key) - 69.0) / 12.0).exp2());
        let is_usable = loudness > -32.0 && peak < 0.7 && cents.abs() < 30.0 && share > 0.01;
        let (kind, pitch) = (&preset.labels.macros[1], format!("{share} at {cents} cents"));
        (!is_usable).then(|| format!("seed {seed} ({kind}): {loudness} dB, peak {peak}, {pitch}\n"))
    };
    let faults: String = (0..300).filter_map(fault).collect();
    assert!(faults.is_empty(), "\n{faults}");
}

#[test]
fn the_filter_shapes_many_sounds_and_leaves_them_as_loud() {
    let [on, cutoff] = ["filter.on", "filter.cutoff"].map(|id| Param::from_id(id).unwrap());
    let patches = (0..120).map(|seed| (seed, randomize(seed).patch));
    let filtered: Vec<_> = patches.filter(|(_, it)| it[cutoff] != cutoff.spec().default).collect();
    let (mut shaped, mut gains) = (0, Vec::new());
    for (seed, patch) in &filtered {
        let mut bare = patch.clone();
        bare.set(on, 0.0);
        let keys = [[36, 60, 84][*seed as usize % 3]];
        let [with, without] =
            [patch, &bare].map(|patch| Chord { times: [0.6, 0.0], ..Chord::of(&keys) }.play(patch));
        shaped += usize::from(with.change(&without) > 0.1);
        gains.push(with.loudness() - without.loudness());
    }
    assert!(shaped >= 40, "the filter is heard in {shaped} of 120");
    assert!(gains.iter().all(|gain| gain.abs() < 4.0), "{gains:?}");
    assert!(filtered.iter().any(|(_, patch)| {
        let curve = |number| Param::from_id(&format!("route{number}.curve")).unwrap();
        (1..=P.routes.len()).any(|number| patch[curve(number)] != 0.0)
    }));
}
