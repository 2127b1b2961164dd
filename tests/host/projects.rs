//! Projects saved by every release still open whole, and sound as that release played them.

use serde_json::{Value, json};
use setpoint::patch::Param;
use setpoint::patch::library::factory_presets;
use setpoint::patch::preset::Preset;

use crate::cue::{Cue, bend, cc, note, off};
use crate::daw::Daw;
use crate::fingerprint::{FRAMES, Fingerprint, RATE};
use crate::releases::{self, current_format, formats_with, record};
use crate::state::session;

const FINGERPRINTS: &str = "projects.fingerprints";
/// The controller that the projects have learned.
const LEARNED: u8 = 21;

fn project(format: usize, name: &str) -> String {
    releases::read(format, &format!("projects/{name}.json"))
}

fn open(state: &str) -> Daw {
    let mut daw = Daw::new();
    assert!(daw.load(state));
    daw
}

/// Opens a project and plays a phrase. Released fingerprints depend on all of it.
fn fingerprint(state: &str) -> Fingerprint {
    let cues = [
        (0.0, Cue::On(note(0, 52, -1), 0.9)),
        (0.3, cc(1, 90)),
        (0.42, Cue::On(note(0, 71, -1), 0.45)),
        (0.6, bend(0, 11_000)),
        (0.75, Cue::Midi([0xd0, 90, 0])),
        (0.9, cc(LEARNED, 100)),
        (1.1, off(71)),
        (1.3, off(52)),
    ];
    let mut daw = open(state);
    daw.track().song = Some((126.0, 0.0));
    let take = daw.play(FRAMES as f64 / f64::from(RATE), &cues);
    Fingerprint::new(&[take.left, take.right])
}

fn recordings(format: usize) -> Vec<(String, Fingerprint)> {
    Fingerprint::parse_all(&releases::read(format, FINGERPRINTS))
}

#[test]
fn saved_projects_match_their_fingerprints() {
    assert_eq!(recordings(1).len(), 6);
    for format in formats_with(FINGERPRINTS) {
        for (name, recorded) in recordings(format) {
            let drift = fingerprint(&project(format, &name)).drift_from(&recorded);
            assert!(drift.is_tolerable(), "format {format}, {name}: {drift}");
        }
    }
}

#[test]
fn a_project_that_loses_its_tuning_or_midi_learn_misses_its_fingerprint() {
    let (name, recorded) = recordings(1).into_iter().find(|(name, _)| name == "ringing").unwrap();
    for part in ["tuning", "controllers"] {
        let mut state: Value = serde_json::from_str(&project(1, &name)).unwrap();
        let mut session = serde_json::to_value(session(&state)).unwrap();
        session[part] = json!({});
        state["fields"]["session"] = session.to_string().into();
        assert!(!fingerprint(&state.to_string()).drift_from(&recorded).is_tolerable(), "{part}");
    }
}

#[test]
fn saving_an_old_project_again_keeps_every_value_and_its_session() {
    for format in formats_with(FINGERPRINTS) {
        for (name, _) in recordings(format) {
            let text = project(format, &name);
            let [old, new]: [Value; 2] =
                [&text, &open(&text).save()].map(|text| serde_json::from_str(text).unwrap());
            for (id, value) in old["params"].as_object().unwrap() {
                assert_eq!(&new["params"][id], value, "{name}: {id}");
            }
            assert_eq!(new["fields"]["original"], Value::Null, "{name} was taken as damaged");
            assert_eq!(session(&new), session(&old), "{name}");
        }
    }
    let session = session(&serde_json::from_str(&open(&project(1, "ringing")).save()).unwrap());
    assert_eq!((&*session.labels.name, &*session.labels.macros[0]), ("Ringing 鐘", "Ring"));
    assert_eq!(session.tuning.scale.unwrap().name, "just.scl");
    assert_eq!((&*session.controllers[&LEARNED], session.window), ("macro1", Some([1320, 836])));
}

/// The state that the plugin saves with `preset` dialled in, a learned controller and `tuning`.
fn save(preset: &Preset, tuning: &Value) -> String {
    let mut daw = Daw::new();
    let cues: Vec<_> = Param::all().map(|knob| (0.0, Cue::Set(knob, preset.patch[knob]))).collect();
    daw.play(0.01, &cues);
    let mut state: Value = serde_json::from_str(&daw.save()).unwrap();
    let controllers = json!({LEARNED.to_string(): "osc1.level"});
    let session = json!({"labels": preset.labels, "tuning": tuning, "controllers": controllers});
    state["fields"]["session"] = session.to_string().into();
    open(&state.to_string()).save()
}

#[test]
#[ignore = "writes the fixtures of a new release"]
fn record_projects() {
    let scale =
        json!({"name": "five.scl", "text": "Five tones\n5\n231.0\n474.0\n3/2\n955.0\n2/1\n"});
    let mapping = json!({"name": "432.kbm", "text": "0\n0\n127\n60\n69\n432.0\n0\n"});
    let cases = [
        ("factory", "Concert Harp", json!({})),
        ("factory", "Servo Arp", json!({"scale": scale})),
        ("seeded", "Seeded 9", json!({"mapping": mapping})),
        ("seeded", "Seeded 14", json!({"scale": scale, "mapping": mapping})),
        ("seeded", "Seeded 23", json!({})),
    ];
    let format = current_format();
    for (set, name, tuning) in cases {
        let presets = match set {
            "factory" => factory_presets().collect(),
            _ => releases::presets(format, set),
        };
        let preset = presets.iter().find(|preset| preset.labels.name == name).unwrap();
        let file = format!("projects/{}.json", name.to_lowercase().replace(' ', "-"));
        record(&file, || save(preset, &tuning));
    }
    record(FINGERPRINTS, || {
        let files = releases::path(format, "projects").read_dir().unwrap();
        let mut names: Vec<String> = files
            .map(|file| file.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned())
            .collect();
        names.sort();
        names.iter().map(|name| fingerprint(&project(format, name)).to_text(name)).collect()
    });
}
