//! Draws a spectrogram.

use egui::{Align2, Color32, Mesh, Painter, Rect, pos2, vec2};

use crate::editor::paint::theme::{ACCENT, CHART_FILL, MAJOR_GRID, TEXT};
use crate::editor::paint::{chart, text};
use crate::matching::Spectrogram;

/// The most columns that are drawn. A longer note's frames are thinned to fit.
const MAX_COLUMNS: usize = 64;

/// Time runs to the right and pitch upward.
pub fn show(painter: &Painter, rect: Rect, title: &str, spectrogram: Option<&Spectrogram>) {
    chart::background(painter, rect);
    if let Some(spectrogram) = spectrogram {
        let plot = rect.shrink(3.0);
        painter.add(mesh(plot, spectrogram));
        for hertz in [200.0, 1000.0, 5000.0] {
            let y = plot.bottom() - Spectrogram::height_of(hertz) * plot.height();
            text::tag(
                painter,
                pos2(plot.right(), y),
                Align2::RIGHT_CENTER,
                &text::hertz(hertz),
                TEXT,
            );
        }
    }
    text::tag(painter, rect.left_top() + vec2(5.0, 5.0), Align2::LEFT_TOP, title, TEXT);
}

fn mesh(rect: Rect, spectrogram: &Spectrogram) -> Mesh {
    let ([frames, rows], levels) = spectrogram.image();
    let (columns, mut mesh) = (frames.min(MAX_COLUMNS), Mesh::default());
    for row in 0..rows {
        for column in 0..columns {
            let place = vec2(column as f32 / (columns - 1) as f32, row as f32 / (rows - 1) as f32);
            let level = levels[row * frames + column * frames / columns];
            mesh.colored_vertex(rect.lerp_inside(place), colour(level));
            if row > 0 && column > 0 {
                let (here, above) =
                    ((row * columns + column) as u32, ((row - 1) * columns + column) as u32);
                mesh.add_triangle(above - 1, above, here);
                mesh.add_triangle(above - 1, here, here - 1);
            }
        }
    }
    mesh
}

fn colour(level: f32) -> Color32 {
    match level {
        ..0.2 => CHART_FILL.lerp_to_gamma(MAJOR_GRID, level / 0.2),
        ..0.8 => MAJOR_GRID.lerp_to_gamma(ACCENT, (level - 0.2) / 0.6),
        _ => ACCENT.lerp_to_gamma(TEXT, (level - 0.8) / 0.2),
    }
}
