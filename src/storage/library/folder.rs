//! What a preset's file is called in the user's folder.

use std::fs;
use std::path::{Path, PathBuf};

use super::changes::{Existing, SaveError, write};
use crate::patch::preset::{EXTENSION, PresetFile};
use crate::patch::text::about;
use crate::storage::paths::is_windows_device;

/// File systems allow 255 bytes, and many Windows programs only 260 for the whole path.
const MAX_STEM_BYTES: usize = 100;

/// Writes the preset to a new file, numbered if its own file name is taken.
pub(super) fn add(folder: &Path, file: &PresetFile) -> Result<PathBuf, SaveError> {
    fs::create_dir_all(folder).map_err(|cause| about(folder, cause))?;
    let stem = stem(&file.preset.labels.name);
    let mut path = folder.join(format!("{stem}.{EXTENSION}"));
    for number in 2.. {
        // A link that leads nowhere takes the name too.
        if !path.is_symlink() {
            match write(file, &path, Existing::Keep) {
                Ok(()) => break,
                Err(SaveError::Exists(_)) => {}
                Err(failure) => return Err(failure),
            }
        }
        path = folder.join(format!("{stem} {number}.{EXTENSION}"));
    }
    Ok(path)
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
