//! The starred presets: a text file beside the user's presets, with one on each line.
//!
//! A line is `factory: NAME` or `user: NAME`, so a star survives moving the file. Where two of the
//! user's presets share a name it is `file: PATH`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::names::name_key;
use super::record::Record;
use super::write;
use crate::patch::text;
use crate::storage::read::read_text;

const FILE: &str = "favourites.txt";

pub(super) struct Favourites {
    folder: PathBuf,
    lines: BTreeSet<String>,
}

impl Favourites {
    pub fn load(folder: &Path) -> Result<Self, String> {
        let path = folder.join(FILE);
        let text = if path.exists() { read_text(&path)? } else { String::new() };
        let lines = text::lines(&text).map(|(_, line)| name_key(line));
        Ok(Self { folder: folder.into(), lines: lines.filter(|line| !line.is_empty()).collect() })
    }

    pub fn has(&self, record: &Record) -> bool {
        !self.lines.is_empty() && lines(record).any(|line| self.lines.contains(&line))
    }

    pub fn store(&mut self, record: &Record, favourite: bool) -> Result<(), String> {
        if self.has(record) == favourite {
            return Ok(());
        }
        if favourite {
            let by_file = file_line(record).filter(|_| record.is_shared);
            self.lines.extend(by_file.or_else(|| name_line(record)));
        } else {
            lines(record).for_each(|line| _ = self.lines.remove(&line));
        }
        write::list(&self.folder.join(FILE), self.lines.iter().cloned())
    }
}

/// The lines that would star this preset.
fn lines(record: &Record) -> impl Iterator<Item = String> {
    name_line(record).into_iter().chain(file_line(record))
}

/// Of the user's presets with one name, the name stands for the one that it finds.
fn name_line(record: &Record) -> Option<String> {
    let is_factory = record.location.is_empty();
    let has_name = is_factory || !record.is_shared || name_key(&record.unique_name) == record.key;
    let bank = if is_factory { "factory" } else { "user" };
    has_name.then(|| text::trim(&format!("{bank}: {}", record.key)).into())
}

fn file_line(record: &Record) -> Option<String> {
    (!record.location.is_empty()).then(|| name_key(&format!("file: {}", record.location)))
}
