//! The process diagram, Shift, and the edits and messages that prevent silent surprises.

use egui::{Key, vec2};
use setpoint::editor::Host;
use setpoint::engine::{Event, preview};
use setpoint::patch::{P, Param};

use crate::rig::Rig;

fn param(id: &str) -> Param {
    Param::from_id(id).unwrap()
}

#[test]
fn a_click_on_a_part_brings_up_its_knobs_and_hides_the_others() {
    let parts = [
        ("Artist", "Amplitude"),
        ("Cascade", "Cascade"),
        ("Controller", "Key Track"),
        ("Valve", "Stiction"),
        ("Tank", "Headroom"),
        ("Tap", "Tap"),
        ("Recycle", "Decay"),
    ];
    let mut rig = Rig::new();
    for (part, own) in parts {
        rig.click(&format!("Show {part}"));
        for (_, knob) in parts {
            assert_eq!(rig.has(&format!("Osc 1 {knob}")), knob == own, "{knob} under {part}");
        }
        assert!(rig.has("Osc 1 Shift") && rig.has("Osc 1 Level"));
    }
    rig.choose(&["Show Cascade", "Show Osc 3"]);
    assert!(!rig.has("Show Cascade") && rig.has("Osc 3 Amplitude"));
    assert_eq!(rig.gestures(), []);
}

#[test]
fn a_part_is_off_until_a_knob_or_a_route_uses_it() {
    let states = |rig: &Rig| {
        ["Artist", "Cascade", "Tap", "Recycle"].map(|part| rig.shown(&format!("Show {part}")))
    };
    assert_eq!(states(&Rig::new()), ["On", "Off", "Off", "Off"]);
    let rig = Rig::with(&[
        ("osc1.cascade", "1"),
        ("osc1.recycle", "Tube"),
        ("route1.source", "LFO 1"),
        ("route1.target", "osc1.tap"),
        ("route1.amount", "0.5"),
    ]);
    assert_eq!(states(&rig), ["Off", "On", "On", "On"]);
}

#[test]
fn a_source_held_over_a_part_opens_it() {
    let mut rig = Rig::new();
    rig.pull(rig.rect("LFO 1 source").center(), rig.rect("Show Valve").center());
    rig.pause();
    let slew = rig.rect("Osc 1 Slew").center();
    rig.ui.hover_at(slew);
    rig.button(slew, false);
    rig.settle();
    assert_eq!(Param::from_target(rig.host.value(P.routes[0].target)), Some(param("osc1.slew")));
}

#[test]
fn an_oscillator_that_feeds_a_cascade_counts_as_heard() {
    for (cascade, is_silent) in [("0", true), ("0.5", false)] {
        let mut rig = Rig::with(&[("osc1.cascade", cascade)]);
        rig.click("Show Osc 2");
        assert_eq!(rig.has("Silent: turn it up"), is_silent);
    }
}

#[test]
fn the_ring_read_out_and_the_loop_map_follow_shift() {
    let mut rig = Rig::with(&[("osc1.kp", "0"), ("osc1.ki", "0.001")]);
    let height = |rig: &Rig, label: &str| {
        rig.texts_in("Osc 1 loop map").iter().find(|(text, _)| text == label).unwrap().1
    };
    let unshifted = height(&rig, "3 kHz");
    rig.host.automate(param("osc1.shift"), -12.0);
    rig.settle();
    assert_eq!(rig.shown("Loop response"), "Rings at 444 Hz · A4. Damping 0 %.");
    // At a third of the frequency, 1 kHz lies where 3 kHz did.
    rig.host.automate(param("osc1.shift"), -19.02);
    rig.settle();
    assert!((height(&rig, "1 kHz") - unshifted).abs() < 1.0);
}

#[test]
fn shift_gives_init_a_corner_to_move_in_the_same_undo_step() {
    let mut rig = Rig::new();
    let init = rig.patch();
    rig.drag_by("Osc 1 Shift", vec2(0.0, 44.0));
    assert_eq!([rig.value("osc1.shift"), rig.value("osc1.kp")], [-24.0, 0.3]);
    assert!(rig.shown("Loop response").starts_with("Dark above 2.50 kHz"));
    rig.click("Undo");
    assert_eq!(rig.patch(), init);

    rig.menu("Osc 1 Shift", &["Modulate with", "Env 2"]);
    assert_eq!(rig.value("osc1.kp"), 0.3);
    rig.click("Undo");
    assert_eq!(rig.patch(), init);

    let mut rig = Rig::with(&[("osc1.kp", "0.9")]);
    rig.drag_by("Osc 1 Shift", vec2(0.0, 44.0));
    assert_eq!(rig.gestures(), [param("osc1.shift")]);
}

#[test]
fn a_new_string_is_plucked_unless_the_burst_was_set() {
    for (burst, plucked) in [("0", 1.0), ("3", 3.0)] {
        let mut rig = Rig::with(&[("osc1.burst", burst)]);
        let before = rig.patch();
        rig.choose(&["Show Recycle", "Osc 1 Recycle"]);
        assert_eq!(rig.shown("Osc 1 Recycle"), "String");
        assert_eq!(rig.value("osc1.burst"), plucked);
        rig.focus("Osc 1 Recycle");
        rig.press(Key::Home);
        assert_eq!(rig.patch(), before);
    }
}

#[test]
fn step_on_init_sounds_and_leaving_it_brings_the_saw_back() {
    let mut rig = Rig::new();
    let (init, saw) = (rig.patch(), preview::oscillator(&rig.patch(), 0, 220.0));
    rig.choose(&["Osc 1 Artist", "Step"]);
    rig.host.send(Event::key_down(57, 1.0));
    [0.5, 0.1].into_iter().for_each(|seconds| rig.host.play(seconds));
    assert!(rig.host.take_peaks()[0] > 0.05 && !rig.has("Silence"));
    rig.click("Undo");
    assert_eq!(rig.patch(), init);

    rig.choose(&["Osc 1 Artist", "Step", "Osc 1 Artist", "Linear"]);
    assert_eq!(preview::oscillator(&rig.patch(), 0, 220.0), saw);
    rig.choose(&["Osc 1 Artist", "Step"]);
    rig.drag_by("Osc 1 Point 2", vec2(0.0, -30.0));
    rig.choose(&["Osc 1 Artist", "Linear"]);
    assert_eq!(rig.value("osc1.points"), 5.0);
}

#[test]
fn both_wave_menus_offer_to_import_a_cycle() {
    let mut rig = Rig::new();
    rig.click("Wave menu");
    assert!(rig.has("Import a cycle…"));
    rig.press(Key::Escape);
    assert!(!rig.has("Import a cycle…"));
    rig.menu("Osc 1 chart", &[]);
    assert!(rig.has("Import a cycle…"));
}
