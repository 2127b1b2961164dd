//! Saving and loading a project.

use serde_json::{Value, json};
use setpoint::patch::Param;
use setpoint::patch::session::Session;

use crate::cue::{Cue, cc, off, on, param};
use crate::daw::Daw;
use crate::measure::assert_near;
use crate::notes::SINE;
use crate::{releases, vst3};

pub fn saved(daw: &mut Daw) -> Value {
    serde_json::from_str(&daw.save()).unwrap()
}

pub fn session(state: &Value) -> Session {
    serde_json::from_str(state["fields"]["session"].as_str().unwrap()).unwrap()
}

fn load_session(daw: &mut Daw, session: Value) {
    let mut state = saved(daw);
    state["fields"]["session"] = session.to_string().into();
    assert!(daw.load(&state.to_string()));
}

#[test]
fn every_parameter_comes_back() {
    let (mut daw, mut random) = (Daw::new(), fastrand::Rng::with_seed(4));
    let anywhere = |param: Param| (0.0, Cue::Set(param, param.spec().range.plain(random.f32())));
    daw.play(0.01, &Param::all().map(anywhere).collect::<Vec<_>>());
    let mut other = Daw::new();
    assert_ne!(other.save(), daw.save());
    assert!(other.load(&daw.save()));
    assert_eq!(other.save(), daw.save());
    assert_eq!(other.calls.rescan.take(), [1, 0]);
    Param::all().for_each(|param| assert_eq!(other.value(param), daw.value(param)));
}

#[test]
fn a_state_loaded_while_processing_is_heard_without_a_reset() {
    let mut source = Daw::with("osc1.kp=0.02 osc1.ki=0.005 osc2.level=0.5 osc2.semitones=7");
    let mut running = Daw::with("osc3.level=1 echo.on=on");
    running.play(0.02, &[]);
    assert!(running.load(&source.save()));
    source.play(0.02, &[]);
    assert!(
        source.play(0.2, &[(0.0, on(60))]).distance(&running.play(0.2, &[(0.0, on(60))])) < 1e-5
    );
}

#[test]
fn values_out_of_range_missing_or_unknown_are_clamped_defaulted_and_ignored() {
    let mut daw = Daw::with("osc1.kp=0.1 osc1.kd=0.5 limiter=off");
    assert!(daw.load(
        r#"{"fields": {"format": "1", "mystery": ""}, "params": {
            "volume": {"f32": 1e39}, "osc1.pan": {"f32": -7}, "polyphony": {"i32": 100000},
            "osc1.artist": {"i32": -3}, "osc1.kd": {"string": "high"}, "osc9.kp": {"f32": 0.5}
        }}"#
    ));
    let ids = ["volume", "osc1.pan", "polyphony", "osc1.artist", "osc1.kd", "osc1.kp", "limiter"];
    assert_eq!(ids.map(|id| daw.shown(id)), ["6 dB", "-100 %", "64", "Linear", "0", "1", "on"]);
    assert!(daw.play(0.1, &[(0.0, on(60))]).peak(0.0..0.1) > 0.5);
}

#[test]
fn a_state_that_is_not_one_is_refused_and_changes_nothing() {
    let mut daw = Daw::with("osc1.kp=0.1");
    let (before, other) = (daw.save(), Daw::new().save());
    for junk in ["", "RIFF", "{}", &other[..other.len() / 2]] {
        assert!(!daw.load(junk));
        assert_eq!(daw.save(), before);
    }
}

#[test]
fn a_newer_or_damaged_state_loads_in_part_and_is_kept_whole() {
    let labels = r#""labels": {"name": "Mine"}"#;
    let cases = [
        ("99", format!(r#"{{{labels}, "wavetables": [1]}}"#), "Mine"),
        ("2", format!(r#"{{{labels}, "wavetables": [1]}}"#), "Mine"),
        ("one", format!("{{{labels}}}"), "Mine"),
        ("1", format!(r#"{{{labels}, "window": "wide"}}"#), "Mine"),
        ("1", format!("{{{labels}"), ""),
    ];
    for (format, text, name) in cases {
        let mut state = saved(&mut Daw::with("osc1.kp=0.1"));
        state["fields"] = json!({"format": format, "session": text});
        state["params"]["osc4.kp"] = json!({"f32": 0.25});
        let mut daw = Daw::new();
        assert!(daw.load(&state.to_string()));
        assert_eq!(daw.shown("osc1.kp"), "0.1");

        let mut reopened = Daw::new();
        assert!(reopened.load(&daw.save()));
        let again = saved(&mut reopened);
        assert_eq!(session(&again).labels.name, name);
        let original = again["fields"]["original"].as_str().unwrap();
        assert_eq!(serde_json::from_str::<Value>(original).unwrap(), state);
    }
}

#[test]
fn one_unreadable_value_costs_that_value_alone() {
    let mut state = saved(&mut Daw::with("osc1.kp=0.1 osc1.kd=0.5"));
    state["params"]["osc1.kd"] = "HERE".into();
    state["fields"]["session"] = json!({"labels": {"name": "\"NaN\\"}}).to_string().into();
    let values = ["null", "[]", "{}", r#""high""#, r#"{"f32": null}"#, r#"{"f64": 0.5}"#];
    let no_json = [r#"{"f32": NaN}"#, r#"{"f32": -Infinity}"#, r#"{"f32": 1e999}"#];
    for value in values.into_iter().chain(no_json) {
        let text = state.to_string().replace(r#""HERE""#, value);
        let (mut daw, vst3) = (Daw::with("osc1.kd=0.2"), vst3::daw::Daw::with(""));
        assert!(daw.load(&text), "{value}");
        assert_eq!([daw.shown("osc1.kp"), daw.shown("osc1.kd")], ["0.1", "0"], "{value}");
        vst3.load(&text);
        assert_eq!(vst3.save(), daw.save());

        let again = daw.save();
        assert!(daw.load(&again));
        assert_eq!(session(&saved(&mut daw)).labels.name, "\"NaN\\");
        assert_eq!(saved(&mut daw)["fields"]["original"], text);
    }
}

#[test]
fn a_state_that_another_program_rewrote_reads_as_it_was_meant() {
    let mut daw = Daw::new();
    assert!(daw.load(
        "\u{feff}{\"version\": 2, \"params\": {\"polyphony\": {\"i32\": 5.0}}, \"fields\": \
         {\"format\": 2, \"session\": {\"labels\": {\"name\": \"Mine\"}}}}\0"
    ));
    assert_eq!(daw.shown("polyphony"), "5");
    assert_eq!(session(&saved(&mut daw)).labels.name, "Mine");
}

/// What the release of `format` saves after it has opened `state`, which is newer.
fn saved_again_by(format: usize, state: &Value) -> Value {
    let project = if format == 1 { "projects/ringing.json" } else { "projects/seeded-9.json" };
    let known: Value = serde_json::from_str(&releases::read(format, project)).unwrap();
    let mut older = state.clone();
    older["params"].as_object_mut().unwrap().retain(|id, _| !known["params"][id].is_null());
    older["fields"]["format"] = format.to_string().into();
    older["fields"]["original"] = state.to_string().into();
    older
}

const OF_THREE_FORMATS: &str = "osc1.kp=0.1 osc2.level=0.4 voice.glide=0.2 osc1.shift=7 \
    filter.cutoff=500 route1.curve=0.5";

#[test]
fn a_project_that_an_older_setpoint_saved_again_gets_its_newer_values_back() {
    let ours = saved(&mut Daw::with(OF_THREE_FORMATS));
    let edited = saved(&mut Daw::with(&format!("{OF_THREE_FORMATS} osc1.kp=0.3")));
    for formats in [&[2][..], &[1], &[2, 1]] {
        let mut older = formats.iter().fold(ours.clone(), |state, &n| saved_again_by(n, &state));
        older["params"]["osc1.kp"] = edited["params"]["osc1.kp"].clone();
        let mut daw = Daw::new();
        assert!(daw.load(&older.to_string()));
        assert!(saved(&mut daw) == edited, "{formats:?}");
    }
}

#[test]
fn newer_values_follow_a_renamed_sound_but_not_another_preset() {
    let mut older = saved_again_by(2, &saved(&mut Daw::with(OF_THREE_FORMATS)));
    older["fields"]["session"] = json!({"labels": {"name": "Other"}}).to_string().into();
    let mut daw = Daw::new();
    assert!(daw.load(&older.to_string()));
    assert_eq!(daw.shown("filter.cutoff"), "500 Hz");

    let other = saved(&mut Daw::with("osc1.artist=Sine osc3.level=1"));
    older["params"] = saved_again_by(2, &other)["params"].take();
    assert!(daw.load(&older.to_string()));
    assert!(saved(&mut daw)["params"] == other["params"]);
    assert_eq!(saved(&mut daw)["fields"]["original"], older["fields"]["original"]);
}

#[test]
fn a_tuning_plays_from_the_state_alone_and_goes_with_it() {
    let mut daw = Daw::with(SINE);
    let equal = daw.save();
    let whole_tones = json!({"name": "whole.scl", "text": "Whole tones\n1\n200.0\n"});
    load_session(&mut daw, json!({"tuning": {"scale": whole_tones}}));
    let pitch = |daw: &mut Daw| daw.play(0.5, &[(0.0, on(64)), (0.2, off(64))]).key(0.1..0.2);
    assert_near(pitch(&mut daw), 68.0, 0.005);
    daw.activate(44_100.0);
    assert_near(pitch(&mut daw), 68.0, 0.005);
    assert!(daw.load(&equal));
    assert_near(pitch(&mut daw), 64.0, 0.005);
}

#[test]
fn a_learned_controller_works_without_the_editor_and_is_saved() {
    let mut daw = Daw::with(SINE);
    load_session(&mut daw, json!({"controllers": {"21": "voice.pitch", "22": "osc9.kp"}}));
    let cues = [(0.0, on(48)), (0.0, cc(22, 127)), (0.1, cc(21, 64)), (0.2, cc(21, 48))];
    let take = daw.play(0.5, &cues);
    assert_near(take.key(0.05..0.2), 48.0, 0.005);
    assert_near(take.key(0.35..0.5), 36.0, 0.005);

    let mut reopened = Daw::new();
    assert!(reopened.load(&daw.save()));
    assert_eq!(reopened.shown("voice.pitch"), "-12 st");
    reopened.play(0.001, &[(0.0, cc(21, 127))]);
    let pitch = reopened.ids[param("voice.pitch").index()];
    assert_eq!(reopened.track().unrecorded_values(), [(pitch, 1.0)]);
    assert_eq!(reopened.shown("voice.pitch"), "48 st");
}
