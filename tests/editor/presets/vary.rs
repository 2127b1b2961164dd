//! Vary, measured on the factory presets.

#[allow(dead_code, clippy::duplicate_mod, reason = "shared with the tests of files")]
#[path = "../../files/measure.rs"]
mod measure;

use measure::{Chord, distance};
use setpoint::patch::library::factory_presets;
use setpoint::patch::preset::Preset;
use setpoint::patch::{P, Param, Patch};

use super::title;
use crate::rig::Rig;

fn varied(rig: &mut Rig, preset: &Preset, amount: &str) -> Patch {
    rig.host.load(preset);
    rig.pause();
    rig.choose(&["Vary amount", amount]);
    rig.patch()
}

/// The mean over keys, as a resonance that moves favours others. Neither these keys nor this meter
/// are the ones that Vary goes by.
fn loudness(patch: &Patch) -> f32 {
    [43, 55, 67].map(|key| Chord::of(&[key]).play(patch).loudness()).iter().sum::<f32>() / 3.0
}

/// How many cents off a key is. Unison copies and effects beat, which would pull the measurement.
fn cents(patch: &Patch, key: u8) -> f32 {
    let mut patch = patch.clone();
    P.osc.iter().for_each(|osc| patch.set(osc.unison, 1.0));
    [P.chorus.on, P.echo.on, P.reverb.on].into_iter().for_each(|on| patch.set(on, 0.0));
    let octaves = (f32::from(key) - 69.0) / 12.0 + patch[P.voice.octave];
    Chord::of(&[key]).play(&patch).tuning(440.0 * octaves.exp2()).0
}

#[test]
fn a_relative_is_another_sound_of_the_same_kind_tuning_and_loudness() {
    let (mut rig, mut faults) = (Rig::new(), String::new());
    for preset in factory_presets().step_by(9).chain([Preset::default()]) {
        let (patch, relative) = (&preset.patch, varied(&mut rig, &preset, "A lot"));
        let Preset { labels, .. } = &preset;
        for param in Param::all().filter(|param| !param.spec().range.is_continuous()) {
            assert_eq!(patch[param], relative[param], "{}: {}", labels.name, param.spec().id);
        }
        let key = if labels.category == "Bass" { 43 } else { 62 };
        let [before, after] = [patch, &relative].map(|patch| Chord::of(&[key]).play(patch));
        let (louder, change) = (loudness(&relative) - loudness(patch), before.change(&after));
        let is_pitched = !["Drum", "Effect"].contains(&&*labels.category);
        let sharper = if is_pitched { cents(&relative, key) - cents(patch, key) } else { 0.0 };
        if louder.abs() > 2.5 || sharper.abs() > 5.0 || change < 0.05 {
            faults += &format!("{}: {louder} dB, {sharper} cents, {change}\n", labels.name);
        }
    }
    assert!(faults.is_empty(), "\n{faults}");
}

#[test]
fn a_greater_amount_goes_further() {
    let mut rig = Rig::new();
    let [near, far] = ["Very little", "A lot"].map(|amount| {
        let apart = factory_presets().take(6).map(|preset| {
            let takes = [&preset.patch, &varied(&mut rig, &preset, amount)]
                .map(|patch| Chord::of(&[55]).play(patch).spectrogram());
            distance(&takes[0], &takes[1])
        });
        apart.sum::<f32>()
    });
    assert!(far > 2.0 * near, "{near} and {far} dB");
}

#[test]
fn each_vary_is_new_and_one_undo_step_and_leaves_the_players_tuning() {
    let mut rig = Rig::with(&[("tune", "-32")]);
    rig.click("Next preset");
    let (name, original) = (title(&rig), rig.patch());
    rig.click("Vary");
    let first = rig.patch();
    assert_eq!((title(&rig), rig.value("tune")), (format!("{name}, edited"), -32.0));
    rig.click("Undo");
    assert_eq!((title(&rig), &rig.patch()), (name, &original));
    rig.click("Vary");
    assert!(rig.patch() != first && rig.patch() != original);
}
