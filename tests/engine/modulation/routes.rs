//! How routes combine with each other, with automation and with the host's modulation.

use setpoint::engine::{Address, Event, Expression};

use super::{probe, reading};
use crate::meters::steepest;
use crate::rig::*;

fn gain(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

#[test]
fn routes_to_one_target_add_up() {
    let mut rig =
        probe("Velocity", &format!("macro1=1 {}", route(2, "Macro1", "osc1.level", -0.2)));
    assert_near(rig.down(60).level(), 0.8, 1e-3);
}

#[test]
fn an_lfo_that_only_scales_a_route_still_runs() {
    let mut rig = probe("Velocity", "route1.via=LFO2 lfo2.artist=Step lfo2.p1.y=-0.4");
    assert_near(reading(rig.down(60)), -0.4, 1e-3);
}

#[test]
fn a_route_brings_in_an_oscillator_whose_level_is_zero() {
    assert_near(probe("Velocity", "osc1.level=0").down(60).level(), 0.5, 1e-3);
}

#[test]
fn a_routed_knob_still_follows_automation() {
    let mut rig = probe("Macro1", "macro1=0.4");
    assert_near(rig.down(60).wait(0.05).set("osc1.level", "0.2").level(), 0.4, 1e-3);
}

#[test]
fn automation_arrives_along_a_line_of_20_ms() {
    let audio = Rig::new(CONSTANT).down(60).wait(0.05).set("osc1.level", "0").align().play(0.03);
    assert_near(audio[480], 0.5, 0.04);
    assert_near(audio[1056], 0.0, 1e-3);
}

#[test]
fn a_jump_of_a_controller_is_smoothed_over_a_few_milliseconds() {
    let audio = probe("Wheel", "").down(60).wait(0.05).control(0, 1, 127).play(0.03);
    // Taken in one control block, the jump would climb by 0.016 a frame.
    assert!(steepest(&audio) < 0.005);
    assert_near(audio[1439], 1.0, 2e-3);
}

#[test]
fn an_envelopes_error_is_negative_while_it_lags_a_falling_leader() {
    let mut rig = probe("Env2Error", "amp.kf=0.05 env2.leader=Boxcar env2.kp=0.01");
    assert_near(reading(rig.down(60).wait(1.0).up(60).align()), -(0.99f64.powi(80)), 0.02);
}

#[test]
fn a_chain_of_external_leaders_runs_in_any_order() {
    for [first, second] in [[2, 3], [3, 2]] {
        let mut rig = Rig::new(&format!(
            "{CONSTANT} amp.leader=External amp.source=Env{first} \
             env{first}.leader=External env{first}.source=Env{second} \
             env{second}.leader=External env{second}.source=LFO1 lfo1.artist=Step lfo1.p1.y=0.6"
        ));
        assert_near(rig.down(60).level(), 0.6, 1e-3);
    }
}

#[test]
fn a_route_to_the_output_follows_the_newest_note() {
    // Key 48 reads -0.2, and the volume knob spans 66 dB.
    let mut rig = Rig::new(&format!("{CONSTANT} {}", route(1, "Key", "volume", 0.5)));
    assert_near(rig.down(60).level(), 1.0, 1e-3);
    assert_near(rig.down(48).level(), 2.0 * gain(-6.6), 1e-3);
}

#[test]
fn the_wheel_moves_the_output_after_the_last_note_has_ended() {
    let echo = "echo.on=on echo.mix=1 echo.time=0.2 echo.feedback=0";
    let mut rig = Rig::new(&format!("{CONSTANT} {echo} {}", route(1, "Wheel", "volume", -0.25)));
    assert_eq!(rig.down(60).wait(0.1).up(60).wait(0.07).engine.voices(), 0);
    assert_near(rig.control(0, 1, 127).level(), gain(-16.5), 1e-3);
}

#[test]
fn the_hosts_modulation_of_one_note_does_not_reach_the_next() {
    let offset =
        Event::Expression(Address::default(), Expression::Offset(param("osc1.level"), -0.3));
    let cases: [(&str, Move); 2] =
        [("Poly", &|rig| _ = rig.up(60).wait(0.05).down(62)), ("Mono", &|rig| _ = rig.down(62))];
    for (mode, next_note) in cases {
        let mut rig = Rig::new(&format!("{CONSTANT} voice.mode={mode}"));
        assert_near(rig.down(60).send(offset).level(), 0.7, 1e-3);
        next_note(&mut rig);
        assert_near(rig.level(), 1.0, 1e-3);
    }
}

#[test]
fn a_curve_bends_the_source_and_is_mirrored_below_zero() {
    // At a curve of 0.5 the slope at zero is 4, so a half becomes 4 / 5. At -0.5 it becomes 1 / 5.
    for (source, curve, want) in [
        (0.5, 0.5, 0.8),
        (-0.5, 0.5, -0.8),
        (0.5, -0.5, 0.2),
        (-0.5, -0.5, -0.2),
        (1.0, 1.0, 1.0),
        (0.0, 1.0, 0.0),
    ] {
        let settings = format!("lfo1.artist=Step lfo1.p1.y={source} route1.curve={curve}");
        assert_near(reading(probe("LFO1", &settings).down(60)), want, 1e-3);
    }
}

#[test]
fn a_curve_leaves_the_second_source_straight() {
    let mut rig = probe("Macro1", "macro1=0.5 macro2=0.5 route1.via=Macro2 route1.curve=0.5");
    assert_near(reading(rig.down(60)), 0.4, 1e-3);
}
