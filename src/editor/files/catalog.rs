//! The editor's copy of the library. A large preset folder is read on a thread of its own, so that
//! no frame waits for it.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};

use crate::storage::library::Library;

/// How many files may be looked at or read within a frame. A small folder is then listed at once.
const FILES_PER_FRAME: usize = 100;

pub struct Catalog {
    /// Shared only while a refresh is running, which works on a copy.
    library: Arc<Library>,
    revision: u64,
    refresh: Option<JoinHandle<Library>>,
    cancelled: Arc<AtomicBool>,
}

impl Catalog {
    pub fn new(folder: PathBuf) -> Self {
        let library = Arc::new(Library::unread(folder));
        let mut catalog = Self { library, revision: 0, refresh: None, cancelled: Arc::default() };
        catalog.refresh();
        catalog
    }

    pub fn library(&self) -> &Library {
        &self.library
    }

    /// The library, for changing. Waits first for a running refresh, whose result would undo the
    /// change.
    pub fn library_mut(&mut self) -> &mut Library {
        self.wait();
        self.revision += 1;
        Arc::make_mut(&mut self.library)
    }

    /// A counter that rises whenever the library may have changed.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn is_reading(&self) -> bool {
        self.refresh.is_some()
    }

    /// Starts to read the folder again.
    pub fn refresh(&mut self) {
        let mut budget = 0..FILES_PER_FRAME;
        if self.is_reading() || self.library_mut().refresh_while(|| budget.next().is_some()) {
            return;
        }
        let (shared, cancelled) = (self.library.clone(), self.cancelled.clone());
        let read = move || {
            let mut library = Library::clone(&shared);
            library.refresh_while(|| !cancelled.load(Relaxed));
            library
        };
        match thread::Builder::new().name("Setpoint presets".into()).spawn(read) {
            Ok(thread) => self.refresh = Some(thread),
            Err(_) => self.library_mut().refresh(),
        }
    }

    /// Takes the result of a refresh that has ended. Call it in every frame.
    pub fn poll(&mut self) {
        if self.refresh.as_ref().is_some_and(JoinHandle::is_finished) {
            self.wait();
        }
    }

    /// Waits for a running refresh, and takes its result.
    pub fn wait(&mut self) {
        if let Some(Ok(library)) = self.refresh.take().map(JoinHandle::join) {
            self.library = Arc::new(library);
            self.revision += 1;
        }
    }
}

/// Joins the reading thread, because the host may unload the plugin's code next.
impl Drop for Catalog {
    fn drop(&mut self) {
        self.cancelled.store(true, Relaxed);
        self.wait();
    }
}
