//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A file being written beside its destination. Dropped unfinished, it leaves no trace.
pub(crate) struct AtomicFile {
    file: NamedTempFile,
    destination: PathBuf,
}

impl AtomicFile {
    pub fn new(destination: &Path) -> io::Result<Self> {
        // Write through a link rather than over it.
        let destination = fs::canonicalize(destination).unwrap_or_else(|_| destination.into());
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty());
        // Unlike tempfile's own, this file gets the usual permissions, and errors leave out its name.
        let file = tempfile::Builder::new()
            .prefix("setpoint-")
            .suffix(".part")
            .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))?;
        Ok(Self { file, destination })
    }

    /// An unfinished file that holds `text`, synced to the disk.
    pub fn with_text(destination: &Path, text: &str) -> io::Result<Self> {
        let mut draft = Self::new(destination)?;
        draft.file().write_all(text.as_bytes())?;
        draft.file().sync_all()?;
        Ok(draft)
    }

    pub fn file(&mut self) -> &mut File {
        self.file.as_file_mut()
    }

    /// Moves the file to its destination. An older file there is replaced, and its permissions kept.
    pub fn replace(self) -> io::Result<()> {
        if let Ok(old) = fs::metadata(&self.destination) {
            if old.permissions().readonly() {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
            }
            // Some file systems have no permissions to keep.
            let _ = self.file.as_file().set_permissions(old.permissions());
        }
        self.file.persist(self.destination).map(drop).map_err(|failure| failure.error)
    }

    /// Fails with [`io::ErrorKind::AlreadyExists`] if anything is at the destination.
    pub fn create(self) -> io::Result<()> {
        self.file.persist_noclobber(self.destination).map(drop).map_err(|failure| failure.error)
    }
}
