//! The standalone app's memory. It keeps in a file what a host would keep in a project: the sound,
//! the tuning, MIDI learn and the window's size.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{ParamPtr, Params, Plugin, PluginState};

use super::Setpoint;
use crate::patch::text::about;
use crate::storage::atomic::AtomicFile;
use crate::storage::read::read_bytes;

/// The largest state file. A state holds two Scala files of up to 1 MiB, and perhaps a copy of a
/// newer state.
const MAX_MEBIBYTES: u64 = 32;

/// Ties an instance of the plugin to a file.
pub(crate) struct StateFile {
    path: PathBuf,
    params: Arc<dyn Params>,
    /// The state as last read or written. An app that changed nothing writes nothing, and so does
    /// not undo what a second one has stored.
    stored: String,
}

impl StateFile {
    /// Loads the file, if there is one, into an instance that is not running yet. A file that cannot
    /// be read is set aside, and the second result says so.
    pub fn open(path: PathBuf, params: Arc<dyn Params>) -> (Self, Option<String>) {
        let mut problem = None;
        match read(&path) {
            Ok(Some(state)) => restore(&*params, state),
            Ok(None) => {}
            Err(cause) => problem = Some(set_aside(&path, &cause)),
        }
        let stored = capture(&*params);
        (Self { path, params, stored }, problem)
    }

    /// Writes the file if the state has changed.
    pub fn save(&mut self) -> Result<(), String> {
        let state = capture(&*self.params);
        if state != self.stored {
            write(&self.path, &state).map_err(|cause| about(&self.path, cause))?;
            self.stored = state;
        }
        Ok(())
    }
}

fn read(path: &Path) -> Result<Option<PluginState>, String> {
    if !path.exists() {
        return Ok(None);
    }
    let bytes = read_bytes(path, MAX_MEBIBYTES)?;
    super::state::parse(&bytes).map(Some).map_err(|cause| about(path, cause))
}

fn write(path: &Path, state: &str) -> io::Result<()> {
    path.parent().map(fs::create_dir_all).transpose()?;
    AtomicFile::with_text(path, state)?.replace()
}

fn set_aside(path: &Path, problem: &str) -> String {
    let kept = path.with_extension("unreadable.json");
    match fs::rename(path, &kept) {
        Ok(()) => format!("{problem}. Starting from Init; the file is kept as {}", kept.display()),
        Err(_) => format!("{problem}. Starting from Init"),
    }
}

/// The JSON that the framework would give a host.
fn capture(params: &dyn Params) -> String {
    let values = params.param_map().into_iter().map(|(id, pointer, _)| {
        // SAFETY: the pointer is into `params`, which is borrowed for this whole call.
        let value = unsafe { pointer.unmodulated_plain_value() };
        match pointer {
            ParamPtr::FloatParam(_) => (id, ParamValue::F32(value)),
            _ => (id, ParamValue::I32(value as i32)),
        }
    });
    let (version, fields) = (Setpoint::VERSION.to_owned(), params.serialize_fields());
    let state = PluginState { version, params: values.collect(), fields };
    serde_json::to_string(&state).unwrap_or_default()
}

fn restore(params: &dyn Params, mut state: PluginState) {
    Setpoint::filter_state(&mut state);
    for (id, pointer, _) in params.param_map() {
        let value = match state.params.get(&id) {
            Some(&ParamValue::F32(value)) => value,
            Some(&ParamValue::I32(value)) => value as f32,
            _ => continue,
        };
        // SAFETY: as in `capture`. Setting a value only stores to atomics.
        unsafe { pointer._internal_set_normalized_value(pointer.preview_normalized(value)) };
    }
    params.deserialize_fields(&state.fields);
}

/// Gives the app its plugin's parameters. The framework creates the plugin and keeps it private, so
/// the plugin calls `created` as it is made.
#[cfg(feature = "standalone")]
pub(crate) mod instance {
    use std::sync::{Arc, OnceLock};

    use nice_plug::prelude::Params;

    static ON_CREATED: OnceLock<fn(Arc<dyn Params>)> = OnceLock::new();

    /// Only the app sets this, so an instance in a host is left alone.
    pub fn on_created(callback: fn(Arc<dyn Params>)) {
        ON_CREATED.get_or_init(|| callback);
    }

    pub fn created(params: Arc<dyn Params>) {
        if let Some(callback) = ON_CREATED.get() {
            callback(params);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::patch::session::{ScalaFile, Session};

    fn open(path: &Path) -> (StateFile, Option<String>) {
        StateFile::open(path.into(), Setpoint::default().params())
    }

    fn positions(file: &StateFile) -> Vec<f32> {
        let pointers = file.params.param_map().into_iter();
        // SAFETY: the pointers are into `file`.
        pointers.map(|(_, pointer, _)| unsafe { pointer.unmodulated_normalized_value() }).collect()
    }

    #[test]
    fn the_app_reopens_as_it_was_closed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/app.json");
        let (mut first, problem) = open(&path);
        let (mut idle, _) = open(&path);
        assert_eq!(problem, None);

        let mut rng = fastrand::Rng::with_seed(1);
        for (_, pointer, _) in first.params.param_map() {
            // SAFETY: the pointer is into `first`.
            unsafe { pointer._internal_set_normalized_value(rng.f32()) };
        }
        let mut session = Session { window: Some([1500, 950]), ..Session::default() };
        session.labels.name = "Mine".into();
        session.controllers.insert(21, "osc1.ki".into());
        let text = "Fifths\n2\n3/2\n2/1\n".into();
        session.tuning.scale = Some(ScalaFile { name: "fifths.scl".into(), text });
        let mut fields = first.params.serialize_fields();
        fields.insert("session".into(), serde_json::to_string(&session).unwrap());
        first.params.deserialize_fields(&fields);
        first.save().unwrap();
        idle.save().unwrap();

        let (second, problem) = open(&path);
        assert_eq!(problem, None);
        assert!(positions(&second) == positions(&first) && positions(&second) != positions(&idle));
        let reopened = serde_json::from_str(&second.params.serialize_fields()["session"]);
        assert_eq!(reopened.ok(), Some(session));
    }

    #[test]
    fn a_damaged_file_is_named_and_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("app.json");
        fs::write(&path, "{\"params\": {").unwrap();
        let (file, problem) = open(&path);
        assert!(problem.unwrap().contains("app.unreadable.json"));
        assert_eq!(fs::read(folder.path().join("app.unreadable.json")).unwrap(), b"{\"params\": {");
        assert_eq!(positions(&file), positions(&open(&path).0));
    }
}
