//! Which note a note-off ends when a key has several, and that none is left hanging.

use setpoint::engine::{Address, Event, Note, Transport};

use crate::rig::*;

/// A constant output at a low rate. Each voice adds the square of its velocity.
fn rig(settings: &str) -> Rig {
    Rig::at(8000.0, &format!("{CONSTANT} oversampling=1x voice.velocity=1 {settings}"))
}

/// Key 60 at full velocity, and `apart` seconds later at half: levels of 1 and 0.25.
fn twice(settings: &str, apart: f32) -> Rig {
    let mut rig = rig(settings);
    rig.down(60).wait(apart).send(Event::key_down(60, 0.5));
    rig
}

fn ended(rig: &mut Rig) -> Vec<Note> {
    std::iter::from_fn(|| rig.engine.take_ended()).collect()
}

#[test]
fn each_note_off_ends_the_oldest_note_on_its_key() {
    let offs = [Event::key_up(60), Event::key_down(60, 0.0)];
    for settings in ["", "voice.mode=Mono", "polyphony=1", "voice.mpe=on"] {
        for (apart, overlap, off) in [(0.0, 0.1, 0), (0.2, 0.1, 1), (0.2, 0.0, 0), (0.0, 0.0, 1)] {
            let mut rig = twice(settings, apart);
            assert_near(rig.wait(overlap).send(offs[off]).wait(0.1).level(), 0.25, 1e-3);
            assert_eq!(ended(&mut rig), [], "{settings}");
            assert!(rig.send(offs[off]).wait(0.1).engine.is_silent(), "{settings}");
            assert_eq!(ended(&mut rig).len(), 1, "{settings}");
        }
    }
    let mut legato = twice("voice.mode=Legato", 0.2);
    assert_near(legato.up(60).level(), 1.0, 1e-3);
    assert!(legato.up(60).wait(0.1).engine.is_silent());
}

#[test]
fn a_key_without_an_id_is_reported_ended_once_when_none_of_its_strikes_sounds() {
    let release = "amp.leader=Trapezoid amp.kf=10";
    for settings in ["", "voice.mode=Mono", "voice.mode=Legato", "polyphony=1", "arp.on=on"] {
        // Struck again in its release, under the pedal, and before its end was collected.
        for (pedal, gap) in [(0, 0.03), (127, 0.03), (0, 0.3)] {
            let mut rig = rig(&format!("{release} {settings}"));
            rig.control(0, 64, pedal).down(60).wait(0.03).up(60).wait(gap).down(60).wait(0.3);
            assert_eq!(ended(&mut rig), [], "{settings}");
            rig.up(60).control(0, 64, 0).wait(0.3);
            assert_eq!(ended(&mut rig), [note(0, 60)], "{settings}");
        }
    }
}

#[test]
fn the_end_of_a_note_without_an_id_waits_for_one_with_an_id_on_its_key() {
    let (numbered, mut rig) = (Note { id: Some(1), ..note(0, 60) }, rig(""));
    rig.down(60).down(62).wait(0.05).up(60).up(62).on(numbered).wait(0.1);
    assert_eq!(ended(&mut rig), [note(0, 62)]);
    assert_eq!(ended(rig.off(numbered).wait(0.1)), [note(0, 60), numbered]);
}

#[test]
fn the_pedal_holds_the_older_note_and_its_key_holds_the_newer() {
    let mut rig = twice("", 0.1);
    assert_near(rig.control(0, 64, 127).up(60).level(), 1.25, 1e-3);
    assert_near(rig.control(0, 64, 0).level(), 0.25, 1e-3);
}

#[test]
fn a_note_that_has_lost_its_voice_still_takes_its_note_off() {
    let mut rig = rig("polyphony=2");
    rig.down(60).down(64).wait(0.05).send(Event::key_down(60, 0.5));
    assert_near(rig.up(60).up(64).level(), 0.25, 1e-3);
}

#[test]
fn a_note_whose_note_off_never_comes_ends_after_four_seconds() {
    for settings in ["", "voice.mode=Mono", "voice.mode=Legato", "arp.on=on arp.gate=1"] {
        for (apart, overlap) in [(0.0, 0.0), (0.3, 0.3)] {
            let mut rig = twice(settings, apart);
            assert!(rig.wait(overlap).up(60).wait(3.85).level() > 0.2, "{settings}");
            assert!(rig.wait(0.15).engine.is_silent(), "{settings}");
            assert_eq!(rig.engine.snapshot().keys, 0);
            // The lost note-off leaves nothing behind.
            assert!(rig.down(60).wait(0.1).up(60).wait(0.1).engine.is_silent(), "{settings}");
        }
    }
}

#[test]
fn a_note_that_abuts_a_longer_one_may_last_thirty_seconds() {
    let mut rig = twice("", 0.5);
    assert_near(rig.up(60).wait(29.8).level(), 0.25, 1e-3);
    assert!(rig.wait(0.2).engine.is_silent());
}

#[test]
fn notes_that_are_in_no_doubt_have_no_time_limit() {
    let [first, second] = [1, 2].map(|id| Note { id: Some(id), ..note(0, 60) });
    let mut rig = rig("");
    rig.on(first).on(second).down(64).on(note(1, 60)).wait(0.1).off(first);
    assert_near(rig.wait(5.0).level(), 3.0, 1e-3);
}

#[test]
fn stopping_the_song_ends_the_notes_in_doubt_and_no_other() {
    for off_first in [true, false] {
        let mut rig = twice("", 0.1);
        rig.down(64).transport(120.0, Some(0.0));
        if off_first {
            rig.up(60);
        }
        rig.wait(0.1).engine.set_transport(Transport::default());
        if !off_first {
            rig.up(60);
        }
        assert_near(rig.level(), 1.0, 1e-3);
    }
}

#[test]
fn wildcards_and_all_notes_off_end_every_note_on_a_key() {
    let off = |channel, key| Event::NoteOff {
        address: Address { id: None, channel, key },
        velocity: 0.5,
    };
    let all_notes_off = Event::Controller { channel: 0, number: 123, value: 0 };
    for event in [off(None, Some(60)), off(Some(0), None), off(None, None), all_notes_off] {
        for mode in ["Poly", "Mono", "Legato"] {
            let mut rig = twice(&format!("voice.mode={mode}"), 0.1);
            assert!(rig.send(event).wait(0.1).engine.is_silent(), "{event:?} in {mode}");
        }
    }
}

#[test]
fn ids_choose_the_note_and_velocity_zero_takes_the_oldest_whatever_its_id() {
    let with_id = |id| Note { id: Some(id), ..note(0, 60) };
    let cases = [
        (Event::NoteOff { address: with_id(2).into(), velocity: 0.5 }, vec![with_id(2)]),
        (Event::NoteOn { note: with_id(2), velocity: 0.0 }, vec![with_id(2)]),
        (Event::NoteOn { note: with_id(9), velocity: 0.0 }, vec![with_id(1)]),
        (Event::key_up(60), vec![with_id(1), with_id(2)]),
    ];
    for (event, want) in cases {
        let mut rig = rig("");
        rig.on(with_id(1)).on(with_id(2)).wait(0.05).send(event).wait(0.1);
        assert_eq!(ended(&mut rig), want, "{event:?}");
    }
}
