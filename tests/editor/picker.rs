//! Finding a file in the file picker.

use std::fs;
use std::path::PathBuf;

use crate::rig::Rig;

/// Writes a preset into a subfolder of the rig's, and opens the picker. Returns the preset's path.
fn open(rig: &mut Rig) -> PathBuf {
    let path = rig.folder.path().join("Gifts").join("Dark.setpoint");
    fs::create_dir(path.parent().unwrap()).unwrap();
    fs::write(&path, "Setpoint preset 1\nosc1.kp = 0.25\nend\n").unwrap();
    rig.choose(&["Preset menu", "Import…"]);
    path
}

fn folder(rig: &Rig) -> PathBuf {
    rig.shown("Folder").into()
}

fn go_up(rig: &mut Rig) {
    rig.click("Parent folder");
    rig.pause();
}

#[test]
fn folders_are_entered_by_typing_and_by_clicks_and_left_upward() {
    let mut rig = Rig::new();
    let (path, top) = (open(&mut rig), rig.folder.path().to_owned());
    fs::write(path.with_extension("txt"), "").unwrap();
    // The field keeps the keyboard from one folder to the next.
    let gifts = top.join("Gifts");
    for (typed, reached) in
        [(top.to_str().unwrap(), &top), ("Gifts", &gifts), ("..", &top), ("Gifts", &gifts)]
    {
        rig.enter(typed);
        assert_eq!(folder(&rig), *reached);
    }
    go_up(&mut rig);
    assert_eq!(folder(&rig), top);
    rig.click("Open");
    assert_eq!(rig.shown("Problem"), "Choose a file.");
    rig.wait_for("Gifts");
    rig.pause();
    rig.click("Gifts");
    rig.wait_for("Dark.setpoint");
    assert!(!rig.has("Dark.txt"));
    rig.pause();
    rig.double_click(rig.rect("Dark.setpoint").center());
    assert_eq!(rig.shown("Osc 1 Kp"), "0.25");
}

#[test]
fn a_wrong_path_is_named_and_typed_over() {
    let mut rig = Rig::new();
    let path = open(&mut rig);
    rig.enter(path.with_file_name("Missing.setpoint").to_str().unwrap());
    assert!(rig.shown("Problem").contains("Missing.setpoint"));
    rig.enter(path.parent().unwrap().to_str().unwrap());
    go_up(&mut rig);
    rig.focus("File or path");
    rig.enter(&format!("\"{}\"", path.display()));
    assert!(!rig.has("Problem") && rig.shown("Osc 1 Kp") == "0.25");
}

#[cfg(windows)]
#[test]
fn the_drives_lie_above_a_root_and_a_path_with_a_drive_letter_opens() {
    let mut rig = Rig::new();
    let path = open(&mut rig);
    let typed = path.to_str().unwrap();
    assert_eq!(typed.get(1..3), Some(":\\"), "{typed} has no drive letter");

    rig.enter("c:");
    assert_eq!(rig.shown("Folder"), "C:\\");
    go_up(&mut rig);
    assert_eq!(rig.shown("Folder"), "Drives");
    rig.click("Open");
    assert_eq!(rig.shown("Problem"), "Choose a drive.");

    rig.wait_for("C:\\");
    // The dialog has grown for the message, and moves to stay in the middle.
    rig.pause();
    rig.click("C:\\");
    assert_eq!(rig.shown("Folder"), "C:\\");
    rig.wait_for("Files in C:\\ panel");

    rig.focus("File or path");
    rig.enter(typed);
    assert!(!rig.has("Problem") && rig.shown("Osc 1 Kp") == "0.25");
}
