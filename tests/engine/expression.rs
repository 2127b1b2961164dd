//! Pitch bend, MPE, note expressions and polyphonic modulation.

use setpoint::engine::{Address, Event, Expression, Note};

use crate::meters::{Spectrum, cents, frequency};
use crate::rig::*;

/// The one sounding sine's distance from A4.
fn semitones(rig: &mut Rig) -> f64 {
    cents(frequency(&rig.settled(), RATE, 0.0), 440.0) / 100.0
}

#[test]
fn a_full_bend_is_the_range_and_the_centre_is_exactly_in_tune() {
    for range in [2, 12, 48] {
        let mut rig = Rig::new(&format!("{SINE} voice.bend_range={range}"));
        assert_near(semitones(rig.down(69).send(bend(0, FULL_BEND))), range.into(), 0.001);
        assert_near(semitones(rig.send(bend(0, 0)).wait(0.2)), -f64::from(range), 0.01);
        rig.send(bend(0, 8192)).wait(0.1);
        assert_eq!(rig.engine.snapshot().pitch, Some(440.0));
    }
}

#[test]
fn rpns_set_the_bend_range_and_the_tuning() {
    let mut rig = Rig::new(SINE);
    assert_near(
        semitones(rig.rpn(0, 0, 7).control(0, 38, 50).down(69).send(bend(0, FULL_BEND))),
        7.5,
        0.001,
    );
    assert_near(semitones(rig.control(0, 99, 1).control(0, 6, 20)), 7.5, 0.001);
    assert_near(semitones(rig.set("voice.bend_range", "3")), 3.0, 0.001);
    assert_near(semitones(rig.rpn(0, 1, 96).rpn(0, 2, 60)), 3.0 + 0.5 - 4.0, 0.001);
}

#[test]
fn the_same_key_on_two_mpe_channels_bends_and_ends_apart() {
    let mut rig = Rig::new(&format!("{SINE} voice.mpe=on voice.mpe_bend_range=12"));
    rig.on(note(1, 69)).on(note(2, 69)).send(bend(2, FULL_BEND));
    let spectrum = Spectrum::new(&rig.settled(), RATE);
    assert_near(spectrum.amplitude(440.0) * spectrum.amplitude(880.0), 1.0, 0.01);
    assert_near(semitones(rig.off(note(1, 69))), 12.0, 0.001);
    assert_near(semitones(rig.off(note(2, 69)).on(note(1, 69))), 0.0, 0.001);
}

#[test]
fn a_released_mpe_note_keeps_its_bend_and_ignores_the_next_one() {
    let mut rig = Rig::new(&format!("{SINE} voice.mpe=on voice.mpe_bend_range=12 amp.kf=0.05"));
    rig.send(bend(1, FULL_BEND)).on(note(1, 69)).wait(0.02).off(note(1, 69)).send(bend(1, 0));
    assert_near(semitones(&mut rig), 12.0, 0.001);
}

#[test]
fn the_configuration_message_sets_up_a_zone() {
    for (master, member, outside) in [(0, 3, 4), (15, 12, 11)] {
        let mut rig = Rig::new(SINE);
        rig.rpn(master, 6, 3)
            .on(note(member, 45))
            .send(bend(member, FULL_BEND))
            .send(bend(master, 0));
        assert_near(semitones(&mut rig), -24.0 + 48.0 - 2.0, 0.001);
        // The range goes to one member, and holds for all.
        assert_near(semitones(rig.rpn((master + member) / 2, 0, 24)), -2.0, 0.001);
        assert_near(semitones(rig.control(master, 64, 127).off(note(member, 45))), -2.0, 0.001);
        assert_near(
            semitones(
                rig.control(master, 120, 0).on(note(outside, 69)).send(bend(outside, FULL_BEND)),
            ),
            2.0,
            0.001,
        );
    }
}

#[test]
fn expressions_reach_only_the_note_that_they_address() {
    let notes = [1, 2].map(|id| Note { id: Some(id), channel: 0, key: 69 });
    let routes = [
        route(1, "KeyPressure", "osc1.level", -0.5),
        route(2, "Timbre", "osc1.level", -0.25),
        route(3, "Wheel", "osc1.level", -0.1),
    ];
    let cases = [
        (Expression::Pressure(1.0), 1.5),
        (Expression::Timbre(1.0), 1.75),
        (Expression::Vibrato(1.0), 1.9),
        (Expression::Volume(2.0), 3.0),
        (Expression::Swell(0.25), 1.25),
        (Expression::Pan(1.0), 1.0),
        (Expression::Offset(param("osc1.level"), -0.3), 1.7),
        (Expression::Offset(param("voice.level"), -0.4), 1.6),
    ];
    for (expression, want) in cases {
        let mut rig = Rig::new(&format!("{CONSTANT} {}", routes.join(" ")));
        rig.on(notes[0])
            .on(notes[1])
            .wait(0.01)
            .send(Event::Expression(Address { id: Some(2), ..Address::default() }, expression));
        assert_near(rig.level(), want, 1e-3);
        assert_near(rig.off(notes[1]).on(notes[1]).level(), 2.0, 1e-3);
    }
    let mut rig = Rig::new(SINE);
    assert_near(
        semitones(
            rig.on(notes[0]).send(Event::Expression(notes[0].into(), Expression::Tuning(-3.25))),
        ),
        -3.25,
        0.001,
    );
}
