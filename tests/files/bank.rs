//! The factory bank.

use std::collections::BTreeSet;
use std::fs;
use std::sync::LazyLock;

use setpoint::patch::choices::Source;
use setpoint::patch::library::{CATEGORIES, factory_presets};
use setpoint::patch::preset::Preset;
use setpoint::patch::{P, Patch};

use crate::measure::{Chord, Take, distance};
use crate::mel::MelSpectrogram;

/// Each preset, with a recording of one note in the middle of its range.
static BANK: LazyLock<Vec<(Preset, Take)>> = LazyLock::new(|| {
    let take = |preset: &Preset| typical_note(preset).play(&preset.patch);
    factory_presets().map(|preset| (preset.clone(), take(&preset))).collect()
});

/// The presets that are not studies.
fn instruments() -> Vec<Preset> {
    factory_presets().filter(|preset| preset.labels.category != "Study").collect()
}

fn mel_spectrogram(patch: &Patch, key: u8) -> MelSpectrogram {
    MelSpectrogram::of(&Chord::of(&[key]).play(patch))
}

fn typical_note(preset: &Preset) -> Chord<'static> {
    Chord::of(if preset.labels.category == "Bass" { &[40] } else { &[60] })
}

/// Collects the `faults` of every preset before failing, so that one run lists them all.
#[track_caller]
fn check(faults: impl Fn(&Preset, &Take) -> Vec<String>) {
    let named = BANK.iter().flat_map(|(preset, take)| {
        faults(preset, take).into_iter().map(|fault| format!("{}: {fault}\n", preset.labels.name))
    });
    let report: String = named.collect();
    assert!(report.is_empty(), "\n{report}");
}

fn fault_unless(holds: bool, fault: String) -> Vec<String> {
    if holds { vec![] } else { vec![fault] }
}

#[test]
fn every_file_is_embedded_and_written_as_setpoint_saves_it() {
    let folders = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/presets")).unwrap();
    let files = folders.flat_map(|folder| fs::read_dir(folder.unwrap().path()).unwrap());
    let texts = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
    let stored: BTreeSet<_> = texts.map(|text| text.replace("\r\n", "\n")).collect();
    let embedded: BTreeSet<_> = factory_presets().map(|preset| preset.to_text()).collect();
    assert_eq!(stored.symmetric_difference(&embedded).next(), None);
}

#[test]
fn every_preset_has_its_own_name_and_is_labelled() {
    let bank: Vec<_> = factory_presets().map(|preset| preset.labels).collect();
    let names: BTreeSet<_> = bank.iter().map(|labels| labels.name.to_lowercase()).collect();
    assert_eq!(names.len(), bank.len());
    let categories: BTreeSet<_> = bank.iter().map(|labels| &*labels.category).collect();
    assert_eq!(categories, CATEGORIES.into());
    for labels in &bank {
        assert!((20..=100).contains(&labels.description.len()), "{}", labels.name);
        assert!(labels.macros[..2].iter().all(|name| !name.is_empty()), "{}", labels.name);
    }
}

#[test]
fn no_preset_runs_more_than_twelve_oscillators_a_note() {
    for Preset { labels, patch } in factory_presets() {
        let copies: f32 = P.osc.iter().map(|osc| patch[osc.unison]).sum();
        assert!(copies <= 12.0, "{}", labels.name);
    }
}

#[test]
fn loudness_is_even() {
    check(|preset, take| {
        // A drum is shorter than the meter's tenth of a second, and a bass needs more level.
        let range = match &*preset.labels.category {
            "Drum" => -28.0..-19.0,
            "Bass" => -21.0..-16.0,
            _ => -25.0..-19.0,
        };
        fault_unless(range.contains(&take.loudness()), format!("{} dB", take.loudness()))
    });
}

#[test]
fn a_chord_is_audible_free_of_dc_and_under_full_scale_without_the_limiter() {
    check(|preset, _| {
        let mut patch = preset.patch.clone();
        patch.set(P.main.limiter, 0.0);
        let take = Chord { times: [3.0, 1.0], ..Chord::of(&[48, 60, 64, 67]) }.play(&patch);
        let (peak, loudness) = (take.peak(), take.loudness());
        let dc = take.0[0].iter().sum::<f32>() / take.0[0].len() as f32;
        let fault = format!("peak {peak}, {loudness} dB, DC {dc}");
        fault_unless(peak < 0.9 && loudness > -30.0 && dc.abs() < 0.003, fault)
    });
}

#[test]
fn pitched_presets_are_in_tune_across_the_keyboard() {
    check(|preset, _| {
        if ["Drum", "Effect"].contains(&&*preset.labels.category) {
            return vec![];
        }
        // Unison copies and chorus beat, which pulls a short measurement to one side.
        let mut patch = preset.patch.clone();
        P.osc.iter().for_each(|osc| patch.set(osc.unison, 1.0));
        [P.chorus.on, P.echo.on, P.reverb.on].into_iter().for_each(|on| patch.set(on, 0.0));
        let faults = [45, 62, 79].map(|key| {
            let octaves = (f32::from(key) - 69.0) / 12.0 + patch[P.voice.octave];
            let (cents, share) = Chord::of(&[key]).play(&patch).tuning(440.0 * octaves.exp2());
            let fault = format!("key {key} is {cents} cents off, with {share} of the power");
            fault_unless(cents.abs() < 8.0 && share > 0.01, fault)
        });
        faults.concat()
    });
}

#[test]
fn no_two_are_near_copies() {
    let spectrograms: Vec<_> =
        BANK.iter().map(|(preset, take)| (preset, take.spectrogram())).collect();
    check(|preset, _| {
        let own = spectrograms.iter().position(|(other, _)| *other == preset).unwrap();
        let faults = spectrograms[..own].iter().flat_map(|(other, spectrogram)| {
            let apart = distance(&spectrograms[own].1, spectrogram);
            fault_unless(apart > 3.0, format!("{apart} dB from {}", other.labels.name))
        });
        faults.collect()
    });
}

#[test]
fn no_two_instruments_are_twins() {
    let bank = instruments();
    for key in [48, 55] {
        let sounds: Vec<_> =
            bank.iter().map(|one| (one, mel_spectrogram(&one.patch, key))).collect();
        for (index, (preset, sound)) in sounds.iter().enumerate() {
            for (other, other_sound) in &sounds[..index] {
                let names = [preset, other].map(|preset| &preset.labels.name);
                assert!(sound.differs(other_sound, 2.5), "{names:?} are twins on key {key}");
            }
        }
    }
}

#[test]
fn the_first_ten_are_far_apart() {
    let first: Vec<_> = factory_presets().take(10).collect();
    let sounds: Vec<_> = first.iter().map(|preset| mel_spectrogram(&preset.patch, 55)).collect();
    for (index, (preset, sound)) in first.iter().zip(&sounds).enumerate() {
        let is_apart = sounds[..index].iter().all(|other| sound.differs(other, 7.0));
        assert!(is_apart, "{}", preset.labels.name);
    }
}

#[test]
fn velocity_the_wheel_and_every_named_macro_change_the_sound() {
    check(|preset, take| {
        let chord = typical_note(preset);
        let mut takes = vec![
            ("velocity", Chord { velocity: 40, ..chord }.play(&preset.patch)),
            ("the wheel", Chord { wheel: 127, ..chord }.play(&preset.patch)),
        ];
        for (index, name) in preset.labels.macros.iter().enumerate() {
            let source = Source::Macro(index).value();
            let is_routed = P.routes.iter().any(|route| preset.patch[route.source] == source);
            assert_eq!(is_routed, !name.is_empty(), "{}: macro {}", preset.labels.name, index + 1);
            if is_routed {
                let mut patch = preset.patch.clone();
                patch.set(P.macros[index], 1.0);
                takes.push((name, chord.play(&patch)));
            }
        }
        let faults = takes.iter().flat_map(|(control, moved)| {
            let (change, louder) = (take.change(moved), moved.loudness() - take.loudness());
            let fault = format!("{control} changes it by {change}, and its level by {louder} dB");
            fault_unless(change > 0.1 && louder < 9.0, fault)
        });
        faults.collect()
    });
}
