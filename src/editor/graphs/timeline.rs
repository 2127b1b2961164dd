//! The axes of an envelope's chart.

use egui::{Align2, Painter, Pos2, Rangef, Rect, Stroke, pos2};

use crate::dsp::gains::ENVELOPE_RATE;
use crate::editor::paint::theme::MAJOR_GRID;
use crate::editor::paint::{chart, text, trace};

/// The time axis before or after key-up. Each has its own scale, so that a long tail does not
/// squeeze the attack.
pub struct TimeAxis {
    pub span: Rangef,
    pub seconds: f32,
}

impl TimeAxis {
    pub fn x(&self, seconds: f32) -> f32 {
        self.span.min + self.span.span() * (seconds / self.seconds).min(1.0)
    }

    /// The part of `values`, one for each step from the axis's start, that lies on the axis.
    pub fn plot(&self, values: &[f32], y: impl Fn(f32) -> f32) -> Vec<Pos2> {
        let values = &values[..values.len().min((self.seconds * ENVELOPE_RATE) as usize + 1)];
        let end = self.x(seconds(values.len().saturating_sub(1)));
        trace::plot(values, Rangef::new(self.span.min, end), y)
    }

    pub fn grid(&self, painter: &Painter, plot: Rect) {
        let step = chart::round_up(self.seconds * 48.0 / self.span.span());
        let times = (1..).map(|line| line as f32 * step);
        for seconds in times.take_while(|&seconds| self.x(seconds) < self.span.max - 18.0) {
            let x = self.x(seconds);
            painter.vline(x, plot.y_range(), Stroke::new(1.0, MAJOR_GRID));
            text::tick(
                painter,
                pos2(x, plot.bottom() + 4.0),
                Align2::CENTER_TOP,
                &text::seconds(seconds),
            );
        }
    }
}

/// The time of so many envelope steps.
pub fn seconds(steps: usize) -> f32 {
    steps as f32 / ENVELOPE_RATE
}

/// The coordinates of an envelope's chart.
pub struct Timeline {
    pub plot: Rect,
    pub down: TimeAxis,
    pub up: TimeAxis,
}

impl Timeline {
    pub fn y(&self, level: f32) -> f32 {
        self.plot.bottom() - self.plot.height() * level.clamp(0.0, 1.0)
    }
}
