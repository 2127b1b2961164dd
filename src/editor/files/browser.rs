//! The preset browser.

use egui::{Rect, RichText, Role, Ui, vec2};

use super::listing::Collection;
use super::{Files, rows};
use crate::editor::model::Model;
use crate::editor::paint::icons::{self, Icon};
use crate::editor::paint::layout::{Cut, GAP};
use crate::editor::paint::text;
use crate::editor::paint::theme::{ACCENT, ALARM, BORDER, MUTED, PANEL, TEXT};
use crate::editor::widgets::panel::{self, Panel};
use crate::editor::widgets::{button, control};
use crate::storage::library::{Entry, Query, Record};

const ROW: f32 = 28.0;
const NAME_WIDTH: f32 = 160.0;
const CATEGORY_WIDTH: f32 = 62.0;
/// The space between two groups of collections.
const DIVIDER: f32 = 13.0;

#[derive(Clone, Copy)]
enum RowCommand {
    Load,
    Star,
    Copy,
    Export,
}

impl Files {
    pub fn browser(&mut self, ui: &mut Ui, model: &mut Model, mut rect: Rect) {
        self.collections(ui, rect.take_left(190.0));
        let details = rect.take_right(268.0);
        self.list(ui, model, rect);
        self.details(ui, model, details);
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
                        self.needs_scroll = true;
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
        self.search_field(ui, model, bar);
        self.problems(ui, &mut body);

        let (marked, loaded) = (self.marked(model), self.loaded_index(model));
        if self.listing.rows.is_empty() {
            text::centred(ui.painter(), body, &self.why_empty(), 12.5, MUTED);
        }
        let scroll_to = marked.or(loaded).filter(|_| self.needs_scroll);
        // The loaded preset may be among those that are still being read.
        self.needs_scroll &= loaded.is_none() && self.catalog.is_reading();
        let (query, count) = (Query::new(&self.listing.filter.query), self.listing.rows.len());
        let mut command = None;
        panel::scrolled(ui, body, "Preset list", count as f32 * ROW, |ui, whole| {
            if let Some(place) = self.listing.rows.iter().position(|&it| Some(it) == scroll_to) {
                ui.scroll_to_rect(rows::row(whole, ROW, place).expand(ROW), None);
            }
            for (place, row) in rows::visible(ui, whole, ROW, count) {
                let (index, library) = (self.listing.rows[place], self.catalog.library());
                let (entry, record) = (&library.entries()[index], &library.records()[index]);
                let is_loaded = loaded == Some(index);
                let response = button::row(ui, row, place, &record.unique_name, is_loaded);
                if marked == Some(index) {
                    control::outline(ui, row, ACCENT.gamma_multiply(0.5));
                }
                if response.clicked() {
                    command = Some((RowCommand::Load, index));
                }
                self.browsing &= !response.double_clicked();
                if preset_row(ui, row, place, (entry, record), &query, is_loaded) {
                    command = Some((RowCommand::Star, index));
                }
                if entry.path.is_some() {
                    response.clone().on_hover_text(&record.location);
                }
                control::context_menu(ui, &response, |ui| {
                    command = self.row_menu(ui, index).map(|command| (command, index)).or(command);
                });
            }
        });
        // Starring may read the folder again, which would move the rows that were still to be drawn.
        if let Some((command, index)) = command {
            self.run(ui, model, command, index);
        }
    }

    fn row_menu(&mut self, ui: &mut Ui, index: usize) -> Option<RowCommand> {
        let library = self.catalog.library();
        let is_favourite = library.entries()[index].favourite;
        ui.label(RichText::new(&library.records()[index].unique_name).color(MUTED));
        let mut chosen = None;
        for (label, command) in [
            ("Load", RowCommand::Load),
            (
                if is_favourite { "Remove from favourites" } else { "Add to favourites" },
                RowCommand::Star,
            ),
            ("Copy sound", RowCommand::Copy),
            ("Export…", RowCommand::Export),
        ] {
            if ui.button(label).clicked() {
                chosen = Some(command);
            }
        }
        ui.separator();
        self.file_items(ui, Some(index));
        chosen
    }

    fn run(&mut self, ui: &Ui, model: &mut Model, command: RowCommand, index: usize) {
        let library = self.catalog.library();
        match command {
            RowCommand::Load => self.choose(model, index),
            RowCommand::Star => {
                let entry = library.entries()[index].clone();
                model.notice =
                    self.catalog.library_mut().set_favourite(&entry, !entry.favourite).err();
            }
            RowCommand::Copy => self.copy(ui, &library.file(index)),
            RowCommand::Export => self.export(library.file(index)),
        }
    }

    fn why_empty(&self) -> String {
        let filter = &self.listing.filter;
        match (&filter.collection, filter.query.is_empty()) {
            _ if self.catalog.is_reading() => "Reading your presets…".into(),
            (Collection::Favourites, true) => {
                "Click the star beside a preset to keep it here.".into()
            }
            (Collection::Yours, true) => "Presets that you save or import appear here.".into(),
            (Collection::All, _) => "No preset matches.".into(),
            (collection, _) => format!("No preset in {} matches. Try All.", collection.name()),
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
    (entry, record): (&Entry, &Record),
    query: &Query,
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
    let found: Vec<_> = record.tags().iter().filter(|tag| query.touches(tag)).collect();
    if !found.is_empty() {
        row.min.x = text::left(painter, row, &found.join(", "), 11.0, ACCENT).right() + 2.0 * GAP;
    }
    text::left(painter, row, &labels.description, 11.0, MUTED);
    star.clicked()
}
