//! The arpeggiator: its settings beside its steps.

use egui::{Rect, Ui};

use crate::editor::model::Model;
use crate::editor::paint::layout::{CONTROL, Cut, GAP};
use crate::editor::paint::theme::ACCENT;
use crate::editor::widgets::panel::Panel;
use crate::editor::widgets::{choice, knob, steps};
use crate::patch::P;

pub fn show(ui: &mut Ui, model: &mut Model, mut rect: Rect) {
    settings(ui, model, rect.take_left((0.26 * rect.width()).max(250.0)));
    steps::show(ui, model, rect);
}

fn settings(ui: &mut Ui, model: &mut Model, rect: Rect) {
    let Panel { mut ui, mut bar, mut body } = Panel::titled(ui, rect, "Arpeggiator");
    let arp = &P.arp;
    choice::switch(&ui, model, bar.take_left(44.0), arp.on, ACCENT);
    choice::switch(&ui, model, bar.take_right(60.0), arp.latch, ACCENT);
    body.cut_top(GAP);
    choice::list(&ui, model, body.take_top(CONTROL + 4.0), arp.mode);
    let [top, bottom] = body.rows(GAP);
    knob::row(&mut ui, model, top, &[arp.division, arp.octaves, arp.length], ACCENT);
    knob::row(&mut ui, model, bottom, &[arp.gate, arp.swing], ACCENT);
}
