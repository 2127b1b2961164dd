//! The editor's copy of the sound. Every edit passes through it, to become host gestures and an
//! undo step.

use std::mem;
use std::sync::Arc;

use egui::Id;

use super::history::{Direction, History, Papers, Step};
use crate::editor::Host;
use crate::patch::session::Session;
use crate::patch::{Param, Patch};

/// For how many seconds a value that the editor set is shown while the host still reports another.
const HOST_LAG: f64 = 0.5;

/// A widget that keeps an edit open over several frames.
struct Grip {
    widget: Id,
    until: f64,
    renewed: bool,
}

pub struct Sound {
    pub host: Arc<dyn Host>,
    patch: Patch,
    positions: Vec<f32>,
    /// Until when each parameter waits for the host to catch up.
    awaited: Vec<f64>,
    session: Session,
    revision: u64,
    /// What the edit in progress has overwritten. Each of its parameters is in a gesture.
    open: Step,
    grip: Option<Grip>,
    history: History,
    now: f64,
}

impl Sound {
    pub fn new(host: Arc<dyn Host>) -> Self {
        Self {
            patch: Patch::default(),
            positions: Param::all().map(|p| p.spec().range.normalize(p.spec().default)).collect(),
            awaited: vec![0.0; Param::all().len()],
            revision: host.session_revision(),
            session: host.session(),
            open: Step::default(),
            grip: None,
            history: History::default(),
            now: 0.0,
            host,
        }
    }

    /// Takes in what the host has changed.
    pub fn begin_frame(&mut self, now: f64) {
        self.now = now;
        for param in Param::all() {
            let (index, position) = (param.index(), self.host.position(param));
            if position != self.positions[index] && now >= self.awaited[index] {
                self.positions[index] = position;
                self.patch.set(param, param.spec().range.tidy(position));
            }
        }
        self.refresh_session();
    }

    /// Ends the edit unless a widget still grips it. Returns in how many seconds another frame is
    /// needed, if one is.
    pub fn end_frame(&mut self) -> Option<f64> {
        let now = self.now;
        let gripped = |grip: &mut Grip| mem::take(&mut grip.renewed) || now < grip.until;
        if !self.grip.as_mut().is_some_and(gripped) {
            self.finish();
        }
        let deadlines = self.awaited.iter().chain(self.grip.as_ref().map(|grip| &grip.until));
        deadlines.map(|deadline| deadline - now).filter(|&wait| wait > 0.0).reduce(f64::min)
    }

    /// Ends the edit and forgets the window's clock.
    pub fn close(&mut self) {
        self.finish();
        self.awaited.fill(0.0);
    }

    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    pub fn session(&self) -> &Session {
        &self.session
    }

    pub fn position(&self, param: Param) -> f32 {
        self.positions[param.index()]
    }

    pub fn display(&self, param: Param) -> String {
        param.spec().range.display(self.patch[param])
    }

    /// Keeps the edit open through this frame and for `linger` seconds more, so that a drag or a
    /// spin of the wheel is one gesture.
    pub fn grip(&mut self, widget: Id, linger: f64) {
        if self.grip.as_ref().is_some_and(|grip| grip.widget != widget) {
            self.finish();
        }
        self.grip = Some(Grip { widget, until: self.now + linger, renewed: true });
    }

    /// Begins a gesture without moving anything, as a finger on a fader does.
    pub fn touch(&mut self, param: Param) {
        self.drop_stale_grip();
        if self.open.values.iter().all(|&(open, _)| open != param) {
            self.open.values.push((param, self.patch[param]));
            self.host.begin_gesture(param);
        }
    }

    pub fn set(&mut self, param: Param, value: f32) {
        let range = &param.spec().range;
        let value = range.constrain(value);
        if value != self.patch[param] {
            self.touch(param);
            self.patch.set(param, value);
            self.positions[param.index()] = range.normalize(value);
            self.awaited[param.index()] = self.now + HOST_LAG;
            self.host.set_position(param, self.position(param));
        }
    }

    /// Sets a knob position, to four figures so that presets stay readable.
    pub fn turn(&mut self, param: Param, position: f32) {
        let value = param.spec().range.plain(position);
        self.set(param, format!("{value:.3e}").parse().unwrap_or(value));
    }

    pub fn reset(&mut self, param: Param) {
        self.set(param, param.spec().default);
    }

    pub fn load(&mut self, patch: &Patch) {
        Param::all().for_each(|param| self.set(param, patch[param]));
    }

    /// Changes the labels, the saved preset or the tuning, as a part of the undo step.
    pub fn edit_session(&mut self, change: impl FnOnce(&mut Session)) {
        self.drop_stale_grip();
        self.refresh_session();
        if self.open.papers.is_none() {
            self.open.papers = Some(self.papers());
        }
        self.amend_session(change);
    }

    /// Changes the session in a way that undo leaves alone.
    pub fn amend_session(&mut self, change: impl FnOnce(&mut Session)) {
        self.session = self.host.session();
        change(&mut self.session);
        self.host.set_session(self.session.clone());
    }

    pub fn can(&self, direction: Direction) -> bool {
        self.history.can(direction) || direction == Direction::Undo && !self.open.values.is_empty()
    }

    pub fn travel(&mut self, direction: Direction) {
        self.finish();
        let Some(step) = self.history.take(direction) else { return };
        for (param, value) in step.values {
            self.set(param, value);
        }
        if let Some(Papers { labels, saved, tuning }) = step.papers {
            self.edit_session(|session| {
                (session.labels, session.saved, session.tuning) = (labels, saved, tuning);
            });
        }
        let reverse = self.end_gestures();
        self.history.keep_reverse(direction, reverse);
    }

    fn refresh_session(&mut self) {
        let revision = self.host.session_revision();
        if mem::replace(&mut self.revision, revision) != revision {
            self.session = self.host.session();
        }
    }

    fn papers(&self) -> Papers {
        let Session { labels, saved, tuning, .. } = self.session.clone();
        Papers { labels, saved, tuning }
    }

    fn drop_stale_grip(&mut self) {
        if self.grip.as_ref().is_some_and(|grip| !grip.renewed) {
            self.finish();
        }
    }

    fn finish(&mut self) {
        self.grip = None;
        let step = self.end_gestures();
        if !step.values.is_empty() || step.papers.is_some() {
            self.history.record(step);
        }
    }

    /// Returns what the edit changed in the end.
    fn end_gestures(&mut self) -> Step {
        let mut step = mem::take(&mut self.open);
        step.values.iter().for_each(|&(param, _)| self.host.end_gesture(param));
        step.values.retain(|&(param, before)| self.patch[param] != before);
        step.papers = step.papers.filter(|papers| *papers != self.papers());
        step
    }
}
