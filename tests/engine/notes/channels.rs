//! What a MIDI channel remembers, and that ports keep their channels apart.

use setpoint::engine::Event;

use crate::rig::*;

fn full_bend(channel: u8) -> Event {
    bend(channel, FULL_BEND)
}

/// The newest note's distance from A4.
fn semitones(rig: &mut Rig) -> f64 {
    rig.wait(0.08).pitch().unwrap() - 69.0
}

#[test]
fn a_new_mpe_note_starts_from_its_channels_last_values() {
    let routes =
        [route(1, "KeyPressure", "osc1.level", -0.5), route(2, "Timbre", "osc1.level", -0.25)];
    let mut rig =
        Rig::new(&format!("{CONSTANT} voice.mpe=on voice.mpe_bend_range=12 {}", routes.join(" ")));
    rig.on(note(3, 60)).send(full_bend(3)).control(3, 74, 127);
    rig.send(Event::ChannelPressure { channel: 3, value: 1.0 })
        .wait(0.05)
        .off(note(3, 60))
        .wait(0.1);
    assert_near(rig.on(note(3, 69)).level(), 0.25, 1e-3);
    assert_near(semitones(&mut rig), 12.0, 1e-3);
}

#[test]
fn an_mpe_note_whose_key_is_up_does_not_follow_the_next() {
    let pressure = |value| Event::ChannelPressure { channel: 3, value };
    for (settings, pedal) in [("amp.leader=ADSR amp.release=30", 0), ("", 127)] {
        let route = route(1, "KeyPressure", "osc1.level", -1.0);
        let mut rig = Rig::new(&format!("{CONSTANT} voice.mpe=on {settings} {route}"));
        rig.control(0, 64, pedal).send(pressure(0.5)).on(note(3, 60)).wait(0.05).off(note(3, 60));
        assert_near(rig.send(pressure(1.0)).on(note(3, 62)).level(), 0.5, 0.01);
    }
}

#[test]
fn a_reset_keeps_zones_and_rpns_and_clears_the_controllers() {
    let mut rig = Rig::new(SINE);
    rig.rpn(0, 6, 3).rpn(0, 0, 5).rpn(2, 0, 12);
    rig.rpn(9, 2, 67).rpn(9, 1, 96).send(full_bend(9)).control(9, 64, 127).wait(0.01);
    rig.engine.reset();
    assert_near(semitones(rig.on(note(9, 69))), 3.5, 1e-3);
    assert!(rig.off(note(9, 69)).wait(0.1).engine.is_silent());
    assert_near(semitones(rig.on(note(1, 69)).send(full_bend(0)).send(full_bend(1))), 17.0, 1e-3);
}

#[test]
fn each_port_has_its_own_controllers_rpns_and_zones() {
    for first in [16, 240] {
        let mut rig = Rig::new(SINE);
        rig.rpn(first, 6, 15).send(full_bend(first)).send(full_bend(first + 15));
        assert_near(semitones(rig.on(note(first + 15, 21))), -48.0 + 48.0 + 2.0, 1e-3);
        assert_near(semitones(rig.on(note(15, 69))), 0.0, 1e-3);
        assert_near(semitones(rig.send(full_bend(15))), 2.0, 1e-3);
        assert_near(semitones(rig.rpn(first + 15, 0, 7)), 2.0, 1e-3);
    }
}

#[test]
fn pedals_and_note_offs_stay_on_their_port() {
    let mut rig = Rig::new(CONSTANT);
    rig.on(note(2, 60)).on(note(18, 60)).on(note(34, 60)).control(18, 64, 127);
    assert_near(rig.off(note(18, 60)).level(), 3.0, 1e-3);
    assert_near(rig.control(2, 123, 0).level(), 2.0, 1e-3);
    assert_near(rig.control(34, 120, 0).control(2, 64, 0).level(), 1.0, 1e-3);
}
