//! Master tune, Scala scales and keyboard mappings, and MTS-ESP.

use egui::{Align2, Painter, Rect, Stroke, Ui, pos2, vec2};

use crate::editor::files::{Files, Scala};
use crate::editor::model::Model;
use crate::editor::paint::icons::Icon;
use crate::editor::paint::layout::{CONTROL, Cut, KNOB_ROW};
use crate::editor::paint::theme::{ACCENT, ALARM, MAJOR_GRID, MUTED, SETPOINT, TEXT};
use crate::editor::paint::{chart, icons, text};
use crate::editor::widgets::panel::Panel;
use crate::editor::widgets::{button, choice, control, knob};
use crate::patch::session::Tuning;
use crate::patch::{KeyTable, P};

/// The keys on the chart: C3 to C6.
const KEYS: std::ops::RangeInclusive<usize> = 48..=84;
/// Seconds between polls of MTS-ESP, whose master appears and retunes without telling its clients.
const MASTER_POLL: f32 = 0.5;

/// Caches each key's distance from equal temperament, for the tuning that is shown.
#[derive(Default)]
pub struct Cents(Option<(Tuning, Vec<Option<f32>>)>);

impl Cents {
    fn of(&mut self, tuning: &Tuning) -> &[Option<f32>] {
        self.0.take_if(|(known, _)| known != tuning);
        let compute = || (tuning.clone(), cents_of(&tuning.keys().unwrap_or_default()));
        &self.0.get_or_insert_with(compute).1
    }
}

fn cents_of(keys: &KeyTable) -> Vec<Option<f32>> {
    let equal = KeyTable::default();
    KEYS.map(|key| Some(1200.0 * (keys.0[key]? / equal.0[key]?).log2())).collect()
}

pub fn show(ui: &mut Ui, model: &mut Model, files: &mut Files, rect: Rect, cents: &mut Cents) {
    let Panel { mut ui, bar, mut body } = Panel::titled(ui, rect, "Tuning");
    let mut controls = body.take_bottom(KNOB_ROW);
    let tune = model.patch()[P.main.tune];
    match mts_esp(&ui, model, bar) {
        Some(keys) => deviations(ui.painter(), body, &cents_of(&keys), tune),
        None => deviations(ui.painter(), body, cents.of(&model.sound.session().tuning), tune),
    }
    knob::row(&mut ui, model, controls.take_left(76.0), &[P.main.tune], ACCENT);
    let rows = controls.band(2.0 * CONTROL + 14.0).rows::<2>(6.0);
    for (row, kind) in rows.into_iter().zip([Scala::Scale, Scala::Mapping]) {
        slot(&ui, model, files, row, kind);
    }
}

/// The MTS-ESP switch and its status. Returns the master's keys while they are being followed.
fn mts_esp(ui: &Ui, model: &mut Model, mut bar: Rect) -> Option<KeyTable> {
    choice::switch(ui, model, bar.take_right(78.0), P.main.mts_esp, ACCENT);
    let (host, on) = (&model.sound.host, model.patch().is_on(P.main.mts_esp));
    let scale = host.mts_scale();
    let status = match &scale {
        Some(_) if !on => "Master ignored",
        Some((name, _)) if name.is_empty() => "Unnamed scale",
        Some((name, _)) => name,
        None => "No master",
    };
    let colour = if on && scale.is_some() { ACCENT } else { MUTED };
    text::right(ui.painter(), bar, status, 11.0, colour);
    control::readout(ui, bar, "MTS-ESP scale", || status.to_owned());
    if on && host.has_mts_library() {
        ui.ctx().request_repaint_after_secs(MASTER_POLL);
    }
    scale.filter(|_| on).map(|(_, keys)| keys)
}

fn slot(ui: &Ui, model: &mut Model, files: &mut Files, mut rect: Rect, kind: Scala) {
    let tuning = &model.sound.session().tuning;
    let (label, file, otherwise) = match kind {
        Scala::Scale => ("Scale", &tuning.scale, "Equal temperament"),
        Scala::Mapping => ("Mapping", &tuning.mapping, "From middle C"),
    };
    let loaded = file.is_some();
    text::left(ui.painter(), rect.cut_left(54.0), label, 11.0, MUTED);
    let clear = rect.take_right(24.0);
    let load = button::area(ui, rect, &format!("Load {label}"), egui::Role::Button, None);
    button::background(ui.painter(), &load, None);
    icons::paint(ui.painter(), rect.cut_left(28.0).center(), Icon::Folder, MUTED);
    text::left(ui.painter(), rect, file.as_ref().map_or(otherwise, |file| &file.name), 11.5, TEXT);
    control::focus_ring(ui, &load);
    if load.on_hover_text(format!("Load a Scala .{} file.", kind.extension())).clicked() {
        files.pick_scala(kind);
    }
    if button::flat_icon(ui, clear, Icon::Cross, &format!("Clear {label}"), loaded).clicked() {
        kind.clear(model);
    }
}

fn deviations(painter: &Painter, rect: Rect, cents: &[Option<f32>], tune: f32) {
    let mut plot = chart::perforated_background(painter, rect).shrink2(vec2(10.0, 0.0));
    let heading = plot.cut_top(23.0);
    plot.cut_bottom(14.0);
    let widest =
        cents.iter().flatten().fold(20.0, |widest: f32, cents| widest.max((cents + tune).abs()));
    let top = chart::round_up(widest);
    chart::grid(painter, plot, [1, 4], 4);
    chart::legend(painter, heading, ["Equal temperament", "Each key"], ACCENT);
    text::tick(painter, heading.right_center(), Align2::RIGHT_CENTER, &format!("±{top} cents"));
    chart::dashed(painter, &[plot.left_center(), plot.right_center()], SETPOINT);
    for (index, (key, deviation)) in KEYS.zip(cents).enumerate() {
        let centre = plot.cell(cents.len(), 1, 0.0, index).center();
        if key % 12 == 0 {
            painter.vline(centre.x, plot.y_range(), Stroke::new(1.0, MAJOR_GRID));
            text::tick(
                painter,
                pos2(centre.x, plot.bottom() + 2.0),
                Align2::CENTER_TOP,
                &text::key_name(key as i32),
            );
        }
        match deviation {
            Some(cents) => {
                let tip = centre - vec2(0.0, (cents + tune) / top * plot.height() / 2.0);
                painter.line_segment([centre, tip], Stroke::new(2.0, ACCENT.gamma_multiply(0.5)));
                painter.circle_filled(tip, 2.6, ACCENT);
            }
            None => icons::paint(painter, centre, Icon::Cross, ALARM),
        }
    }
}
