//! Makes the app reopen as it was closed.

use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use nice_plug::prelude::Params;

use crate::cli::terminal::warn;
use crate::plugin::standalone::{StateFile, instance};
use crate::storage::paths::data_folder;
use crate::sync::lock;

const FILE: &str = "standalone.json";
/// The time between saves, which is the most work that a crash or a power cut can lose.
const AUTOSAVE: Duration = Duration::from_secs(5);

static STATE: Mutex<Option<StateFile>> = Mutex::new(None);

/// Arranges for the saved state to be loaded. Call this before the framework makes the plugin.
pub fn start() {
    instance::on_created(restore);
}

/// Writes the app's state to its file. Does nothing unless the app is running.
pub fn save() -> Result<(), String> {
    lock(&STATE).as_mut().map_or(Ok(()), StateFile::save)
}

fn restore(params: Arc<dyn Params>) {
    let (file, problem) = StateFile::open(data_folder().join(FILE), params);
    problem.into_iter().for_each(warn);
    *lock(&STATE) = Some(file);
    // Without this thread the state is still saved on closing.
    let _ = thread::Builder::new().spawn(|| {
        let mut was_failing = false;
        loop {
            thread::sleep(AUTOSAVE);
            let problem = save().err();
            if !std::mem::replace(&mut was_failing, problem.is_some()) {
                problem.into_iter().for_each(warn);
            }
        }
    });
}
