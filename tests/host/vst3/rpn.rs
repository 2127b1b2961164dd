//! RPN and NRPN sequences, whose order VST3 loses when they share a frame.

use super::daw::{Cue, Daw, bend, cc, on};
use crate::measure::assert_near;
use crate::notes::SINE;

/// Reads control changes as `number=value`. `null` is RPN Null, and a bar begins the next frame.
fn messages(channel: u8, text: &str) -> Vec<(f64, Cue)> {
    let text = text.replace("null", "101=127 100=127");
    let mut cues = Vec::new();
    for (frame, group) in text.split('|').enumerate() {
        for (number, value) in group.split_whitespace().map(|pair| pair.split_once('=').unwrap()) {
            let cue = cc(channel, number.parse().unwrap(), value.parse().unwrap());
            cues.push((frame as f64 / 48_000.0, cue));
        }
    }
    cues
}

/// By how many semitones a fully bent note is sharp.
fn full_bend(daw: &mut Daw, channel: u8) -> f64 {
    daw.channel = channel.into();
    let cues = [(0.0, bend(channel, 16383)), (0.0, on(60, 1))];
    daw.play(0.15, &cues).key(0.05..0.15) - 60.0
}

#[test]
fn sequences_on_one_frame_mean_what_they_mean_one_after_another() {
    let cases = [
        ("101=0 100=0 6=12 null", 12.0),
        ("100=0 101=0 6=12 38=50 100=127 101=127", 12.5),
        ("null 101=0 100=0 6=12 null", 12.0),
        ("101=0 100=0 6=3 6=12 null", 12.0),
        ("101=0 100=0 | 6=12 null | 6=24", 12.0),
        ("101=0 100=0 6=12 | 38=50 null", 12.5),
        ("101=0 100=0 6=12 null | null 6=24", 12.0),
        ("101=0 100=0 | 6=12 101=0 100=2 6=67 null", 15.0),
        ("101=0 100=0 6=12 null 101=0 100=2 6=67 null 101=0 100=1 6=96 38=0 null", 15.5),
        ("101=0 100=2 6=67 100=0 6=12 38=25 null", 15.25),
        ("101=0 100=0 6=12 101=0 100=1 6=64 38=127 null", 12.0 + 127.0 / 8192.0),
        ("101=0 100=2 6=60 38=0 101=0 100=0 6=7 38=50 101=0 100=0 6=9 38=0", 5.0),
        ("101=0 100=2 6=65 101=0 100=0 | 6=12", 13.0),
        ("99=1 98=8 6=70 null", 2.0),
        ("99=1 98=8 6=70 101=0 100=0 6=12 null", 12.0),
        ("101=0 100=0 6=12 99=1 98=8 6=70 null", 12.0),
        ("101=0 100=0 6=12 99=1 98=8 6=70 99=127 98=127", 12.0),
        ("99=1 98=8 6=70 99=127 98=127 101=0 100=0 6=12 null", 12.0),
        ("99=1 98=8 6=70 null 101=0 100=0 6=12 null 99=1 98=9 6=30 null", 12.0),
        ("101=0 100=0 6=12 null 99=1 98=8 6=70 null 101=0 100=2 6=66 null", 14.0),
    ];
    for (text, expected) in cases {
        let mut daw = Daw::with(SINE);
        daw.play(0.01, &messages(4, text));
        let semitones = full_bend(&mut daw, 4);
        assert!((semitones - expected).abs() < 0.003, "{text}: {semitones}");
    }
}

#[test]
fn hundreds_of_sequences_on_one_frame_all_count() {
    let mut daw = Daw::with(SINE);
    let text = "101=0 100=0 6=5 38=0 null 101=0 100=2 6=70 38=0 null ".repeat(500)
        + "101=0 100=0 6=12 38=0 null";
    daw.play(0.01, &messages(0, &text));
    assert_near(full_bend(&mut daw, 0), 18.0, 0.003);
}

#[test]
fn an_mpe_set_up_on_one_frame_holds_in_either_zone_and_at_another_rate() {
    for (master, member) in [(0, 3), (15, 12)] {
        let mut daw = Daw::with(SINE);
        let zone = messages(master, "101=0 100=6 6=7 null 101=0 100=0 6=3 38=0 null");
        daw.play(0.01, &[zone, messages(member - 1, "101=0 100=0 6=24 null")].concat());
        daw.activate(44_100.0);
        daw.play(0.01, &[(0.0, bend(master, 16383))]);
        assert_near(full_bend(&mut daw, member), 27.0, 0.003);
    }
}

#[test]
fn the_usual_rpns_survive_a_host_that_keeps_one_value_for_each_frame() {
    let cases = [
        ("101=0 100=0 6=12 38=0 null", 0, 12.0),
        ("101=0 100=6 6=15 null", 5, 48.0),
        ("101=0 100=2 | 6=48 null", 0, -14.0),
        // These cannot be told apart from others, and must at least not be taken for a bend range.
        ("101=0 100=2 6=66 null", 0, 2.0),
        ("99=1 98=8 6=12 null", 0, 2.0),
    ];
    for (text, channel, expected) in cases {
        let mut daw = Daw::with(SINE);
        daw.keeps_last_point_only = true;
        daw.play(0.01, &messages(0, text));
        let semitones = full_bend(&mut daw, channel);
        assert!((semitones - expected).abs() < 0.01, "{text}: {semitones}");
    }
}
