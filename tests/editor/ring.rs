//! Raising Ki from Init gives a ring.

use egui::vec2;
use setpoint::engine::preview;
use setpoint::patch::Patch;

use crate::listen;
use crate::rig::Rig;

#[test]
fn ki_rings_from_half_way_up_to_the_top_and_never_clips() {
    for (travel, least_peak) in [(110.0, 8.0), (154.0, 15.0), (220.0, 20.0)] {
        let mut rig = Rig::new();
        rig.drag_by("Osc 1 Ki", vec2(0.0, -travel));
        let (patch, words) = (rig.patch(), rig.shown("Loop response"));
        let (hertz, peak) = listen::peak(&patch, 0.1);
        println!("{travel}: {peak:.1} dB at {hertz} Hz. {words}");
        assert!(peak > least_peak && (700.0..15_000.0).contains(&hertz), "{peak} dB, {hertz} Hz");
        assert!(words.starts_with("Rings at"), "{words}");
        for note in (0..=72).step_by(6).map(|key| 32.7 * (key as f32 / 12.0).exp2()) {
            assert!(!preview::oscillator(&patch, 0, note).hits_rail, "{note} Hz at {travel}");
        }
        rig.click("Undo");
        assert_eq!(rig.patch(), Patch::default());
    }
}

#[test]
fn resetting_ki_takes_back_the_companions_unless_one_was_changed() {
    let mut rig = Rig::new();
    rig.drag_by("Osc 1 Ki", vec2(0.0, -110.0));
    rig.double_click(rig.rect("Osc 1 Ki").center());
    assert_eq!(rig.patch(), Patch::default());

    rig.drag_by("Osc 1 Ki", vec2(0.0, -110.0));
    rig.drag_by("Osc 1 Shift", vec2(0.0, 22.0));
    rig.double_click(rig.rect("Osc 1 Ki").center());
    assert_eq!(["osc1.kp", "osc1.shift"].map(|id| rig.value(id)), [0.02, -24.0]);
}

#[test]
fn what_the_user_has_set_stays() {
    for (setting, expected) in [
        (("osc1.kp", "0.1"), [0.1, 8.0, 0.0]),
        (("osc1.headroom", "2"), [0.02, 2.0, -12.0]),
        (("osc1.shift", "7"), [0.02, 8.0, 7.0]),
        (("osc1.ki", "0.001"), [1.0, 1.0, 0.0]),
        (("osc1.recycle", "String"), [1.0, 1.0, 0.0]),
    ] {
        let mut rig = Rig::with(&[setting]);
        rig.drag_by("Osc 1 Ki", vec2(0.0, -60.0));
        let values = ["osc1.kp", "osc1.headroom", "osc1.shift"].map(|id| rig.value(id));
        assert_eq!(values, expected, "{setting:?}");
    }
}

#[test]
fn an_envelope_bounces_an_lfo_rings_and_a_route_to_ki_is_heard() {
    let mut rig = Rig::new();
    rig.drag_by("Amp Ki", vec2(0.0, -110.0));
    assert!(rig.shown("Envelope response").starts_with("Bounces at"));
    rig.click("LFO 1 Square shape");
    rig.drag_by("LFO 1 Ki", vec2(0.0, -110.0));
    let cycle = preview::lfo(&rig.patch(), 0);
    assert!(!cycle.hits_rail && cycle.output.iter().any(|&value| value > 1.5));

    let mut rig = Rig::new();
    rig.connect("Velocity", "Osc 1 Ki");
    assert!(listen::peak(&rig.patch(), 0.1).1 > 12.0);
}
