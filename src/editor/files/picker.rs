//! A file picker. A system dialog would block the host's thread, or need more system packages.

use std::mem;
use std::path::{Component, Path, PathBuf};

use egui::{Rect, Ui, vec2};

use super::folder::{Contents, FolderReader, Item, has_extension};
use super::scala::Scala;
use super::{drives, rows};
use crate::editor::paint::icons::{self, Icon};
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{ACCENT, ALARM, MUTED, TEXT};
use crate::editor::paint::{chart, text};
use crate::editor::widgets::{button, control, entry, panel};
use crate::patch::preset;

const AUDIO_EXTENSIONS: [&str; 15] = [
    "wav", "wave", "aif", "aiff", "aifc", "flac", "ogg", "oga", "mp3", "caf", "m4a", "mp4", "aac",
    "rf64", "bw64",
];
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

pub struct Picker {
    pub purpose: Purpose,
    pub folder: PathBuf,
    /// A name in the folder, or a whole path.
    name: String,
    /// `None` until the folder's reading has begun.
    contents: Option<Contents>,
    /// Whether the field is to get back the keyboard, which Enter took from it.
    needs_focus: bool,
}

impl Picker {
    pub fn new(purpose: Purpose, folder: PathBuf, name: String) -> Self {
        Self { purpose, folder, name, contents: None, needs_focus: false }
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

    /// Returns whether a file was chosen by a double click or by Enter.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        reader: &mut FolderReader,
        needs_focus: bool,
    ) -> bool {
        let mut next = self.navigation_bar(ui, rect.take_top(24.0));
        let mut field = rect.take_bottom(28.0);
        let mut submitted = false;
        chart::background(ui.painter(), rect);
        let (title, extensions) = (self.title(), self.extensions());
        let read = || reader.read(self.folder.clone(), extensions.clone());
        match self.contents.get_or_insert_with(read).get() {
            None => {
                text::centred(ui.painter(), rect, "Reading…", 12.0, MUTED);
                ui.ctx().request_repaint();
            }
            Some(Err(cause)) => _ = text::paragraph(ui.painter(), rect.shrink(12.0), cause, ALARM),
            Some(Ok(items)) if items.is_empty() => {
                let words = match extensions[..] {
                    [extension] => format!("No .{extension} files here"),
                    _ => "No audio files here".into(),
                };
                text::centred(ui.painter(), rect, &words, 12.0, MUTED);
            }
            Some(Ok(items)) => {
                let scope = format!("Files in {title}");
                match item_list(ui, rect.shrink(4.0), &scope, items, &self.name) {
                    Some((item, _)) if item.is_folder => next = Some(item.path.clone()),
                    Some((item, twice)) => (self.name, submitted) = (item.name.clone(), twice),
                    None => {}
                }
            }
        }
        let focus = mem::take(&mut self.needs_focus) || needs_focus;
        submitted |= entry::labelled(ui, &mut field, "File or path", &mut self.name, focus);
        if submitted && self.path().is_dir() {
            (next, submitted, self.needs_focus) = (Some(without_dots(&self.path())), false, true);
            self.name.clear();
        }
        if let Some(folder) = next {
            (self.folder, self.contents) = (folder, None);
            ui.ctx().request_repaint();
        }
        submitted
    }

    fn title(&self) -> String {
        if drives::is_list(&self.folder) {
            "Drives".into()
        } else {
            self.folder.display().to_string()
        }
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
        let title = self.title();
        let path: Vec<char> = title.chars().collect();
        let cut = path.len().saturating_sub(42);
        let shown: String = (cut > 0).then_some('…').iter().chain(&path[cut..]).collect();
        text::left(ui.painter(), rect, &shown, 11.5, TEXT);
        control::readout(ui, rect, "Folder", || title.clone()).on_hover_text(&title);
        next
    }
}

/// `path` with each `..` resolved, so that its parent is the folder above it.
fn without_dots(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = resolved.pop(),
            _ => resolved.push(component),
        }
    }
    resolved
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
