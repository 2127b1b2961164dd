//! Controllers, note expressions and the host's modulation.

use clack_host::events::event_types::NoteExpressionType as Kind;
use clack_host::prelude::Pckn;

use crate::cue::{ANY, Cue, bend, cc, note, on, param};
use crate::daw::{Daw, Take};
use crate::measure::{assert_near, peak};
use crate::notes::SINE;

const LOW: Pckn = note(0, 60, 1);
const HIGH: Pckn = note(0, 84, 2);
const SETTLED: std::ops::Range<f64> = 0.2..0.3;

fn two_notes(settings: &str, cue: Cue) -> Take {
    let cues = [(0.0, Cue::On(LOW, 1.0)), (0.0, Cue::On(HIGH, 1.0)), (0.02, cue)];
    Daw::with(&format!("{SINE} {settings}")).play(0.3, &cues)
}

/// A route on which a full `source` raises the pitch by 12 semitones.
pub fn octave_up(source: &str) -> String {
    format!("route1.source={source} route1.target=voice.pitch route1.amount=0.125")
}

#[test]
fn expressions_move_their_own_note_only() {
    let cases = [
        (String::new(), Cue::Express(LOW, Kind::Tuning, 12.0)),
        (octave_up("KeyPressure"), Cue::Express(LOW, Kind::Pressure, 1.0)),
        (octave_up("KeyPressure"), Cue::Midi([0xa0, 60, 127])),
        (octave_up("Timbre"), Cue::Express(LOW, Kind::Brightness, 1.0)),
        (octave_up("Wheel"), Cue::Express(LOW, Kind::Vibrato, 1.0)),
        (String::new(), Cue::Modulate(LOW, param("voice.pitch"), 0.125)),
        (String::new(), Cue::Modulate(LOW, param("osc1.ratio"), 0.125)),
    ];
    for (settings, cue) in cases {
        assert_eq!(
            two_notes(&settings, cue).heard(SETTLED, &[60, 72, 84, 96]),
            [72, 84],
            "{cue:?}"
        );
    }
}

#[test]
fn channel_messages_and_global_modulation_move_every_note() {
    let cases = [
        (octave_up("Wheel"), cc(1, 127)),
        (octave_up("ChannelPressure"), Cue::Midi([0xd0, 127, 0])),
        (String::new(), Cue::Modulate(ANY, param("voice.pitch"), 0.125)),
    ];
    for (settings, cue) in cases {
        assert_eq!(
            two_notes(&settings, cue).heard(SETTLED, &[60, 72, 84, 96]),
            [72, 96],
            "{cue:?}"
        );
    }
}

#[test]
fn volume_and_expression_scale_one_note() {
    let balance = |kind, value| {
        let take = two_notes("", Cue::Express(LOW, kind, value));
        take.partial(SETTLED, 60.0) / take.partial(SETTLED, 84.0)
    };
    assert_near(balance(Kind::Volume, 0.25), 0.25, 0.005);
    assert_near(balance(Kind::Expression, 1.0), 1.0, 0.02);
    assert_near(balance(Kind::Expression, 0.0), 0.0, 0.005);
}

#[test]
fn pan_places_a_note() {
    let cues = [(0.0, Cue::On(LOW, 1.0)), (0.0, Cue::Express(LOW, Kind::Pan, 1.0))];
    let take = Daw::with(SINE).play(0.3, &cues);
    assert!(take.peak(SETTLED) < 1e-3 && peak(&take.right) > 0.1);
}

#[test]
fn host_modulation_is_not_saved_and_does_not_pass_to_the_next_note() {
    let mut daw = Daw::with(SINE);
    let before = daw.save();
    let cues = [
        (0.0, Cue::On(LOW, 1.0)),
        (0.0, Cue::Modulate(LOW, param("voice.pitch"), 0.125)),
        (0.0, Cue::Modulate(ANY, param("osc1.level"), -0.25)),
        (0.1, Cue::Off(LOW)),
        (0.4, on(60)),
    ];
    let take = daw.play(0.6, &cues);
    assert_near(take.key(0.05..0.1), 72.0, 0.01);
    assert_near(take.key(0.5..0.6), 60.0, 0.01);
    assert_eq!(daw.save(), before);
}

#[test]
fn mpe_channels_bend_apart() {
    let cues = [
        (0.0, Cue::Midi([0x91, 60, 127])),
        (0.0, Cue::Midi([0x92, 60, 127])),
        (0.02, bend(2, 8192 + 2048)),
    ];
    let take = Daw::with(&format!("{SINE} voice.mpe=on")).play(0.3, &cues);
    assert_eq!(take.heard(SETTLED, &[60, 66, 72]), [60, 72]);
}

#[test]
fn values_that_are_not_numbers_change_nothing() {
    let plain = two_notes("", cc(3, 0));
    for kind in [Kind::Tuning, Kind::Volume, Kind::Pan, Kind::Pressure] {
        assert_eq!(plain.distance(&two_notes("", Cue::Express(LOW, kind, f64::NAN))), 0.0);
    }
}
