//! What differs between systems in keeping files: folders, links, reserved names and open files.

use std::path::{self, Path, PathBuf};
use std::time::Duration;
use std::{fs, io, thread};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Setpoint's folder in the platform's place for an application's data.
pub(crate) fn data_folder() -> PathBuf {
    dirs::data_dir().unwrap_or_default().join("Setpoint")
}

/// The file that writing to `path` should make or replace: absolute, and at the end of any chain of
/// symbolic links, whether or not it exists yet.
pub(crate) fn destination(path: &Path) -> io::Result<PathBuf> {
    if cfg!(windows) && is_windows_device(&path.file_name().unwrap_or_default().to_string_lossy()) {
        return Err(io::Error::other("Windows reserves this name for a device"));
    }
    let path = path::absolute(follow_links(path)?)?;
    let names_folder = path.to_string_lossy().ends_with(path::is_separator);
    match (path.parent(), path.file_name()) {
        // On Windows the canonical form is the `\\?\` one, which has no limit of 260 characters.
        (Some(folder), Some(name)) if !names_folder => {
            Ok(fs::canonicalize(folder).unwrap_or_else(|_| folder.into()).join(name))
        }
        _ => Err(io::Error::other("this names a folder, not a file")),
    }
}

fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..=MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        // A relative target counts from the link's folder.
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// True for the file names that Windows takes for devices, with any extension: `NUL`, `com1.txt`.
pub(crate) fn is_windows_device(file_name: &str) -> bool {
    let first = file_name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = first.strip_prefix("COM").or(first.strip_prefix("LPT"));
    matches!(&*first, "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$")
        || port.is_some_and(|port| port.chars().count() == 1 && port.chars().all(char::is_numeric))
}

/// Runs an operation that replaces or deletes a file. Windows refuses those while another program
/// has the file open, as virus scanners and sync clients briefly do, so there it is tried again.
pub(crate) fn retry_while_open(mut operation: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    const ATTEMPTS: usize = 20;
    const PAUSE: Duration = Duration::from_millis(25);
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;

    for _ in 0..ATTEMPTS {
        match operation() {
            Err(cause)
                if cfg!(windows)
                    && matches!(cause.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION)) =>
            {
                thread::sleep(PAUSE);
            }
            outcome => return outcome,
        }
    }
    let cause = "another program has it open, or it is protected";
    Err(io::Error::new(io::ErrorKind::PermissionDenied, cause))
}
