//! Panels: the titled boxes that hold controls.

use egui::{Align2, Color32, Rect, ScrollArea, Ui, UiBuilder, vec2};

use super::button;
use crate::editor::paint::layout::{CONTROL, Cut};
use crate::editor::paint::text;
use crate::editor::paint::theme::{INSET, MUTED, PANEL};

pub struct Panel {
    /// Gives the panel's widgets their own ID scope.
    pub ui: Ui,
    /// The unused part of the title bar.
    pub bar: Rect,
    pub body: Rect,
}

/// A part of the window whose widgets have IDs of their own.
pub fn scope(ui: &mut Ui, rect: Rect, name: &str) -> Ui {
    let builder = UiBuilder::new().max_rect(rect).scope_id(ui.scope_id().with(name));
    ui.new_child(
        builder.accessibility_role(egui::Role::Group).accessibility_label(format!("{name} panel")),
    )
}

impl Panel {
    pub fn new(ui: &mut Ui, rect: Rect, name: &str) -> Self {
        ui.painter().rect_filled(rect, 7, PANEL);
        let mut body = rect.shrink2(vec2(8.0, 6.0));
        let bar = body.take_top(CONTROL);
        Self { ui: scope(ui, rect, name), bar, body }
    }

    pub fn titled(ui: &mut Ui, rect: Rect, title: &str) -> Self {
        let mut panel = Self::new(ui, rect, title);
        panel.bar.cut_left(2.0);
        let used = text::heading(ui.painter(), panel.bar, Align2::LEFT_CENTER, title, MUTED);
        panel.bar.min.x = used.right() + 8.0;
        panel
    }

    /// Adds tabs at the left of the title bar.
    pub fn tabs(
        &mut self,
        tabs: &[(&str, Color32)],
        width: f32,
        selected: &mut usize,
        dragging_source: bool,
    ) {
        for (index, &(label, colour)) in tabs.iter().enumerate() {
            if button::tab(
                &self.ui,
                self.bar.cut_left(width),
                label,
                *selected == index,
                colour,
                dragging_source,
            ) {
                *selected = index;
                self.ui.ctx().request_repaint();
            }
        }
        self.bar.cut_left(8.0);
    }
}

/// A darker background that groups a few controls.
pub fn inset(painter: &egui::Painter, rect: Rect) {
    painter.rect_filled(rect, 5, INSET);
}

/// A list that scrolls. `contents` gets the whole of it, `height` tall.
pub fn scrolled(
    ui: &mut Ui,
    rect: Rect,
    name: &str,
    height: f32,
    contents: impl FnOnce(&mut Ui, Rect),
) {
    ScrollArea::vertical().auto_shrink(false).show(&mut scope(ui, rect, name), |ui| {
        let (_, whole) = ui.allocate_space(vec2(ui.available_width(), height));
        contents(ui, whole);
    });
}
