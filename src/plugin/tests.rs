//! Tests `EditorHost` together with the audio thread, which a host cannot do without a window.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::{mem, thread};

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, Params, Plugin, PluginApi, PluginState};

use super::editor_host::WindowGuard;
use super::{AudioState, Setpoint};
use crate::editor::Host;
use crate::engine::Event;
use crate::patch::session::{ScalaFile, Session};
use crate::patch::{P, Param};
use crate::plugin::HostEvent;
use crate::plugin::main_thread::{Edit, HostCalls};

/// Records the edits that would go to the host.
struct Recorder(Mutex<Vec<(&'static str, ParamPtr, f32)>>, PluginApi);

impl Default for Recorder {
    fn default() -> Self {
        Self(Mutex::default(), PluginApi::Clap)
    }
}

impl GuiContextInner for Recorder {
    fn plugin_api(&self) -> PluginApi {
        self.1
    }
    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.0.lock().unwrap().push(("begin", param, 0.0));
    }
    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        self.0.lock().unwrap().push(("set", param, normalized));
    }
    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.0.lock().unwrap().push(("end", param, 0.0));
    }
    fn get_state(&self) -> PluginState {
        unreachable!()
    }
    fn set_state(&self, _state: PluginState) {
        unreachable!("it can hang when the host is not processing")
    }
    fn request_restart(&self) {}
}

fn active() -> Setpoint {
    let plugin = Setpoint::default();
    plugin.instance.activate(48_000.0);
    plugin
}

fn open(plugin: &Setpoint) -> WindowGuard {
    plugin.editor_host.open(GuiContext::new(Arc::new(Recorder::default())))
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

#[test]
fn a_gesture_reaches_the_host() {
    let (plugin, recorder) = (active(), Arc::new(Recorder::default()));
    let _open = plugin.editor_host.open(GuiContext::new(recorder.clone()));
    plugin.editor_host.begin_gesture(P.macros[2]);
    plugin.editor_host.set_position(P.macros[2], 0.25);
    plugin.editor_host.end_gesture(P.macros[2]);
    let knob = plugin.shared.params.pointer(P.macros[2]);
    let expected = [("begin", knob, 0.0), ("set", knob, 0.25), ("end", knob, 0.0)];
    assert_eq!(*recorder.0.lock().unwrap(), expected);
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
        ("3", "{}", Some("newer Setpoint (9.0.0)")),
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
    let gui = GuiContext::new(Arc::new(Recorder(Mutex::default(), PluginApi::Vst3)));
    (plugin.editor_host.open(gui), move || mem::take(&mut *host.0.lock().unwrap()))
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
