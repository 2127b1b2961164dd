//! A host around a real engine, which records what the editor tells it.

use std::mem;
use std::sync::{Arc, Mutex, MutexGuard};

use setpoint::editor::Host;
use setpoint::engine::{Engine, Event, Snapshot};
use setpoint::patch::preset::Preset;
use setpoint::patch::session::Session;
use setpoint::patch::{KeyTable, Param, Patch};

pub const RATE: f32 = 48_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Begin(Param),
    Set(Param),
    End(Param),
}

pub struct State {
    pub engine: Engine,
    pub calls: Vec<Call>,
    /// For each sound change, the parameters that moved within it.
    pub sound_changes: Vec<Vec<Param>>,
    in_sound_change: bool,
    pub events: Vec<Event>,
    pub notice: Option<String>,
    /// The name and the keys of an MTS-ESP master's scale.
    pub master: Option<(String, KeyTable)>,
    /// While this is `Some`, edits are queued here, as a host delays them until its next block.
    pub delayed: Option<Vec<(Param, f32)>>,
    positions: Vec<f32>,
    session: Session,
    revision: u64,
    learning: Option<Param>,
    audio: Vec<f32>,
    snapshot: Option<Snapshot>,
    peaks: [f32; 2],
}

pub struct Mock(Mutex<State>);

impl Mock {
    pub fn new() -> Arc<Self> {
        let position = |param: Param| param.spec().range.normalize(param.spec().default);
        Arc::new(Self(Mutex::new(State {
            engine: Engine::new(RATE, &Patch::default()),
            calls: Vec::new(),
            sound_changes: Vec::new(),
            in_sound_change: false,
            events: Vec::new(),
            notice: None,
            master: None,
            delayed: None,
            positions: Param::all().map(position).collect(),
            session: Session::default(),
            revision: 0,
            learning: None,
            audio: Vec::new(),
            snapshot: None,
            peaks: [0.0; 2],
        })))
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    /// Moves a parameter as automation does.
    pub fn automate(&self, param: Param, value: f32) {
        let mut state = self.state();
        state.positions[param.index()] = param.spec().range.normalize(value);
        state.engine.set(param, value);
    }

    /// Loads a preset as opening a project does.
    pub fn load(&self, preset: &Preset) {
        Param::all().for_each(|param| self.automate(param, preset.patch[param]));
        self.set_session(Session {
            labels: preset.labels.clone(),
            saved: preset.to_text(),
            ..self.session()
        });
    }

    pub fn value(&self, param: Param) -> f32 {
        param.spec().range.tidy(self.position(param))
    }

    /// Runs the engine, and keeps its output for the editor.
    pub fn play(&self, seconds: f32) {
        let mut state = self.state();
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; (seconds * RATE) as usize]);
        state.engine.process(&mut left, &mut right);
        state.audio.extend(left.iter().zip(&right).map(|(left, right)| left.midpoint(*right)));
        state.peaks = [left, right].map(|side| side.iter().fold(0.0, |peak, x| x.abs().max(peak)));
        state.snapshot = Some(state.engine.snapshot());
    }
}

impl Host for Mock {
    fn position(&self, param: Param) -> f32 {
        self.state().positions[param.index()]
    }

    fn begin_gesture(&self, param: Param) {
        self.state().calls.push(Call::Begin(param));
    }

    fn set_position(&self, param: Param, position: f32) {
        let mut state = self.state();
        state.calls.push(Call::Set(param));
        if state.in_sound_change {
            state.sound_changes.last_mut().unwrap().push(param);
        }
        if let Some(delayed) = &mut state.delayed {
            return delayed.push((param, position));
        }
        state.positions[param.index()] = position;
        state.engine.set(param, param.spec().range.plain(position));
    }

    fn end_gesture(&self, param: Param) {
        self.state().calls.push(Call::End(param));
    }

    fn begin_sound_change(&self) {
        let mut state = self.state();
        assert!(!mem::replace(&mut state.in_sound_change, true), "sound changes are nested");
        state.sound_changes.push(Vec::new());
    }

    fn end_sound_change(&self) {
        assert!(mem::take(&mut self.state().in_sound_change), "no sound change has begun");
    }

    fn session(&self) -> Session {
        self.state().session.clone()
    }

    fn session_revision(&self) -> u64 {
        self.state().revision
    }

    fn set_session(&self, session: Session) {
        let mut state = self.state();
        state.session = session;
        state.revision += 1;
    }

    fn take_notice(&self) -> Option<String> {
        self.state().notice.take()
    }

    fn learn(&self, param: Option<Param>) {
        self.state().learning = param;
    }

    fn learning(&self) -> Option<Param> {
        self.state().learning
    }

    fn send(&self, event: Event) {
        let mut state = self.state();
        state.events.push(event);
        state.engine.send(event);
    }

    fn sample_rate(&self) -> f32 {
        RATE
    }

    fn receive(&self, audio: &mut Vec<f32>) -> Option<Snapshot> {
        let mut state = self.state();
        audio.append(&mut state.audio);
        state.snapshot.take()
    }

    fn take_peaks(&self) -> [f32; 2] {
        mem::take(&mut self.state().peaks)
    }

    fn arp_step(&self) -> Option<usize> {
        self.state().engine.arp_step()
    }

    fn mts_scale(&self) -> Option<(String, KeyTable)> {
        self.state().master.clone()
    }
}
