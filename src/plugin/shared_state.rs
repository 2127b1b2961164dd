//! State shared by the audio thread, the editor and the host's save and load calls.

use std::array;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF32;
use nice_plug::nice_warn;
use nice_plug::prelude::{ParamPtr, Params};

use super::midi_learn::MidiLearn;
use super::mts::MtsLibrary;
use super::params::{HostParams, stored_position};
use super::sound_change::SoundChanges;
use super::state::{self, StateFields};
use crate::patch::session::Session;
use crate::patch::text::printable;
use crate::patch::{KeyTable, Param};
use crate::plugin::MainThreadQueue;
use crate::sync::lock;

pub(super) struct SharedState {
    pub params: HostParams,
    pub sound_changes: SoundChanges,
    pub midi_learn: MidiLearn,
    pub main_thread: Arc<MainThreadQueue>,
    /// Present if the MTS-ESP library is installed.
    pub mts: Option<Arc<MtsLibrary>>,
    /// The audio thread never takes this lock, so `session.controllers` in here can be out of date:
    /// `midi_learn` has the current bindings.
    fields: Mutex<StateFields>,
    /// Counts changes to the session.
    revision: AtomicU64,
    /// Each key's frequency, or NaN if it is unmapped. A torn read is harmless: `keys_changed` is
    /// set after each write, and causes another read.
    keys: [AtomicF32; 128],
    keys_changed: AtomicBool,
}

impl SharedState {
    pub fn new() -> Self {
        let shared = Self {
            params: HostParams::new(),
            sound_changes: SoundChanges::default(),
            midi_learn: MidiLearn::new(),
            main_thread: Arc::default(),
            mts: MtsLibrary::connect().map(Arc::new),
            fields: Mutex::default(),
            revision: AtomicU64::new(0),
            keys: array::from_fn(|_| AtomicF32::new(0.0)),
            keys_changed: AtomicBool::new(false),
        };
        shared.set_keys(&KeyTable::default());
        shared
    }

    /// Moves a knob for the editor or a state load. Never on the audio thread.
    pub fn edit(&self, param: Param, position: f32) {
        self.sound_changes.note_move(param, position - self.params.position(param));
        self.params.set_position(param, position);
    }

    /// Moves a knob for the host, unless the editor has moved it and the host does not know yet.
    /// Returns whether its value changed.
    pub fn automate(&self, param: Param, position: f32) -> bool {
        !self.main_thread.edits.has_untold_value(param) && self.params.set_position(param, position)
    }

    /// Loads a host's state as one change of sound. Returns false, and changes nothing, if `json`
    /// is no state.
    pub fn load_state(&self, json: &[u8]) -> bool {
        let mut state = match state::parse(json) {
            Ok(state) => state,
            Err(cause) => {
                nice_warn!("This project's saved state cannot be read: {}", printable(&cause));
                return false;
            }
        };
        state::filter(&mut state);
        self.sound_changes.begin();
        for param in Param::all() {
            self.main_thread.edits.discard_value(param);
            self.edit(param, stored_position(param, state.params.get(&param.spec().id)));
        }
        self.deserialize_fields(&state.fields);
        self.sound_changes.end();
        true
    }

    pub fn session(&self) -> Session {
        Session { controllers: self.midi_learn.ids(), ..lock(&self.fields).session.clone() }
    }

    pub fn set_session(&self, session: Session) {
        let mut fields = lock(&self.fields);
        if session.tuning != fields.session.tuning {
            self.retune(&session, &mut fields.notice);
        }
        self.midi_learn.set_ids(&session.controllers);
        fields.session = session;
        self.bump_revision();
    }

    pub fn revision(&self) -> u64 {
        self.revision.load(Ordering::Acquire)
    }

    pub fn bump_revision(&self) {
        self.revision.fetch_add(1, Ordering::Release);
    }

    pub fn take_notice(&self) -> Option<String> {
        lock(&self.fields).notice.take()
    }

    pub fn keys(&self) -> KeyTable {
        KeyTable(array::from_fn(|key| {
            Some(self.keys[key].load(Ordering::Relaxed)).filter(|hertz| !hertz.is_nan())
        }))
    }

    /// Whether the tuning has changed since the last call.
    pub fn take_tuning_changed(&self) -> bool {
        self.keys_changed.load(Ordering::Relaxed)
            && self.keys_changed.swap(false, Ordering::Acquire)
    }

    fn retune(&self, session: &Session, notice: &mut Option<String>) {
        self.set_keys(&session.tuning.keys().unwrap_or_else(|cause| {
            notice.get_or_insert(format!("Playing in equal temperament: {cause}"));
            KeyTable::default()
        }));
    }

    fn set_keys(&self, keys: &KeyTable) {
        for (shared, hertz) in self.keys.iter().zip(keys.0) {
            shared.store(hertz.unwrap_or(f32::NAN), Ordering::Relaxed);
        }
        self.keys_changed.store(true, Ordering::Release);
    }
}

// SAFETY: the pointers are into a boxed slice that lives, unchanged, as long as `self`.
unsafe impl Params for SharedState {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        Param::all()
            .map(|param| {
                (param.spec().id.clone(), self.params.pointer(param), param.spec().group.clone())
            })
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = lock(&self.fields);
        fields.session.controllers = self.midi_learn.ids();
        fields.write()
    }

    fn deserialize_fields(&self, serialized: &BTreeMap<String, String>) {
        let mut loaded = StateFields::read(serialized);
        let mut fields = lock(&self.fields);
        self.retune(&loaded.session, &mut loaded.notice);
        self.midi_learn.set_ids(&loaded.session.controllers);
        if let Some(notice) = &loaded.notice {
            nice_warn!("{}", printable(notice));
        }
        *fields = loaded;
        self.bump_revision();
    }
}
