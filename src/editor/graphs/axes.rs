//! The coordinates of a wave's chart.

use egui::{Pos2, Rect, pos2};

use crate::editor::paint::trace;

/// Maps a wave's coordinates (x from 0 to 1, y about 0) to the screen and back.
#[derive(Clone, Copy)]
pub struct Axes {
    pub rect: Rect,
    /// The value at the top edge.
    pub top: f32,
}

impl Axes {
    pub fn y(self, value: f32) -> f32 {
        self.rect.center().y - (value / self.top).clamp(-1.0, 1.0) * self.rect.height() / 2.0
    }

    pub fn to_screen(self, [x, y]: [f32; 2]) -> Pos2 {
        pos2(self.rect.left() + x * self.rect.width(), self.y(y))
    }

    pub fn to_cycle(self, at: Pos2) -> [f32; 2] {
        let offset = (at - self.rect.left_center()) / self.rect.size();
        [offset.x, -2.0 * offset.y * self.top]
    }

    pub fn plot(self, values: &[f32]) -> Vec<Pos2> {
        trace::plot(values, self.rect.x_range(), |value| self.y(value))
    }
}
