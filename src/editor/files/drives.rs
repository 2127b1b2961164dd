//! Windows has no one root folder. Above the root of a drive the file picker lists the drives, and
//! the empty path stands for that list.

use std::path::{Path, PathBuf};

pub fn is_list(folder: &Path) -> bool {
    cfg!(windows) && folder.as_os_str().is_empty()
}

/// One step up from `folder`, if there is one.
pub fn parent(folder: &Path) -> Option<PathBuf> {
    match folder.parent() {
        None if cfg!(windows) => Some(PathBuf::new()),
        parent => parent.map(Path::to_owned),
    }
}

/// The root that a typed drive letter such as `d:` means. To Windows it would be the process's
/// current folder on that drive.
pub fn typed_root(text: &str) -> Option<PathBuf> {
    match *text.as_bytes() {
        [letter, b':'] if cfg!(windows) && letter.is_ascii_alphabetic() => Some(root(letter)),
        _ => None,
    }
}

/// The root of each drive. No drive is touched, so an empty or absent one causes no wait.
pub fn roots() -> impl Iterator<Item = PathBuf> {
    // SAFETY: the call takes no arguments, and returns a bit for each letter in use.
    #[cfg(windows)]
    let letters = unsafe { windows_sys::Win32::Storage::FileSystem::GetLogicalDrives() };
    #[cfg(not(windows))]
    let letters = 0u32;
    (0..26).filter(move |index| letters >> index & 1 == 1).map(|index| root(b'A' + index))
}

fn root(letter: u8) -> PathBuf {
    format!("{}:\\", char::from(letter.to_ascii_uppercase())).into()
}
