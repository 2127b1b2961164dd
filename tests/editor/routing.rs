//! Making and editing modulation routes.

use egui::{Key, vec2};
use setpoint::editor::Host;
use setpoint::patch::choices::Source;
use setpoint::patch::{P, Patch};

use crate::rig::Rig;

fn route(rig: &Rig, index: usize) -> [String; 4] {
    let slot = P.routes[index];
    [slot.source, slot.target, slot.amount, slot.via]
        .map(|param| param.spec().range.display(rig.host.value(param)))
}

#[test]
fn dropping_an_lfo_on_a_knob_routes_it_in_one_undo_step() {
    let (mut rig, slot) = (Rig::new(), P.routes[0]);
    rig.connect("LFO 2", "Osc 1 Kd");
    assert_eq!(route(&rig, 0), ["LFO 2", "osc1.kd", "25 %", "None"]);
    assert_eq!(rig.gestures(), [slot.source, slot.target, slot.amount]);
    rig.connect("LFO 2", "Osc 1 Kd");
    assert_eq!(rig.gestures(), []);

    rig.drag_by("Route 1 Amount", vec2(0.0, 55.0));
    assert_eq!((rig.host.value(slot.amount), rig.gestures()), (-0.25, vec![slot.amount]));
    rig.choose(&["Undo", "Undo"]);
    assert_eq!(rig.patch(), Patch::default());
}

#[test]
fn a_first_amount_points_to_where_the_knob_has_room() {
    let mut rig = Rig::new();
    rig.connect("Macro 3", "Osc 1 Kp");
    rig.connect("Env 2", "Osc 1 Semitones");
    rig.connect("Wheel", "Osc 1 Point 2");
    assert_eq!(route(&rig, 0), ["Macro 3", "osc1.kp", "-25 %", "None"]);
    assert_eq!(route(&rig, 1), ["Env 2", "osc1.semitones", "12.5 %", "None"]);
    assert_eq!(route(&rig, 2), ["Wheel", "osc1.p2.y", "-25 %", "None"]);
}

#[test]
fn a_drop_on_nothing_or_on_a_stepped_knob_does_nothing() {
    let mut rig = Rig::new();
    rig.connect("LFO 1", "Oscilloscope");
    rig.connect("LFO 1", "Osc 1 Unison");
    assert_eq!(rig.gestures(), []);
}

#[test]
fn a_source_held_over_a_tab_opens_it() {
    let mut rig = Rig::new();
    rig.pull(rig.rect("Key source").center(), rig.rect("Show Effects").center());
    rig.pause();
    let knob = rig.rect("Reverb Size").center();
    rig.ui.hover_at(knob);
    rig.button(knob, false);
    rig.settle();
    assert_eq!(route(&rig, 0)[..2], ["Key", "reverb.size"]);
}

#[test]
fn a_full_table_gets_a_notice_and_keeps_its_routes() {
    let mut rig = Rig::new();
    P.routes.iter().for_each(|slot| rig.host.automate(slot.source, Source::Wheel.value()));
    rig.connect("LFO 1", "Osc 1 Ki");
    assert_eq!(rig.shown("Notice"), "All 32 routes are in use. Remove one first.");
    assert_eq!(rig.gestures(), []);
    rig.click("Dismiss");
    assert!(!rig.has("Notice"));
}

#[test]
fn the_table_and_the_menus_edit_every_part_of_a_route() {
    let mut rig = Rig::new();
    rig.choose(&["Show Routes", "Route 1 Source", "LFO 3", "Route 1 Via", "Wheel"]);
    rig.choose(&["Route 1 Target", "Voice", "Fine"]);
    rig.menu("Route 1 Amount", &["Type a value"]);
    rig.enter("-40");
    assert_eq!(route(&rig, 0), ["LFO 3", "voice.cents", "-40 %", "Wheel"]);

    rig.menu("Osc 1 Kd", &["Modulate with", "Velocity"]);
    rig.menu("Timbre source", &["Route to", "Echo", "Feedback"]);
    assert_eq!(route(&rig, 1)[..2], ["Velocity", "osc1.kd"]);
    assert_eq!(route(&rig, 2)[..2], ["Timbre", "echo.feedback"]);

    rig.click("Remove route 1");
    rig.menu("Osc 1 Kd", &["Remove Velocity"]);
    rig.menu("Timbre source", &["Remove its routes"]);
    assert_eq!(rig.patch(), Patch::default());
}

#[test]
fn a_macro_is_named_and_the_name_can_be_undone() {
    let mut rig = Rig::new();
    rig.double_click(rig.rect("Macro 2 source").center());
    rig.enter(" Growl ");
    assert_eq!(rig.host.session().labels.macros[1], "Growl");
    assert_eq!(rig.shown("Browse presets"), "Init, edited");
    rig.press(Key::Escape);
    rig.click("Undo");
    assert_eq!(rig.host.session().labels.macros[1], "");
}

#[test]
fn a_curve_is_dragged_in_the_table_or_from_the_dial_and_goes_with_its_route() {
    let mut rig = Rig::new();
    rig.connect("Velocity", "Osc 1 Kd");
    assert!(!rig.has("Route 1 Curve"));
    rig.click("Route 1 Amount");
    rig.drag_by("Route 1 Curve", vec2(0.0, -55.0));
    assert_eq!(rig.value("route1.curve"), 0.5);

    rig.choose(&["Show Routes"]);
    assert!(!rig.has("Route list panel"));
    rig.gestures();
    rig.drag_by("Route 1 Curve", vec2(0.0, 110.0));
    assert_eq!((rig.value("route1.curve"), rig.gestures().len()), (-0.5, 1));
    rig.click("Remove route 1");
    assert_eq!(rig.patch(), Patch::default());
}

#[test]
fn a_knob_counts_the_routes_that_have_no_dial_and_lists_them_all() {
    let mut rig = Rig::new();
    for source in ["LFO 1", "LFO 2", "Wheel"] {
        rig.connect(source, "Osc 1 Kd");
    }
    assert!(rig.has("Route 3 Amount") && !rig.has("Route list of Osc 1 Kd"));
    for source in ["Key", "Random", "Timbre"] {
        rig.connect(source, "Osc 1 Kd");
    }
    assert_eq!(rig.shown("Route list of Osc 1 Kd"), "+4");
    rig.click("Route list of Osc 1 Kd");
    let reading = rig.rect("Route 6 Amount").right_center() - vec2(15.0, 0.0);
    rig.drag(reading, reading);
    rig.enter("-10");
    rig.click("Remove route 5");
    assert_eq!(route(&rig, 5), ["Timbre", "osc1.kd", "-10 %", "None"]);
    assert_eq!(rig.shown("Route list of Osc 1 Kd"), "+3");
}

#[test]
fn the_wheel_scrolls_the_table_and_edits_nothing() {
    for cell in ["Route 5 Amount", "Route 5 Curve"] {
        let mut rig = Rig::with(&[("route5.source", "Wheel"), ("route5.target", "echo.mix")]);
        rig.click("Show Routes");
        let top = rig.rect(cell).top();
        rig.wheel(cell, -1.0);
        rig.pause();
        assert!(rig.rect(cell).top() < top - 10.0);
        assert_eq!(rig.gestures(), []);
    }
}

#[test]
fn the_last_four_macros_are_on_a_second_page() {
    let mut rig = Rig::new();
    rig.click("Show 5-8");
    rig.connect("Macro 8", "Osc 1 Kd");
    assert_eq!(route(&rig, 0)[0], "Macro 8");
}
