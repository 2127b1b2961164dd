//! Undo across loads and changes to files, and what the host is told of them.

use std::mem;

use egui::vec2;
use setpoint::patch::preset::Preset;

use super::{find, library, own, pick, save_as, title};
use crate::rig::Rig;

/// Whether the host was told of a sound change since the last call. If so, there was one, and all
/// that moved did so within it.
fn changed_sound(rig: &mut Rig) -> bool {
    let mut changes = mem::take(&mut rig.host.state().sound_changes);
    let moved = rig.gestures();
    changes.iter_mut().for_each(|change| change.sort());
    assert!(changes.is_empty() || changes == [moved]);
    !changes.is_empty()
}

fn edit(rig: &mut Rig) {
    rig.drag_by("Osc 1 Kd", vec2(0.0, -30.0));
}

#[test]
fn loading_a_whole_sound_is_a_sound_change_and_so_are_its_undo_and_redo() {
    let mut rig = Rig::new();
    for clicks in [&["Next preset"][..], &["Randomise"], &["Vary"], &["Preset menu", "Init"]] {
        for clicks in [clicks, &["Undo"], &["Redo"]] {
            rig.choose(clicks);
            assert!(changed_sound(&mut rig), "{clicks:?}");
        }
    }
}

#[test]
fn a_knobs_undo_and_loading_the_sound_that_is_there_are_no_sound_change() {
    let mut rig = Rig::new();
    edit(&mut rig);
    rig.choose(&["Undo", "Redo"]);
    assert!(!changed_sound(&mut rig));

    // After a project has opened, the editor knows each value only from its knob's position.
    rig.click("Browse presets");
    for entry in &library(&rig)[..10] {
        rig.host.load(&entry.preset);
        rig.pause();
        rig.click(entry.name());
        assert!(!changed_sound(&mut rig), "{}", entry.name());
    }
}

#[test]
fn after_a_rename_every_step_of_undo_has_the_files_name() {
    let mut rig = Rig::new();
    save_as(&mut rig, "Former");
    rig.click("Next preset");
    let between = title(&rig);
    find(&mut rig, "former");
    edit(&mut rig);
    rig.choose(&["Preset menu", "Rename…"]);
    rig.enter("New");
    for (click, shown) in
        [("Undo", "New"), ("Undo", &between), ("Undo", "New"), ("Redo", &between), ("Redo", "New")]
    {
        rig.click(click);
        assert_eq!(title(&rig), shown);
    }
    rig.choose(&["Redo", "Save preset"]);
    let [saved] = &own(&rig)[..] else { panic!("there is one file") };
    assert_eq!((&*saved.labels.name, &saved.patch), ("New", &rig.patch()));
}

#[test]
fn undo_after_saving_takes_back_the_last_edit_and_marks_the_sound_as_edited() {
    let mut rig = Rig::new();
    rig.click("Next preset");
    for save in [|rig: &mut Rig| save_as(rig, "Mine"), |rig: &mut Rig| rig.click("Save preset")] {
        let before = rig.patch();
        edit(&mut rig);
        save(&mut rig);
        rig.click("Undo");
        assert_eq!((title(&rig), rig.patch()), ("Mine, edited".into(), before));
        rig.click("Redo");
        assert_eq!(title(&rig), "Mine");
    }
    rig.choose(&["Undo", "Undo", "Undo"]);
    assert_eq!(title(&rig), "Init");
}

#[test]
fn undo_never_shows_a_sound_as_saved_whose_file_was_deleted_or_replaced() {
    let mut rig = Rig::with(&[("osc1.ki", "0.02")]);
    save_as(&mut rig, "Mine");
    rig.choose(&["Next preset", "Browse presets", "Yours presets"]);
    rig.menu("Mine", &["Delete…", "Delete it", "Done", "Undo"]);
    assert_eq!(title(&rig), "Mine, edited");

    save_as(&mut rig, "Mine");
    let (mut gift, path) = (Preset::default(), rig.folder.path().join("gift.setpoint"));
    gift.labels.name = "Mine".into();
    std::fs::write(&path, gift.to_text()).unwrap();
    pick(&mut rig, &["Preset menu", "Import…"], &path);
    rig.choose(&["Replace", "Undo"]);
    assert_eq!((title(&rig), rig.value("osc1.ki")), ("Mine, edited".into(), 0.02));
}
