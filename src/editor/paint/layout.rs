//! Layout by cutting rectangles.

use std::array;

use egui::{Rect, vec2};

/// The space between panels.
pub const GAP: f32 = 6.0;
/// The height of a row of knobs.
pub const KNOB_ROW: f32 = 70.0;
/// The height of a button, switch or menu.
pub const CONTROL: f32 = 22.0;

/// Splits rectangles. Each `cut_*` method removes a strip from one side and returns the strip.
pub trait Cut: Sized {
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
    /// Cell `index` of an even grid, counted along its rows.
    fn cell(self, columns: usize, rows: usize, gap: f32, index: usize) -> Rect;
    /// A horizontal strip of `height`, centred vertically.
    fn band(self, height: f32) -> Rect;

    /// As [`Self::cut_left`], and drops a gap after the strip.
    fn take_left(&mut self, width: f32) -> Rect {
        let strip = self.cut_left(width);
        self.cut_left(GAP);
        strip
    }

    fn take_right(&mut self, width: f32) -> Rect {
        let strip = self.cut_right(width);
        self.cut_right(GAP);
        strip
    }

    fn take_top(&mut self, height: f32) -> Rect {
        let strip = self.cut_top(height);
        self.cut_top(GAP);
        strip
    }

    fn take_bottom(&mut self, height: f32) -> Rect {
        let strip = self.cut_bottom(height);
        self.cut_bottom(GAP);
        strip
    }

    fn columns<const N: usize>(self, gap: f32) -> [Rect; N]
    where
        Self: Copy,
    {
        array::from_fn(|index| self.cell(N, 1, gap, index))
    }

    fn rows<const N: usize>(self, gap: f32) -> [Rect; N]
    where
        Self: Copy,
    {
        array::from_fn(|index| self.cell(1, N, gap, index))
    }
}

impl Cut for Rect {
    fn cut_left(&mut self, width: f32) -> Rect {
        let strip;
        (strip, *self) = self.split_left_right_at_x(self.left() + width);
        strip
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let strip;
        (*self, strip) = self.split_left_right_at_x(self.right() - width);
        strip
    }

    fn cut_top(&mut self, height: f32) -> Rect {
        let strip;
        (strip, *self) = self.split_top_bottom_at_y(self.top() + height);
        strip
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let strip;
        (*self, strip) = self.split_top_bottom_at_y(self.bottom() - height);
        strip
    }

    fn cell(self, columns: usize, rows: usize, gap: f32, index: usize) -> Rect {
        let pitch = (self.size() + vec2(gap, gap)) / vec2(columns as f32, rows as f32);
        let place = vec2((index % columns) as f32, (index / columns) as f32);
        Rect::from_min_size(self.min + pitch * place, pitch - vec2(gap, gap))
    }

    fn band(self, height: f32) -> Rect {
        Rect::from_center_size(self.center(), vec2(self.width(), height))
    }
}
