//! Writing the library's files, and what a preset's file is called.

use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use crate::patch::preset::{EXTENSION, Preset, PresetFile};
use crate::patch::text::about;
use crate::storage::atomic::AtomicFile;
use crate::storage::paths::is_windows_device;

/// File systems allow 255 bytes, and many Windows programs only 260 for the whole path.
const MAX_STEM_BYTES: usize = 100;

/// What to do when the name is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Keep,
    Replace,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SaveError {
    /// This name is taken, and nothing was written. Ask, then try [`Existing::Replace`].
    Exists(String),
    Failed(String),
}

impl fmt::Display for SaveError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Exists(name) => write!(f, "'{name}' already exists"),
            Self::Failed(message) => f.write_str(message),
        }
    }
}

impl From<String> for SaveError {
    fn from(message: String) -> Self {
        Self::Failed(message)
    }
}

/// Writes a preset to a file of the user's choosing, without the player's parameters.
pub fn export(preset: &Preset, path: &Path, existing: Existing) -> Result<(), SaveError> {
    to_path(&PresetFile::new(preset), path, existing)
}

pub(crate) fn to_path(file: &PresetFile, path: &Path, existing: Existing) -> Result<(), SaveError> {
    let finish = match existing {
        Existing::Keep => AtomicFile::create,
        Existing::Replace => AtomicFile::replace,
    };
    let written = AtomicFile::with_text(path, &file.to_text()).and_then(finish);
    written.map_err(|cause| match cause.kind() {
        io::ErrorKind::AlreadyExists => SaveError::Exists(path.display().to_string()),
        _ => SaveError::Failed(about(path, cause)),
    })
}

/// Writes the preset to a new file, numbered if its own file name is taken.
pub(super) fn into_folder(folder: &Path, file: &PresetFile) -> Result<PathBuf, SaveError> {
    fs::create_dir_all(folder).map_err(|cause| about(folder, cause))?;
    let stem = stem(&file.preset.labels.name);
    let mut path = folder.join(format!("{stem}.{EXTENSION}"));
    for number in 2.. {
        // A link that leads nowhere takes the name too.
        if !path.is_symlink() {
            match to_path(file, &path, Existing::Keep) {
                Ok(()) => break,
                Err(SaveError::Exists(_)) => {}
                Err(failure) => return Err(failure),
            }
        }
        path = folder.join(format!("{stem} {number}.{EXTENSION}"));
    }
    Ok(path)
}

/// Replaces one of the lists beside the presets, such as the favourites.
pub(super) fn list(path: &Path, lines: impl Iterator<Item = String>) -> Result<(), String> {
    let text: String = lines.map(|line| line + "\n").collect();
    fs::create_dir_all(path.parent().unwrap_or(path))
        .and_then(|()| AtomicFile::with_text(path, &text)?.replace())
        .map_err(|cause| about(path, cause))
}

/// A file name for a preset that is legal on every system. The true name is inside the file.
pub fn file_name(name: &str) -> String {
    format!("{}.{EXTENSION}", stem(name))
}

fn stem(name: &str) -> String {
    let legal = name.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
    let stem = legal[..legal.floor_char_boundary(MAX_STEM_BYTES)].trim_matches(['.', ' ']);
    if stem.is_empty() || is_windows_device(stem) { format!("_{stem}") } else { stem.into() }
}
