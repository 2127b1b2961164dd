//! Long lists, of which only the rows in view are drawn.

use egui::{Rect, Ui, vec2};

/// The place of row `index` in a list that starts at the top of `whole`.
pub fn row(whole: Rect, height: f32, index: usize) -> Rect {
    let corner = whole.min + vec2(0.0, index as f32 * height);
    Rect::from_min_size(corner, vec2(whole.width(), height))
}

/// The rows in view, and two beyond each edge, so that the keyboard can move on to them.
pub fn visible(
    ui: &Ui,
    whole: Rect,
    height: f32,
    count: usize,
) -> impl Iterator<Item = (usize, Rect)> + use<> {
    let view = ui.clip_rect().expand(2.0 * height);
    let [first, last] = [view.top(), view.bottom()].map(|y| (y - whole.top()) / height);
    let indices = first as usize..(last.ceil() as usize).min(count);
    indices.map(move |index| (index, row(whole, height, index)))
}
