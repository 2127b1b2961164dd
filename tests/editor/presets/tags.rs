//! Tags, wherever a preset goes.

use std::fs;

use egui::{Key, vec2};
use setpoint::editor::Host;

use super::{find, library, listed, pick, press_with_ctrl, save_as, title, type_text};
use crate::rig::Rig;

fn text(rig: &Rig, file: &str) -> String {
    fs::read_to_string(rig.folder.path().join(file)).unwrap()
}

/// Saves Init as "Mine", with the tags "Zork" and "two words".
fn tagged() -> Rig {
    let mut rig = Rig::new();
    rig.click("Save preset");
    type_text(&mut rig, "Mine");
    rig.click("Tags");
    rig.enter(" #Zork, two  words; zork,,");
    rig
}

const LINE: &str = "\ntags = Zork, two words\n";

#[test]
fn tags_survive_saving_renaming_export_and_import() {
    let mut rig = tagged();
    // Older releases know no such line, and this header makes them ask for an update.
    assert_eq!(
        text(&rig, "Presets/Mine.setpoint"),
        format!("Setpoint preset 3\nname = Mine{LINE}\nend\n")
    );
    rig.drag_by("Osc 1 Kd", vec2(0.0, -50.0));
    rig.choose(&["Save preset", "Preset menu", "Rename…"]);
    rig.enter("Renamed");
    save_as(&mut rig, "Copy");
    let path = rig.folder.path().join("Out.setpoint");
    pick(&mut rig, &["Preset menu", "Export…"], &path);
    for file in ["Presets/Renamed.setpoint", "Presets/Copy.setpoint", "Out.setpoint"] {
        assert!(text(&rig, file).contains(LINE) && text(&rig, file).contains("osc1.kd"), "{file}");
    }
    let mut friend = Rig::new();
    pick(&mut friend, &["Preset menu", "Import…"], &path);
    assert!(text(&friend, "Presets/Copy.setpoint").contains(LINE));
}

#[test]
fn a_project_keeps_the_tags_on_a_machine_without_the_preset() {
    let mut elsewhere = Rig::new();
    elsewhere.host.set_session(tagged().host.session());
    elsewhere.settle();
    save_as(&mut elsewhere, "Again");
    assert!(text(&elsewhere, "Presets/Again.setpoint").contains(LINE));
}

#[test]
fn tags_are_added_and_cleared_without_saving_the_sounds_edits() {
    let mut rig = tagged();
    rig.drag_by("Osc 1 Kd", vec2(0.0, -50.0));
    rig.choose(&["Browse presets", "Edit tags"]);
    rig.enter("grue");
    rig.click("Search for grue");
    assert_eq!((listed(&rig), title(&rig)), (vec!["Mine".into()], "Mine, edited".into()));
    assert!(text(&rig, "Presets/Mine.setpoint").contains("Zork, two words, grue\n"));

    rig.menu("Mine", &["Edit tags…"]);
    press_with_ctrl(&mut rig, Key::A);
    rig.press(Key::Backspace);
    rig.press(Key::Enter);
    assert_eq!(text(&rig, "Presets/Mine.setpoint"), "Setpoint preset 1\nname = Mine\n\nend\n");
}

#[test]
fn a_factory_presets_tags_are_edited_and_reach_other_instances() {
    let mut rig = Rig::new();
    find(&mut rig, "long eight");
    rig.choose(&["Preset menu", "Edit tags…"]);
    press_with_ctrl(&mut rig, Key::A);
    rig.enter("grue");
    assert_eq!(title(&rig), "Long Eight");

    let mut other = Rig::new();
    let folder = other.folder.path().join("Presets");
    fs::rename(rig.folder.path().join("Presets"), folder).unwrap();
    find(&mut other, "grue");
    assert_eq!(title(&other), "Long Eight");
    find(&mut other, "808");
    assert_ne!(title(&other), "Long Eight");
}

#[test]
fn every_factory_preset_has_tags() {
    let list = include_str!("../../../assets/factory-tags.txt");
    let lines = list.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let mut tagged: Vec<_> = lines.map(|line| line.split_once(" = ").unwrap().0).collect();
    let bank = library(&Rig::new());
    let mut names: Vec<_> = bank.iter().map(|entry| entry.name()).collect();
    tagged.sort();
    names.sort();
    assert_eq!(tagged, names);
}
