//! The oscilloscope's panel.

use egui::{Rect, Ui};

use crate::editor::graphs::output;
use crate::editor::model::Model;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::text;
use crate::editor::paint::theme::TEXT;
use crate::editor::widgets::panel::Panel;

pub fn show(ui: &mut Ui, model: &Model, rect: Rect) {
    let Panel { ui, bar, mut body } = Panel::titled(ui, rect, "Output");
    if model.live.is_sounding() {
        text::right(ui.painter(), bar, &text::pitch(model.live.pitch), 11.0, TEXT);
    }
    body.cut_bottom(2.0);
    output::scope(&ui, body, &model.live);
}
