//! The starred presets: a text file beside the user's presets, with one on each line.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::{Entry, name_key};
use crate::patch::atomic::AtomicFile;
use crate::patch::text::{self, about};

const FILE: &str = "favourites.txt";

pub(super) struct Favourites {
    folder: PathBuf,
    lines: BTreeSet<String>,
}

impl Favourites {
    pub fn load(folder: &Path) -> Result<Self, String> {
        let path = folder.join(FILE);
        let text = if path.exists() { text::read(&path)? } else { String::new() };
        let lines =
            text::lines(&text).map(|(_, line)| name_key(line)).filter(|line| !line.is_empty());
        Ok(Self { folder: folder.into(), lines: lines.collect() })
    }

    pub fn has(&self, entry: &Entry) -> bool {
        self.lines.contains(&line(entry))
    }

    pub fn store(mut self, entry: &Entry, favourite: bool) -> Result<(), String> {
        let line = line(entry);
        let changed = if favourite { self.lines.insert(line) } else { self.lines.remove(&line) };
        if !changed {
            return Ok(());
        }
        let path = self.folder.join(FILE);
        let text: String = self.lines.iter().flat_map(|line| [line, "\n"]).collect();
        fs::create_dir_all(&self.folder)
            .and_then(|()| AtomicFile::with_text(&path, &text)?.replace())
            .map_err(|cause| about(&path, cause))
    }
}

fn line(entry: &Entry) -> String {
    let bank = if entry.path.is_some() { "user" } else { "factory" };
    text::trim(&format!("{bank}: {}", name_key(entry.name()))).into()
}
