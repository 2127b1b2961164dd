//! A matched note is near its recording, and is an instrument.

use std::sync::LazyLock;

use setpoint::patch::{P, Param, Patch};
use tempfile::tempdir;

use super::{Matched, patch, wav};
use crate::measure::{Chord, RATE, Take, distance};
use crate::support::{assert_mentions, write};

const KEY: u8 = 62;
const SOUNDS: [&str; 3] = [
    // A ring that sweeps down over a held saw.
    "osc1.kp=0.02 osc1.ki=0.001 osc1.headroom=4 amp.kr=40 amp.kf=15 env2.decay=0.5 env2.sustain=0 \
     route1.source=Env2 route1.target=osc1.shift route1.amount=0.15",
    // A bar with two partials that are no harmonics.
    "osc1.artist=Sine osc2.artist=Sine osc2.ratio=2.76 osc2.level=0.4 osc3.artist=Sine osc3.ratio=5.4 \
     osc3.level=0.2 amp.sustain=0 amp.decay=2 amp.kf=15",
    // A breathy pulse, a third of a semitone sharp.
    "osc1.artist=Step osc1.points=3 osc1.p2.x=0.3 osc1.kp=0.08 voice.noise=0.03 voice.cents=33 amp.kr=25 amp.kf=20",
];

fn chord(keys: &[u8]) -> Chord<'_> {
    Chord { times: [0.5, 0.3], ..Chord::of(keys) }
}

static MATCHES: LazyLock<[(Take, Matched); 3]> = LazyLock::new(|| {
    SOUNDS.map(|settings| {
        let (folder, take) = (tempdir().unwrap(), chord(&[KEY]).play(&patch(settings)));
        write(&folder, "Old_Horn.wav", wav(&take.0[0], 1, RATE as u32, 32));
        (take, Matched::run(&folder, "Old_Horn.wav --effort 2"))
    })
});

#[test]
fn a_match_is_near_its_recording_and_says_what_it_found() {
    for (take, matched) in &*MATCHES {
        assert_mentions(&matched.report, &["Pitch: D4 (MIDI 62)"]);
        assert!((matched.figure("Key-up:") - 0.5).abs() < 0.03, "{}", matched.report);
        assert!(matched.figure("Distance:") < 2.5, "{}", matched.report);
        // By a measure that the search does not know.
        let apart = |patch| distance(&take.spectrogram(), &chord(&[KEY]).play(patch).spectrogram());
        let (near, init) = (apart(&matched.preset.patch), apart(&Default::default()));
        assert!(near < 3.0 && near < init / 2.0, "{near} dB, and Init is {init}");
    }
    assert_mentions(&MATCHES[2].1.report, &["+33 cents", "out of tune"]);
}

#[test]
fn a_match_is_in_tune_and_as_loud_as_the_factory_presets_an_octave_either_side() {
    for (_, matched) in &*MATCHES {
        for key in [KEY - 12, KEY, KEY + 12] {
            let take = chord(&[key]).play(&matched.preset.patch);
            let (cents, share) = take.tuning(440.0 * ((f32::from(key) - 69.0) / 12.0).exp2());
            assert!(cents.abs() < 8.0 && share > 0.05, "key {key}: {cents} cents, {share}");
            assert!((-25.0..-19.0).contains(&take.loudness()), "key {key}: {}", take.loudness());
        }
    }
}

#[test]
fn a_match_ends_after_key_up_and_answers_to_velocity_the_wheel_and_its_macros() {
    for (_, Matched { preset, .. }) in &*MATCHES {
        let long = Chord { times: [0.5, 3.0], ..chord(&[KEY]) }.play(&preset.patch);
        assert!(long.0[0][3 * RATE..].iter().all(|sample| sample.abs() < 1e-4));
        let usual = chord(&[KEY]).play(&preset.patch);
        let soft = Chord { velocity: 40, ..chord(&[KEY]) }.play(&preset.patch);
        assert!(soft.loudness() < usual.loudness() - 3.0);
        assert!(usual.change(&Chord { wheel: 127, ..chord(&[KEY]) }.play(&preset.patch)) > 0.1);
        assert!(preset.labels.macros[..3].iter().all(|name| !name.is_empty()));
        for (name, &param) in preset.labels.macros.iter().zip(&P.macros) {
            let mut turned = preset.patch.clone();
            turned.set(param, 1.0);
            let change = usual.change(&chord(&[KEY]).play(&turned));
            assert_eq!(change > 0.1, !name.is_empty(), "'{name}' changes it by {change}");
        }
    }
}

#[test]
fn a_match_is_named_rounded_and_sets_nothing_that_has_no_effect() {
    for (_, Matched { preset, .. }) in &*MATCHES {
        assert_eq!(preset.labels.name, "Old_Horn");
        // With every control in use, so that the routes from them count.
        let mut played = preset.patch.clone();
        P.macros.iter().for_each(|&param| played.set(param, 0.2));
        // A release may be heard only on a short note, and a sustain only on a long one.
        let play = |patch: &Patch| {
            [1.0, 0.02]
                .map(|hold| Chord { wheel: 60, times: [hold, 0.2], ..chord(&[KEY]) }.play(patch).0)
        };
        let whole = play(&played);
        for param in Param::all().filter(|&param| preset.patch[param] != param.spec().default) {
            let (spec, value) = (param.spec(), preset.patch[param]);
            assert_eq!(format!("{value:.3e}").parse(), Ok(value), "{}", spec.id);
            let mut without = played.clone();
            without.set(param, spec.default);
            assert!(play(&without) != whole, "{} = {value} does nothing", spec.id);
        }
    }
}

#[test]
fn a_drum_gets_a_match_and_given_options_are_obeyed() {
    let folder = tempdir().unwrap();
    let hat = patch(
        "osc1.artist=Noise osc1.kp=0.2 osc1.ki=0.05 osc1.tap=0.5 amp.sustain=0 amp.decay=0.15",
    );
    write(&folder, "hat.wav", wav(&chord(&[60]).play(&hat).0[0], 1, RATE as u32, 24));
    let matched = Matched::run(&folder, "hat.wav --effort 1");
    assert_mentions(&matched.report, &["Pitch: none", "Key-up: none"]);
    assert_eq!(matched.preset.labels.category, "Drum");
    assert!(matched.figure("Distance:") < 3.5, "{}", matched.report);
    let told = Matched::run(&folder, "hat.wav --effort 0.1 --note F#2 --hold 0.05");
    assert_mentions(&told.report, &["F#2 (MIDI 42)", "Key-up: 0.05 s"]);
}
