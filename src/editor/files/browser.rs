//! The preset browser.

use egui::{Align2, Key, Rect, Role, Ui, vec2};

use super::dialogs::DialogKind;
use super::listing::Collection;
use super::loaded::name;
use super::picker::Purpose;
use super::{Files, rows};
use crate::editor::graphs::{cycle, output};
use crate::editor::model::Model;
use crate::editor::paint::icons::{self, Icon};
use crate::editor::paint::layout::{Cut, GAP};
use crate::editor::paint::theme::{ACCENT, ALARM, BORDER, MUTED, PANEL, TEXT};
use crate::editor::paint::{fonts, text};
use crate::editor::widgets::panel::{self, Panel};
use crate::editor::widgets::{button, control, entry};
use crate::patch::table::OSCILLATORS;
use crate::storage::library::{Entry, Record};

const ROW: f32 = 28.0;
const NAME_WIDTH: f32 = 160.0;
const CATEGORY_WIDTH: f32 = 62.0;
/// The space between two groups of collections.
const DIVIDER: f32 = 13.0;

impl Files {
    pub fn browser(&mut self, ui: &mut Ui, model: &mut Model, mut rect: Rect) {
        self.collections(ui, rect.take_left(190.0));
        let details = rect.take_right(268.0);
        self.list(ui, model, rect);
        self.details(ui, model, details);
        if self.dialog.is_none()
            && !ui.ctx().any_popup_open()
            && ui.input(|input| input.key_pressed(Key::Escape))
        {
            self.browsing = false;
        }
    }

    fn collections(&mut self, ui: &mut Ui, rect: Rect) {
        let Panel { mut ui, body, .. } = Panel::titled(ui, rect, "Presets");
        self.listing.update(&self.catalog);
        let (groups, selected) = (&self.listing.groups, &mut self.listing.filter.collection);
        let groups = || groups.iter().filter(|group| !group.is_empty());
        let height = groups().map(|group| group.len() as f32 * ROW + DIVIDER).sum();
        panel::scrolled(&mut ui, body, "Categories", height, |ui, mut whole| {
            for (number, group) in groups().enumerate() {
                if number > 0 {
                    let divider = whole.cut_top(DIVIDER).shrink2(vec2(8.0, 0.0));
                    ui.painter().hline(divider.x_range(), divider.center().y, (1.0, BORDER));
                }
                let rect = whole.cut_top(group.len() as f32 * ROW);
                for (index, row) in rows::visible(ui, rect, ROW, group.len()) {
                    let (collection, count) = &group[index];
                    if collection_row(ui, row, index, collection, *count, collection == selected) {
                        selected.clone_from(collection);
                    }
                }
            }
        });
    }

    fn list(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect) {
        ui.painter().rect_filled(rect, 7, PANEL);
        let (ui, mut body) = (&mut panel::scope(ui, rect, "Browser"), rect.shrink(8.0));
        let mut bar = body.take_top(28.0);
        if button::text(ui, bar.take_right(64.0), "Done").clicked() {
            self.browsing = false;
        }
        let hint = "Search names, descriptions and folders";
        entry::field(ui, bar, "Search", hint, &mut self.listing.filter.query);
        self.problems(ui, &mut body);

        self.listing.update(&self.catalog);
        let loaded = self.loaded_index(model);
        let (listed, library) = (&self.listing.rows, self.catalog.library());
        if listed.is_empty() {
            text::centred(ui.painter(), body, self.why_empty(), 12.5, MUTED);
        }
        let scroll_to = loaded.filter(|_| self.scroll_to_loaded);
        // The loaded preset may be among those that are still being read.
        self.scroll_to_loaded &= loaded.is_none() && self.catalog.is_reading();
        let (mut chosen, mut starred) = (None, None);
        panel::scrolled(ui, body, "Preset list", listed.len() as f32 * ROW, |ui, whole| {
            if let Some(Ok(place)) = scroll_to.map(|index| listed.binary_search(&index)) {
                ui.scroll_to_rect(rows::row(whole, ROW, place).expand(ROW), None);
            }
            for (place, row) in rows::visible(ui, whole, ROW, listed.len()) {
                let index = listed[place];
                let (entry, record) = (&library.entries()[index], &library.records()[index]);
                let is_loaded = loaded == Some(index);
                let response = button::row(ui, row, place, &record.unique_name, is_loaded);
                if response.clicked() {
                    chosen = Some(index);
                }
                self.browsing &= !response.double_clicked();
                if preset_row(ui, row, place, entry, record, is_loaded) {
                    starred = Some(entry.clone());
                }
                if entry.path.is_some() {
                    response.on_hover_text(&record.location);
                }
            }
        });
        if let Some(index) = chosen {
            self.choose(model, index);
        }
        if let Some(entry) = starred {
            model.notice = self.catalog.library_mut().set_favourite(&entry, !entry.favourite).err();
        }
    }

    fn why_empty(&self) -> &'static str {
        let filter = &self.listing.filter;
        match (&filter.collection, filter.query.is_empty()) {
            _ if self.catalog.is_reading() => "Reading your presets…",
            (Collection::Favourites, true) => "Click the star beside a preset to keep it here.",
            (Collection::Yours, true) => "Presets that you save or import appear here.",
            _ => "No preset matches.",
        }
    }

    fn problems(&self, ui: &Ui, body: &mut Rect) {
        let problems = self.catalog.library().problems();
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

    fn details(&mut self, ui: &mut Ui, model: &mut Model, rect: Rect) {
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

        let own = self.own_entry(model);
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

/// Draws a collection's row. Returns whether it was clicked.
fn collection_row(
    ui: &Ui,
    row: Rect,
    index: usize,
    collection: &Collection,
    count: usize,
    selected: bool,
) -> bool {
    let kind = if matches!(collection, Collection::Pack(_)) { "folder" } else { "presets" };
    let response = button::row(ui, row, index, &format!("{} {kind}", collection.name()), selected);
    let (painter, mut inner) = (ui.painter(), row.shrink2(vec2(8.0, 0.0)));
    if matches!(collection, Collection::Pack(_)) {
        icons::paint(painter, inner.cut_left(20.0).center() - vec2(3.0, 0.0), Icon::Folder, MUTED);
    }
    inner.max.x = text::right(painter, inner, &count.to_string(), 11.0, MUTED).left() - GAP;
    text::left(painter, inner, collection.name(), 12.5, if selected { ACCENT } else { TEXT });
    match collection {
        Collection::Pack(name) => response.on_hover_text(name).clicked(),
        _ => response.clicked(),
    }
}

/// Draws a preset's row. Returns whether its star was clicked.
fn preset_row(
    ui: &Ui,
    mut row: Rect,
    index: usize,
    entry: &Entry,
    record: &Record,
    loaded: bool,
) -> bool {
    let (painter, labels) = (ui.painter(), &entry.preset.labels);
    let name = format!("Favourite {}", record.unique_name);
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
    row.cut_right(GAP);
    // A long name takes its room from the description.
    let room = row.with_max_x(row.right() - CATEGORY_WIDTH - 4.0 * GAP);
    let used =
        text::left(painter, room, &record.unique_name, 12.5, if loaded { ACCENT } else { TEXT });
    row.take_left(used.width().max(NAME_WIDTH));
    text::left(painter, row.take_left(CATEGORY_WIDTH), &labels.category, 11.0, MUTED);
    text::left(painter, row, &labels.description, 11.0, MUTED);
    star.clicked()
}
