//! The effects page.

use egui::{Key, vec2};
use setpoint::patch::Param;

use crate::rig::Rig;

pub const NAMES: [&str; 8] =
    ["Drive", "Servo", "EQ", "Regulator", "Phaser", "Chorus", "Echo", "Reverb"];

fn open(settings: &[(&str, &str)]) -> Rig {
    let mut rig = Rig::with(settings);
    rig.click("Show Effects");
    rig
}

/// The effects as they are listed, which must be as the host holds them.
fn order(rig: &Rig) -> String {
    let mut names = NAMES;
    names.sort_by_key(|name| rig.rect(&format!("Effect Order {name}")).top() as i32);
    assert!(names.is_sorted_by_key(|name| rig.value(&format!("order.{name}"))));
    names.join(" ")
}

#[test]
fn an_effect_moves_by_dragging_or_by_the_arrow_keys_in_one_undo_step() {
    let mut rig = open(&[]);
    let [drive, phaser] =
        ["Drive", "Phaser"].map(|name| rig.rect(&format!("Effect Order {name}")).center());
    rig.pull(drive, phaser);
    assert_eq!(rig.gestures(), [], "nothing is heard before the drop");
    rig.button(phaser, false);
    rig.settle();
    assert_eq!(order(&rig), "Servo EQ Regulator Phaser Drive Chorus Echo Reverb");
    assert_eq!(rig.gestures().len(), 5);
    rig.click("Undo");
    assert_eq!(order(&rig), NAMES.join(" "));

    rig.drag_by("Effect Order Reverb", vec2(0.0, -400.0));
    rig.focus("Effect Order Reverb");
    [Key::ArrowUp, Key::ArrowDown].into_iter().for_each(|key| rig.press(key));
    assert_eq!(order(&rig), "Drive Reverb Servo EQ Regulator Phaser Chorus Echo");
}

#[test]
fn a_switch_reads_off_while_it_is_off() {
    let mut rig = Rig::new();
    for (tab, switch) in [("Show Effects", "Drive On"), ("Show Arp", "Arp On")] {
        rig.click(tab);
        assert_eq!(rig.texts_in(switch)[0].0, "Off");
        rig.click(switch);
        assert_eq!(rig.texts_in(switch)[0].0, "On");
    }
}

#[test]
fn stored_positions_with_ties_and_gaps_make_a_list_that_can_be_dragged() {
    let mut rig = open(&[("order.drive", "32"), ("order.servo", "32"), ("order.echo", "3")]);
    assert_eq!(order(&rig), "EQ Echo Regulator Phaser Chorus Reverb Drive Servo");
    rig.drag_by("Effect Order Drive", vec2(0.0, 60.0));
    assert_eq!(order(&rig), "EQ Echo Regulator Phaser Chorus Reverb Servo Drive");
}

#[test]
fn an_equalizer_handle_sets_frequency_gain_and_q() {
    let mut rig = open(&[("eq.on", "on"), ("eq.low.gain", "12"), ("eq.high.shape", "High Cut")]);
    let [low, mid, high] =
        ["Low", "Mid", "High"].map(|band| rig.rect(&format!("EQ {band} handle")).center());
    let to = egui::pos2(high.x, low.y);
    rig.drag(mid, to);
    assert!((rig.value("eq.mid.frequency") / 5000.0 - 1.0).abs() < 0.01);
    assert!((rig.value("eq.mid.gain") - 12.0).abs() < 0.2);
    assert_eq!(rig.gestures().len(), 2);
    rig.wheel("EQ Mid handle", 3.0);
    assert!(rig.value("eq.mid.q") > 0.8);
    rig.double_click(low);
    assert_eq!(rig.value("eq.low.gain"), 0.0);
    rig.drag(high, high + vec2(30.0, 40.0));
    assert!(rig.value("eq.high.frequency") > 6000.0 && rig.value("eq.high.gain") == 0.0);
}

#[test]
fn an_echo_that_is_too_long_says_that_it_is_shortened() {
    let synced =
        |division| open(&[("echo.on", "on"), ("echo.sync", "on"), ("echo.division", division)]);
    assert!(!synced("4/1").has("Echo shortened"));
    assert_eq!(
        synced("8/1").shown("Echo shortened"),
        "Shortened from 16 s to 8 s: the longest echo is 12 s"
    );
}

#[test]
fn a_dragged_source_opens_the_effect_that_it_rests_on_and_not_one_that_it_crosses() {
    let mut rig = open(&[]);
    let servo = rig.rect("Effect Order Servo").center();
    rig.pull(rig.rect("Key source").center(), servo);
    assert!(rig.has("Reverb Size"));
    rig.pause();
    let knob = rig.rect("Servo Shift").center();
    rig.ui.hover_at(knob);
    rig.button(knob, false);
    rig.settle();
    let target = Param::from_target(rig.value("route1.target"));
    assert_eq!(target, Param::from_id("servo.shift").ok());
}
