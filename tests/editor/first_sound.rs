//! The manual's "A first sound of your own", and the companion edits that a new route brings.

use egui::vec2;
use setpoint::engine::{Engine, Event};
use setpoint::patch::preset::Preset;
use setpoint::patch::{P, Patch};

use crate::mock::RATE;
use crate::rig::Rig;
use crate::spectrum::{Spectrum, decibels};

/// A held A3's power in dB, and the share of it above 2 kHz in dB, at each of `seconds`.
fn level_and_treble(patch: &Patch, seconds: [f32; 2]) -> [[f64; 2]; 2] {
    let mut engine = Engine::new(RATE, patch);
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; RATE as usize]);
    engine.send(Event::key_down(57, 0.8));
    engine.process(&mut left, &mut right);
    let spectra = seconds.map(|time| Spectrum::new(&left[(time * RATE) as usize..][..2400], RATE));
    let whole = spectra.each_ref().map(|spectrum| decibels(spectrum.band(20.0, 20e3)));
    [whole, [0, 1].map(|index| decibels(spectra[index].band(2e3, 20e3)) - whole[index])]
}

/// How far a held note's level and its share of treble fall in its first half second, in dB.
fn falls(patch: &Patch) -> [f64; 2] {
    level_and_treble(patch, [0.01, 0.5]).map(|[early, late]| early - late)
}

#[test]
fn the_manuals_first_sound_is_a_string_that_sweeps_and_rings_on() {
    let mut rig = Rig::with(&[("osc2.level", "1")]);
    rig.choose(&["Preset menu", "Init"]);
    rig.drag_by("Filter Envelope", vec2(0.0, -42.0));
    rig.choose(&["Show Recycle", "Osc 1 Recycle", "Show Amp"]);
    rig.drag_by("Amp Release handle", vec2(40.0, 0.0));
    rig.click("Save preset");
    rig.enter("First");

    let saved = Preset::load(&rig.folder.path().join("Presets/First.setpoint")).unwrap().patch;
    assert!(saved[P.env[0].kf] < Patch::default()[P.env[0].kf]);
    let mut held_open = saved.clone();
    held_open.set(P.env[1].sustain, 1.0);
    let ([level, treble], [_, open_treble]) = (falls(&saved), falls(&held_open));
    assert!(level > 6.0 && treble > open_treble + 6.0, "{level}, {treble} and {open_treble} dB");
}

#[test]
fn ten_actions_make_and_save_an_overdriven_string_that_sweeps() {
    let mut rig = Rig::with(&[("osc2.level", "1")]);
    // Six clicks and one drag. The middle of Recycle's three choices is String.
    rig.choose(&["Preset menu", "Init", "Show Recycle", "Osc 1 Recycle"]);
    rig.connect("Env 2", "Osc 1 Shift");
    rig.choose(&["Show Effects", "Drive On"]);
    assert!(rig.has("Drive Tone"), "switching an effect on brings up its knobs");
    // A click, a name and Enter.
    rig.click("Save preset");
    rig.enter("First");
    assert_eq!(rig.shown("Browse presets"), "First");

    let saved = Preset::load(&rig.folder.path().join("Presets/First.setpoint")).unwrap().patch;
    let mut expected = Patch::default();
    for (id, value) in [
        ("osc1.recycle", "String"),
        ("osc1.burst", "1"),
        ("osc1.kp", "0.3"),
        ("osc1.shift", "-24"),
        ("env2.decay", "1"),
        ("env2.sustain", "0"),
        ("route1.source", "Env 2"),
        ("route1.target", "osc1.shift"),
        ("route1.amount", "0.2"),
        ("drive.on", "on"),
    ] {
        expected.assign(id, value).unwrap();
    }
    let text = |patch: &Patch| Preset { patch: patch.clone(), ..Preset::default() }.to_text();
    assert_eq!(text(&saved), text(&expected));
    assert_eq!(text(&rig.patch()), text(&expected));

    // A string darkens by itself, so the measure is the same string with its envelope held open.
    let mut held_open = saved.clone();
    held_open.set(P.env[1].sustain, 1.0);
    let ([level, treble], [open_level, open_treble]) = (falls(&saved), falls(&held_open));
    assert!(treble > open_treble + 30.0, "the treble falls {treble} dB, and {open_treble} open");
    assert!(level < open_level + 3.0, "the note falls {level} dB, and {open_level} open");
}

#[test]
fn an_envelope_dropped_on_inits_shift_sweeps_the_saw_in_one_undo_step() {
    let mut rig = Rig::new();
    rig.connect("Env 3", "Osc 1 Shift");
    let [level, treble] = falls(&rig.patch());
    assert!(treble > 9.0 && level < 3.0, "the treble falls {treble} dB, and the note {level}");
    rig.click("Undo");
    assert_eq!(rig.patch(), Patch::default());
}

#[test]
fn a_first_route_to_an_open_loops_shift_reaches_up_to_where_shift_stood() {
    for (source, settings, shift, amount) in [
        ("Wheel", &[][..], -48.0, 0.4),
        ("LFO 1", &[], -24.0, 0.2),
        ("Wheel", &[("osc1.recycle", "Tube")], -24.0, 0.2),
        // A loop or a Shift that has been set stays as it is.
        ("Wheel", &[("osc1.kp", "0.02")], 0.0, 0.1),
        ("Wheel", &[("osc1.shift", "-30")], -30.0, 0.1),
    ] {
        let mut rig = Rig::with(settings);
        rig.connect(source, "Osc 1 Shift");
        let values = ["osc1.shift", "route1.amount"].map(|id| rig.value(id));
        assert_eq!(values, [shift, amount], "{source} with {settings:?}");
    }
}

#[test]
fn only_an_untouched_and_unused_envelope_is_given_a_decay() {
    let route = |role, source, target| {
        [("route9.source", "Key"), (role, source), ("route9.target", target)]
    };
    for (source, settings, sustain) in [
        ("Env 2", &[][..], 0.0),
        ("Amp", &[], 1.0),
        ("Env 2 Error", &[], 1.0),
        ("Env 2", &[("env2.kr", "5")], 1.0),
        ("Env 2", &route("route9.source", "Env 2", "osc1.kd"), 1.0),
        ("Env 2", &route("route9.via", "Env 2 Error", "osc1.kd"), 1.0),
        ("Env 2", &route("route9.via", "None", "env2.kr"), 1.0),
        ("Env 2", &[("env3.leader", "External"), ("env3.source", "Env 2")], 1.0),
    ] {
        let mut rig = Rig::with(settings);
        rig.connect(source, "Osc 1 Ki");
        let values = ["route1.amount", "amp.sustain", "env2.sustain"].map(|id| rig.value(id));
        assert_eq!(values, [0.25, 1.0, sustain], "{source} with {settings:?}");
    }
}
