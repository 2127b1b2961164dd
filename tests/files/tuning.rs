//! Scala scales and keyboard mappings.

use setpoint::patch::KeyTable;
use setpoint::patch::session::{ScalaFile, Tuning};
use tempfile::tempdir;

use crate::support::{assert_mentions, spellings, write};

pub const JUST: &str =
    "! just.scl\n!\nGamme à sept degrés\n7\n!\n9/8\n5/4\n4/3\n701.955\n5/3\n15/8\n2\n";
pub const WHITE_KEYS: &str =
    "! blanches, à 440\n12\n21\n108\n60\n69\n440.0\n7\n! map\n0\nx\n1\nx\n2\n3\nx\n4\nx\n5\nx\n6\n";
const MIDDLE_C: f32 = 261.625_57;

pub fn keys(scale: Option<&str>, mapping: Option<&str>) -> Result<KeyTable, String> {
    let file = |name: &str, text: &str| ScalaFile { name: name.into(), text: text.into() };
    let scale = scale.map(|text| file("a.scl", text));
    Tuning { scale, mapping: mapping.map(|text| file("b.kbm", text)) }.keys()
}

#[track_caller]
fn assert_pitches(table: Result<KeyTable, String>, expected: &[(usize, f32)]) {
    let table = table.unwrap();
    for &(key, hertz) in expected {
        let got = table.0[key].unwrap();
        assert!((got / hertz - 1.0).abs() < 1e-6, "key {key} is {got} Hz, not {hertz}");
    }
}

#[test]
fn a_scale_alone_starts_on_middle_c_and_repeats_both_ways() {
    let ratios = [(60, 1.0), (62, 1.25), (64, 1.5), (67, 2.0), (59, 15.0 / 16.0), (46, 0.25)];
    assert_pitches(keys(Some(JUST), None), &ratios.map(|(key, ratio)| (key, MIDDLE_C * ratio)));
    assert_eq!(keys(None, None), Ok(KeyTable::default()));
}

#[test]
fn a_mapping_places_the_degrees_and_leaves_other_keys_silent() {
    let table = keys(Some(JUST), Some(WHITE_KEYS));
    assert_pitches(
        table.clone(),
        &[(69, 440.0), (60, 264.0), (64, 330.0), (47, 123.75), (21, 27.5)],
    );
    assert_eq!([61, 58, 19, 110].map(|key| table.as_ref().unwrap().0[key]), [None; 4]);
}

#[test]
fn a_mapping_may_be_linear_short_or_repeat_at_any_degree() {
    assert_pitches(keys(None, Some("0\n0\n127\n60\n69\n432\n0")), &[(69, 432.0), (57, 216.0)]);
    let fifths = keys(Some(JUST), Some("3\n0\n127\n60\n60\n200\n4\n0\n2"));
    assert_pitches(
        fifths.clone(),
        &[(61, 250.0), (63, 300.0), (67, 1600.0 / 3.0), (57, 400.0 / 3.0)],
    );
    assert_eq!(fifths.unwrap().0[62], None);
}

#[test]
fn a_mapping_as_long_as_its_formal_octave_runs_on_through_any_scale() {
    let table = keys(Some(JUST), Some("3\n0\n127\n60\n60\n200\n3\n0\n1\n2"));
    assert_pitches(table, &[(64, 300.0), (67, 400.0), (53, 100.0)]);
}

#[test]
fn a_mapping_that_reaches_past_the_period_repeats_after_whole_periods() {
    let table = keys(Some(JUST), Some("3\n0\n127\n60\n60\n200\n7\n0\n4\n9"));
    assert_pitches(table, &[(62, 500.0), (63, 800.0), (57, 50.0)]);
}

#[test]
fn a_mapping_for_a_shorter_scale_repeats_at_the_period_as_in_surge() {
    let from_a = [(69, 0), (62, -4), (74, 8), (71, 1), (72, 2), (60, -10), (59, -11)];
    let hertz = |(key, semitones): (usize, i8)| (key, 440.0 * (f32::from(semitones) / 12.0).exp2());
    assert_pitches(keys(None, Some(WHITE_KEYS)), &from_a.map(hertz));
}

#[test]
fn a_pitch_may_be_spelled_in_many_ways() {
    let huge = format!("3{0}/2{0}", "0".repeat(30));
    let fifths = [
        "3/2",
        "3 / 2",
        "3/ 2 G",
        "3/2!fifth",
        "3/2\tsol 1.5",
        "701.955",
        "701,955",
        "701.955 3/2",
        "701.955cents",
        "+701.955 ! fifth",
        "701.955, G",
        &huge,
    ];
    for fifth in fifths {
        assert_pitches(keys(Some(&format!("d\n1\n{fifth}")), None), &[(61, MIDDLE_C * 1.5)]);
    }
    for (line, ratio) in [("1200.", 2.0), ("1200 cents", 2.0), ("-1200.0", 0.5), ("3 or 6/2", 3.0)]
    {
        assert_pitches(keys(Some(&format!("d\n1\n{line}")), None), &[(61, MIDDLE_C * ratio)]);
    }
}

#[test]
fn the_description_may_be_blank_missing_or_start_with_a_number() {
    for head in ["\n2", "2", "\n2 notes", "5 limit\n2", "\n5 limit\n2", "1997\n2", "#1\n2 ! notes"]
    {
        let table = keys(Some(&format!("! c\n{head}\n3/2\n2/1\nnotes by me")), None);
        assert_pitches(table, &[(61, MIDDLE_C * 1.5), (62, MIDDLE_C * 2.0)]);
    }
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    let (folder, clean) = (tempdir().unwrap(), keys(Some(JUST), Some(WHITE_KEYS)));
    let load = |bytes| Some(ScalaFile::load(&write(&folder, "file", bytes)).unwrap());
    for ((form, scale), (_, mapping)) in spellings(JUST).into_iter().zip(spellings(WHITE_KEYS)) {
        assert_eq!(Tuning { scale: load(scale), mapping: load(mapping) }.keys(), clean, "{form}");
    }
    let labelled = WHITE_KEYS.replace("440.0", "440,0Hz A4").replace("x\n", "X ! black\n");
    assert_eq!(keys(Some(JUST), Some(&labelled)), clean);
}

#[test]
fn a_mistake_is_named_with_its_file_and_line() {
    for (scale, expected) in [
        ("", "line 1: the file ends before the number of notes"),
        ("d\nmany\n2/1", "line 2: 'many'"),
        ("d\n0", "line 2: '0'"),
        ("d\n4000000000\n2/1", "line 3: the file ends before note 2 of 4000000000"),
        ("d\n1\n3/0", "line 3: '3/0'"),
        ("d\n1\n-3/2", "line 3: '-3/2'"),
        ("d\n1\n3/", "line 3: '3/'"),
        ("d\n1\n7\\12", "line 3: '7\\12'"),
    ] {
        assert_mentions(keys(Some(scale), None).unwrap_err(), &["a.scl", expected]);
    }
    for (mapping, expected) in [
        ("12\n0\n127", "line 3: the file ends before the middle key"),
        ("0\n90\n10\n60\n69\n440\n0", "line 3: '10'"),
        ("0\n0\n127\n60\n69\n0\n0", "line 6: '0' cannot be the reference frequency"),
        ("2\n0\n127\n60\n61\n440\n2\n0\nx", "line 5: the reference key is unmapped"),
        ("2\n0\n127\n60\n60\n440\n2\n0\ny", "line 9: 'y'"),
        (JUST, "line 3"),
    ] {
        assert_mentions(keys(None, Some(mapping)).unwrap_err(), &["b.kbm", expected]);
    }
}
