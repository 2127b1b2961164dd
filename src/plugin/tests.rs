//! The editor's link and the audio thread together, which no host can reach without a window.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, Params, Plugin, PluginApi, PluginState};

use super::link::Open;
use super::{Player, Setpoint};
use crate::editor::Host;
use crate::engine::Event;
use crate::patch::P;
use crate::patch::session::{ScalaFile, Session};

/// Notes the edits that it is told of.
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
    plugin.player = Some(Player::new(plugin.shared.clone(), 48_000.0));
    plugin
}

fn open(plugin: &Setpoint) -> Open {
    plugin.link.open(GuiContext::new(Arc::new(Recorder::default())))
}

/// Plays `events` at the start of a tenth of a second, and returns the left channel.
fn play(plugin: &mut Setpoint, events: &[Event]) -> Vec<f32> {
    let (mut left, mut right) = (vec![0.0; 4800], vec![0.0; 4800]);
    let events = events.iter().map(|&event| (0, event));
    plugin.player.as_mut().unwrap().play(&mut plugin.feed, events, &mut left, &mut right);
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
    let _open = plugin.link.open(GuiContext::new(recorder.clone()));
    plugin.link.begin_gesture(P.macros[2]);
    plugin.link.set_position(P.macros[2], 0.25);
    plugin.link.end_gesture(P.macros[2]);
    let knob = plugin.shared.params.pointer(P.macros[2]);
    let expected = [("begin", knob, 0.0), ("set", knob, 0.25), ("end", knob, 0.0)];
    assert_eq!(*recorder.0.lock().unwrap(), expected);
}

#[test]
fn display_data_flows_only_while_a_window_is_open_and_there_is_sound() {
    let mut plugin = active();
    let link = plugin.link.clone();
    let nothing_came = || {
        let mut audio = Vec::new();
        link.receive(&mut audio).is_none() && audio.is_empty() && link.take_peaks() == [0.0; 2]
    };
    play(&mut plugin, &[Event::key_down(60, 1.0)]);
    assert!(nothing_came());

    let window = open(&plugin);
    let (played, mut shown) = (play(&mut plugin, &[]), Vec::new());
    assert_eq!(link.receive(&mut shown).unwrap().voices, 1);
    assert_eq!(shown, played);
    assert!(link.take_peaks().iter().all(|&peak| peak > 0.1));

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
        plugin.link.send(Event::key_down(60, 1.0));
        assert!(!falls_silent(&mut plugin));
        if overflow {
            (0..2000).for_each(|_| plugin.link.send(controller(1, 0)));
            plugin.link.send(Event::key_up(60));
        } else {
            drop(window);
        }
        assert!(falls_silent(&mut plugin));
    }
}

#[test]
fn learn_binds_the_next_knob_in_place_of_the_last() {
    let mut plugin = active();
    let (link, knob) = (plugin.link.clone(), P.osc[0].pan);
    for (number, value, position) in [(20, 127, 1.0), (21, 0, 0.0), (22, 64, 0.5)] {
        let revision = link.session_revision();
        link.learn(Some(knob));
        play(&mut plugin, &[controller(0, 5), controller(123, 0), controller(number, value)]);
        assert_eq!((link.learning(), link.position(knob)), (None, position));
        assert_eq!(link.session().controllers, BTreeMap::from([(number, "osc1.pan".to_owned())]));
        assert_ne!(link.session_revision(), revision);
    }
    link.set_session(Session::default());
    play(&mut plugin, &[controller(22, 0)]);
    assert_eq!(link.position(knob), 0.5);
}

#[test]
fn a_tuning_from_the_editor_takes_effect_at_once() {
    let mut plugin = active();
    let _open = open(&plugin);
    let mut session = Session::default();
    session.tuning.scale =
        Some(ScalaFile { name: "o.scl".into(), text: "Octaves\n1\n2/1\n".into() });
    plugin.link.set_session(session);
    play(&mut plugin, &[Event::key_down(61, 1.0)]);
    let pitch = plugin.link.receive(&mut Vec::new()).unwrap().pitch.unwrap();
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
        let notice = plugin.link.take_notice();
        assert_eq!(notice.is_some(), words.is_some(), "{notice:?}");
        assert!(notice.unwrap_or_default().contains(words.unwrap_or_default()), "{session}");
        assert_eq!(plugin.link.take_notice(), None);
    }
}
