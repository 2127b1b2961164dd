//! The preset library: the factory bank, and the user's folder.

mod changes;
mod factory;
mod factory_tags;
mod favourites;
mod names;
mod record;
mod scan;
mod search;
mod write;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{env, mem};

use crate::patch::notation::nearest;
use crate::patch::preset::{INIT, Preset, PresetFile};
pub use factory::{CATEGORIES, factory_presets};
use factory_tags::FactoryTags;
use favourites::Favourites;
pub(crate) use names::name_key;
pub use record::Entry;
pub(crate) use record::Record;
use scan::Scan;
pub(crate) use search::Query;
pub(crate) use write::to_path as export_file;
pub use write::{Existing, SaveError, export, file_name};

/// Every change to a preset first reads the folder again, as other instances share it.
#[derive(Clone, Debug)]
pub struct Library {
    folder: PathBuf,
    entries: Vec<Entry>,
    /// One for each entry.
    records: Vec<Record>,
    problems: Vec<String>,
}

impl Library {
    /// `SETPOINT_PRESETS` if it is set, or else the platform's place for an application's data.
    pub fn user_folder() -> PathBuf {
        match env::var_os("SETPOINT_PRESETS").filter(|folder| !folder.is_empty()) {
            Some(folder) => folder.into(),
            None => super::paths::data_folder().join("Presets"),
        }
    }

    /// The folder is created only once something is saved.
    pub fn open(folder: impl Into<PathBuf>) -> Self {
        let mut library = Self::unread(folder.into());
        library.refresh();
        library
    }

    /// The factory bank alone, until the first refresh.
    pub(crate) fn unread(folder: PathBuf) -> Self {
        let (entries, records) = factory::files().map(Record::factory).unzip();
        Self { folder, entries, records, problems: Vec::new() }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The factory bank in its own order, then the user's presets by name. Init is not among them.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// In the order of [`Self::entries`].
    pub(crate) fn records(&self) -> &[Record] {
        &self.records
    }

    /// All that the file of the entry with this index holds.
    pub(crate) fn file(&self, index: usize) -> PresetFile {
        self.records[index].file(&self.entries[index])
    }

    /// A message for each file in the folder that could not be read.
    pub fn problems(&self) -> &[String] {
        &self.problems
    }

    /// Reads the files that are new or have changed.
    pub fn refresh(&mut self) {
        self.refresh_while(|| true);
    }

    /// Asks `proceed` before looking at or reading each file. If it says no, the library stays as it
    /// was, and the result is false.
    pub(crate) fn refresh_while(&mut self, mut proceed: impl FnMut() -> bool) -> bool {
        let Some(Scan { files, mut problems, .. }) = Scan::run(&self.folder, &mut proceed) else {
            return false;
        };
        let paths = self.entries.iter().map(|entry| entry.path.as_deref().map(Path::as_os_str));
        let known: HashMap<_, _> = paths.zip(0..).collect();
        let mut keep: Vec<_> = self.entries.iter().map(|entry| entry.path.is_none()).collect();
        let mut loaded = Vec::new();
        for (path, stamp) in files {
            match known.get(&Some(path.as_os_str())) {
                Some(&index) if stamp.is_some() && self.records[index].stamp == stamp => {
                    keep[index] = true;
                }
                _ if !proceed() => return false,
                _ => match Record::load(&self.folder, &path, stamp) {
                    Ok(preset) => loaded.push(preset),
                    Err(problem) => problems.push(problem),
                },
            }
        }
        if !loaded.is_empty() || keep.contains(&false) {
            self.merge(&keep, loaded);
        }
        match Favourites::load(&self.folder) {
            Ok(favourites) => self.mark_favourites(&favourites),
            Err(problem) => problems.push(problem),
        }
        match FactoryTags::load(&self.folder) {
            Ok(tags) => self.tag_factory(&tags),
            Err(problem) => problems.push(problem),
        }
        problems.sort();
        self.problems = problems;
        true
    }

    /// By name, in any case and Unicode form: the user's own first, then the factory's, then Init. A
    /// preset that shares its name also goes by the one that listings show, as `Lead (Pack B)`, and
    /// any of the user's by its place in the folder, as `Pack B/Lead`.
    pub fn find(&self, name: &str) -> Result<Preset, String> {
        match self.position(name) {
            Some(index) => Ok(self.entries[index].preset.clone()),
            None if name_key(name) == name_key(INIT) => Ok(Preset::default()),
            None => {
                let names = self.records.iter().map(|record| &*record.unique_name).chain([INIT]);
                let nearest = nearest(name, names).unwrap_or(INIT);
                Err(format!("unknown preset '{name}'; the nearest is '{nearest}'"))
            }
        }
    }

    /// The unique names of the presets that are called `name` too, but that it does not find.
    pub(crate) fn namesakes(&self, name: &str) -> Vec<&str> {
        let key = name_key(name);
        let sharing = self.records.iter().filter(|record| record.key == key);
        sharing.map(|record| &*record.unique_name).filter(|name| name_key(name) != key).collect()
    }

    fn position(&self, name: &str) -> Option<usize> {
        let (key, place) = (name_key(name), name_key(&name.replace('\\', "/")));
        let is_at_place = |record: &Record| {
            let forms = [&record.location, record.location_without_extension()];
            forms.into_iter().any(|form| !form.is_empty() && name_key(form) == place)
        };
        let by_name = self.records.iter().position(|record| name_key(&record.unique_name) == key);
        // A file that happens to be called Init.setpoint must not hide Init.
        let by_place = || self.records.iter().position(is_at_place);
        by_name.or_else(|| by_place().filter(|_| key != name_key(INIT)))
    }

    /// Drops the entries that are not to be kept, and sorts the `loaded` ones in.
    fn merge(&mut self, keep: &[bool], loaded: Vec<(Entry, Record)>) {
        let old = mem::take(&mut self.entries).into_iter().zip(mem::take(&mut self.records));
        let kept = old.zip(keep).filter_map(|(preset, &keep)| keep.then_some(preset));
        let mut presets: Vec<_> = kept.chain(loaded).collect();
        let factory_count = presets.partition_point(|(entry, _)| entry.path.is_none());
        // Of two with one name, what the user saved at the top of the folder comes before a pack's.
        presets[factory_count..].sort_by(|(_, a), (_, b)| {
            let order = (&a.key, a.folder(), a.location_without_extension(), &a.location);
            order.cmp(&(&b.key, b.folder(), b.location_without_extension(), &b.location))
        });
        record::make_unique(&mut presets);
        (self.entries, self.records) = presets.into_iter().unzip();
    }

    fn tag_factory(&mut self, tags: &FactoryTags) {
        let presets = self.entries.iter().zip(&mut self.records);
        for (entry, record) in presets.filter(|(entry, _)| entry.path.is_none()) {
            record.set_tags(entry, tags.of(&record.key));
        }
    }

    fn mark_favourites(&mut self, favourites: &Favourites) {
        for (entry, record) in self.entries.iter_mut().zip(&self.records) {
            entry.favourite = favourites.has(record);
        }
    }
}
