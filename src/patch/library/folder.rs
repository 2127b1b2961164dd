//! Where a preset's file lies in the user's folder.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::{Existing, SaveError, export};
use crate::patch::paths::is_windows_device;
use crate::patch::preset::{EXTENSION, Preset};
use crate::patch::text::about;

/// Deep enough for packs unzipped into the folder, and the end of any loop of links.
const MAX_DEPTH: usize = 4;
/// File systems allow 255 bytes, and Windows counts the folder too.
const MAX_STEM_BYTES: usize = 100;

/// Every preset file in the folder and those below it.
pub(super) fn preset_files(folder: &Path, problems: &mut Vec<String>) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut folders = vec![(folder.to_owned(), 0)];
    while let Some((folder, depth)) = folders.pop() {
        let listing = match fs::read_dir(&folder) {
            Ok(listing) => listing,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => continue,
            Err(cause) => {
                problems.push(about(&folder, cause));
                continue;
            }
        };
        // Hidden files include the "._" twins that macOS leaves on foreign disks.
        let visible = |item: &fs::DirEntry| !item.file_name().as_encoded_bytes().starts_with(b".");
        for path in listing.flatten().filter(visible).map(|item| item.path()) {
            if path.is_dir() && depth < MAX_DEPTH {
                folders.push((path, depth + 1));
            } else if path.is_file()
                && path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(EXTENSION))
            {
                files.push(path);
            }
        }
    }
    files.sort();
    files
}

/// Writes the preset to a new file, numbered if its own file name is taken.
pub(super) fn add(folder: &Path, preset: &Preset) -> Result<PathBuf, SaveError> {
    fs::create_dir_all(folder).map_err(|cause| about(folder, cause))?;
    let stem = stem(&preset.labels.name);
    let mut path = folder.join(file_name(&preset.labels.name));
    for number in 2.. {
        match export(preset, &path, Existing::Keep) {
            Err(SaveError::Exists(_)) => path = folder.join(format!("{stem} {number}.{EXTENSION}")),
            outcome => {
                outcome?;
                break;
            }
        }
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
