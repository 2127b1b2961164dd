//! Lists folders for the file picker, each on a thread of its own: a network drive can take seconds.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};

use super::drives;

pub struct Item {
    pub path: PathBuf,
    pub name: String,
    pub is_folder: bool,
}

type Items = Result<Vec<Item>, String>;

/// A folder's items, once they have been read. Dropping it cancels the reading, and does not wait.
pub type Contents = Arc<OnceLock<Items>>;

/// Owns the reading threads. It outlives each picker, so that leaving a slow folder never waits.
#[derive(Default)]
pub struct FolderReader {
    threads: Vec<JoinHandle<()>>,
}

impl FolderReader {
    /// Starts to list the subfolders of `folder`, and its files that have one of `extensions`.
    pub fn read(&mut self, folder: PathBuf, extensions: Vec<&'static str>) -> Contents {
        self.spawn(move |is_wanted| list(&folder, &extensions, is_wanted))
    }

    fn spawn(
        &mut self,
        read: impl FnOnce(&dyn Fn() -> bool) -> Items + Send + 'static,
    ) -> Contents {
        self.threads.extract_if(.., |thread| thread.is_finished()).for_each(join);
        let contents = Contents::default();
        let destination = Arc::downgrade(&contents);
        let work = move || {
            let items = read(&|| destination.strong_count() > 0);
            if let Some(contents) = destination.upgrade() {
                _ = contents.set(items);
            }
        };
        match thread::Builder::new().name("Setpoint folder".into()).spawn(work) {
            Ok(thread) => self.threads.push(thread),
            Err(cause) => _ = contents.set(Err(cause.to_string())),
        }
        contents
    }
}

/// Joins the reading threads, because the host may unload the plugin's code next.
impl Drop for FolderReader {
    fn drop(&mut self) {
        self.threads.drain(..).for_each(join);
    }
}

fn join(thread: JoinHandle<()>) {
    _ = thread.join();
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn list(folder: &Path, extensions: &[&str], is_wanted: &dyn Fn() -> bool) -> Items {
    if drives::is_list(folder) {
        let item = |path: PathBuf| Item { name: path.display().to_string(), path, is_folder: true };
        return Ok(drives::roots().map(item).collect());
    }
    let entries = fs::read_dir(folder).map_err(|cause| format!("{}: {cause}", folder.display()))?;
    let item = |entry: fs::DirEntry| {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        Item { is_folder: path.is_dir(), path, name }
    };
    let is_listed = |item: &Item| {
        let fits = || extensions.iter().any(|extension| has_extension(&item.path, extension));
        !item.name.starts_with('.') && (item.is_folder || fits())
    };
    let mut items: Vec<_> =
        entries.take_while(|_| is_wanted()).flatten().map(item).filter(is_listed).collect();
    items.sort_by_cached_key(|item| (!item.is_folder, item.name.to_lowercase()));
    Ok(items)
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_slow_folder_is_left_at_once_and_its_thread_ends_before_the_reader_does() {
        let mut reader = FolderReader::default();
        let ((answer, drive), (report, ended)) = (channel(), channel());
        let slow = reader.spawn(move |is_wanted| {
            drive.recv().unwrap();
            thread::sleep(Duration::from_millis(100));
            report.send(is_wanted()).unwrap();
            Ok(Vec::new())
        });
        drop(slow);
        assert!(reader.spawn(|_| Err("next".into())).wait().is_err());

        answer.send(()).unwrap();
        drop(reader);
        assert_eq!(ended.try_recv(), Ok(false));
    }
}
