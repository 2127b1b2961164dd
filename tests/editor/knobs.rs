//! Every way of moving a parameter, each as one gesture and one undo step.

use egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;
use setpoint::editor::Host;
use setpoint::patch::session::Session;
use setpoint::patch::{P, Patch};

use crate::rig::Rig;

#[test]
fn a_drag_is_one_gesture_and_one_undo_step() {
    let (mut rig, kd) = (Rig::new(), P.osc[0].pids.gains.kd);
    rig.drag_by("Osc 1 Kd", vec2(0.0, -110.0));
    assert!((rig.host.position(kd) - 0.5).abs() < 0.001);
    assert_eq!(rig.gestures(), [kd]);

    let dragged = rig.host.value(kd);
    rig.click("Undo");
    assert_eq!((rig.patch(), rig.gestures()), (Patch::default(), vec![kd]));
    rig.click("Redo");
    assert_eq!((rig.host.value(kd), rig.gestures()), (dragged, vec![kd]));
}

#[test]
fn shift_makes_a_drag_ten_times_finer_and_frees_semitones() {
    let (mut rig, semitones) = (Rig::new(), P.osc[0].semitones);
    rig.drag_by("Osc 1 Semitones", vec2(0.0, -28.0));
    assert_eq!(rig.host.value(semitones), 12.0);
    rig.hold(Modifiers::SHIFT);
    rig.drag_by("Osc 1 Semitones", vec2(0.0, -28.0));
    assert_eq!(rig.host.value(semitones), 13.22);
}

#[test]
fn a_spin_of_the_wheel_is_one_gesture() {
    let (mut rig, osc) = (Rig::new(), &P.osc[0]);
    rig.wheel("Osc 1 Level", -2.0);
    rig.wheel("Osc 1 Level", -3.0);
    rig.wheel("Osc 1 Unison", 2.0);
    rig.pause();
    assert_eq!([osc.level, osc.unison].map(|param| rig.host.value(param)), [0.9, 3.0]);
    assert_eq!(rig.gestures(), [osc.level, osc.unison]);
    rig.click("Undo");
    assert_eq!([osc.level, osc.unison].map(|param| rig.host.value(param)), [0.9, 1.0]);
}

#[test]
fn a_double_click_resets() {
    let mut rig = Rig::with(&[("osc1.kp", "0.02")]);
    rig.double_click(rig.rect("Osc 1 Kp").center());
    assert_eq!((rig.patch(), rig.gestures()), (Patch::default(), vec![P.osc[0].pids.gains.kp]));
}

#[test]
fn typed_values_are_read_as_meant_and_junk_changes_nothing() {
    let (mut rig, level) = (Rig::new(), P.osc[0].level);
    for (typed, value) in [("50,0", 0.5), ("25 %", 0.25), ("5e1", 0.5)] {
        rig.menu("Osc 1 Level", &["Type a value"]);
        rig.enter(typed);
        assert_eq!((rig.host.value(level), rig.gestures()), (value, vec![level]), "{typed}");
    }
    // The focus has come back to the knob.
    rig.press(Key::Enter);
    assert_eq!(rig.shown("Type Osc 1 Level"), "50 %");
    rig.enter("loud");
    rig.press(Key::Enter);
    rig.ui.event(egui::Event::Text("0.1".into()));
    rig.press(Key::Escape);
    assert!(!rig.has("Type Osc 1 Level"));
    assert_eq!((rig.host.value(level), rig.gestures()), (0.5, vec![]));

    rig.ui.key_press_modifiers(Modifiers::COMMAND, Key::Z);
    rig.settle();
    assert_eq!(rig.host.value(level), 0.25);
    rig.ui.key_press_modifiers(Modifiers::COMMAND, Key::Y);
    rig.settle();
    assert_eq!(rig.host.value(level), 0.5);
}

#[test]
fn a_click_on_a_reading_opens_it_for_typing() {
    let mut rig = Rig::new();
    let reading = rig.rect("Amp Tail").center_bottom() - vec2(0.0, 5.0);
    rig.drag(reading, reading);
    rig.enter("250 ms");
    assert_eq!(rig.shown("Amp Tail"), "250 ms");
    assert_eq!(rig.gestures(), [P.env[0].tail]);
}

#[test]
fn switches_lists_segments_and_sliders_are_one_gesture_each() {
    let mut rig = Rig::new();
    rig.click("Amp Windup");
    rig.choose(&["Osc 1 Artist", "Parabolic", "Show Voice + Tuning", "Voice Mode"]);
    rig.drag_by("Volume", vec2(-20.0, 0.0));
    let edited = [P.main.volume, P.voice.mode, P.osc[0].pids.artist, P.env[0].windup];
    let shown = edited.map(|param| param.spec().range.display(rig.host.value(param)));
    assert_eq!(shown, ["-18 dB", "Mono", "Parabolic", "on"]);
    assert_eq!(rig.gestures(), edited);
}

#[test]
fn the_loop_map_moves_both_gains_and_says_what_they_do() {
    let (mut rig, gains) = (Rig::new(), P.osc[0].pids.gains);
    assert!(rig.shown("Loop response").starts_with("Follows the setpoint"));
    let map = rig.rect("Osc 1 loop map");
    rig.drag(map.center(), map.lerp_inside(vec2(0.25, 0.5)));
    assert_eq!(rig.gestures(), [gains.kp, gains.ki, P.osc[0].pids.headroom]);
    assert!((rig.host.position(gains.kp) - 0.25).abs() < 0.03);
    assert!((rig.host.position(gains.ki) - 0.5).abs() < 0.01);

    // I alone rings at acos(1 - Ki / 2) radians per step.
    rig.host.automate(gains.kp, 0.0);
    rig.host.automate(gains.ki, 0.001);
    rig.pause();
    assert_eq!(rig.shown("Loop response"), "Rings at 888 Hz · A5. Damping 0 %.");
    rig.host.automate(gains.kd, 1.0);
    rig.settle();
    assert!(rig.shown("Loop response").ends_with("The guard is acting."));
    rig.click("Osc 1 Guard");
    assert!(rig.shown("Loop response").starts_with("Unstable"));
}

#[test]
fn undo_leaves_automation_alone() {
    let mut rig = Rig::new();
    rig.click("Amp Windup");
    rig.host.automate(P.main.volume, -30.0);
    rig.click("Undo");
    assert_eq!([P.env[0].windup, P.main.volume].map(|param| rig.host.value(param)), [0.0, -30.0]);
}

#[test]
fn an_edit_is_shown_while_the_host_lags_but_not_for_ever() {
    let mut rig = Rig::new();
    rig.host.state().delayed = Some(Vec::new());
    rig.click("Amp Windup");
    assert_eq!(rig.shown("Amp Windup"), "on");
    rig.pause();
    assert_eq!(rig.shown("Amp Windup"), "off");
}

#[test]
fn midi_learn_is_started_cancelled_and_forgotten() {
    let mut rig = Rig::new();
    rig.menu("Osc 1 Ki", &["MIDI learn"]);
    assert_eq!(rig.host.learning(), Some(P.osc[0].pids.gains.ki));
    rig.press(Key::Escape);
    assert_eq!(rig.host.learning(), None);

    let controllers = [(74, "osc1.ki".into()), (75, "volume".into())].into();
    rig.host.set_session(Session { controllers, ..Session::default() });
    rig.settle();
    let is_marked = |rig: &Rig| rig.texts_in("Osc 1 Ki").iter().any(|(text, _)| text == "CC");
    assert!(is_marked(&rig));
    rig.menu("Osc 1 Ki", &["Forget CC 74"]);
    assert!(!is_marked(&rig));
    assert_eq!(rig.host.session().controllers, [(75, "volume".into())].into());
}

#[test]
fn a_tooltip_says_what_a_knob_does_and_why_it_is_dimmed() {
    let mut rig = Rig::new();
    rig.node("Osc 1 Integral Limit").hover();
    rig.pause();
    rig.pause();
    assert!(rig.ui.query_by_label(P.osc[0].pids.integral_limit.spec().help).is_some());
    assert!(rig.has("No effect now: Ki is 0."));
    rig.host.automate(P.osc[0].pids.gains.ki, 0.01);
    rig.settle();
    assert!(!rig.has("No effect now: Ki is 0."));
}

#[test]
fn closing_the_window_in_a_drag_ends_the_gesture() {
    let mut rig = Rig::new();
    let knob = rig.rect("Osc 1 Kd").center();
    rig.pull(knob, knob - vec2(0.0, 40.0));
    rig.ui.state_mut().0.close();
    assert_eq!(rig.gestures(), [P.osc[0].pids.gains.kd]);
}

#[test]
fn a_charts_tooltip_leaves_the_knobs_under_it_in_sight() {
    let mut rig = Rig::new();
    for (chart, words, knob) in [
        ("Osc 1 loop map", "Drag up for more Ki", "Osc 1 Kp"),
        ("Amp loop map", "Drag up for more Ki", "Amp Kp"),
        ("Show Tank", "Its level is the output", "Osc 1 Key Track"),
    ] {
        rig.node(chart).hover();
        (0..3).for_each(|_| rig.pause());
        let tooltip = rig.ui.get_by_label_contains(words).rect();
        assert!(tooltip.bottom() < rig.rect(knob).top() - 10.0, "{chart}");
    }
}

#[test]
fn the_mixer_runs_as_the_tabs_do_and_detune_is_beside_unison() {
    let mut rig = Rig::new();
    assert_eq!(rig.rect("Osc 1 Detune").left(), rig.rect("Osc 1 Unison").right());
    rig.click("Show Mixer + FM");
    let names = ["Osc 1 Pan", "Osc 1 FM", "Osc 2 Pan", "Osc 2 FM", "Osc 3 Pan"];
    assert!(names.is_sorted_by_key(|name| rig.rect(name).left() as i32));
}

#[test]
fn every_oscillator_envelope_lfo_and_effect_has_the_menu_that_resets_it() {
    let mut rig = Rig::with(&[
        ("osc2.kd", "0.5"),
        ("env3.decay", "2"),
        ("lfo4.rate", "7"),
        ("reverb.size", "0.1"),
    ]);
    rig.choose(&["Show Osc 2", "Wave menu", "Reset Osc 2"]);
    rig.choose(&["Show Env 3", "Env 3 menu", "Reset Env 3"]);
    rig.choose(&["Show LFO 4", "LFO 4 menu", "Reset LFO 4"]);
    rig.choose(&["Show Effects", "Reverb menu", "Reset Reverb"]);
    assert_eq!(rig.patch(), Patch::default());
}
