//! The Match tab, and importing a cycle.

use std::f32::consts::TAU;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hound::{SampleFormat, WavSpec, WavWriter};
use setpoint::editor::Host;
use setpoint::patch::{P, Param};

use crate::rig::Rig;

const SOUND: [(&str, &str); 3] = [("osc1.kp", "0.25"), ("osc2.level", "0.5"), ("osc2.ratio", "3")];

fn write(rig: &Rig, name: &str, samples: impl Iterator<Item = f32>) -> PathBuf {
    let path = rig.folder.path().join(name);
    let spec = WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 32,
        sample_format: SampleFormat::Float,
    };
    let mut writer = WavWriter::create(&path, spec).unwrap();
    samples.for_each(|sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
    path
}

fn pulse(rig: &Rig) -> PathBuf {
    write(rig, "Pulse.wav", (0..2048).map(|n| if n < 512 { 0.5 } else { -0.5 }))
}

fn pluck(rig: &Rig) -> PathBuf {
    let sample = |time: f32| (-12.0 * time).exp() * (2.0 * (TAU * 880.0 * time).sin()).tanh();
    write(rig, "Pluck.wav", (0..16_000).map(|n| sample(n as f32 / 48_000.0)))
}

fn open(rig: &mut Rig, path: &Path) {
    rig.choose(&["Show Match", "Match a recording…"]);
    rig.enter(path.to_str().unwrap());
}

fn undo(rig: &mut Rig) {
    rig.click("Undo");
    rig.pause();
}

#[test]
fn candidates_are_played_and_keep_is_one_undo_step() {
    let mut rig = Rig::with(&SOUND);
    let (before, path) = (rig.patch(), pluck(&rig));
    open(&mut rig, &path);
    rig.wait_for("Candidate 2");
    assert!(rig.shown("Recording").contains("A5") && rig.shown("Progress").ends_with('%'));
    assert_eq!(rig.patch(), before);

    // Closing the window ends the search, and keeps what it has found.
    rig.ui.state_mut().0.close();
    rig.settle();
    assert_eq!(rig.shown("Progress"), "Finished");
    rig.click("Candidate 1");
    let first = rig.patch();
    rig.click("Candidate 2");
    let second = rig.patch();
    assert!(first != before && second != first);
    rig.click("Keep");
    assert!(rig.has("Match a recording…") && !rig.gestures().is_empty());
    assert_eq!((rig.patch(), &*rig.host.session().labels.name), (second.clone(), "Pluck"));
    undo(&mut rig);
    assert_eq!((rig.patch(), &*rig.host.session().labels.name), (before, ""));
    rig.click("Redo");
    assert_eq!(rig.patch(), second);
}

#[test]
fn cancel_puts_the_sound_back_and_leaves_no_undo_step() {
    let mut rig = Rig::with(&SOUND);
    let (untouched, path) = (rig.patch(), pulse(&rig));
    rig.wheel("Osc 1 Kp", -3.0);
    rig.pause();
    let (before, session) = (rig.patch(), rig.host.session());
    open(&mut rig, &path);
    rig.wait_for("Candidate 1");
    rig.click("Candidate 1");
    assert_ne!(rig.patch(), before);
    rig.click("Cancel");
    assert_eq!((rig.patch(), rig.host.session()), (before, session));
    undo(&mut rig);
    assert_eq!(rig.patch(), untouched);
}

#[test]
fn an_imported_cycle_changes_only_the_chosen_oscillators_wave() {
    let mut rig = Rig::with(&SOUND);
    let (before, path, osc) = (rig.patch(), pulse(&rig), &P.osc[1]);
    rig.click("Show Osc 2");
    rig.choose(&["Wave menu", "Import a cycle…"]);
    rig.enter(path.to_str().unwrap());
    rig.wait_until(|rig| rig.patch() != before);
    let after = rig.patch();
    assert!(Param::all().all(|it| after[it] == before[it] || it.spec().id.starts_with("osc2.")));
    assert_eq!([after[osc.level], after[osc.ratio]], [0.5, 3.0]);
    // A pulse is two steps, or three lines.
    assert!((3.0..=4.0).contains(&after[osc.pids.points]));
    assert!((after[osc.pids.x[1].unwrap()] - 0.25).abs() < 0.01);
    undo(&mut rig);
    assert_eq!(rig.patch(), before);

    let note = pluck(&rig);
    rig.choose(&["Wave menu", "Import a cycle…"]);
    rig.enter(note.to_str().unwrap());
    rig.wait_for("Notice");
    assert!(rig.shown("Notice").contains("not a single cycle") && rig.patch() == before);
}

/// A cycle with a formant, which breakpoints alone cannot follow.
fn formant(rig: &Rig) -> PathBuf {
    let sample = |x: f32| (-5.0 * x).exp() * (TAU * 14.0 * x).sin();
    write(rig, "Formant.wav", (0..1024).map(|n| sample(n as f32 / 1024.0)))
}

/// Imports onto the oscillator that is shown, and returns the notice that follows.
fn import(rig: &mut Rig, path: &Path) -> String {
    rig.choose(&["Wave menu", "Import a cycle…"]);
    rig.enter(path.to_str().unwrap());
    rig.wait_for("Notice");
    let notice = rig.shown("Notice");
    rig.click("Dismiss");
    notice
}

#[test]
fn an_import_keeps_a_loop_that_the_user_has_set() {
    let mut rig = Rig::with(&[("osc1.kp", "0.25"), ("osc1.shift", "-7"), ("osc1.tap", "0.2")]);
    let (before, path) = (rig.patch(), formant(&rig));
    let notice = import(&mut rig, &path);
    assert!(notice.contains("loop is kept"), "{notice}");
    let (after, pids) = (rig.patch(), &P.osc[0].pids);
    let is_setpoint = |it| {
        [pids.artist, pids.points].contains(&it)
            || pids.y.contains(&it)
            || pids.x.contains(&Some(it))
    };
    assert!(after != before && Param::all().all(|it| after[it] == before[it] || is_setpoint(it)));
}

#[test]
fn an_import_says_how_it_changed_an_untouched_loop_and_the_next_replaces_that() {
    let mut rig = Rig::new();
    let (formant, pulse) = (formant(&rig), pulse(&rig));
    for (path, rings) in [(formant, true), (pulse, false)] {
        let notice = import(&mut rig, &path);
        assert!(notice.contains("changed: Kp, Ki, Shift"), "{notice}");
        assert_eq!(rig.value("osc1.ki") > 0.0, rings);
    }
}

#[test]
fn a_repair_is_reported_by_a_match_and_by_an_import() {
    let mut rig = Rig::new();
    let path = pulse(&rig);
    let mut bytes = std::fs::read(&path).unwrap();
    bytes[4..8].fill(0);
    std::fs::write(&path, bytes).unwrap();
    let warning = "Pulse.wav: a length in its header is wrong";
    assert!(import(&mut rig, &path).contains(warning));
    open(&mut rig, &path);
    rig.wait_for("Candidate 1");
    assert!(rig.shown("Notice").contains(warning));
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        Err("only the path is used".into())
    }
}

#[test]
fn a_dropped_file_is_matched_and_a_bad_one_is_named() {
    let mut rig = Rig::new();
    let silence = write(&rig, "Nothing.wav", std::iter::repeat_n(0.0, 9000));
    rig.ui.input_mut().dropped_files.push(Arc::new(Dropped(silence)));
    rig.wait_for("Notice");
    assert!(rig.shown("Notice").contains("Nothing.wav: the recording is silent"));
    assert!(rig.has("Match a recording…"));
}

#[test]
fn a_dropped_preset_is_loaded_and_not_matched() {
    let mut rig = Rig::new();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Dropped.SETPOINT");
    std::fs::write(&path, "Setpoint preset 1\nosc1.kp = 0.25\nend\n").unwrap();
    rig.ui.input_mut().dropped_files.push(Arc::new(Dropped(path)));
    rig.wait_until(|rig| rig.shown("Osc 1 Kp") == "0.25");
    assert!(!rig.has("Notice"));
}
