//! The parts of matching that the command line does not show one by one.

use std::f32::consts::TAU;

use super::estimate::{Estimator, Grid};
use super::least_squares::Model;
use super::render::Player;
use super::spectrogram::RATE;
use super::*;
use crate::patch::Patch;

fn patch(settings: &str) -> Patch {
    let mut patch = instrument::blank();
    for (id, value) in settings.split_whitespace().filter_map(|pair| pair.split_once('=')) {
        patch.assign(id, value).unwrap();
    }
    patch
}

fn play(patch: &Patch, key: u8, hold: f32, seconds: f32) -> Vec<f32> {
    Player::new(key, hold, (seconds * RATE as f32) as usize).mono(patch)
}

fn note(samples: &[f32], hints: Hints) -> Subject {
    Subject {
        name: "Note".into(),
        sound: Sound::Note(Box::new(Target::new(samples, hints))),
        excerpt: None,
        warnings: Vec::new(),
    }
}

fn settings(effort: f32, seed: u64, threads: usize) -> Settings {
    Settings { effort, seed, threads, candidates: 4, oscillators: 3 }
}

#[test]
fn the_distance_ignores_level_and_counts_a_missing_partial() {
    let tone = |level: f32, second: f32| -> Vec<f32> {
        let sine = |hertz: f32, n: usize| (TAU * (hertz * n as f32 / RATE as f32).fract()).sin();
        (0..RATE / 2).map(|n| level * (sine(500.0, n) + second * sine(3000.0, n))).collect()
    };
    let target = Spectrogram::new(&tone(1.0, 0.5));
    let distance = |level, second| target.distance(&Spectrogram::new(&tone(level, second)));
    assert!(distance(0.01, 0.5) < 0.01);
    assert!((1.0..6.0).contains(&distance(1.0, 0.25)), "{}", distance(1.0, 0.25));
    assert!(distance(1.0, 0.0) > 8.0);
}

#[test]
fn the_estimator_predicts_what_the_engine_plays() {
    let ring = "osc1.ki=0.001 osc1.kp=0.02 osc1.headroom=8 osc1.keytrack=1";
    let shape = "osc1.points=4 osc1.p2.x=0.21 osc1.p3.x=0.6 osc1.p3.y=-0.4 osc1.p4.y=0.3";
    let second = "osc2.level=0.5 osc2.ki=0.001 osc2.kp=0.04 osc2.headroom=8 osc2.shift=9";
    let sweep = "env2.decay=0.6 env2.sustain=0.1 route1.source=Env2 route1.target=osc1.shift route1.amount=0.2";
    let noise =
        "osc3.artist=Noise osc3.level=0.3 osc3.ki=0.001 osc3.kp=0.03 osc3.tap=0.4 voice.noise=0.01";
    let cases = [
        format!("{ring} {shape} osc1.artist=Step osc1.tap=0.3 osc1.shift=12"),
        format!("{ring} {shape} osc1.artist=Parabolic osc1.tap=0.8 {second}"),
        format!("{ring} {shape} osc1.artist=Exponential {second} osc2.ratio=2 osc2.artist=Sine"),
        format!("{ring} {sweep} {second} osc2.ratio=5.37 amp.decay=2 amp.sustain=0"),
        format!("{ring} {noise}"),
    ];
    let progress = Progress::default();
    for case in cases {
        let patch = patch(&format!("amp.kr=40 amp.kf=12 {case}"));
        let target =
            Target::new(&play(&patch, 64, 0.7, 1.0), Hints { key: Some(64), hold: Some(0.7) });
        let grid = Grid::new(&target);
        let mut estimator = Estimator::new(&grid, Workers::new(1, &progress));
        let residuals = estimator.residuals(&[patch]).unwrap().remove(0);
        let error: f32 = residuals.iter().zip(estimator.weights()).map(|(r, w)| r.abs() * w).sum();
        assert!(error < 1.2, "{error} dB for {case}");
    }
}

#[test]
fn the_pitch_is_found_without_a_fundamental_and_out_of_tune() {
    let timbres: [&[f32]; 4] = [
        &[1.0],
        &[0.0, 1.0, 0.8, 0.7, 0.5, 0.4, 0.2],
        &[0.05, 0.2, 1.0, 0.3, 0.3, 0.1],
        &[1.0, 0.0, 0.9, 0.0, 0.7, 0.0, 0.4],
    ];
    for (key, cents) in [(28, 0.0), (37, -35.0), (52, 41.0), (69, 8.0), (83, -20.0), (96, 0.0)] {
        for harmonics in timbres {
            let step = analysis::hertz(f32::from(key) + cents / 100.0) / RATE as f32;
            let partial =
                |n: usize, k: usize| (TAU * (step * n as f32).fract() * (k + 1) as f32).sin();
            let sample =
                |n| harmonics.iter().enumerate().map(|(k, level)| level * partial(n, k)).sum();
            let target =
                Target::new(&(0..RATE / 2).map(sample).collect::<Vec<_>>(), Hints::default());
            assert_eq!(target.key, key, "{harmonics:?}");
            assert!((target.cents.unwrap() - cents).abs() < 6.0, "{key}: {:?}", target.cents);
        }
    }
    let hiss = play(&patch("osc1.artist=Noise osc1.kp=0.1"), 40, 0.5, 0.6);
    assert_eq!(Target::new(&hiss, Hints::default()).cents, None);
}

#[test]
fn key_up_is_found_where_there_is_one() {
    let tremolo = "voice.level=0.7 lfo1.rate=5 route1.source=LFO1 route1.target=voice.level route1.amount=0.2";
    for (sound, hold) in [
        ("amp.kf=8", 0.8),
        ("amp.kf=300", 0.3),
        ("amp.kr=6 amp.kf=4", 1.4),
        ("amp.sustain=0 amp.decay=4 amp.kf=12", 1.1),
        (&format!("amp.kf=10 {tremolo}"), 1.0),
    ] {
        let found = Target::new(&play(&patch(sound), 57, hold, 2.0), Hints::default()).hold;
        assert!((found - hold).abs() < 0.06, "{found} s for {sound}");
    }
    for sound in ["amp.sustain=0 amp.decay=1", "amp.sustain=0.3 amp.decay=0.5", tremolo] {
        let target = Target::new(&play(&patch(sound), 57, 2.0, 2.0), Hints::default());
        assert_eq!(target.hold, 2.0, "{sound}");
    }
}

#[test]
fn vibrato_is_measured() {
    let sound = patch("lfo1.rate=6 route1.source=LFO1 route1.target=voice.cents route1.amount=0.1");
    let vibrato = Target::new(&play(&sound, 69, 1.5, 1.5), Hints::default()).vibrato.unwrap();
    assert!((vibrato.rate - 6.0).abs() < 0.1 && (vibrato.depth - 20.0).abs() < 2.0, "{vibrato:?}");
    assert!((vibrato.phase - 0.5).abs() > 0.4, "{vibrato:?}");
}

#[test]
fn a_faint_patch_is_brought_to_the_factory_loudness() {
    let faint = patch(
        "osc1.artist=Sine osc1.kp=0.01 osc1.ki=0.001 osc1.shift=-48 osc1.keytrack=1 amp.kr=20",
    );
    let player = Player::new(69, 0.5, RATE / 2);
    let played = player.mono(&instrument::from_cycle(faint, &player).patch);
    let power = played[RATE / 4..].iter().map(|x| x * x).sum::<f32>() / (RATE / 4) as f32;
    assert!((spectrogram::decibels(power) + 22.0).abs() < 1.0, "{power}");
}

#[test]
fn the_seed_decides_the_result_and_the_threads_do_not() {
    let sound = patch("osc1.kp=0.05 amp.sustain=0 amp.decay=0.4 voice.noise=0.02");
    let subject = note(&play(&sound, 72, 0.3, 0.4), Hints::default());
    let presets = |seed, threads| -> Vec<Preset> {
        let found = subject.search(settings(1.0, seed, threads), &Progress::default(), None);
        found.unwrap().into_iter().map(|candidate| candidate.preset).collect()
    };
    let alone = presets(1, 1);
    assert!(alone.len() > 1);
    assert_eq!(alone, presets(1, 3));
    assert_ne!(alone, presets(2, 3));
}

#[test]
fn a_search_stops_when_it_is_told_to() {
    let (subject, progress) =
        (note(&play(&patch(""), 72, 0.2, 0.3), Hints::default()), Progress::default());
    let stop = |candidates: Vec<Candidate>| {
        assert!(!candidates.is_empty());
        progress.stop();
    };
    assert_eq!(subject.search(settings(1.0, 0, 2), &progress, Some(&stop)).err(), Some(Stopped));
    assert!((0.05..0.5).contains(&progress.done()), "{}", progress.done());
}
