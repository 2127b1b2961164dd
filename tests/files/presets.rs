//! The preset format.

use std::fs;

use setpoint::patch::preset::Preset;
use setpoint::patch::range::Range;
use setpoint::patch::{P, Param};
use tempfile::tempdir;

use crate::support::{assert_mentions, spellings, write};

pub const SAMPLE: &str = "\
Setpoint preset 1
name = Café Olé #2
description = Très doux, déjà un peu fêlé.
macro1.name = Ring

osc1.artist = Step
osc1.ki = 0.005

route1.source = Macro 1
route1.target = osc1.ki
route1.amount = -0.25

end
";

fn error(lines: &str) -> String {
    Preset::parse(&format!("Setpoint preset 1\n{lines}\nend\n")).unwrap_err()
}

#[test]
fn only_what_differs_from_the_defaults_is_listed() {
    assert_eq!(Preset::default().to_text(), "Setpoint preset 1\nname = Init\n\nend\n");
    let preset = Preset::parse(SAMPLE).unwrap();
    assert_eq!(preset.patch[P.osc[0].pids.gains.ki], 0.005);
    assert_eq!(preset.labels.name, "Café Olé #2");
    assert_eq!(preset.to_text(), SAMPLE);
}

#[test]
fn every_value_reads_back_exactly() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..10 {
        let mut preset = Preset::default();
        for param in Param::all() {
            let range = &param.spec().range;
            // Through text, which leaves the spare slots of a choice out.
            let value = range.plain(rng.f32() * 1.2 - 0.1);
            preset.patch.set(param, range.parse(&range.write(value)).unwrap());
            assert!(!range.is_continuous() || preset.patch[param] == value);
        }
        assert_eq!(Preset::parse(&preset.to_text()).unwrap(), preset);
    }
}

#[test]
fn any_words_read_back_exactly() {
    let names =
        ["C# Bell", "a # b", " x ", "\"q\"", "\"", "two\nlines\r", "a = b; c", "end", "鐘\0", "#"];
    for name in names {
        let mut preset = Preset::default();
        preset.labels.name = name.into();
        preset.labels.macros[7] = name.into();
        assert_eq!(Preset::parse(&preset.to_text()).unwrap(), preset);
    }
}

#[test]
fn a_preset_reads_the_same_however_it_was_saved() {
    let (folder, clean) = (tempdir().unwrap(), Preset::parse(SAMPLE).unwrap());
    for (form, bytes) in spellings(SAMPLE) {
        assert_eq!(Preset::load(&write(&folder, "a", bytes)).as_ref(), Ok(&clean), "{form}");
    }
}

#[test]
fn words_in_other_code_pages_are_recognised() {
    let folder = tempdir().unwrap();
    for (encoding, words) in [
        (encoding_rs::SHIFT_JIS, "やわらかい鐘の音です"),
        (encoding_rs::WINDOWS_1251, "Мягкий колокольный звон"),
    ] {
        let text = format!("Setpoint preset 1\nname = {words}\nend\n");
        let path = write(&folder, "a", encoding.encode(&text).0);
        assert_eq!(Preset::load(&path).unwrap().labels.name, words);
    }
}

#[test]
fn a_typed_preset_reads_as_a_saved_one() {
    let typed = "# mine\nsetpoint  PRESET 1 # header\nROUTE1.AMOUNT=-25 % ; a quarter\n\
        Name\t=\t\"Café Olé #2\" # quoted\ndescription = Très doux, déjà un peu fêlé. # soft\n\
        macro1.name=Ring\nosc1.ki = 0,005 // a comma\nosc1.artist = \"step\"\n\
        route1.source = macro1\nroute1.target = OSC1.KI\nEnd\n# done";
    assert_eq!(Preset::parse(typed), Preset::parse(SAMPLE));
}

#[test]
fn a_preset_without_a_name_takes_the_file_name() {
    let folder = tempdir().unwrap();
    let path = write(&folder, "My Sound.setpoint", "Setpoint preset 1\nend");
    assert_eq!(Preset::load(&path).unwrap().labels.name, "My Sound");
}

#[test]
fn a_mistake_is_named_with_its_line() {
    assert_mentions(error("\nosc1.kii = 0"), &["line 3", "osc1.kii", "nearest is 'osc1.ki'"]);
    assert_mentions(error("osc1.ki = 7"), &["line 2", "osc1.ki", "0 to 1"]);
    assert_mentions(error("osc1.ki = NaN"), &["line 2", "not a number"]);
    assert_mentions(error("osc1.ki 0.5"), &["line 2", "ID = value"]);
    assert_mentions(error("volume = 0\nVolume = 1"), &["line 3", "already set on line 2"]);
    assert_mentions(error("end\nvolume = 0"), &["line 3", "after 'end'"]);
}

#[test]
fn a_preset_cut_anywhere_is_refused() {
    for length in (1..SAMPLE.trim_end().len()).filter(|&length| SAMPLE.is_char_boundary(length)) {
        assert_mentions(Preset::parse(&SAMPLE[..length]).unwrap_err(), &["line "]);
    }
}

#[test]
fn a_newer_format_a_foreign_file_and_a_huge_one_get_clear_messages() {
    let folder = tempdir().unwrap();
    let error = |bytes: &[u8]| Preset::load(&write(&folder, "x.setpoint", bytes)).unwrap_err();
    assert_mentions(error(b"Setpoint preset 99\n{new}"), &["x.setpoint", "format 99", "update"]);
    assert_mentions(error(b"{\"synth\": 1}"), &["x.setpoint", "line 1", "not a Setpoint preset"]);
    assert_mentions(error(b""), &["x.setpoint", "empty"]);
    assert_mentions(error(b"MThd\0\0\0\x06"), &["x.setpoint", "not a text file"]);
    assert_mentions(error(&vec![b' '; (1 << 20) + 1]), &["x.setpoint", "1 MiB"]);
}

/// What the releases froze: the lines of `parameters.txt` for each format, oldest first.
fn frozen_parameters() -> Vec<String> {
    let root = env!("CARGO_MANIFEST_DIR");
    let path = |format| format!("{root}/tests/fixtures/format-{format}/parameters.txt");
    (1..).map_while(|format| fs::read_to_string(path(format)).ok()).collect()
}

#[test]
fn every_parameter_and_choice_is_written_in_the_format_of_the_release_that_added_it() {
    let releases = frozen_parameters();
    // What no release has frozen belongs to the coming one.
    let added = |start: String| {
        let has_it = |lines: &&String| lines.lines().any(|line| line.starts_with(&start));
        1 + releases.iter().take_while(|lines| !has_it(lines)).count()
    };
    let check = |param: Param, value: f32, format: usize| {
        let mut preset = Preset::default();
        preset.patch.set(param, value);
        let text = preset.to_text();
        assert!(text.starts_with(&format!("Setpoint preset {format}\n")), "not {format}: {text}");
        assert_eq!(Preset::parse(&text), Ok(preset));
    };
    for param in Param::all() {
        let (spec, (min, _)) = (param.spec(), param.spec().range.bounds());
        let of_param = added(format!("{} #", spec.id));
        let Range::Choice { names, .. } = spec.range else {
            check(param, if spec.default == min { min + 1.0 } else { min }, of_param);
            continue;
        };
        // A list is frozen under the first parameter that has it.
        let first = Param::all().find(|other| other.spec().range == spec.range).unwrap();
        if first != param && spec.range.chooses_a_parameter() {
            continue;
        }
        for index in (0..names.len()).filter(|&index| index as f32 != spec.default) {
            let of_choice = added(format!("list {} {index} ", first.spec().id));
            check(param, index as f32, of_param.max(of_choice));
        }
    }
}
