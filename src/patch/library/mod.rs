//! The preset library: the factory bank, and the user's folder.

mod factory;
mod favourites;
mod folder;

use std::path::{Path, PathBuf};
use std::{env, fmt, fs, io};

use super::atomic::AtomicFile;
use super::notation::nearest;
use super::preset::{INIT, Preset};
use super::text::about;
pub use factory::{CATEGORIES, factory_presets};
use favourites::Favourites;
pub use folder::file_name;

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub preset: Preset,
    /// A factory preset has no file.
    pub path: Option<PathBuf>,
    pub favourite: bool,
}

impl Entry {
    pub fn name(&self) -> &str {
        &self.preset.labels.name
    }

    /// Whether every word of `query` is in the name, category or description.
    pub fn matches(&self, query: &str) -> bool {
        let labels = &self.preset.labels;
        let words = [&*labels.name, &labels.category, &labels.description].join(" ").to_lowercase();
        query.to_lowercase().split_whitespace().all(|word| words.contains(word))
    }
}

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

/// Every change first reads the folder again, as other instances share it.
#[derive(Clone, Debug)]
pub struct Library {
    folder: PathBuf,
    entries: Vec<Entry>,
    problems: Vec<String>,
}

impl Library {
    /// `SETPOINT_PRESETS` if it is set, or else the platform's place for an application's data.
    pub fn user_folder() -> PathBuf {
        match env::var_os("SETPOINT_PRESETS").filter(|folder| !folder.is_empty()) {
            Some(folder) => folder.into(),
            None => dirs::data_dir().unwrap_or_default().join("Setpoint").join("Presets"),
        }
    }

    /// The folder is created only once something is saved.
    pub fn open(folder: impl Into<PathBuf>) -> Self {
        let factory =
            factory_presets().map(|preset| Entry { preset, path: None, favourite: false });
        let mut library =
            Self { folder: folder.into(), entries: factory.collect(), problems: Vec::new() };
        library.refresh();
        library
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The factory bank in its own order, then the user's presets by name. Init is not among them.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// A message for each file in the folder that could not be read.
    pub fn problems(&self) -> &[String] {
        &self.problems
    }

    pub fn refresh(&mut self) {
        self.problems.clear();
        self.entries.retain(|entry| entry.path.is_none());
        let factory = self.entries.len();
        for path in folder::preset_files(&self.folder, &mut self.problems) {
            match Preset::load(&path) {
                Ok(preset) => {
                    self.entries.push(Entry { preset, path: Some(path), favourite: false })
                }
                Err(problem) => self.problems.push(problem),
            }
        }
        self.entries[factory..]
            .sort_by_cached_key(|entry| (name_key(entry.name()), entry.path.clone()));
        match Favourites::load(&self.folder) {
            Ok(favourites) => {
                self.entries.iter_mut().for_each(|entry| entry.favourite = favourites.has(entry));
            }
            Err(problem) => self.problems.push(problem),
        }
    }

    /// By name, in any case: the user's own first, then the factory's, then Init.
    pub fn find(&self, name: &str) -> Result<Preset, String> {
        let factory = || self.entries.iter().find(|entry| name_key(entry.name()) == name_key(name));
        match self.user_entry(name).or_else(factory) {
            Some(entry) => Ok(entry.preset.clone()),
            None if name_key(name) == name_key(INIT) => Ok(Preset::default()),
            None => {
                let names = self.entries.iter().map(Entry::name).chain([INIT]);
                let nearest = nearest(name, names).unwrap_or(INIT);
                Err(format!("unknown preset '{name}'; the nearest is '{nearest}'"))
            }
        }
    }

    /// Stores a user preset under its own name, with runs of space in that made single.
    pub fn save(&mut self, preset: &Preset, existing: Existing) -> Result<Entry, SaveError> {
        let preset = named(preset, &preset.labels.name)?;
        self.refresh();
        let path = match (self.user_entry(&preset.labels.name), existing) {
            (Some(taken), Existing::Keep) => return Err(SaveError::Exists(taken.name().into())),
            (Some(Entry { path: Some(path), .. }), Existing::Replace) => {
                export(&preset, path, existing)?;
                path.clone()
            }
            _ => folder::add(&self.folder, &preset)?,
        };
        Ok(self.refreshed(&path)?)
    }

    /// Copies a file into the folder.
    pub fn import(&mut self, path: &Path, existing: Existing) -> Result<Entry, SaveError> {
        self.save(&Preset::load(path)?, existing)
    }

    /// Never replaces another preset.
    pub fn rename(&mut self, entry: &Entry, name: &str) -> Result<Entry, SaveError> {
        let old = user_path(entry)?;
        let preset = named(&Preset::load(old)?, name)?;
        self.refresh();
        if let Some(taken) = self.user_entry(name).filter(|taken| taken.path != entry.path) {
            return Err(SaveError::Exists(taken.name().into()));
        }
        let favourite = self.entries.iter().any(|now| now.path == entry.path && now.favourite);
        let path = if name_key(name) == name_key(entry.name()) {
            export(&preset, old, Existing::Replace)?;
            old.to_owned()
        } else {
            // The new file is whole before the old one goes.
            let path = folder::add(old.parent().unwrap_or(&self.folder), &preset)?;
            self.delete(entry)?;
            path
        };
        let renamed = self.refreshed(&path)?;
        self.set_favourite(&renamed, favourite)?;
        Ok(Entry { favourite, ..renamed })
    }

    pub fn delete(&mut self, entry: &Entry) -> Result<(), String> {
        let path = user_path(entry)?;
        fs::remove_file(path).map_err(|cause| about(path, cause))?;
        self.set_favourite(entry, false)
    }

    pub fn set_favourite(&mut self, entry: &Entry, favourite: bool) -> Result<(), String> {
        let outcome = Favourites::load(&self.folder).and_then(|list| list.store(entry, favourite));
        self.refresh();
        outcome
    }

    fn user_entry(&self, name: &str) -> Option<&Entry> {
        let name = name_key(name);
        self.entries.iter().find(|entry| entry.path.is_some() && name_key(entry.name()) == name)
    }

    fn refreshed(&mut self, path: &Path) -> Result<Entry, String> {
        self.refresh();
        let entry = self.entries.iter().find(|entry| entry.path.as_deref() == Some(path));
        entry.cloned().ok_or_else(|| about(path, "it was written, but cannot be read back"))
    }
}

/// Writes a preset to a file of the user's choosing.
pub fn export(preset: &Preset, path: &Path, existing: Existing) -> Result<(), SaveError> {
    let finish = match existing {
        Existing::Keep => AtomicFile::create,
        Existing::Replace => AtomicFile::replace,
    };
    AtomicFile::with_text(path, &preset.to_text()).and_then(finish).map_err(|cause| {
        match cause.kind() {
            io::ErrorKind::AlreadyExists => SaveError::Exists(path.display().to_string()),
            _ => SaveError::Failed(about(path, cause)),
        }
    })
}

fn user_path(entry: &Entry) -> Result<&Path, String> {
    let refusal = || format!("'{}' is a factory preset, which cannot be changed", entry.name());
    entry.path.as_deref().ok_or_else(refusal)
}

fn named(preset: &Preset, name: &str) -> Result<Preset, String> {
    let mut preset = preset.clone();
    preset.labels.name = single_spaced(name);
    if preset.labels.name.is_empty() { Err("a preset needs a name".into()) } else { Ok(preset) }
}

fn single_spaced(name: &str) -> String {
    let words = name.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The form in which names are compared: two with the same key are the same name.
fn name_key(name: &str) -> String {
    single_spaced(name).to_lowercase()
}
