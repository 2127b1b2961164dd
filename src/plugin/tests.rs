//! Tests `EditorHost` together with the audio thread, which a host cannot do without a window.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::{mem, thread};

use nice_plug::prelude::{Params, Plugin, PluginState};

use super::editor_host::WindowGuard;
use super::{AudioState, Edit, Instrument, Setpoint};
use crate::editor::Host;
use crate::engine::Event;
use crate::patch::session::{ScalaFile, Session};
use crate::patch::{P, Param};
use crate::plugin::HostEvent;
use crate::plugin::main_thread::HostCalls;

fn active() -> Setpoint {
    let plugin = Setpoint::default();
    plugin.instance.activate(48_000.0);
    plugin
}

fn open(plugin: &Setpoint) -> WindowGuard {
    plugin.editor_host.open()
}

/// Plays `events` at the start of a tenth of a second, and returns the left channel.
fn play(plugin: &mut Setpoint, events: &[Event]) -> Vec<f32> {
    let (mut left, mut right) = (vec![0.0; 4800], vec![0.0; 4800]);
    let events = events.iter().map(|&event| (0, HostEvent::Play(event)));
    let AudioState { processor, channel, .. } = &mut *plugin.instance.audio().unwrap();
    processor.as_mut().unwrap().play(channel, events, &mut left, &mut right);
    left
}

fn falls_silent(plugin: &mut Setpoint) -> bool {
    (0..20).any(|_| play(plugin, &[]).iter().all(|&sample| sample == 0.0))
}

fn controller(number: u8, value: u8) -> Event {
    Event::Controller { channel: 3, number, value }
}

fn turn(plugin: &Setpoint, knob: Param, position: f32) {
    plugin.editor_host.begin_gesture(knob);
    plugin.editor_host.set_position(knob, position);
    plugin.editor_host.end_gesture(knob);
}

/// Fetches the edits, as a CLAP host does.
fn fetch_edits(plugin: &Setpoint) -> Vec<(Param, Edit)> {
    let mut told = Vec::new();
    plugin.shared.main_thread.edits.take(|param, edit| {
        told.push((param, edit));
        true
    });
    told
}

#[test]
fn edits_are_kept_at_once_and_outweigh_the_hosts_values_until_it_has_fetched_them() {
    let (plugin, knob) = (active(), P.macros[2]);
    let automate = |position| {
        plugin.instance.queue(0, HostEvent::Value(knob, position));
        plugin.instance.finish_block(false);
        plugin.editor_host.position(knob)
    };
    (0..=4000).for_each(|step| turn(&plugin, knob, step as f32 / 16_000.0));
    assert_eq!((plugin.editor_host.position(knob), automate(0.0)), (0.25, 0.25));
    assert_eq!(fetch_edits(&plugin), [Edit::Begin, Edit::Set(0.25), Edit::End].map(|e| (knob, e)));
    assert!(plugin.instance.is_echo(knob, 0.25) && !plugin.instance.is_echo(knob, 0.0));
    assert_eq!(automate(0.0), 0.0);
}

#[test]
fn a_loaded_state_replaces_the_edits_that_the_host_has_not_fetched() {
    let (plugin, knob) = (active(), P.macros[2]);
    turn(&plugin, knob, 0.25);
    assert!(plugin.instance.load_state(br#"{"params": {"macro3": {"f32": 0.5}}, "fields": {}}"#));
    assert_eq!(plugin.editor_host.position(knob), 0.5);
    assert_eq!(fetch_edits(&plugin), [(knob, Edit::Begin), (knob, Edit::End)]);
}

#[test]
fn the_engine_hears_nothing_of_a_preset_until_it_is_whole() {
    let [mut changed, mut untouched] = [active(), active()];
    let key = [Event::key_down(60, 1.0)];
    assert_eq!(play(&mut changed, &key), play(&mut untouched, &key));
    changed.editor_host.begin_sound_change();
    turn(&changed, P.main.volume, 0.3);
    fetch_edits(&changed);
    // Nor does a value from the host get through meanwhile.
    changed.instance.queue(0, HostEvent::Value(P.main.volume, 0.2));
    changed.instance.finish_block(false);
    assert!(play(&mut changed, &[]) == play(&mut untouched, &[]));
    turn(&changed, P.osc[0].level, 0.3);
    changed.editor_host.end_sound_change();
    assert!(play(&mut changed, &[]) != play(&mut untouched, &[]));
}

#[test]
fn only_a_change_that_moves_several_knobs_is_a_new_sound() {
    let plugin = active();
    let is_new_sound = |moves: &[(usize, f32)]| {
        let before = plugin.shared.sound_changes.sound_number();
        plugin.editor_host.begin_sound_change();
        moves.iter().for_each(|&(index, position)| turn(&plugin, P.macros[index], position));
        plugin.editor_host.end_sound_change();
        plugin.shared.sound_changes.sound_number() != before
    };
    assert!(is_new_sound(&[(0, 0.5), (1, 0.5)]));
    assert!(!is_new_sound(&[(0, 0.500_001), (1, 0.499_999)]));
    turn(&plugin, P.macros[4], 0.9);
    assert!(!is_new_sound(&[(0, 0.1), (0, 0.2), (1, 0.5)]));
}

#[test]
fn display_data_flows_only_while_a_window_is_open_and_there_is_sound() {
    let mut plugin = active();
    let editor_host = plugin.editor_host.clone();
    let nothing_came = || {
        let mut audio = Vec::new();
        editor_host.receive(&mut audio).is_none()
            && audio.is_empty()
            && editor_host.take_peaks() == [0.0; 2]
    };
    play(&mut plugin, &[Event::key_down(60, 1.0)]);
    assert!(nothing_came());

    let window = open(&plugin);
    let (played, mut shown) = (play(&mut plugin, &[]), Vec::new());
    assert_eq!(editor_host.receive(&mut shown).unwrap().voices, 1);
    assert_eq!(shown, played);
    assert!(editor_host.take_peaks().iter().all(|&peak| peak > 0.1));

    play(&mut plugin, &[Event::key_up(60)]);
    assert!((0..20).any(|_| {
        play(&mut plugin, &[]);
        nothing_came()
    }));

    drop(window);
    play(&mut plugin, &[Event::key_down(60, 1.0)]);
    assert!(nothing_came());
}

#[test]
fn an_on_screen_key_ends_when_its_window_closes_or_its_release_finds_no_room() {
    for overflow in [false, true] {
        let mut plugin = active();
        let window = open(&plugin);
        plugin.editor_host.send(Event::key_down(60, 1.0));
        assert!(!falls_silent(&mut plugin));
        if overflow {
            (0..2000).for_each(|_| plugin.editor_host.send(controller(1, 0)));
            plugin.editor_host.send(Event::key_up(60));
        } else {
            drop(window);
        }
        assert!(falls_silent(&mut plugin));
    }
}

#[test]
fn learn_binds_the_next_knob_in_place_of_the_last() {
    let mut plugin = active();
    let (editor_host, knob) = (plugin.editor_host.clone(), P.osc[0].pan);
    for (number, value, position) in [(20, 127, 1.0), (21, 0, 0.0), (22, 64, 0.5)] {
        let revision = editor_host.session_revision();
        editor_host.learn(Some(knob));
        play(&mut plugin, &[controller(0, 5), controller(123, 0), controller(number, value)]);
        assert_eq!((editor_host.learning(), editor_host.position(knob)), (None, position));
        assert_eq!(
            editor_host.session().controllers,
            BTreeMap::from([(number, "osc1.pan".to_owned())])
        );
        assert_ne!(editor_host.session_revision(), revision);
    }
    editor_host.set_session(Session::default());
    play(&mut plugin, &[controller(22, 0)]);
    assert_eq!(editor_host.position(knob), 0.5);
}

#[test]
fn a_tuning_from_the_editor_takes_effect_at_once() {
    let mut plugin = active();
    let _open = open(&plugin);
    let mut session = Session::default();
    session.tuning.scale =
        Some(ScalaFile { name: "o.scl".into(), text: "Octaves\n1\n2/1\n".into() });
    plugin.editor_host.set_session(session);
    play(&mut plugin, &[Event::key_down(61, 1.0)]);
    let pitch = plugin.editor_host.receive(&mut Vec::new()).unwrap().pitch.unwrap();
    assert!((pitch - 523.25).abs() < 0.1, "{pitch}");
}

#[test]
fn the_user_is_told_once_of_a_state_that_was_not_read_whole() {
    let cases = [
        ("1", "{}", None),
        ("2", "{}", None),
        ("3", "{}", None),
        ("99", "{}", Some("newer Setpoint (9.0.0)")),
        ("1", r#"{"window": "wide"}"#, Some("saved window")),
        ("1", r#"{"tuning": {"scale": {"name": "bad.scl", "text": "?"}}}"#, Some("bad.scl")),
    ];
    for (format, session, words) in cases {
        let plugin = Setpoint::default();
        let fields = [("format", format), ("session", session)].map(|(k, v)| (k.into(), v.into()));
        let mut state =
            PluginState { version: "9.0.0".into(), params: BTreeMap::new(), fields: fields.into() };
        Setpoint::filter_state(&mut state);
        plugin.shared.deserialize_fields(&state.fields);
        let notice = plugin.editor_host.take_notice();
        assert_eq!(notice.is_some(), words.is_some(), "{notice:?}");
        assert!(notice.unwrap_or_default().contains(words.unwrap_or_default()), "{session}");
        assert_eq!(plugin.editor_host.take_notice(), None);
    }
}

#[test]
fn an_unreadable_value_is_named() {
    let plugin = Setpoint::default();
    assert!(plugin.instance.load_state(br#"{"params": {"osc1.kp": {"f32": null}}, "fields": {}}"#));
    assert!(plugin.editor_host.take_notice().unwrap().contains("value of osc1.kp"));
}

/// Records the calls for the main thread. `None` stands for marking the project as changed.
#[derive(Default)]
struct MainThreadRecorder(Mutex<Vec<Option<Edit>>>);

impl HostCalls for MainThreadRecorder {
    fn edit(&self, _: Param, edit: Edit) {
        self.0.lock().unwrap().push(Some(edit));
    }
    fn mark_dirty(&self) {
        self.0.lock().unwrap().push(None);
    }
}

/// Opens a VST3's editor. The function returns the calls that have been made since it last ran.
fn open_vst3(plugin: &Setpoint) -> (WindowGuard, impl Fn() -> Vec<Option<Edit>> + use<>) {
    let host = Arc::new(MainThreadRecorder::default());
    plugin.shared.main_thread.set_host(Some(host.clone()));
    (plugin.editor_host.open(), move || mem::take(&mut *host.0.lock().unwrap()))
}

#[test]
fn a_vst3_edit_from_another_thread_is_kept_at_once_and_waits_for_the_main_thread() {
    let (plugin, knob) = (active(), P.macros[2]);
    let ((_open, calls), editor) = (open_vst3(&plugin), plugin.editor_host.clone());
    let main_thread = plugin.shared.main_thread.clone();
    let drag = thread::spawn(move || {
        editor.begin_gesture(knob);
        editor.set_position(knob, 0.25);
        editor.end_gesture(knob);
        main_thread.deliver();
    });
    drag.join().unwrap();
    assert_eq!((plugin.editor_host.position(knob), calls()), (0.25, vec![]));
    plugin.shared.main_thread.deliver();
    assert_eq!(calls(), [Edit::Begin, Edit::Set(0.25), Edit::End].map(Some));
}

#[test]
fn names_tunings_and_learned_controllers_mark_the_project_as_changed() {
    let mut plugin = active();
    let ((_open, calls), editor) = (open_vst3(&plugin), plugin.editor_host.clone());
    let marks = |change: fn(&mut Session)| {
        let mut session = editor.session();
        change(&mut session);
        editor.set_session(session);
        calls().len()
    };
    assert_eq!([marks(|_| {}), marks(|session| session.window = Some([1000, 700]))], [0, 0]);
    assert_eq!(marks(|session| session.labels.macros[3] = "Bite".into()), 1);
    assert_eq!(marks(|session| session.tuning.mapping = Some(ScalaFile::default())), 1);

    editor.learn(Some(P.macros[0]));
    play(&mut plugin, &[controller(21, 5)]);
    assert_eq!(calls(), [], "the audio thread must not call the host");
    editor.session_revision();
    assert_eq!(calls(), [None]);
    play(&mut plugin, &[controller(21, 6)]);
    editor.session_revision();
    assert_eq!((calls(), marks(|session| session.controllers.clear())), (vec![], 1));
}
