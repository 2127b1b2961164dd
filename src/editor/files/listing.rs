//! Which presets the browser lists. It is worked out only when the library or the filter changes.

use std::collections::BTreeMap;

use super::catalog::Catalog;
use crate::storage::library::{CATEGORIES, Entry, Query, Record};

#[derive(Clone, Default, PartialEq)]
pub enum Collection {
    #[default]
    All,
    Favourites,
    Yours,
    Category(String),
    /// A subfolder of the user's preset folder, with all that is below it.
    Pack(String),
}

impl Collection {
    pub fn name(&self) -> &str {
        match self {
            Self::All => "All",
            Self::Favourites => "Favourites",
            Self::Yours => "Yours",
            Self::Category(name) | Self::Pack(name) => name,
        }
    }

    fn contains(&self, entry: &Entry, record: &Record) -> bool {
        match self {
            Self::All => true,
            Self::Favourites => entry.favourite,
            Self::Yours => entry.path.is_some(),
            Self::Category(name) => entry.preset.labels.category == *name,
            Self::Pack(name) => pack(record) == name,
        }
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Filter {
    pub collection: Collection,
    pub query: String,
}

impl Filter {
    /// The collection and the search in a few words, unless every preset is listed.
    pub fn summary(&self) -> Option<String> {
        match (&self.collection, self.query.trim()) {
            (Collection::All, "") => None,
            (Collection::All, query) => Some(format!("“{query}”")),
            (collection, "") => Some(collection.name().to_owned()),
            (collection, query) => Some(format!("“{query}” in {}", collection.name())),
        }
    }
}

#[derive(Default)]
pub struct Listing {
    pub filter: Filter,
    /// The presets that pass the filter, as indices into the library's entries, the best match first.
    pub rows: Vec<usize>,
    /// Each collection with its size: the fixed ones, the categories, and the packs.
    pub groups: [Vec<(Collection, usize)>; 3],
    /// The catalog's revision and the filter that the lists were made for.
    made_for: Option<(u64, Filter)>,
}

impl Listing {
    pub fn update(&mut self, catalog: &Catalog) {
        let (library, revision) = (catalog.library(), catalog.revision());
        let presets = || library.entries().iter().zip(library.records());
        match &self.made_for {
            Some((old, filter)) if *old == revision && *filter == self.filter => return,
            Some((old, _)) if *old == revision => {}
            _ => self.groups = groups(presets()),
        }
        let query = Query::new(&self.filter.query);
        let mut ranked: Vec<_> = (presets().enumerate())
            .filter(|(_, (entry, record))| self.filter.collection.contains(entry, record))
            .filter_map(|(index, (_, record))| Some((record.rank(&query)?, index)))
            .collect();
        ranked.sort();
        self.rows = ranked.into_iter().map(|(_, index)| index).collect();
        self.made_for = Some((revision, self.filter.clone()));
    }
}

fn groups<'a>(
    presets: impl Iterator<Item = (&'a Entry, &'a Record)>,
) -> [Vec<(Collection, usize)>; 3] {
    let mut fixed = [Collection::All, Collection::Favourites, Collection::Yours].map(|it| (it, 0));
    let (mut categories, mut packs) = (BTreeMap::<&str, usize>::new(), BTreeMap::new());
    for (entry, record) in presets {
        for (collection, count) in &mut fixed {
            *count += usize::from(collection.contains(entry, record));
        }
        *categories.entry(&entry.preset.labels.category).or_default() += 1;
        *packs.entry(pack(record)).or_default() += 1;
    }
    let factory = CATEGORIES.map(|name| (name, categories.remove(name).unwrap_or(0)));
    let named = |counts: Vec<(&str, usize)>, collection: fn(String) -> Collection| {
        let counts = counts.into_iter().filter(|(name, _)| !name.is_empty());
        counts.map(|(name, count)| (collection(name.to_owned()), count)).collect()
    };
    [
        fixed.into(),
        named(factory.into_iter().chain(categories).collect(), Collection::Category),
        named(packs.into_iter().collect(), Collection::Pack),
    ]
}

fn pack(record: &Record) -> &str {
    record.location.split_once('/').map_or("", |(folder, _)| folder)
}
