//! A CLAP host's modulation, for all notes and for one.

use clack_host::prelude::Pckn;

use crate::cue::{ANY, Cue, host_value, note, on, param, set};
use crate::daw::{Daw, RATE};
use crate::measure::{assert_near, decibels};
use crate::notes::SINE;

const LOW: Pckn = note(0, 60, 1);
const HIGH: Pckn = note(0, 84, 2);

/// The pitch knob spans 96 semitones.
fn pitch(notes: Pckn, semitones: f64) -> Cue {
    Cue::Modulate(notes, param("voice.pitch"), semitones / 96.0)
}

#[test]
fn a_notes_own_modulation_replaces_that_for_all_notes() {
    for (for_all, own) in [(12.0, 12.0), (7.0, 4.0), (7.0, 0.0), (96.0, -5.0)] {
        let (start, all, own_cue) = (Cue::On(LOW, 1.0), pitch(ANY, for_all), pitch(LOW, own));
        for cues in [[all, start, own_cue], [start, own_cue, all]] {
            let take = Daw::with(SINE).play(0.2, &cues.map(|cue| (0.0, cue)));
            assert_near(take.key(0.05..0.2), 60.0 + own, 0.005);
        }
    }
}

#[test]
fn modulation_for_all_notes_moves_only_those_without_their_own() {
    let alone = [(0.0, Cue::On(LOW, 1.0)), (0.0, pitch(LOW, 3.0))];
    let moved =
        [&alone[..], &[(0.1, pitch(ANY, 12.0)), (0.11, pitch(ANY, -7.0)), (0.2, pitch(ANY, 0.0))]]
            .concat();
    // The note must not waver while the knob glides to the new amount.
    let wobble = Daw::with(SINE).play(0.3, &alone).distance(&Daw::with(SINE).play(0.3, &moved));
    assert!(wobble < 1e-3, "{wobble}");

    let both = [alone[0], alone[1], (0.0, Cue::On(HIGH, 1.0)), (0.05, pitch(ANY, 12.0))];
    assert_eq!(Daw::with(SINE).play(0.3, &both).heard(0.2..0.3, &[63, 75, 84, 96]), [63, 96]);
}

#[test]
fn a_note_with_its_own_modulation_follows_automation_and_routes() {
    let route = "route1.source=Velocity route1.target=voice.pitch route1.amount=0.125";
    for (settings, routed) in [("", 0.0), (route, 12.0)] {
        let start = [pitch(ANY, 7.0), Cue::On(LOW, 1.0), pitch(LOW, 2.0)].map(|cue| (0.0, cue));
        let cues = [&start[..], &[(0.1, set("voice.pitch", "5"))]].concat();
        let take = Daw::with(&format!("{SINE} {settings}")).play(0.3, &cues);
        assert_near(take.key(0.05..0.1), 62.0 + routed, 0.005);
        assert_near(take.key(0.2..0.3), 67.0 + routed, 0.005);
    }
}

#[test]
fn a_mono_voice_leaves_a_notes_own_modulation_behind() {
    let start = [pitch(ANY, 7.0), Cue::On(LOW, 1.0), pitch(LOW, 2.0)].map(|cue| (0.0, cue));
    let cues = [&start[..], &[(0.1, Cue::On(HIGH, 1.0))]].concat();
    let take = Daw::with(&format!("{SINE} voice.mode=Legato")).play(0.3, &cues);
    assert_near(take.key(0.2..0.3), 91.0, 0.005);
}

#[test]
fn a_value_set_under_modulation_is_reported_saved_and_heard() {
    for amount in [3.0, 96.0, -96.0] {
        let mut daw = Daw::with(SINE);
        daw.play(0.05, &[(0.0, pitch(ANY, amount)), (0.02, set("voice.pitch", "7"))]);
        assert_near(daw.value(param("voice.pitch")), host_value(param("voice.pitch"), 7.0), 1e-6);
        assert_eq!(daw.save(), Daw::with(&format!("{SINE} voice.pitch=7")).save());
        let take = daw.play(0.2, &[(0.0, pitch(ANY, 0.0)), (0.0, on(60))]);
        assert_near(take.key(0.05..0.2), 67.0, 0.005);
    }
}

#[test]
fn a_state_loaded_under_modulation_is_not_lost() {
    let (state, mut daw) = (Daw::with(&format!("{SINE} voice.pitch=7")).save(), Daw::new());
    daw.play(0.01, &[(0.0, pitch(ANY, 96.0))]);
    assert!(daw.load(&state));
    assert_eq!(daw.save(), state);
}

#[test]
fn a_stepped_parameter_is_modulated_in_steps_and_keeps_its_value() {
    let octave = |notes, steps| Cue::Modulate(notes, param("voice.octave"), steps);
    // No host may modulate it for one note, and one that tries must not move all notes.
    for (cue, key) in
        [(octave(ANY, 1.0), 84.0), (octave(ANY, -1.7), 48.0), (octave(LOW, 1.0), 72.0)]
    {
        let mut daw = Daw::with(SINE);
        let cues = [cue, set("voice.octave", "1"), Cue::On(LOW, 1.0)];
        assert_near(daw.play(0.2, &cues.map(|cue| (0.0, cue))).key(0.05..0.2), key, 0.005);
        assert_eq!(daw.shown("voice.octave"), Daw::with("voice.octave=1").shown("voice.octave"));
    }
}

#[test]
fn values_and_modulation_arrive_through_flush_active_or_not() {
    for is_active in [true, false] {
        let mut daw = Daw::with(SINE);
        if !is_active {
            daw.deactivate();
        }
        daw.flush(&[pitch(ANY, 96.0), set("voice.pitch", "7"), pitch(ANY, 5.0)]);
        assert_near(daw.value(param("voice.pitch")), host_value(param("voice.pitch"), 7.0), 1e-6);
        if !is_active {
            daw.activate(RATE);
        }
        assert_near(daw.play(0.2, &[(0.0, Cue::On(LOW, 1.0))]).key(0.05..0.2), 72.0, 0.005);
        if is_active {
            daw.flush(&[pitch(LOW, -2.0)]);
        } else {
            daw.play(0.01, &[(0.0, pitch(LOW, -2.0))]);
        }
        assert_near(daw.play(0.2, &[]).key(0.05..0.2), 65.0, 0.005);
    }
}

#[test]
fn each_of_the_filters_knobs_can_be_modulated_for_one_note_alone() {
    let settings = format!("{SINE} filter.cutoff=700 env2.sustain=1");
    let notes = [(0.0, Cue::On(LOW, 1.0)), (0.0, Cue::On(HIGH, 1.0))];
    let plain = Daw::with(&settings).play(0.3, &notes);
    for id in ["filter.cutoff", "filter.resonance", "filter.keytrack", "filter.envelope"] {
        let cues = [notes[0], notes[1], (0.05, Cue::Modulate(HIGH, param(id), 0.5))];
        let take = Daw::with(&settings).play(0.3, &cues);
        let change = |key| decibels(take.partial(0.2..0.3, key) / plain.partial(0.2..0.3, key));
        assert!(
            change(60.0).abs() < 0.05 && change(84.0).abs() > 1.0,
            "{id}: {:?}",
            [60.0, 84.0].map(change)
        );
    }
}
