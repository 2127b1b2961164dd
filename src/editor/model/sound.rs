//! The editor's copy of the sound. Every edit passes through it, to become host gestures and an
//! undo step.

use std::mem;
use std::sync::Arc;

use egui::Id;

use super::history::{Direction, History, UndoStep, UndoableSession};
use crate::editor::Host;
use crate::patch::session::Session;
use crate::patch::table::Section;
use crate::patch::{Param, Patch};

/// For how many seconds a value that the editor set is shown while the host still reports another.
const HOST_LAG: f64 = 0.5;

/// A widget that keeps an edit open over several frames.
struct EditOwner {
    widget: Id,
    until: f64,
    renewed: bool,
}

pub struct Sound {
    pub host: Arc<dyn Host>,
    /// The last section copied of each kind, with the patch that it was copied from.
    pub copies: Vec<(Section, Patch)>,
    patch: Patch,
    positions: Vec<f32>,
    /// For each parameter, the time until which the host's value is ignored after an edit.
    ignore_host_until: Vec<f64>,
    session: Session,
    revision: u64,
    /// The old values from before the edit in progress. Each of its parameters is in an open
    /// gesture.
    edit: UndoStep,
    owner: Option<EditOwner>,
    history: History,
    /// The old values from before Match's candidates were auditioned.
    audition: UndoStep,
    now: f64,
}

impl Sound {
    pub fn new(host: Arc<dyn Host>) -> Self {
        Self {
            copies: Vec::new(),
            patch: Patch::default(),
            positions: Param::all().map(|p| p.spec().range.normalize(p.spec().default)).collect(),
            ignore_host_until: vec![0.0; Param::all().len()],
            revision: host.session_revision(),
            session: host.session(),
            edit: UndoStep::default(),
            owner: None,
            history: History::default(),
            audition: UndoStep::default(),
            now: 0.0,
            host,
        }
    }

    /// Reads the parameters and the session that the host has changed.
    pub fn begin_frame(&mut self, now: f64) {
        self.now = now;
        for param in Param::all() {
            let (index, position) = (param.index(), self.host.position(param));
            if position != self.positions[index] && now >= self.ignore_host_until[index] {
                self.positions[index] = position;
                self.patch.set(param, param.spec().range.tidy(position));
            }
        }
        self.refresh_session();
    }

    /// Ends the edit unless a widget keeps it open. Returns the seconds until another frame is
    /// needed, if one is.
    pub fn end_frame(&mut self) -> Option<f64> {
        let now = self.now;
        let is_kept_open =
            |owner: &mut EditOwner| mem::take(&mut owner.renewed) || now < owner.until;
        if !self.owner.as_mut().is_some_and(is_kept_open) {
            self.finish();
        }
        let deadlines =
            self.ignore_host_until.iter().chain(self.owner.as_ref().map(|owner| &owner.until));
        deadlines.map(|deadline| deadline - now).filter(|&wait| wait > 0.0).reduce(f64::min)
    }

    /// Ends the edit and clears the deadlines, because a new window's clock starts from zero.
    pub fn close(&mut self) {
        self.finish();
        self.ignore_host_until.fill(0.0);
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

    /// Keeps the edit open through this frame and for `timeout` seconds more, so that a drag or a
    /// spin of the wheel is one gesture.
    pub fn keep_edit_open(&mut self, widget: Id, timeout: f64) {
        if self.owner.as_ref().is_some_and(|owner| owner.widget != widget) {
            self.finish();
        }
        self.owner = Some(EditOwner { widget, until: self.now + timeout, renewed: true });
    }

    /// Begins a host gesture on `param` without changing it, for touch automation.
    pub fn touch(&mut self, param: Param) {
        self.finish_abandoned_edit();
        if self.edit.values.iter().all(|&(edit, _)| edit != param) {
            self.edit.values.push((param, self.patch[param]));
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
            self.ignore_host_until[param.index()] = self.now + HOST_LAG;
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

    /// Whether `param` has `value`. One that has been through a host as a knob position may differ
    /// in its last digit.
    pub fn is_at(&self, param: Param, value: f32) -> bool {
        value == self.patch[param]
            || (param.spec().range.normalize(value) - self.position(param)).abs() <= 1e-6
    }

    /// Edits the present sound to match `patch`. Its notes and tails ring on.
    pub fn set_all(&mut self, patch: &Patch) {
        Param::all().for_each(|param| self.set(param, patch[param]));
    }

    /// Replaces the sound with another, which the old one's notes and tails do not take on.
    pub fn load(&mut self, patch: &Patch) {
        self.change_sound(&Param::all().map(|param| (param, patch[param])).collect::<Vec<_>>());
    }

    fn change_sound(&mut self, values: &[(Param, f32)]) {
        if values.iter().all(|&(param, value)| self.is_at(param, value)) {
            return;
        }
        self.host.begin_sound_change();
        values.iter().for_each(|&(param, value)| self.set(param, value));
        self.host.end_sound_change();
        self.edit.is_sound_change = true;
    }

    /// Changes the labels, the saved preset or the tuning, as a part of the undo step.
    pub fn edit_session(&mut self, change: impl FnOnce(&mut Session)) {
        self.finish_abandoned_edit();
        self.refresh_session();
        if self.edit.session.is_none() {
            self.edit.session = Some(self.undoable_session());
        }
        self.amend_session(change);
    }

    /// Changes the session in a way that undo leaves alone.
    pub fn amend_session(&mut self, change: impl FnOnce(&mut Session)) {
        self.session = self.host.session();
        change(&mut self.session);
        self.host.set_session(self.session.clone());
    }

    /// Changes the labels and the saved preset to follow a change to a file, which undo cannot take
    /// back. `change` is called on the present, and then as [`History::rewrite`] says.
    pub fn rewrite_history(&mut self, change: impl Fn(&mut UndoableSession) -> bool) {
        self.finish();
        self.keep_audition();
        self.refresh_session();
        let mut present = self.undoable_session();
        change(&mut present);
        if present != self.undoable_session() {
            self.amend_session(|it| (it.labels, it.saved) = (present.labels, present.saved));
        }
        self.history.rewrite(change);
    }

    pub fn can(&self, direction: Direction) -> bool {
        let is_pending = !self.edit.values.is_empty() || !self.audition.is_empty();
        self.history.can(direction) || direction == Direction::Undo && is_pending
    }

    pub fn undo_or_redo(&mut self, direction: Direction) {
        self.finish();
        self.keep_audition();
        let Some(step) = self.history.take(direction) else { return };
        if step.is_sound_change {
            self.change_sound(&step.values);
        } else {
            step.values.iter().for_each(|&(param, value)| self.set(param, value));
        }
        if let Some(UndoableSession { labels, saved, tuning }) = step.session {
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

    fn undoable_session(&self) -> UndoableSession {
        let Session { labels, saved, tuning, .. } = self.session.clone();
        UndoableSession { labels, saved, tuning }
    }

    fn finish_abandoned_edit(&mut self) {
        if self.owner.as_ref().is_some_and(|owner| !owner.renewed) {
            self.finish();
        }
    }

    /// Ends the edit, as an undo step.
    pub fn finish(&mut self) {
        self.owner = None;
        let step = self.end_gestures();
        if !step.is_empty() {
            self.keep_audition();
            self.history.record(step);
        }
    }

    /// Ends the edit without an undo step of its own. All such edits in a row become one step, at
    /// [`Self::keep_audition`] or before the next ordinary edit.
    pub fn finish_as_audition(&mut self) {
        let (step, mut all) = (self.end_gestures(), mem::take(&mut self.audition));
        for (param, before) in step.values {
            if all.values.iter().all(|&(known, _)| known != param) {
                all.values.push((param, before));
            }
        }
        all.session = all.session.or(step.session);
        all.is_sound_change |= step.is_sound_change;
        self.audition = self.without_unchanged(all);
    }

    pub fn keep_audition(&mut self) {
        if !self.audition.is_empty() {
            self.history.record(mem::take(&mut self.audition));
        }
    }

    /// Ends the open host gestures, and returns the old values of what really changed.
    fn end_gestures(&mut self) -> UndoStep {
        let step = mem::take(&mut self.edit);
        step.values.iter().for_each(|&(param, _)| self.host.end_gesture(param));
        self.without_unchanged(step)
    }

    fn without_unchanged(&self, mut step: UndoStep) -> UndoStep {
        step.values.retain(|&(param, before)| self.patch[param] != before);
        step.session = step.session.filter(|session| *session != self.undoable_session());
        step
    }
}
