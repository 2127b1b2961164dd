//! The user's folder as it is once packs are unzipped into it, on any system.

use std::fs;
use std::time::{Duration, SystemTime};

use serde_json::Value;
use setpoint::patch::P;
use setpoint::patch::library::{Entry, Existing, Library, export};
use setpoint::patch::preset::Preset;
use tempfile::tempdir;

use super::{preset, user_presets};
use crate::cli::setpoint;
use crate::support::{assert_mentions, write};

fn volume(library: &Library, name: &str) -> f32 {
    library.find(name).unwrap().patch[P.main.volume]
}

fn at(library: &Library, ending: &str) -> Entry {
    let is_it = |entry: &&Entry| entry.path.as_ref().is_some_and(|path| path.ends_with(ending));
    library.entries().iter().find(is_it).unwrap().clone()
}

#[test]
fn a_deep_folder_with_a_long_path_outside_ascii_is_read_and_written() {
    let root = tempdir().unwrap();
    // Over the 260 characters of Windows' plain paths.
    let (home, deep) = ("Jürgen 山田", "Packs and more packs/".repeat(20));
    write(&root, &format!("{home}/{deep}a.setpoint"), preset("Deep", -1.0).to_text());
    let mut library = Library::open(root.path().join(home));
    assert_eq!(volume(&library, "deep"), -1.0);
    library.save(&preset("Deep", -2.0), Existing::Replace).unwrap();
    let renamed = library.rename(&at(&library, "a.setpoint"), "Tiefer ö").unwrap();
    assert!(renamed.path.as_ref().unwrap().starts_with(root.path().join(home).join(&deep)));
    assert_eq!(user_presets(library.folder()), [preset("Tiefer ö", -2.0)]);
    library.delete(&renamed).unwrap();
    assert_eq!(user_presets(library.folder()), []);
}

#[cfg(unix)]
#[test]
fn links_are_followed_but_nothing_is_listed_twice() {
    let root = tempdir().unwrap();
    let own = write(&root, "presets/z/Own.setpoint", preset("Own", 0.0).to_text());
    write(&root, "disk/pack/Far.setpoint", preset("Far", 0.0).to_text());
    write(&root, "Outside.setpoint", preset("Outside", 0.0).to_text());
    for (link, target) in [
        ("presets/itself", "."),
        ("presets/z/up", "../.."),
        ("presets/a", "z"),
        ("presets/Alias.setpoint", "z/Own.setpoint"),
        ("presets/pack", "../disk/pack"),
        ("disk/pack/back", "../../presets"),
        ("presets/knot", "knot"),
        ("presets/Gone.setpoint", "../nowhere"),
    ] {
        std::os::unix::fs::symlink(target, root.path().join(link)).unwrap();
    }
    let mut library = Library::open(root.path().join("presets"));
    assert_eq!(user_presets(library.folder()), [preset("Far", 0.0), preset("Own", 0.0)]);
    assert_eq!(at(&library, "Own.setpoint").path, Some(own));
    assert_eq!(library.problems().len(), 1);
    assert_mentions(&library.problems()[0], &["Gone.setpoint"]);
    library.save(&preset("Gone", 0.0), Existing::Keep).unwrap();
    assert!(!root.path().join("nowhere").exists());
}

#[test]
fn each_preset_of_one_name_is_listed_under_a_name_that_chooses_it() {
    let root = tempdir().unwrap();
    let factory = Library::open(root.path()).entries()[0].preset.clone();
    let name = &factory.labels.name;
    let files = ["z.setpoint", "A/one.setpoint", "A/two.setpoint", "B/Keys/one.setpoint"];
    for (index, file) in files.into_iter().enumerate() {
        write(&root, file, preset(name, -1.0 - index as f32).to_text());
    }
    write(&root, "taken.setpoint", preset(&format!("{name} (B/Keys)"), -9.0).to_text());

    let library = Library::open(root.path());
    let listed: Vec<Value> =
        serde_json::from_slice(&setpoint(&root, "presets --json").stdout).unwrap();
    assert_eq!(listed.len(), library.entries().len());
    for (listed, entry) in listed.iter().zip(library.entries()) {
        assert_eq!(library.find(listed["name"].as_str().unwrap()).as_ref(), Ok(&entry.preset));
    }
    assert_eq!(library.find(&format!("{name} (factory)")), Ok(factory.clone()));
    let names = [name, &format!("{name} (A)"), "a/TWO", "B\\Keys\\one.setpoint"];
    assert_eq!(names.map(|name| volume(&library, name)), [-1.0, -2.0, -3.0, -4.0]);

    let mut render = crate::cli::command(&root, "render -o out.wav --length 0 --preset");
    let warning = render.arg(name).output().unwrap().stderr;
    assert_mentions(String::from_utf8_lossy(&warning), &["(factory)", "(A/two)"]);
}

#[test]
fn each_preset_of_one_name_has_a_star_of_its_own() {
    let root = tempdir().unwrap();
    for file in ["A/Lead.setpoint", "B/Lead.setpoint"] {
        write(&root, file, preset("Lead", 0.0).to_text());
    }
    let mut library = Library::open(root.path());
    let [a, b] = ["A/Lead.setpoint", "B/Lead.setpoint"].map(|file| at(&library, file));
    library.set_favourite(&b, true).unwrap();
    let is_starred = |file| at(&Library::open(root.path()), file).favourite;
    assert!(!is_starred("A/Lead.setpoint") && is_starred("B/Lead.setpoint"));
    library.delete(&a).unwrap();
    assert!(is_starred("B/Lead.setpoint"));
}

#[test]
fn a_name_is_the_same_in_every_unicode_form() {
    let forms = [("Flûte", "FLU\u{302}TE"), ("한", "\u{1112}\u{1161}\u{11ab}"), ("ガＡ", "ｶﾞa")];
    for (composed, other) in forms {
        for (stored, asked) in [(composed, other), (other, composed)] {
            let root = tempdir().unwrap();
            write(&root, &format!("{stored}.setpoint"), "Setpoint preset 1\nvolume = -1\nend");
            write(&root, "favourites.txt", format!("user: {asked}"));
            let mut library = Library::open(root.path());
            assert_eq!(volume(&library, asked), -1.0);
            let entry = library.entries().last().unwrap();
            assert!(entry.favourite && entry.matches(asked), "{asked}");
            assert!(library.save(&preset(asked, 0.0), Existing::Keep).is_err());
        }
    }
    assert!(Entry { preset: preset("Flûte", 0.0), path: None, favourite: false }.matches("flute"));
}

#[test]
fn a_refresh_sees_every_change_to_an_old_file() {
    let root = tempdir().unwrap();
    let put = |file: &str, volume: f32, age: u64| {
        let path = write(&root, file, preset(&file[..1], volume).to_text());
        let time = SystemTime::now() - Duration::from_secs(age);
        fs::File::options().write(true).open(path).unwrap().set_modified(time).unwrap();
    };
    for file in ["a.setpoint", "b.setpoint", "c.setpoint"] {
        put(file, -1.0, 900);
    }
    let mut library = Library::open(root.path());
    put("a.setpoint", -2.0, 600);
    fs::remove_file(root.path().join("b.setpoint")).unwrap();
    library.refresh();
    assert_eq!(["a", "c"].map(|name| volume(&library, name)), [-2.0, -1.0]);
    assert_eq!(library.entries(), Library::open(root.path()).entries());
}

#[test]
fn the_players_parameters_are_never_newly_saved_but_a_file_that_names_them_keeps_them() {
    let root = tempdir().unwrap();
    let mut library = Library::open(root.path().join("presets"));
    let mut played = preset("Mine", -1.0);
    for (id, value) in [("tune", "-32"), ("voice.mpe", "on"), ("voice.mpe_bend_range", "24")] {
        played.patch.assign(id, value).unwrap();
    }
    let exported = root.path().join("exported.setpoint");
    export(&played, &exported, Existing::Keep).unwrap();
    for path in [library.save(&played, Existing::Keep).unwrap().path.unwrap(), exported] {
        assert_eq!(fs::read_to_string(path).unwrap(), preset("Mine", -1.0).to_text());
    }

    let gift = write(&root, "Gift.setpoint", "Setpoint preset 1\ntune = 9\nvoice.mpe = off\nend");
    let imported = library.import(&gift, Existing::Keep).unwrap();
    let renamed = library.rename(&imported, "Present").unwrap().path.unwrap();
    assert_mentions(fs::read_to_string(&renamed).unwrap(), &["tune = 9", "voice.mpe = off"]);
    assert_eq!(Preset::load(&renamed).unwrap().patch[P.main.tune], 9.0);
}

#[cfg(windows)]
mod windows {
    use std::os::windows::fs::OpenOptionsExt;

    use super::*;

    /// Opens a file as most programs do: others may read it, but not replace or delete it.
    fn hold(entry: &Entry) -> fs::File {
        const FILE_SHARE_READ: u32 = 1;
        let path = entry.path.as_ref().unwrap();
        fs::File::options().read(true).share_mode(FILE_SHARE_READ).open(path).unwrap()
    }

    #[test]
    fn a_preset_that_another_program_holds_open_is_left_whole_with_a_reason() {
        let root = tempdir().unwrap();
        let mut library = Library::open(root.path());
        let entry = library.save(&preset("Held", -1.0), Existing::Keep).unwrap();
        let held = hold(&entry);
        for refusal in [
            library.save(&preset("Held", -2.0), Existing::Replace).unwrap_err().to_string(),
            library.rename(&entry, "Free").unwrap_err().to_string(),
            library.delete(&entry).unwrap_err(),
        ] {
            assert_mentions(refusal, &["Held.setpoint", "another program"]);
        }
        assert_eq!(user_presets(root.path()), [preset("Held", -1.0)]);
        assert_eq!(fs::read_dir(&root).unwrap().count(), 1);
        drop(held);
        library.save(&preset("Held", -2.0), Existing::Replace).unwrap();
    }

    #[test]
    fn a_reserved_name_is_refused_and_the_null_device_takes_a_render() {
        let root = tempdir().unwrap();
        let refusal = export(&Preset::default(), &root.path().join("con.setpoint"), Existing::Keep);
        assert_mentions(refusal.unwrap_err().to_string(), &["reserves"]);
        let refusal = setpoint(&root, "render -o aux.wav").stderr;
        assert_mentions(String::from_utf8_lossy(&refusal), &["aux.wav", "reserves"]);
        assert!(setpoint(&root, "render -o NUL --length 0.1").status.success());
        assert_eq!(fs::read_dir(&root).unwrap().count(), 0);
    }
}
