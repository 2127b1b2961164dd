//! Tests `EditorHost` together with the audio thread, which a host cannot do without a window.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, Params, Plugin, PluginApi, PluginState};

use super::editor_host::WindowGuard;
use super::{Processor, Setpoint};
use crate::editor::Host;
use crate::engine::Event;
use crate::patch::P;
use crate::patch::session::{ScalaFile, Session};

/// Records the edits that would go to the host.
#[derive(Default)]
struct Recorder(Mutex<Vec<(&'static str, ParamPtr, f32)>>);

impl GuiContextInner for Recorder {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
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
    let mut plugin = Setpoint::default();
    plugin.processor = Some(Processor::new(plugin.shared.clone(), 48_000.0));
    plugin
}

fn open(plugin: &Setpoint) -> WindowGuard {
    plugin.editor_host.open(GuiContext::new(Arc::new(Recorder::default())))
}

/// Plays `events` at the start of a tenth of a second, and returns the left channel.
fn play(plugin: &mut Setpoint, events: &[Event]) -> Vec<f32> {
    let (mut left, mut right) = (vec![0.0; 4800], vec![0.0; 4800]);
    let events = events.iter().map(|&event| (0, event));
    plugin.processor.as_mut().unwrap().play(&mut plugin.channel, events, &mut left, &mut right);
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
        ("2", "{}", Some("newer Setpoint (9.0.0)")),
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
