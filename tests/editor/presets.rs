//! The preset bar, the browser, and files.

mod browser;
mod clipboard;
mod library;
mod sections;
mod tags;
mod undo;
mod vary;

use std::fs;
use std::path::Path;

use egui::{Event, Key, Modifiers, Role, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use setpoint::editor::Host;
use setpoint::patch::library::{Entry, Library};
use setpoint::patch::preset::Preset;
use setpoint::patch::{P, Param, Patch};

use crate::rig::Rig;

fn library(rig: &Rig) -> Vec<Entry> {
    Library::open(rig.folder.path().join("Presets")).entries().to_vec()
}

fn own(rig: &Rig) -> Vec<Preset> {
    library(rig)
        .into_iter()
        .filter(|entry| entry.path.is_some())
        .map(|entry| entry.preset)
        .collect()
}

fn plays(rig: &Rig, patch: &Patch) -> bool {
    Param::all().all(|param| rig.host.position(param) == param.spec().range.normalize(patch[param]))
}

fn save_as(rig: &mut Rig, name: &str) {
    rig.choose(&["Preset menu", "Save as…"]);
    rig.enter(name);
}

fn title(rig: &Rig) -> String {
    rig.shown("Browse presets")
}

fn type_text(rig: &mut Rig, text: &str) {
    rig.ui.event(Event::Text(text.into()));
    rig.settle();
}

fn press_with_ctrl(rig: &mut Rig, key: Key) {
    rig.ui.key_press_modifiers(Modifiers::COMMAND, key);
    rig.settle();
}

/// Opens the browser, searches, and loads the best match.
fn find(rig: &mut Rig, words: &str) {
    rig.click("Browse presets");
    rig.enter(words);
}

/// The names in the browser's list that are in view, from the top.
fn listed(rig: &Rig) -> Vec<String> {
    let labels =
        rig.ui.query_all_by_role(Role::CheckBox).filter_map(|it| it.accesskit_node().label());
    labels.filter_map(|label| Some(label.strip_prefix("Favourite ")?.to_owned())).collect()
}

fn pick(rig: &mut Rig, clicks: &[&str], path: &Path) {
    rig.choose(clicks);
    rig.enter(path.to_str().unwrap());
}

#[test]
fn previous_and_next_go_round_the_bank_and_loading_is_undone() {
    let mut rig = Rig::with(&[("osc1.ki", "0.02")]);
    let (bank, before) = (library(&rig), rig.patch());
    assert_eq!(rig.shown("Browse presets"), "Init, edited");
    rig.click("Next preset");
    let differing = Param::all().filter(|&param| bank[0].preset.patch[param] != before[param]);
    assert_eq!(rig.gestures(), differing.collect::<Vec<_>>());
    rig.click("Undo");
    assert_eq!((rig.patch(), rig.shown("Browse presets")), (before, "Init, edited".into()));

    let last = bank.len() - 1;
    for (button, index) in
        [("Redo", 0), ("Next preset", 1), ("Previous preset", 0), ("Previous preset", last)]
    {
        rig.click(button);
        assert_eq!(rig.shown("Browse presets"), bank[index].name());
        assert_eq!(rig.host.session().labels, bank[index].preset.labels);
        assert!(plays(&rig, &bank[index].preset.patch));
    }
    rig.choose(&["Preset menu", "Init"]);
    assert_eq!((rig.patch(), rig.shown("Browse presets")), (Patch::default(), "Init".into()));
}

#[test]
fn no_factory_preset_is_marked_as_edited_when_a_project_reopens() {
    let mut rig = Rig::new();
    for entry in library(&rig) {
        rig.host.load(&entry.preset);
        rig.ui.step();
        assert_eq!(rig.shown("Browse presets"), entry.name());
    }
}

#[test]
fn the_randomiser_gives_a_new_sound_each_time() {
    let mut rig = Rig::new();
    rig.click("Randomise");
    let first = rig.patch();
    rig.click("Randomise");
    assert!(first != Patch::default() && first != rig.patch());
    rig.click("Undo");
    assert_eq!(rig.patch(), first);
}

#[test]
fn the_browser_narrows_by_category_search_and_favourite() {
    let mut rig = Rig::new();
    let bank = library(&rig);
    // The first study, as the later ones are out of sight until the list is scrolled.
    let index = bank.iter().position(|entry| entry.preset.labels.category == "Study").unwrap();
    let (first, study) = (&bank[0], &bank[index]);
    rig.choose(&["Browse presets", "Study presets"]);
    assert!(rig.has(study.name()) && !rig.has(first.name()));
    rig.choose(&[&format!("Favourite {}", study.name()), "Favourites presets"]);
    assert_eq!(rig.gestures(), []);
    assert!(library(&rig)[index].favourite);
    assert!(rig.has(study.name()) && !rig.has(first.name()));

    rig.choose(&["All presets", "Search"]);
    assert!(rig.has(first.name()));
    rig.ui.event(Event::Text(study.name().to_uppercase()));
    rig.settle();
    assert!(!rig.has(first.name()));
    rig.choose(&[study.name(), "Done"]);
    assert!(plays(&rig, &study.preset.patch) && rig.has("Osc 1 Ki"));
}

#[test]
fn saving_clears_the_mark_and_asks_before_it_replaces_another_preset() {
    let mut rig = Rig::with(&[("osc1.ki", "0.02")]);
    rig.click("Save preset");
    rig.enter("../Mine");
    assert_eq!(rig.shown("Browse presets"), "../Mine");
    rig.drag_by("Osc 1 Kd", vec2(0.0, -50.0));
    assert_eq!(rig.shown("Browse presets"), "../Mine, edited");
    rig.click("Save preset");
    let saved = rig.patch();
    assert_eq!(rig.shown("Browse presets"), "../Mine");
    assert_eq!(own(&rig).iter().map(|preset| &preset.patch).collect::<Vec<_>>(), [&saved]);

    rig.choose(&["Preset menu", "Init"]);
    save_as(&mut rig, "../mine");
    assert_eq!(rig.shown("Problem"), "'../Mine' already exists. Replace it?");
    rig.press(Key::Enter);
    assert_eq!(own(&rig)[0].patch, saved);
    rig.click("Replace");
    assert_eq!(own(&rig)[0].patch, Patch::default());
}

#[test]
fn a_changed_name_withdraws_the_offer_to_replace() {
    let mut rig = Rig::new();
    for name in ["One", "Two", "One"] {
        save_as(&mut rig, name);
    }
    rig.click("Name");
    rig.ui.key_press_modifiers(Modifiers::COMMAND, Key::A);
    rig.ui.event(Event::Text("Two".into()));
    rig.settle();
    assert!(rig.has("Save") && !rig.has("Replace"));
}

#[test]
fn a_preset_is_renamed_and_deleted_only_on_confirmation() {
    let mut rig = Rig::with(&[("osc1.ki", "0.02")]);
    save_as(&mut rig, "Old");
    rig.choose(&["Browse presets", "Rename"]);
    rig.enter("New");
    assert_eq!(rig.shown("Browse presets"), "New");
    rig.choose(&["Delete", "Cancel"]);
    assert_eq!(own(&rig).iter().map(|preset| &preset.labels.name).collect::<Vec<_>>(), ["New"]);
    rig.choose(&["Delete", "Delete it"]);
    assert_eq!((own(&rig), rig.host.value(P.osc[0].pids.gains.ki)), (vec![], 0.02));
    assert_eq!(rig.shown("Browse presets"), "New, edited");
}

#[test]
fn an_exported_file_is_imported_from_the_pickers_list() {
    let mut rig = Rig::with(&[("osc1.ki", "0.02")]);
    let (sound, folder) = (rig.patch(), rig.folder.path().to_owned());
    pick(&mut rig, &["Preset menu", "Export…"], &folder.join("v1.2"));
    assert_eq!(Preset::load(&folder.join("v1.2.setpoint")).unwrap().patch, sound);

    rig.choose(&["Preset menu", "Init"]);
    pick(&mut rig, &["Preset menu", "Export…"], &folder.join("v1.2"));
    assert!(rig.shown("Problem").ends_with("already exists. Replace it?"));
    rig.click("Cancel");

    pick(&mut rig, &["Preset menu", "Import…"], &folder);
    rig.wait_for("v1.2.setpoint");
    rig.choose(&["v1.2.setpoint", "Open"]);
    assert_eq!((rig.patch(), own(&rig).len()), (sound, 1));
}

#[test]
fn a_broken_file_is_named_and_changes_nothing() {
    let mut rig = Rig::new();
    save_as(&mut rig, "Good");
    let path = rig.folder.path().join("Presets/bad.setpoint");
    fs::write(&path, "Setpoint preset 1\nosc1.ki = 0.5\nosc1.kp = lots\nend\n").unwrap();
    rig.choose(&["Browse presets", "Yours presets"]);
    assert!(rig.has("Good") && rig.shown("Unreadable files").contains("bad.setpoint"));

    pick(&mut rig, &["Import"], &path);
    let problem = rig.shown("Problem");
    assert!(problem.contains("bad.setpoint") && problem.contains("line 3"), "{problem}");
    assert_eq!(rig.gestures(), []);
}

#[test]
fn scala_files_are_loaded_refused_cleared_and_undone() {
    let mut rig = Rig::new();
    let folder = rig.folder.path().to_owned();
    fs::write(folder.join("fifths.scl"), "Fifths\n2\n3/2\n2/1\n").unwrap();
    fs::write(folder.join("short.scl"), "Short\n5\n3/2\n").unwrap();
    fs::write(folder.join("low.kbm"), "0\n0\n127\n60\n60\n200.0\n0\n").unwrap();
    let key =
        |rig: &Rig, key: usize| rig.host.session().tuning.keys().unwrap().0[key].unwrap().round();

    pick(&mut rig, &["Show Voice + Tuning", "Load Scale"], &folder.join("fifths.scl"));
    pick(&mut rig, &["Load Mapping"], &folder.join("low.kbm"));
    assert_eq!([key(&rig, 60), key(&rig, 61)], [200.0, 300.0]);
    pick(&mut rig, &["Load Scale"], &folder.join("short.scl"));
    assert!(rig.shown("Problem").starts_with("short.scl: line"));
    rig.click("Cancel");
    rig.click("Next preset");
    assert_eq!(key(&rig, 61), 300.0);

    rig.choose(&["Clear Scale", "Clear Mapping"]);
    assert_eq!(key(&rig, 69), 440.0);
    rig.choose(&["Undo", "Undo"]);
    assert_eq!(key(&rig, 61), 300.0);
}

#[test]
fn the_hosts_notice_stays_until_it_is_dismissed() {
    let mut rig = Rig::new();
    rig.host.state().notice = Some("Saved by a newer version.".into());
    rig.pause();
    assert_eq!(rig.shown("Notice"), "Saved by a newer version.");
    rig.press(Key::Escape);
    assert!(!rig.has("Notice"));
}
