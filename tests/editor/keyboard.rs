//! The computer's keyboard, and the one on screen.

use egui::{Key, Modifiers, Pos2, pos2, vec2};
use nice_plug_egui::KeyCapture;
use setpoint::editor::play_from_computer_keys;
use setpoint::engine::Event;
use setpoint::patch::P;

use crate::rig::Rig;

/// The front of a white key, counted from the left.
fn white(rig: &Rig, index: usize) -> Pos2 {
    rig.rect("Keys").lerp_inside(vec2((index as f32 + 0.5) / 43.0, 0.9))
}

/// The notes sent so far: positive for key-down and negative for key-up.
fn notes(rig: &Rig) -> Vec<i16> {
    let key = |event: Event| match event {
        Event::NoteOn { note, .. } => note.key.into(),
        Event::NoteOff { address, .. } => -i16::from(address.key.unwrap()),
        other => panic!("{other:?}"),
    };
    std::mem::take(&mut rig.host.state().events).into_iter().map(key).collect()
}

/// Whether the host would receive `key`, by the window layer's rule.
fn host_gets(rig: &Rig, key: &str) -> bool {
    let kept = match &rig.ui.state().1 {
        KeyCapture::CaptureKeys(keys) => keys.contains(&key.parse().unwrap()),
        capture => *capture == KeyCapture::CaptureAll,
    };
    !(kept && rig.ui.ctx.egui_wants_keyboard_input())
}

const NO_NOTES: [i16; 0] = [];

/// An editor in the app, with a US layout.
fn app() -> Rig {
    let mut rig = Rig::new();
    play_from_computer_keys(&rig.ui.ctx, |position| position.name().parse().ok());
    rig.settle();
    rig
}

/// Presses or releases keys by position, and returns the notes that this sent.
fn keys(rig: &mut Rig, positions: &[Key], pressed: bool, modifiers: Modifiers) -> Vec<i16> {
    for &key in positions {
        let physical_key = Some(key);
        rig.ui.event(egui::Event::Key { key, physical_key, pressed, repeat: false, modifiers });
    }
    rig.settle();
    notes(rig)
}

fn down(rig: &mut Rig, positions: &[Key]) -> Vec<i16> {
    keys(rig, positions, true, Modifiers::NONE)
}

fn up(rig: &mut Rig, positions: &[Key]) -> Vec<i16> {
    keys(rig, positions, false, Modifiers::NONE)
}

#[test]
fn two_rows_play_a_chromatic_scale_in_the_app_and_nothing_in_a_plugin() {
    let rows = "awsedftgyhujkolp;'".chars().map(|name| Key::from_name(&name.to_string()).unwrap());
    let (rows, mut rig) = (Vec::from_iter(rows), app());
    assert_eq!(down(&mut rig, &rows), Vec::from_iter(60..78));
    assert_eq!(down(&mut rig, &rows), NO_NOTES, "auto-repeat");
    assert_eq!(up(&mut rig, &rows), Vec::from_iter((60..78).map(|note| -note)));
    assert!(rig.texts_in("Keys").iter().any(|(text, _)| text == "W"));

    let mut plugin = Rig::new();
    assert_eq!(down(&mut plugin, &rows), NO_NOTES);
    assert!(plugin.texts_in("Keys").iter().all(|(text, _)| text.starts_with('C')));
}

#[test]
fn the_octave_keys_and_buttons_move_the_rows_and_leave_held_notes_alone() {
    let mut rig = app();
    assert_eq!(down(&mut rig, &[Key::K, Key::X, Key::A]), [72, 72]);
    rig.click("Octave up");
    assert_eq!(down(&mut rig, &[Key::S]), [86]);
    assert_eq!(up(&mut rig, &[Key::K, Key::X, Key::A, Key::S]), [-72, -72, -86]);
    for (octave_key, last_key, last_note) in [(Key::X, Key::Quote, 113), (Key::Z, Key::W, 1)] {
        for _ in 0..10 {
            down(&mut rig, &[octave_key]);
            up(&mut rig, &[octave_key]);
        }
        assert_eq!(down(&mut rig, &[last_key]), [last_note]);
        assert_eq!(up(&mut rig, &[last_key]), [-last_note]);
        assert!(rig.texts_in("Keys").iter().any(|(text, _)| text == "P"), "the rows are in view");
    }
}

#[test]
fn the_rows_play_while_a_knob_is_worked_but_not_in_a_field_or_with_ctrl() {
    let mut rig = app();
    let knob = rig.rect("Osc 1 Ki").center();
    rig.pull(knob, knob - vec2(0.0, 30.0));
    assert_eq!(down(&mut rig, &[Key::A]), [60]);
    rig.button(knob, false);
    rig.focus("Osc 1 Level");
    assert_eq!(down(&mut rig, &[Key::S]), [62]);
    assert_eq!(keys(&mut rig, &[Key::D, Key::X], true, Modifiers::COMMAND), NO_NOTES);
    assert_eq!(keys(&mut rig, &[Key::D, Key::X, Key::S], false, Modifiers::COMMAND), [-62]);

    rig.menu("Osc 1 Ki", &["Type a value"]);
    assert_eq!(down(&mut rig, &[Key::F, Key::Z]), NO_NOTES);
    assert_eq!(up(&mut rig, &[Key::F, Key::Z, Key::A]), [-60]);
    rig.enter("0.1");
    assert_eq!(down(&mut rig, &[Key::A]), [60]);
}

#[test]
fn the_rows_notes_end_when_the_focus_leaves_or_the_window_closes() {
    let mut rig = app();
    down(&mut rig, &[Key::A, Key::D]);
    rig.ui.event(egui::Event::WindowFocused(false));
    assert_eq!(up(&mut rig, &[]), [-60, -64]);
    assert_eq!(down(&mut rig, &[Key::A]), [60]);
    rig.ui.state_mut().0.close();
    assert_eq!(notes(&rig), [-60]);
}

#[test]
fn a_slide_across_the_keys_plays_each_and_leaves_none() {
    let mut rig = Rig::new();
    rig.drag(white(&rig, 21), white(&rig, 24));
    assert_eq!(notes(&rig), [60, 62, -60, 64, -62, 65, -64, -65]);
}

#[test]
fn the_note_that_was_started_ends_after_an_octave_shift() {
    let mut rig = Rig::new();
    let key = white(&rig, 21);
    rig.pull(key, key);
    rig.node("Octave up").click_accesskit();
    rig.settle();
    rig.button(key, false);
    rig.settle();
    assert_eq!(notes(&rig), [60, 72, -60, -72]);
}

#[test]
fn a_note_ends_when_the_pointer_leaves_or_the_window_closes() {
    let mut rig = Rig::new();
    let key = white(&rig, 21);
    rig.pull(key, key);
    rig.ui.hover_at(pos2(key.x, 2000.0));
    rig.settle();
    assert_eq!(notes(&rig), [60, -60]);

    // No release is ever reported.
    rig.ui.hover_at(key);
    rig.ui.remove_cursor();
    rig.settle();
    assert_eq!(notes(&rig), [60, -60]);

    rig.button(key, false);
    rig.pull(key, key);
    rig.ui.state_mut().0.close();
    assert_eq!(notes(&rig), [60, -60]);
}

#[test]
fn the_pitch_wheel_springs_back_and_the_mod_wheel_stays() {
    let mut rig = Rig::new();
    rig.drag_by("Bend wheel", vec2(0.0, -60.0));
    let bends = std::mem::take(&mut rig.host.state().events);
    assert_eq!(
        bends[bends.len() - 2..],
        [16383, 8192].map(|value| Event::Bend { channel: 0, value })
    );
    rig.drag_by("Mod wheel", vec2(0.0, -40.0));
    let last = rig.host.state().events.pop();
    assert!(matches!(last, Some(Event::Controller { number: 1, value: 63..=64, .. })), "{last:?}");
}

#[test]
fn the_host_gets_space_and_playing_keys_outside_a_text_field() {
    let mut rig = Rig::new();
    rig.drag_by("Osc 1 Ki", vec2(0.0, -30.0));
    assert!([" ", "a", "z", "ArrowUp", "Enter"].iter().all(|key| host_gets(&rig, key)));

    rig.hold(Modifiers::COMMAND);
    for key in ["z", "y", "c", "v", "+", "=", "-", "0"] {
        assert!(!host_gets(&rig, key), "{key}");
    }
    assert!(host_gets(&rig, "s"));
    rig.hold(Modifiers::NONE);

    rig.focus("Amp Windup");
    assert!(host_gets(&rig, " ") && host_gets(&rig, "a") && !host_gets(&rig, "ArrowUp"));
    rig.press(Key::Space);
    assert_eq!(rig.shown("Amp Windup"), "off");

    rig.menu("Osc 1 Ki", &["Type a value"]);
    assert!(!host_gets(&rig, " ") && !host_gets(&rig, "a"));
    rig.enter("0.1");
    assert!(host_gets(&rig, " "));
}

#[test]
fn controls_are_reached_and_worked_by_keyboard_alone() {
    let (mut rig, osc) = (Rig::new(), &P.osc[0]);
    rig.press(Key::Tab);
    assert!(rig.node("Previous preset").is_focused());

    rig.focus("Osc 1 Level");
    rig.press(Key::ArrowDown);
    rig.press(Key::Tab);
    rig.press(Key::ArrowUp);
    rig.press(Key::Tab);
    rig.press(Key::End);
    assert_eq!(
        [osc.level, osc.semitones, osc.unison].map(|param| rig.host.value(param)),
        [0.99, 1.0, 8.0]
    );
    rig.press(Key::Delete);
    assert_eq!(rig.host.value(osc.unison), 1.0);

    rig.focus("Osc 1 Artist");
    [Key::Enter, Key::ArrowDown, Key::Enter].into_iter().for_each(|key| rig.press(key));
    assert_eq!(rig.shown("Osc 1 Artist"), "Step");

    rig.focus("Keys");
    rig.press(Key::ArrowRight);
    rig.press(Key::Enter);
    assert_eq!(notes(&rig), [61, -61]);
}

#[test]
fn assistive_technology_steps_and_sets_a_knob() {
    let mut rig = Rig::new();
    rig.node("Osc 1 Unison").increment_accesskit();
    rig.node("Amp Sustain").set_value_accesskit(0.3);
    rig.pause();
    assert_eq!([rig.shown("Osc 1 Unison"), rig.shown("Amp Sustain")], ["2", "30 %"]);
    assert_eq!(rig.gestures(), [P.osc[0].unison, P.env[0].sustain]);
}

#[test]
fn the_keys_on_screen_show_their_letters_only_while_those_play() {
    let mut rig = app();
    let has_letters = |rig: &Rig| rig.texts_in("Keys").iter().any(|(text, _)| text == "W");
    assert!(has_letters(&rig));
    rig.click("Browse presets");
    assert!(!has_letters(&rig));
    rig.press(Key::Escape);
    assert!(has_letters(&rig));
}
