//! The user's presets on disk.

mod packs;

use std::fs;
use std::path::Path;

use setpoint::patch::P;
use setpoint::patch::library::{Entry, Existing, Library, SaveError, export};
use setpoint::patch::preset::Preset;
use tempfile::tempdir;

use crate::support::{assert_mentions, write};

fn preset(name: &str, volume: f32) -> Preset {
    let mut preset = Preset::default();
    preset.labels.name = name.into();
    preset.patch.set(P.main.volume, volume);
    preset
}

fn user_presets(folder: &Path) -> Vec<Preset> {
    let entries = Library::open(folder).entries().to_vec();
    entries.into_iter().filter(|entry| entry.path.is_some()).map(|entry| entry.preset).collect()
}

fn favourites(folder: &Path) -> Vec<String> {
    let library = Library::open(folder);
    let starred = library.entries().iter().filter(|entry| entry.favourite);
    starred.map(|entry| entry.name().into()).collect()
}

#[test]
fn opening_creates_nothing() {
    let root = tempdir().unwrap();
    let library = Library::open(root.path().join("new"));
    assert!(library.problems().is_empty() && !library.entries().is_empty());
    assert!(!library.folder().exists());
}

#[test]
fn saving_overwrites_only_when_told_even_what_another_instance_saved() {
    let root = tempdir().unwrap();
    let (mut one, mut two) = (Library::open(root.path()), Library::open(root.path()));
    one.save(&preset("Mine", -1.0), Existing::Keep).unwrap();
    let again = preset("MINE", -2.0);
    assert_eq!(two.save(&again, Existing::Keep), Err(SaveError::Exists("Mine".into())));
    assert_eq!(user_presets(root.path()), [preset("Mine", -1.0)]);
    two.save(&again, Existing::Replace).unwrap();
    assert_eq!(user_presets(root.path()), [again]);
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), 1);
}

#[test]
fn any_name_stays_in_the_folder_and_keeps_its_spelling() {
    let root = tempdir().unwrap();
    let mut library = Library::open(root.path().join("presets"));
    let long = "鐘".repeat(300);
    let names = [
        "../up",
        "/abs",
        "a/b",
        "a\\b",
        "a:b",
        "C:\\x",
        ".",
        "..",
        ".hidden",
        "dot.",
        "CON",
        "nul.txt",
        "Com1",
        "LPT²",
        "<>|?*\"",
        "鐘の音",
        "🎹",
        "-rf",
        "$HOME",
        "favourites.txt",
        &long,
    ];
    for name in names {
        let entry = library.save(&preset(name, -3.0), Existing::Keep).unwrap();
        let path = entry.path.unwrap();
        assert_eq!(path.parent(), Some(library.folder()), "{name}");
        let file = path.file_name().unwrap().to_str().unwrap();
        assert!(!file.contains(['\\', ':', '<', '>', '|', '?', '*', '"']) && file.len() < 128);
        let stem = file.split('.').next().unwrap().to_uppercase();
        assert!(!["", "CON", "NUL", "COM1", "LPT²"].contains(&&*stem), "{file}");
        assert_eq!(library.find(name), Ok(preset(name, -3.0)));
    }
    assert_eq!(user_presets(library.folder()).len(), names.len());
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), 1);
    let nameless = library.save(&preset(" \n", 0.0), Existing::Keep).unwrap_err();
    assert_mentions(nameless.to_string(), &["needs a name"]);
}

#[test]
fn a_broken_file_hides_no_other_and_is_never_overwritten() {
    let root = tempdir().unwrap();
    let broken = write(&root, "Broken.setpoint", "Setpoint preset 1\nvolume = loud\nend");
    write(&root, "pack/deep/Good.SETPOINT", preset("Good", 0.0).to_text());
    write(&root, "._Good.setpoint", [0, 5, 22, 7]);
    write(&root, "readme.txt", "hello");
    let mut library = Library::open(root.path());
    assert_eq!(user_presets(root.path()), [preset("Good", 0.0)]);
    assert_eq!(library.problems().len(), 1);
    assert_mentions(&library.problems()[0], &["Broken.setpoint", "line 2", "loud"]);
    library.save(&preset("Broken", 0.0), Existing::Replace).unwrap();
    assert_mentions(fs::read_to_string(broken).unwrap(), &["loud"]);
}

#[test]
fn a_failed_save_names_the_place() {
    let root = tempdir().unwrap();
    let mut library = Library::open(write(&root, "a file", ""));
    let failure = library.save(&preset("Mine", 0.0), Existing::Keep).unwrap_err();
    assert!(matches!(&failure, SaveError::Failed(message) if message.contains("a file")));
}

#[test]
fn renaming_keeps_the_sound_and_the_star_and_replaces_nothing() {
    let root = tempdir().unwrap();
    let mut library = Library::open(root.path());
    let one = library.save(&preset("One", -1.0), Existing::Keep).unwrap();
    library.save(&preset("Two", -2.0), Existing::Keep).unwrap();
    library.set_favourite(&one, true).unwrap();
    assert_eq!(library.rename(&one, "two"), Err(SaveError::Exists("Two".into())));
    let one = library.rename(&one, "ONE").unwrap();
    let one = library.rename(&one, "Uno/1").unwrap();
    assert_eq!(user_presets(root.path()), [preset("Two", -2.0), preset("Uno/1", -1.0)]);
    assert_eq!(favourites(root.path()), ["Uno/1"]);

    library.delete(&one).unwrap();
    assert_eq!(user_presets(root.path()), [preset("Two", -2.0)]);
    assert!(!library.save(&one.preset, Existing::Keep).unwrap().favourite);
}

#[test]
fn factory_presets_can_be_starred_and_shadowed_but_not_changed() {
    let root = tempdir().unwrap();
    let (mut one, mut two) = (Library::open(root.path()), Library::open(root.path()));
    let [first, second]: [Entry; 2] = std::array::from_fn(|index| one.entries()[index].clone());
    one.set_favourite(&first, true).unwrap();
    two.set_favourite(&second, true).unwrap();
    assert_mentions(one.delete(&first).unwrap_err(), &["factory"]);
    assert_mentions(one.rename(&first, "New").unwrap_err().to_string(), &["factory"]);

    let shadow = preset(first.name(), -30.0);
    one.save(&shadow, Existing::Keep).unwrap();
    assert_eq!(one.find(first.name()), Ok(shadow));
    assert_eq!(one.entries()[0].preset, first.preset);
    assert_eq!(favourites(root.path()), [first.name(), second.name()]);
}

#[test]
fn export_and_import_carry_a_preset_and_ask_before_overwriting() {
    let root = tempdir().unwrap();
    let (file, sound) = (write(&root, "shared.setpoint", "precious"), preset("Gift", -5.0));
    assert!(matches!(export(&sound, &file, Existing::Keep), Err(SaveError::Exists(_))));
    assert_eq!(fs::read_to_string(&file).unwrap(), "precious");
    export(&sound, &file, Existing::Replace).unwrap();

    let mut library = Library::open(root.path().join("presets"));
    assert_eq!(library.import(&file, Existing::Keep).unwrap().preset, sound);
    assert_eq!(library.import(&file, Existing::Keep), Err(SaveError::Exists("Gift".into())));
    assert!(file.exists());
}

#[test]
fn search_wants_every_word_in_any_label() {
    let mut preset = preset("Glass Harp", 0.0);
    preset.labels.category = "Bell".into();
    let entry = Entry { preset, path: None, favourite: false };
    assert!(entry.matches("") && entry.matches(" bell GLA "));
    assert!(!entry.matches("glass bass"));
}
