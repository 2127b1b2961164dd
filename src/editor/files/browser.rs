//! The preset browser.

use egui::{Align2, Key, Rect, Role, Ui, vec2};

use super::Files;
use super::dialogs::DialogKind;
use super::loaded::{load, name};
use super::picker::Purpose;
use crate::editor::graphs::{cycle, output};
use crate::editor::model::Model;
use crate::editor::paint::icons::{self, Icon};
use crate::editor::paint::layout::{Cut, GAP};
use crate::editor::paint::theme::{ACCENT, ALARM, BORDER, MUTED, PANEL, TEXT};
use crate::editor::paint::{fonts, text};
use crate::editor::widgets::panel::{self, Panel};
use crate::editor::widgets::{button, control, entry};
use crate::patch::library::{CATEGORIES, Entry, Library};
use crate::patch::table::OSCILLATORS;

const ROW: f32 = 28.0;

#[derive(Clone, Default, PartialEq)]
enum Collection {
    #[default]
    All,
    Favourites,
    Yours,
    Category(String),
}

impl Collection {
    fn name(&self) -> &str {
        match self {
            Self::All => "All",
            Self::Favourites => "Favourites",
            Self::Yours => "Yours",
            Self::Category(name) => name,
        }
    }

    fn contains(&self, entry: &Entry) -> bool {
        match self {
            Self::All => true,
            Self::Favourites => entry.favourite,
            Self::Yours => entry.path.is_some(),
            Self::Category(name) => entry.preset.labels.category == *name,
        }
    }
}

#[derive(Default)]
pub struct Filter {
    collection: Collection,
    query: String,
}

impl Filter {
    pub fn apply<'a>(&self, library: &'a Library) -> impl Iterator<Item = &'a Entry> {
        let fits = |entry: &&Entry| {
            self.collection.contains(entry) && (self.query.is_empty() || entry.matches(&self.query))
        };
        library.entries().iter().filter(fits)
    }
}

impl Files {
    pub fn browser(&mut self, ui: &mut Ui, model: &mut Model, mut rect: Rect) {
        let loaded_entry = self.entry(model);
        self.collections(ui, rect.take_left(150.0));
        let details = rect.take_right(268.0);
        self.list(ui, model, rect, loaded_entry.as_ref());
        self.details(ui, model, details, loaded_entry);
        if self.dialog.is_none()
            && !ui.ctx().any_popup_open()
            && ui.input(|input| input.key_pressed(Key::Escape))
        {
            self.browsing = false;
        }
    }

    fn collections(&mut self, ui: &mut Ui, rect: Rect) {
        let Panel { mut ui, body, .. } = Panel::titled(ui, rect, "Presets");
        let mut collections = vec![Collection::All, Collection::Favourites, Collection::Yours];
        let used = self.library.entries().iter().map(|entry| entry.preset.labels.category.as_str());
        for name in CATEGORIES.into_iter().chain(used) {
            if !name.is_empty()
                && !collections[3..].iter().any(|collection| collection.name() == name)
            {
                collections.push(Collection::Category(name.to_owned()));
            }
        }
        panel::scrolled(
            &mut ui,
            body,
            "Categories",
            (collections.len() + 1) as f32 * ROW,
            |ui, mut whole| {
                for (index, collection) in collections.into_iter().enumerate() {
                    if index == 3 {
                        let divider = whole.cut_top(13.0).shrink2(vec2(8.0, 0.0));
                        ui.painter().hline(divider.x_range(), divider.center().y, (1.0, BORDER));
                    }
                    let (row, chosen) = (whole.cut_top(ROW), self.filter.collection == collection);
                    let response = button::row(
                        ui,
                        row,
                        index,
                        &format!("{} presets", collection.name()),
                        chosen,
                    );
                    let mut inner = row.shrink2(vec2(8.0, 0.0));
                    let count = self
                        .library
                        .entries()
                        .iter()
                        .filter(|entry| collection.contains(entry))
                        .count();
                    text::right(
                        ui.painter(),
                        inner.cut_right(32.0),
                        &count.to_string(),
                        11.0,
                        MUTED,
                    );
                    text::left(
                        ui.painter(),
                        inner,
                        collection.name(),
                        12.5,
                        if chosen { ACCENT } else { TEXT },
                    );
                    if response.clicked() {
                        self.filter.collection = collection;
                    }
                }
            },
        );
    }

    fn list(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect, loaded_entry: Option<&Entry>) {
        ui.painter().rect_filled(rect, 7, PANEL);
        let (ui, mut body) = (&mut panel::scope(ui, rect, "Browser"), rect.shrink(8.0));
        let mut bar = body.take_top(28.0);
        if button::text(ui, bar.take_right(64.0), "Done").clicked() {
            self.browsing = false;
        }
        entry::field(ui, bar, "Search", "Search names and descriptions", &mut self.filter.query);
        self.problems(ui, &mut body);

        let listed: Vec<_> = self.filter.apply(&self.library).collect();
        if listed.is_empty() {
            let words = match (&self.filter.collection, self.filter.query.is_empty()) {
                (Collection::Favourites, true) => "Click the star beside a preset to keep it here.",
                (Collection::Yours, true) => "Presets that you save or import appear here.",
                _ => "No preset matches.",
            };
            text::centred(ui.painter(), body, words, 12.5, MUTED);
        }
        let (mut starred, scroll_to_loaded) = (None, std::mem::take(&mut self.scroll_to_loaded));
        panel::scrolled(ui, body, "Preset list", listed.len() as f32 * ROW, |ui, whole| {
            for (index, &entry) in listed.iter().enumerate() {
                let row = whole.cell(1, listed.len(), 0.0, index);
                if scroll_to_loaded && loaded_entry == Some(entry) {
                    ui.scroll_to_rect(row.expand(ROW), None);
                }
                // One row beyond each edge, so that the keyboard can move on to it.
                if !ui.is_rect_visible(row.expand(2.0 * ROW)) {
                    continue;
                }
                let response =
                    button::row(ui, row, index, entry.name(), loaded_entry == Some(entry));
                if response.clicked() {
                    load(model, &entry.preset);
                }
                self.browsing &= !response.double_clicked();
                if preset_row(ui, row, index, entry, loaded_entry == Some(entry)) {
                    starred = Some(entry.clone());
                }
            }
        });
        if let Some(entry) = starred {
            model.notice = self.library.set_favourite(&entry, !entry.favourite).err();
        }
    }

    fn problems(&self, ui: &Ui, body: &mut Rect) {
        let problems = self.library.problems();
        if let Some(first) = problems.first() {
            let rect = body.take_bottom(38.0).shrink2(vec2(8.0, 0.0));
            let count = problems.len();
            let words =
                format!("{count} unreadable file{}. {first}", if count == 1 { "" } else { "s" });
            text::paragraph(ui.painter(), rect, &words, ALARM);
            let all = problems[..count.min(12)].join("\n\n");
            control::readout(ui, rect, "Unreadable files", || all.clone()).on_hover_text(&all);
        }
    }

    fn details(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect, loaded_entry: Option<Entry>) {
        let Panel { ui, bar, mut body } = Panel::titled(ui, rect, "Loaded");
        let (painter, labels) = (ui.painter(), &model.sound.session().labels);
        text::right(painter, bar, &labels.category, 11.5, MUTED);
        let words = body.take_top(108.0).shrink2(vec2(2.0, 0.0));
        let (title, description) = words.split_top_bottom_at_y(words.top() + 32.0);
        text::line(painter, title, Align2::LEFT_TOP, name(model), fonts::strong(19.0), TEXT);
        text::paragraph(painter, description, &labels.description, MUTED);

        body.cut_bottom(2.0);
        let actions = body.take_bottom(58.0);
        let [wave, scope, spectrum] = body.rows(GAP);
        let heard = (0..OSCILLATORS).find(|&index| model.activity.is_heard(model.patch(), index));
        let cycle = self.previews.oscillator(model.patch(), heard.unwrap_or(0), 220.0);
        cycle::thumbnail(painter, wave, &cycle, ACCENT);
        output::scope(&ui, scope, &model.live);
        output::spectrum(&ui, spectrum, &model.live, None);

        let own = loaded_entry.filter(|entry| entry.path.is_some());
        let [mut top, bottom] = actions.rows(GAP);
        if let Some(entry) = own {
            let [save, rename, delete] = top.columns(GAP);
            top = save;
            if button::text(&ui, rename, "Rename").clicked() {
                self.open(DialogKind::Rename(entry.name().to_owned(), entry.clone()));
            }
            if button::text(&ui, delete, "Delete").clicked() {
                self.open(DialogKind::Delete(entry));
            }
        }
        if button::text(&ui, top, "Save as").clicked() {
            self.save_as(model);
        }
        let [import, export] = bottom.columns(GAP);
        if button::text(&ui, import, "Import").clicked() {
            self.pick(Purpose::Import, String::new());
        }
        if button::text(&ui, export, "Export").clicked() {
            self.export(model);
        }
    }
}

/// Draws a preset's row. Returns whether its star was clicked.
fn preset_row(ui: &Ui, mut row: Rect, index: usize, entry: &Entry, loaded: bool) -> bool {
    let (painter, labels) = (ui.painter(), &entry.preset.labels);
    let name = format!("Favourite {}", entry.name());
    let star = button::indexed_area(
        ui,
        row.cut_left(28.0),
        index,
        &name,
        Role::CheckBox,
        Some(entry.favourite),
    );
    let colour = if entry.favourite || star.hovered() { ACCENT } else { MUTED.gamma_multiply(0.5) };
    icons::paint(painter, star.rect.center(), Icon::Star { filled: entry.favourite }, colour);
    control::focus_ring(ui, &star);
    text::left(
        painter,
        row.take_left(150.0),
        entry.name(),
        12.5,
        if loaded { ACCENT } else { TEXT },
    );
    text::left(painter, row.take_left(62.0), &labels.category, 11.0, MUTED);
    row.cut_right(6.0);
    text::left(painter, row, &labels.description, 11.0, MUTED);
    star.clicked()
}
