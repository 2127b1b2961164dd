//! Finds the preset files in the user's folder, however deep they lie.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{fs, io};

use crate::patch::preset::EXTENSION;
use crate::patch::text::about;

/// Tells whether a file has changed since it was read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stamp {
    length: u64,
    modified: SystemTime,
    created: Option<SystemTime>,
}

impl Stamp {
    /// FAT keeps times to two seconds.
    const RESOLUTION: Duration = Duration::from_secs(2);

    /// A file written a moment ago has none, as it could be written again with the same time.
    fn new(metadata: &fs::Metadata, now: SystemTime) -> Option<Self> {
        let modified = metadata.modified().ok()?;
        let age = now.duration_since(modified).unwrap_or_else(|ahead| ahead.duration());
        let created = metadata.created().ok();
        (age > Self::RESOLUTION).then_some(Self { length: metadata.len(), modified, created })
    }
}

#[derive(Default)]
pub(super) struct Scan {
    pub files: Vec<(PathBuf, Option<Stamp>)>,
    pub problems: Vec<String>,
    /// Folders still to be read, each as it was reached and with its links resolved.
    folders: Vec<(PathBuf, PathBuf)>,
    /// Links are followed last, so that a file is listed under its own path if it has one here.
    links: VecDeque<PathBuf>,
    /// The resolved paths of the folders and files so far. Each counts once, which ends any loop.
    seen: HashSet<PathBuf>,
}

impl Scan {
    /// Asks `proceed` before each item, and gives up if it says no.
    pub fn run(root: &Path, proceed: &mut impl FnMut() -> bool) -> Option<Self> {
        let (mut scan, now) = (Self::default(), SystemTime::now());
        let real_root = fs::canonicalize(root).unwrap_or_else(|_| root.into());
        // A link to a folder above the root is a loop too, and could bring in the whole disk.
        scan.seen.extend(real_root.ancestors().map(Path::to_owned));
        scan.folders.push((root.into(), real_root));
        loop {
            if let Some((folder, real)) = scan.folders.pop() {
                for item in scan.list(&folder) {
                    proceed().then_some(())?;
                    match item.metadata() {
                        Ok(metadata) if metadata.is_symlink() => scan.links.push_back(item.path()),
                        metadata => {
                            scan.add(item.path(), real.join(item.file_name()), metadata, now)
                        }
                    }
                }
            } else if let Some(link) = scan.links.pop_front() {
                let real = fs::canonicalize(&link).unwrap_or_else(|_| link.clone());
                let metadata = fs::metadata(&link);
                scan.add(link, real, metadata, now);
            } else {
                return Some(scan);
            }
        }
    }

    /// The visible items, sorted so that every scan reaches a folder by the same link.
    fn list(&mut self, folder: &Path) -> Vec<fs::DirEntry> {
        let listing = fs::read_dir(folder).inspect_err(|cause| {
            if cause.kind() != io::ErrorKind::NotFound {
                self.problems.push(about(folder, cause));
            }
        });
        // Hidden files include the "._" twins that macOS leaves on foreign disks.
        let visible = |item: &fs::DirEntry| !item.file_name().as_encoded_bytes().starts_with(b".");
        let mut items: Vec<_> = listing.into_iter().flatten().flatten().filter(visible).collect();
        items.sort_by_cached_key(fs::DirEntry::file_name);
        items
    }

    fn add(
        &mut self,
        path: PathBuf,
        real: PathBuf,
        metadata: io::Result<fs::Metadata>,
        now: SystemTime,
    ) {
        let is_preset = path.extension().is_some_and(|end| end.eq_ignore_ascii_case(EXTENSION));
        match metadata {
            Ok(metadata) if metadata.is_dir() && self.seen.insert(real.clone()) => {
                self.folders.push((path, real));
            }
            Ok(metadata) if metadata.is_file() && is_preset && self.seen.insert(real.clone()) => {
                self.files.push((path, Stamp::new(&metadata, now)));
            }
            Err(cause) if is_preset || cause.kind() == io::ErrorKind::InvalidFilename => {
                self.problems.push(about(&path, cause));
            }
            _ => {}
        }
    }
}
