//! An editor under egui_kittest.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, Rect, Vec2, vec2};
use egui_kittest::kittest::Queryable;
use egui_kittest::{Harness, Node};
use nice_plug_egui::KeyCapture;
use setpoint::editor::{self, Editor, size};
use setpoint::patch::{Param, Patch};
use tempfile::TempDir;

use crate::mock::{Call, Mock};

/// Seconds per frame: enough that two clicks in a row are not a double click.
const STEP: f32 = 0.06;

pub struct Rig {
    pub ui: Harness<'static, (Editor, KeyCapture)>,
    pub host: Arc<Mock>,
    pub folder: TempDir,
}

impl Rig {
    pub fn new() -> Self {
        Self::with(&[])
    }

    /// `settings` are IDs with values, as a preset has them.
    pub fn with(settings: &[(&str, &str)]) -> Self {
        let (host, folder, mut patch) = (Mock::new(), TempDir::new().unwrap(), Patch::default());
        settings.iter().for_each(|(id, value)| patch.assign(id, value).unwrap());
        Param::all().for_each(|param| host.automate(param, patch[param]));
        let state =
            (Editor::new(host.clone(), folder.path().join("Presets")), KeyCapture::CaptureAll);
        let builder = Harness::builder().with_size(size::DEFAULT).with_step_dt(STEP);
        let show = |ui: &mut egui::Ui, (editor, capture): &mut (Editor, KeyCapture)| {
            editor.show(ui, size::DEFAULT);
            *capture = editor::key_capture(ui);
        };
        let ui = builder.with_context_setup(editor::install).build_ui_state(show, state);
        Self { ui, host, folder }
    }

    pub fn has(&self, name: &str) -> bool {
        self.ui.query_all_by_label(name).next().is_some()
    }

    /// The widget called `name`. If there are several, the one drawn last.
    pub fn node<'a>(&'a self, name: &'a str) -> Node<'a> {
        self.ui.get_all_by_label(name).next_back().unwrap()
    }

    pub fn rect(&self, name: &str) -> Rect {
        self.node(name).rect()
    }

    pub fn shown(&self, name: &str) -> String {
        self.node(name).value().unwrap()
    }

    /// The host's value of the parameter with this ID.
    pub fn value(&self, id: &str) -> f32 {
        self.host.value(Param::from_id(id).unwrap())
    }

    /// Each text that the last frame drew within the widget `name`, with its height on screen.
    pub fn texts_in(&self, name: &str) -> Vec<(String, f32)> {
        let rect = self.rect(name);
        let text = |clipped: &egui::epaint::ClippedShape| match &clipped.shape {
            egui::Shape::Text(text) if rect.contains(text.pos) => {
                Some((text.galley.text().to_owned(), text.pos.y))
            }
            _ => None,
        };
        self.ui.output().shapes.iter().filter_map(text).collect()
    }

    pub fn settle(&mut self) {
        self.ui.run_steps(3);
    }

    /// Runs frames until a wheel gesture has timed out and the host has caught up.
    pub fn pause(&mut self) {
        self.ui.run_steps(10);
    }

    /// Runs frames until another thread's work has come as far as `reached` says.
    #[track_caller]
    pub fn wait_until(&mut self, reached: impl Fn(&Self) -> bool) {
        let found = (0..6000).any(|_| {
            std::thread::sleep(Duration::from_millis(50));
            self.ui.step();
            reached(self)
        });
        assert!(found, "the editor never got there");
        self.settle();
    }

    #[track_caller]
    pub fn wait_for(&mut self, name: &str) {
        self.wait_until(|rig| rig.has(name));
    }

    pub fn click(&mut self, name: &str) {
        self.node(name).click();
        self.settle();
    }

    /// Clicks through a context menu. A submenu's name ends in an arrow.
    pub fn menu(&mut self, name: &str, entries: &[&str]) {
        self.node(name).click_secondary();
        self.settle();
        self.choose(entries);
    }

    pub fn choose(&mut self, entries: &[&str]) {
        for entry in entries {
            let submenu = format!("{entry} ⏵");
            self.click(if self.has(&submenu) { &submenu } else { entry });
        }
    }

    pub fn button(&mut self, pos: Pos2, pressed: bool) {
        let modifiers = Modifiers::NONE;
        self.ui.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers,
        });
    }

    pub fn double_click(&mut self, at: Pos2) {
        self.pause();
        self.ui.hover_at(at);
        [true, false, true, false].into_iter().for_each(|pressed| self.button(at, pressed));
        self.settle();
    }

    /// Presses at `from` and moves to `to`, without letting go.
    pub fn pull(&mut self, from: Pos2, to: Pos2) {
        self.ui.hover_at(from);
        self.button(from, true);
        (1..=3).for_each(|step| self.ui.hover_at(from.lerp(to, step as f32 / 3.0)));
        self.ui.step();
    }

    pub fn drag(&mut self, from: Pos2, to: Pos2) {
        self.pull(from, to);
        self.button(to, false);
        self.settle();
    }

    pub fn drag_by(&mut self, name: &str, delta: Vec2) {
        let from = self.rect(name).center();
        self.drag(from, from + delta);
    }

    /// Drags a modulation source onto a control.
    pub fn connect(&mut self, source: &str, target: &str) {
        self.drag(self.rect(&format!("{source} source")).center(), self.rect(target).center());
    }

    pub fn wheel(&mut self, name: &str, notches: f32) {
        self.node(name).hover();
        self.ui.event(Event::MouseWheel {
            unit: MouseWheelUnit::Line,
            delta: vec2(0.0, notches),
            modifiers: Modifiers::NONE,
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
        });
        self.ui.step();
    }

    pub fn hold(&mut self, modifiers: Modifiers) {
        self.ui.event(Event::ModifiersChanged(modifiers));
        self.ui.step();
    }

    pub fn focus(&mut self, name: &str) {
        self.node(name).focus();
        self.ui.run_steps(2);
    }

    pub fn press(&mut self, key: Key) {
        self.ui.key_press(key);
        self.settle();
    }

    /// Types into the field that has the keyboard, and presses Enter.
    pub fn enter(&mut self, text: &str) {
        self.ui.event(Event::Text(text.into()));
        self.press(Key::Enter);
    }

    /// Opens a control's field from the keyboard, and enters `text`.
    pub fn type_into(&mut self, name: &str, text: &str) {
        self.focus(name);
        self.press(Key::Enter);
        self.enter(text);
    }

    /// The parameters edited since the last call, once for each gesture. Every gesture must have
    /// ended, and every change must lie inside one.
    pub fn gestures(&mut self) -> Vec<Param> {
        let (mut open, mut ended) = (BTreeSet::new(), Vec::new());
        for call in std::mem::take(&mut self.host.state().calls) {
            let in_order = match call {
                Call::Begin(param) => open.insert(param),
                Call::Set(param) => open.contains(&param),
                Call::End(param) => {
                    ended.push(param);
                    open.remove(&param)
                }
            };
            assert!(in_order, "{call:?} is out of order");
        }
        assert!(open.is_empty(), "{open:?} never ended");
        ended.sort();
        ended
    }

    pub fn patch(&self) -> Patch {
        let mut patch = Patch::default();
        Param::all().for_each(|param| patch.set(param, self.host.value(param)));
        patch
    }
}
