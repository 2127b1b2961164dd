//! The filter's panel, its curve and its companion edits.

use egui::{Key, vec2};
use setpoint::editor::Host;
use setpoint::engine::Event;
use setpoint::patch::{Param, Patch};

use crate::listen;
use crate::rig::Rig;

#[test]
fn the_filter_is_in_sight_on_every_tab() {
    let mut rig = Rig::new();
    for tab in ["Mixer + FM", "Voice + Tuning", "Arp", "Effects", "Routes", "Match"] {
        rig.click(&format!("Show {tab}"));
        let shown = ["Cutoff", "Resonance", "Type", "Envelope", "On", "Key Track", "curve"]
            .map(|control| rig.shown(&format!("Filter {control}")));
        assert_eq!(shown, ["20000 Hz", "0 %", "Low 12", "0 st", "on", "0 %", "Open"], "{tab}");
    }
    rig.click("Osc 2 Filter");
    assert_eq!(rig.gestures(), [Param::from_id("osc2.filter").unwrap()]);
}

#[test]
fn dragging_the_curve_sets_cutoff_and_resonance_in_one_undo_step() {
    let mut rig = Rig::new();
    let (from, middle) = (rig.rect("Filter curve").center(), rig.rect("Spectrum").center());
    rig.drag(from, egui::pos2(middle.x, from.y - 30.0));
    // The middle of an axis from 20 Hz to 20 kHz.
    assert_eq!(rig.shown("Filter Cutoff"), "632 Hz");
    assert!((0.3..0.6).contains(&rig.value("filter.resonance")));
    assert!(rig.rect("Filter curve").center().distance(egui::pos2(middle.x, from.y - 30.0)) < 12.0);
    assert_eq!(rig.gestures().len(), 2);

    // Away from the handle, a drag moves the curve and does not jump to the pointer.
    let (corner, third) = (rig.rect("Spectrum").min + vec2(30.0, 30.0), (from.x - middle.x) / 1.5);
    rig.drag(corner, corner + vec2(third, 0.0));
    assert!((rig.value("filter.cutoff") / 6325.0 - 1.0).abs() < 0.01);
    rig.focus("Filter curve");
    rig.press(Key::ArrowLeft);
    assert!(rig.value("filter.cutoff") < 6000.0);
    rig.choose(&["Undo", "Undo", "Undo"]);
    assert_eq!(rig.patch(), Patch::default());
}

#[test]
fn the_open_curve_pulled_straight_up_gets_a_peak_and_opens_again_past_the_edge() {
    let mut rig = Rig::new();
    rig.drag_by("Filter curve", vec2(0.0, -30.0));
    assert_eq!(rig.shown("Filter curve"), "16.0 kHz");
    rig.drag_by("Filter curve", vec2(20.0, 0.0));
    assert_eq!(rig.shown("Filter curve"), "Open");
}

#[test]
fn the_curve_follows_the_newest_notes_key_envelope_and_routes() {
    let mut rig = Rig::with(&[
        ("filter.cutoff", "200"),
        ("filter.keytrack", "1"),
        ("filter.envelope", "24"),
        ("env2.sustain", "0.5"),
        ("env2.decay", "0.01"),
        ("macro1", "1"),
        ("route1.source", "Macro 1"),
        ("route1.target", "filter.envelope"),
        ("route1.amount", "-0.0625"),
    ]);
    assert_eq!(rig.shown("Filter curve"), "200 Hz");
    // The route leaves the envelope 12 semitones, of which it sustains half.
    for (key, shown) in [(72, "566 Hz"), (48, "141 Hz")] {
        rig.host.send(Event::key_down(key, 1.0));
        rig.host.play(0.2);
        rig.settle();
        assert_eq!(rig.shown("Filter curve"), shown);
    }
}

#[test]
fn the_envelope_amount_sweeps_init_at_once() {
    for (drag, falls) in [(-50.0, true), (30.0, false)] {
        let mut rig = Rig::new();
        rig.drag_by("Filter Envelope", vec2(0.0, drag));
        assert!(rig.has("Env 2 Decay"), "the filter's envelope comes up");
        let [audio, _] = listen::hold(&rig.patch(), 45, 1.0);
        let [early, late] = [0.01, 0.9].map(|at| listen::spectrum(&audio, at, 0.05).band(3e3, 2e4));
        let fall = crate::spectrum::decibels(early / late);
        assert!(if falls { fall > 15.0 } else { fall < -15.0 }, "{fall} dB");
        rig.click("Undo");
        assert_eq!(rig.patch(), Patch::default());
    }
}

#[test]
fn no_control_is_a_dead_end_on_init() {
    let edits: [fn(&mut Rig); 8] = [
        |rig| rig.drag_by("Filter Resonance", vec2(0.0, -130.0)),
        |rig| rig.drag_by("Filter Key Track", vec2(60.0, 0.0)),
        |rig| rig.choose(&["Filter Type", "Band"]),
        |rig| rig.choose(&["Filter Type", "High 24"]),
        |rig| rig.choose(&["Filter Type", "Notch"]),
        |rig| rig.connect("Wheel", "Filter Cutoff"),
        |rig| rig.connect("Env 3", "Filter Cutoff"),
        |rig| rig.connect("Velocity", "Filter Resonance"),
    ];
    for (index, edit) in edits.into_iter().enumerate() {
        let mut rig = Rig::new();
        edit(&mut rig);
        let gains = listen::gains_over_init(&rig.patch(), 0.5);
        let heard = gains.iter().filter(|(hertz, _)| *hertz < 6e3).map(|(_, gain)| *gain);
        let [least, most] = [f64::min, f64::max].map(|pick| heard.clone().reduce(pick).unwrap());
        assert!(most > -6.0 && most - least > 12.0, "edit {index}: {least} to {most} dB");
        rig.click("Undo");
        assert_eq!(rig.patch(), Patch::default(), "edit {index}");
    }
}

#[test]
fn a_cutoff_or_an_envelope_that_is_in_use_is_left_alone() {
    let route = |source, target| [("route1.source", source), ("route1.target", target)];
    for (settings, cutoff, sustain) in [
        (&[("filter.cutoff", "5000")][..], 5000.0, 0.0),
        (&route("Wheel", "filter.cutoff"), 20_000.0, 0.0),
        (&route("Env 2", "osc1.kd"), 1000.0, 1.0),
        (&[("env2.kr", "3")], 1000.0, 1.0),
        (&[("filter.envelope", "-12")], 20_000.0, 1.0),
    ] {
        let mut rig = Rig::with(settings);
        rig.drag_by("Filter Envelope", vec2(0.0, -50.0));
        let values = ["filter.cutoff", "env2.sustain"].map(|id| rig.value(id));
        assert_eq!(values, [cutoff, sustain], "{settings:?}");
    }
    let mut rig = Rig::with(&[("filter.envelope", "12")]);
    rig.connect("Env 2", "Osc 1 Kd");
    assert_eq!(rig.value("env2.sustain"), 1.0);
}
