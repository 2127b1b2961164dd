//! A file picker. A system dialog would block the host's thread, or need more system packages.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::{fs, thread};

use egui::{Rect, Ui, vec2};

use super::scala::Scala;
use super::{drives, rows};
use crate::editor::paint::icons::{self, Icon};
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ACCENT, ALARM, MUTED, TEXT};
use crate::editor::paint::{chart, text};
use crate::editor::widgets::{button, entry, panel};
use crate::patch::preset;

const AUDIO_EXTENSIONS: [&str; 9] =
    ["wav", "wave", "aif", "aiff", "aifc", "flac", "ogg", "oga", "mp3"];
const ROW: f32 = 24.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Import,
    Export,
    Scala(Scala),
    Audio(AudioUse),
}

/// What an audio file is chosen for.
#[derive(Clone, Copy, PartialEq)]
pub enum AudioUse {
    Match,
    /// To become the wave of the oscillator with this index.
    Cycle(usize),
}

struct Item {
    path: PathBuf,
    name: String,
    is_folder: bool,
}

type Listing = Result<Vec<Item>, String>;

pub struct Picker {
    pub purpose: Purpose,
    pub folder: PathBuf,
    /// A name in the folder, or a whole path.
    name: String,
    listing: Listing,
    /// The listing that is still being read, on a thread of its own: a network drive can take
    /// seconds.
    pending: Option<Receiver<Listing>>,
}

impl Picker {
    pub fn new(purpose: Purpose, folder: PathBuf, name: String) -> Self {
        let mut picker =
            Self { purpose, folder: PathBuf::new(), name, listing: Ok(Vec::new()), pending: None };
        picker.enter(folder);
        picker
    }

    pub fn path(&self) -> PathBuf {
        // File managers copy a path with quotes around it, and people write ~ for home.
        let text = self.name.trim().trim_matches('"');
        let typed = drives::typed_root(text).unwrap_or_else(|| text.into());
        match (typed.strip_prefix("~"), dirs::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => self.folder.join(&typed),
        }
    }

    pub fn chosen(&self) -> Result<PathBuf, String> {
        let mut path = self.path();
        if path.is_dir() {
            return Err("Choose a file".into());
        }
        if drives::is_list(&self.folder) && !path.is_absolute() {
            return Err("Choose a drive".into());
        }
        if self.purpose == Purpose::Export && !has_extension(&path, preset::EXTENSION) {
            path.add_extension(preset::EXTENSION);
        }
        Ok(path)
    }

    /// The extensions of the files that are listed.
    fn extensions(&self) -> Vec<&'static str> {
        match self.purpose {
            Purpose::Import | Purpose::Export => vec![preset::EXTENSION],
            Purpose::Scala(kind) => vec![kind.extension()],
            Purpose::Audio(_) => AUDIO_EXTENSIONS.into(),
        }
    }

    fn enter(&mut self, folder: PathBuf) {
        let ((sender, receiver), extensions) = (channel(), self.extensions());
        self.folder.clone_from(&folder);
        let reader =
            thread::Builder::new().spawn(move || sender.send(list(&folder, &extensions)).ok());
        self.listing = reader.map(|_| Vec::new()).map_err(|cause| cause.to_string());
        self.pending = self.listing.is_ok().then_some(receiver);
    }

    /// Returns whether a file was chosen by a double click or by Enter.
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, needs_focus: bool) -> bool {
        if let Some(listing) = self.pending.as_ref().and_then(|pending| pending.try_recv().ok()) {
            (self.listing, self.pending) = (listing, None);
        }
        let mut next = self.navigation_bar(ui, rect.take_top(24.0));
        let mut field = rect.take_bottom(28.0);
        let mut submitted = false;
        chart::background(ui.painter(), rect);
        match &self.listing {
            _ if self.pending.is_some() => ui.ctx().request_repaint(),
            Err(cause) => _ = text::paragraph(ui.painter(), rect.shrink(12.0), cause, ALARM),
            Ok(items) if items.is_empty() => {
                text::centred(
                    ui.painter(),
                    rect,
                    &match self.extensions()[..] {
                        [extension] => format!("No .{extension} files here"),
                        _ => "No audio files here".into(),
                    },
                    12.0,
                    MUTED,
                );
            }
            Ok(items) => {
                let scope = format!("Files in {}", self.folder.display());
                match item_list(ui, rect.shrink(4.0), &scope, items, &self.name) {
                    Some((item, _)) if item.is_folder => next = Some(item.path.clone()),
                    Some((item, twice)) => (self.name, submitted) = (item.name.clone(), twice),
                    None => {}
                }
            }
        }
        submitted |= entry::labelled(ui, &mut field, "File or path", &mut self.name, needs_focus);
        if submitted && self.path().is_dir() {
            (next, submitted) = (Some(self.path()), false);
            self.name.clear();
        }
        if let Some(folder) = next {
            self.enter(folder);
        }
        submitted
    }

    /// Draws the path and the folder shortcuts. Returns the folder that was clicked, if any.
    fn navigation_bar(&self, ui: &Ui, mut rect: Rect) -> Option<PathBuf> {
        let mut next = None;
        if button::icon(ui, rect.take_left(28.0), Icon::Left, "Parent folder", None).clicked() {
            next = drives::parent(&self.folder);
        }
        for (name, folder) in
            [("Downloads", dirs::download_dir as fn() -> _), ("Home", dirs::home_dir)]
        {
            if button::text(ui, rect.take_right(78.0), name).clicked() {
                next = folder().or_else(|| Some(dirs::home_dir()?.join(name)));
            }
        }
        // The end of a long path says more than its start.
        let title = if drives::is_list(&self.folder) { Path::new("Drives") } else { &self.folder };
        let path: Vec<char> = title.to_string_lossy().chars().collect();
        let cut = path.len().saturating_sub(42);
        let shown: String = (cut > 0).then_some('…').iter().chain(&path[cut..]).collect();
        text::left(ui.painter(), rect, &shown, 11.5, TEXT);
        next
    }
}

/// Returns the item clicked, and whether it was clicked twice.
fn item_list<'a>(
    ui: &mut Ui,
    rect: Rect,
    scope: &str,
    items: &'a [Item],
    chosen: &str,
) -> Option<(&'a Item, bool)> {
    let mut clicked = None;
    panel::scrolled(ui, rect, scope, items.len() as f32 * ROW, |ui, whole| {
        for (index, mut row) in rows::visible(ui, whole, ROW, items.len()) {
            let item = &items[index];
            let response = button::row(ui, row, index, &item.name, item.name == chosen);
            let icon = row.cut_left(28.0).center();
            if item.is_folder {
                icons::paint(ui.painter(), icon, Icon::Folder, MUTED);
            } else {
                ui.painter().circle_filled(icon, 2.5, ACCENT);
            }
            text::left(ui.painter(), row.shrink2(vec2(2.0, 0.0)), &item.name, 12.0, TEXT);
            // The second click of a double click on a folder lands on a row inside it.
            let twice = response.double_clicked();
            if response.clicked() && (!twice || item.name == chosen) {
                clicked = Some((item, twice));
            }
        }
    });
    clicked
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn list(folder: &Path, extensions: &[&str]) -> Listing {
    if drives::is_list(folder) {
        let item = |path: PathBuf| Item { name: path.display().to_string(), path, is_folder: true };
        return Ok(drives::roots().map(item).collect());
    }
    let entries = fs::read_dir(folder).map_err(|cause| format!("{}: {cause}", folder.display()))?;
    let item = |entry: fs::DirEntry| {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        Item { is_folder: path.is_dir(), path, name }
    };
    let wanted = |item: &Item| {
        let fits = || extensions.iter().any(|extension| has_extension(&item.path, extension));
        !item.name.starts_with('.') && (item.is_folder || fits())
    };
    let mut items: Vec<_> = entries.flatten().map(item).filter(wanted).collect();
    items.sort_by_cached_key(|item| (!item.is_folder, item.name.to_lowercase()));
    Ok(items)
}
