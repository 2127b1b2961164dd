//! A host that loads states while notes sound.

use serde_json::{Map, Value, json};
use setpoint::patch::Param;
use setpoint::patch::library::factory_presets;
use setpoint::patch::preset::Preset;

use crate::cue::{off, on, set};
use crate::daw::{Daw, Take};
use crate::measure::{decibels, peak, sharpest};
use crate::state::saved;
use crate::vst3;

/// Quieter than this, a tail is not heard.
const FLOOR: f64 = 1e-3;
const ROOM: &str = "osc1.artist=Sine amp.kf=20 reverb.on=on reverb.decay=4 reverb.mix=0.4";

fn state(preset: &Preset) -> String {
    let values = Param::all().map(|param| {
        let (range, value) = (&param.spec().range, preset.patch[param]);
        let stored = match range.is_continuous() {
            true => json!({"f32": range.normalize(value)}),
            false => json!({"i32": value as i32}),
        };
        (param.spec().id.clone(), stored)
    });
    json!({"params": values.collect::<Map<_, _>>(), "fields": {}}).to_string()
}

/// Every fifth step through the bank, and the one that once swelled most.
fn steps() -> Vec<(String, String, String)> {
    let bank: Vec<Preset> = factory_presets().collect();
    let named = |name| bank.iter().find(|preset| preset.labels.name == name).unwrap();
    let pairs = bank.iter().zip(&bank[1..]).step_by(5);
    let pairs = pairs.chain([(named("Water Drop"), named("Wire Noise"))]);
    let name = |old: &Preset, new: &Preset| format!("{} to {}", old.labels.name, new.labels.name);
    pairs.map(|(old, new)| (name(old, new), state(old), state(new))).collect()
}

fn start(daw: &mut Daw, state: &str) {
    assert!(daw.load(state));
    daw.track().processor.reset();
}

/// By how many dB `after` is louder, and sharper, than the worst of `references`. The end of
/// `before` is joined to it, so that a step between the two is seen.
fn swell_and_click(before: &Take, after: &Take, references: &[&[f32]]) -> [f64; 2] {
    let joined = [&before.left[before.left.len() - 2..], &after.left].concat();
    [peak, sharpest].map(|measure| {
        let allowed = references.iter().map(|samples| measure(samples)).fold(FLOOR, f64::max);
        decibels(measure(&joined) / allowed)
    })
}

#[test]
fn stepping_through_the_bank_with_keys_up_gives_no_swell_and_no_click() {
    let (mut daw, mut faults) = (Daw::new(), Vec::new());
    for (name, old, new) in steps() {
        start(&mut daw, &old);
        let before = daw.play(0.5, &[(0.0, on(60)), (0.15, off(60))]);
        let left_alone = daw.play(0.05, &[]);
        start(&mut daw, &old);
        daw.play(0.5, &[(0.0, on(60)), (0.15, off(60))]);
        assert!(daw.load(&new));
        let after = daw.play(0.3, &[]);
        let excess = swell_and_click(&before, &after, &[before.span(0.45..0.5), &left_alone.left]);
        faults.extend(excess.iter().any(|&decibels| decibels > 3.0).then_some((name, excess)));
    }
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn stepping_through_the_bank_with_a_key_down_gives_no_swell_and_no_click() {
    let (mut daw, mut faults) = (Daw::new(), Vec::new());
    for (name, old, new) in steps() {
        start(&mut daw, &new);
        let struck = daw.play(0.3, &[(0.0, on(60))]);
        start(&mut daw, &old);
        let before = daw.play(0.3, &[(0.0, on(60))]);
        assert!(daw.load(&new));
        let after = daw.play(0.3, &[]);
        // Random phases make one stroke differ from the next.
        let excess = swell_and_click(&before, &after, &[&before.left, &struck.left]);
        faults.extend(excess.iter().any(|&decibels| decibels > 6.0).then_some((name, excess)));
    }
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn in_vst3_too_a_tail_does_not_take_on_the_next_sounds_volume() {
    use vst3::daw::{Cue, Daw, on};
    let daw = Daw::with(&format!("{ROOM} volume=-20"));
    let before = daw.play(0.5, &[(0.0, on(60, 1)), (0.15, Cue::Off { key: 60, id: 1 })]);
    daw.load(&Daw::with(&format!("{ROOM} volume=0 osc1.level=0.1")).save());
    let excess = swell_and_click(&before, &daw.play(0.3, &[]), &[before.span(0.3..0.5)]);
    assert!(before.peak(0.3..0.5) > FLOOR && excess[0] < 1.0 && excess[1] < 3.0, "{excess:?}");
}

/// A held note and another's reverb, around `change`.
fn around(change: impl FnOnce(&mut Daw)) -> Take {
    let mut daw = Daw::with(ROOM);
    daw.play(0.2, &[(0.0, on(60)), (0.0, on(67)), (0.1, off(67))]);
    change(&mut daw);
    daw.play(0.2, &[])
}

#[test]
fn loading_the_sound_that_is_there_does_not_cut_it() {
    let edits: [fn(&mut Value); 3] = [
        |_| {},
        |state| {
            let session = json!({"labels": {"name": "Mine"}, "window": [1400, 900]});
            state["fields"]["session"] = session.to_string().into();
        },
        // As from a host that keeps six decimals.
        |state| {
            let values = state["params"].as_object_mut().unwrap().values_mut();
            for position in values.filter_map(|value| value.get_mut("f32")) {
                *position = ((position.as_f64().unwrap() * 1e6).round() / 1e6).into();
            }
        },
    ];
    for (case, edit) in edits.into_iter().enumerate() {
        let reloaded = around(|daw| {
            let mut state = saved(daw);
            edit(&mut state);
            assert!(daw.load(&state.to_string()));
        });
        let error = around(|_| {}).distance(&reloaded);
        assert!(error < if case == 2 { 0.01 } else { 1e-9 }, "case {case}: {error}");
    }
}

#[test]
fn a_state_that_differs_in_one_knob_sounds_as_turning_that_knob_does() {
    for (id, text) in [("osc1.level", "0.3"), ("reverb.decay", "1"), ("voice.octave", "1")] {
        let state = Daw::with(&format!("{ROOM} {id}={text}")).save();
        let turned = around(|daw| daw.flush(&[set(id, text)]));
        assert_eq!(turned.distance(&around(|daw| assert!(daw.load(&state)))), 0.0, "{id}");
    }
}
