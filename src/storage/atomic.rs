//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::TempPath;

use super::paths;
use crate::sync::lock;

/// The temporary files that exist now, for [`remove_unfinished`].
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A file being written beside its destination. Dropped unfinished, it leaves no trace.
///
/// On Linux it has no name until it is finished, so even a killed process leaves nothing. Elsewhere,
/// and on file systems that cannot do that, it has a temporary name.
pub(crate) struct AtomicFile {
    file: File,
    name: Option<TemporaryName>,
    destination: PathBuf,
}

impl AtomicFile {
    /// A symbolic link is written through, also when its target does not exist yet.
    pub fn new(destination: &Path) -> io::Result<Self> {
        let destination = paths::destination(destination)?;
        #[cfg(target_os = "linux")]
        if let Some(file) = destination.parent().and_then(unnamed::create) {
            return Ok(Self { file, name: None, destination });
        }
        Self::named(destination)
    }

    fn named(destination: PathBuf) -> io::Result<Self> {
        // Unlike tempfile's own, this file gets the usual permissions, and errors leave out its name.
        let (file, name) = TemporaryName::beside(&destination, |path| File::create_new(path))?;
        Ok(Self { file, name: Some(name), destination })
    }

    /// An unfinished file that holds `text`, synced to the disk.
    pub fn with_text(destination: &Path, text: &str) -> io::Result<Self> {
        let mut atomic = Self::new(destination)?;
        atomic.file.write_all(text.as_bytes())?;
        atomic.file.sync_all()?;
        Ok(atomic)
    }

    pub fn file(&mut self) -> &mut File {
        &mut self.file
    }

    /// Fails if the file at the destination is read-only, which renaming over it would ignore.
    pub fn check_replaceable(&self) -> io::Result<()> {
        match fs::metadata(&self.destination) {
            Ok(old) if old.permissions().readonly() => {
                Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"))
            }
            _ => Ok(()),
        }
    }

    /// Moves the file to its destination. An older file there is replaced, and its permissions kept.
    pub fn replace(self) -> io::Result<()> {
        self.check_replaceable()?;
        if let Ok(old) = fs::metadata(&self.destination) {
            // Some file systems have no permissions to keep.
            let _ = self.file.set_permissions(old.permissions());
        }
        let (name, destination) = self.close()?;
        paths::retry_while_open(|| fs::rename(&name.path, &destination))
    }

    /// Fails with [`io::ErrorKind::AlreadyExists`] if anything is at the destination.
    pub fn create(self) -> io::Result<()> {
        let (name, destination) = self.close()?;
        name.path.persist_noclobber(destination).map_err(|failure| failure.error)
    }

    /// Closes the file, and returns its temporary name and its destination.
    fn close(self) -> io::Result<(TemporaryName, PathBuf)> {
        #[cfg(target_os = "linux")]
        if self.name.is_none() {
            let link = |path: &Path| unnamed::link(&self.file, path);
            return Ok((TemporaryName::beside(&self.destination, link)?.1, self.destination));
        }
        Ok((self.name.ok_or(io::ErrorKind::NotFound)?, self.destination))
    }
}

/// Deletes every unfinished file, for a process that is about to end without unwinding. No other
/// can be begun until the result is dropped.
pub(crate) fn remove_unfinished() -> impl Sized {
    let unfinished = lock(&UNFINISHED);
    for path in unfinished.iter() {
        let _ = fs::remove_file(path);
    }
    unfinished
}

/// The name of an unfinished file. Dropping it deletes the file.
struct TemporaryName {
    path: TempPath,
    _registration: Registration,
}

/// Keeps a path in [`UNFINISHED`].
struct Registration(PathBuf);

impl TemporaryName {
    /// Calls `make` with a free name in the folder of `destination`.
    fn beside<T>(
        destination: &Path,
        make: impl FnMut(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        let mut unfinished = lock(&UNFINISHED);
        let (made, path) = tempfile::Builder::new()
            .prefix("setpoint-")
            .suffix(".part")
            .make_in(destination.parent().unwrap_or(destination), make)?
            .into_parts();
        unfinished.push(path.to_path_buf());
        Ok((made, Self { _registration: Registration(path.to_path_buf()), path }))
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        lock(&UNFINISHED).retain(|path| *path != self.0);
    }
}

/// Files made with `O_TMPFILE`, as open(2) describes.
#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// `None` if the file system has no such files, or there is no `/proc` to name one through.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?.into();
        proc_path(&file).exists().then_some(file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, proc_path(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn proc_path(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Linux uses a temporary name only on such file systems as FAT and NFS.
    #[test]
    fn a_file_with_a_temporary_name_is_finished_or_removed() {
        let folder = tempfile::tempdir().unwrap();
        let destination = folder.path().join("take.wav");
        let count = || fs::read_dir(&folder).unwrap().count();
        let begin = |text: &str| {
            let mut atomic = AtomicFile::named(destination.clone()).unwrap();
            atomic.file().write_all(text.as_bytes()).unwrap();
            atomic
        };
        let is_registered = || lock(&UNFINISHED).iter().any(|path| path.starts_with(&folder));

        let abandoned = begin("abandoned");
        assert!(count() == 1 && is_registered());
        drop(abandoned);
        assert!(count() == 0 && !is_registered());

        begin("first").create().unwrap();
        assert_eq!(begin("second").create().unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        begin("third").replace().unwrap();
        assert_eq!(fs::read_to_string(&destination).unwrap(), "third");
        assert!(count() == 1 && !is_registered());
    }
}
