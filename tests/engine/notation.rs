//! Parameter values as text, and along their knobs.

use setpoint::patch::{Param, Patch};

use crate::rig::param;

#[test]
fn typed_text_gives_the_value_meant() {
    let typed = |id: &str, text: &str| param(id).spec().range.parse_typed(text);
    for text in ["0,5", "0.5", "5e-1", "50 %", " .5 ", "+0.5"] {
        assert_eq!(
            (typed("osc1.kp", text), typed("osc1.level", text)),
            (Some(0.5), Some(0.5)),
            "{text}"
        );
    }
    let cases = [
        ("osc1.level", "50", 0.5),
        ("amp.tail", "250 ms", 0.25),
        ("amp.decay", "500", 0.5),
        ("amp.decay", "20", 20.0),
        ("echo.time", "375", 0.375),
        ("voice.glide", "80", 0.08),
        ("eq.mid.frequency", "2k", 2000.0),
        ("filter.cutoff", "1,5 kHz", 1500.0),
        ("filter.cutoff", "1,500", 1500.0),
        ("filter.cutoff", "12 000 Hz", 12_000.0),
        ("filter.cutoff", "A3", 220.0),
        ("lfo1.rate", "1,500", 1.5),
        ("lfo1.rate", "500 ms", 2.0),
        ("osc1.semitones", "-2 oct", -24.0),
        ("osc1.cents", "0.5 st", 50.0),
        ("osc1.ratio", "3/2", 1.5),
        ("regulator.ratio", "4:1", 4.0),
        ("volume", "-inf dB", -60.0),
        ("volume", "\u{2212}6 DB", -6.0),
        ("volume", "99", 6.0),
        ("osc1.artist", "sine", 2.0),
        ("limiter", "Off", 0.0),
    ];
    for (id, text, want) in cases {
        assert_eq!(typed(id, text), Some(want), "{text}");
    }
    for junk in ["", "abc", "nan", "inf", "1e999", "1.2.3", "5 Hz", "--1", "é", "1/0", "A4"] {
        assert_eq!(typed("osc1.kp", junk), None, "{junk}");
    }
}

#[test]
fn the_text_shown_reads_back_as_itself() {
    for spec in Param::all().map(Param::spec) {
        for position in (0..=37).map(|step| step as f32 / 37.0) {
            let shown = spec.range.display(spec.range.plain(position));
            assert_eq!(
                spec.range.parse_typed(&shown).map(|value| spec.range.display(value)),
                Some(shown),
                "{}",
                spec.id
            );
        }
    }
}

#[test]
fn values_survive_the_trip_through_a_knob() {
    for spec in Param::all().map(Param::spec) {
        let (min, max) = spec.range.bounds();
        for value in [min, max, spec.default] {
            assert_eq!(spec.range.tidy(spec.range.normalize(value)), value, "{}", spec.id);
        }
    }
}

#[test]
fn the_gain_knobs_are_nearly_logarithmic_and_reach_zero() {
    let ki = &param("osc1.ki").spec().range;
    assert_eq!(ki.plain(0.0), 0.0);
    assert!((ki.plain(0.4) / 0.001 - 1.0).abs() < 0.02 && (ki.plain(0.8) / 0.1 - 1.0).abs() < 0.02);
}

#[test]
fn a_bad_setting_names_its_cause_and_changes_nothing() {
    let mut patch = Patch::default();
    let cases = [
        ("osc1.kq", "1", "osc1.kp"),
        ("osc1.kp", "2", "0 to 1"),
        ("polyphony", "2.5", "whole"),
        ("amp.decay", "500", "0.005 to 30"),
        ("filter.cutoff", "2k", "unit"),
        ("osc1.artist", "Saw", "Linear"),
        ("route1.target", "osc1.kii", "osc1.ki"),
    ];
    for (id, text, cause) in cases {
        assert!(patch.assign(id, text).unwrap_err().contains(cause), "{id}={text}");
    }
    assert_eq!(patch, Patch::default());
}
