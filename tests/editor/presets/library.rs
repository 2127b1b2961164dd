//! The browser with packs and a large library, and what a preset leaves alone.

use std::fs;

use egui::{Event, vec2};
use setpoint::patch::P;
use setpoint::patch::preset::Preset;

use super::{pick, save_as};
use crate::rig::Rig;

const PLAYER: [(&str, &str); 3] =
    [("tune", "-32"), ("voice.mpe", "on"), ("voice.mpe_bend_range", "24")];

fn put(rig: &Rig, file: &str, lines: &str) {
    let path = rig.folder.path().join("Presets").join(file);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, format!("Setpoint preset 1\n{lines}\nend\n")).unwrap();
}

fn read(rig: &Rig, file: &str) -> Preset {
    Preset::load(&rig.folder.path().join("Presets").join(file)).unwrap()
}

fn player(rig: &Rig) -> [f32; 3] {
    [P.main.tune, P.voice.mpe, P.voice.mpe_bend_range].map(|param| rig.host.value(param).round())
}

#[test]
fn no_way_of_choosing_or_saving_a_sound_touches_the_players_parameters() {
    let mut rig = Rig::with(&PLAYER);
    assert_eq!(rig.shown("Browse presets"), "Init");
    for clicks in
        [&["Next preset"][..], &["Randomise"], &["Undo"], &["Redo"], &["Preset menu", "Init"]]
    {
        rig.choose(clicks);
        assert_eq!(player(&rig), [-32.0, 1.0, 24.0], "{clicks:?}");
        assert!(!rig.shown("Browse presets").ends_with("edited"), "{clicks:?}");
    }
    save_as(&mut rig, "Mine");
    assert_eq!(read(&rig, "Mine.setpoint").patch, Preset::default().patch);
    assert_eq!((player(&rig), rig.shown("Browse presets")), ([-32.0, 1.0, 24.0], "Mine".into()));
}

#[test]
fn a_preset_sets_the_players_parameters_that_it_names_even_at_their_defaults() {
    let mut rig = Rig::with(&PLAYER);
    put(&rig, "Plain.setpoint", "voice.mpe = off\ntune = 10");
    rig.choose(&["Browse presets", "Yours presets", "Plain"]);
    assert_eq!((player(&rig), rig.shown("Browse presets")), ([10.0, 0.0, 24.0], "Plain".into()));
    rig.click("Undo");
    assert_eq!(player(&rig), [-32.0, 1.0, 24.0]);

    put(&rig, "../Gift.setpoint", "voice.mpe_bend_range = 48");
    let gift = rig.folder.path().join("Gift.setpoint");
    pick(&mut rig, &["Import"], &gift);
    assert_eq!(player(&rig), [-32.0, 1.0, 48.0]);
}

#[test]
fn each_preset_of_one_name_is_chosen_stepped_past_and_saved_by_itself() {
    let mut rig = Rig::new();
    // The first two are exact copies.
    for (pack, volume) in [("A", -1), ("B", -1), ("C", -3)] {
        put(&rig, &format!("{pack}/Twin.setpoint"), &format!("volume = {volume}"));
    }
    let volume = |rig: &Rig| rig.host.value(P.main.volume).round();
    rig.choose(&["Browse presets", "Yours presets", "Twin (C)"]);
    assert_eq!(volume(&rig), -3.0);
    for expected in [-1.0, -1.0, -3.0, -1.0] {
        rig.click("Next preset");
        assert_eq!(volume(&rig), expected);
    }
    rig.choose(&["Twin (B)", "Done"]);
    let changed = |rig: &Rig| {
        let kd = |pack| read(rig, &format!("{pack}/Twin.setpoint")).patch[P.osc[0].pids.gains.kd];
        ["A", "B", "C"].map(|pack| kd(pack) != P.osc[0].pids.gains.kd.spec().default)
    };
    rig.drag_by("Osc 1 Kd", vec2(0.0, -50.0));
    rig.click("Save preset");
    assert_eq!(changed(&rig), [false, true, false]);
    save_as(&mut rig, "Twin");
    rig.click("Replace");
    assert_eq!(changed(&rig), [false, true, false]);
}

#[test]
fn a_large_library_is_read_in_the_background_and_narrowed_by_pack_and_search() {
    let mut rig = Rig::new();
    for number in 0..300 {
        put(&rig, &format!("Pack {}/Keys/Sound {number:03}.setpoint", number % 3), "volume = -7");
    }
    rig.choose(&["Browse presets", "Yours presets"]);
    rig.wait_for("Sound 000");
    assert!(rig.has("Sound 001") && !rig.has("Sound 299"));
    rig.click("Pack 2 folder");
    assert!(rig.has("Sound 002") && !rig.has("Sound 001"));
    rig.click("Search");
    rig.ui.event(Event::Text("keys 299".into()));
    rig.settle();
    assert!(!rig.has("Sound 002"));
    rig.click("Sound 299");
    assert_eq!(rig.host.value(P.main.volume).round(), -7.0);
}
