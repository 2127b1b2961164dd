//! The oscilloscope, the spectrum and the level meter.

use egui::{Align2, Painter, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use crate::editor::model::live::{Live, METER_FLOOR_DB};
use crate::editor::model::spectrum::{self, FLOOR_DB};
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{
    ACCENT, ALARM, CHART_FILL, MAJOR_GRID, MINOR_GRID, MUTED, SETPOINT, TEXT,
};
use crate::editor::paint::{chart, text, trace};
use crate::editor::widgets::control;

/// The smallest peak that the scope scales to full height, so that tails are seen to die away.
const QUIETEST: f32 = 0.05;

pub fn scope(ui: &Ui, rect: Rect, live: &Live) {
    let painter = ui.painter();
    chart::background(painter, rect);
    let plot = rect.shrink(7.0);
    chart::grid(painter, plot, [8, 4], 2);
    let mut wave = live.scope();
    let silent = wave.is_empty();
    wave.resize(wave.len().max(2), 0.0);
    let top = 1.1 * wave.iter().fold(QUIETEST, |peak, sample| sample.abs().max(peak));
    let y = |sample: f32| plot.center().y - sample / top * plot.height() / 2.0;
    let points = trace::plot(&wave, plot.x_range(), y);
    chart::fill_under(painter, &points, plot.center().y, ACCENT);
    chart::line(painter, &points, 1.4, ACCENT);
    if silent {
        text::tag(
            painter,
            plot.lerp_inside(vec2(0.5, 0.25)),
            Align2::CENTER_CENTER,
            "Play a note",
            MUTED,
        );
    }
    control::readout(ui, rect, "Oscilloscope", || {
        if silent { "Silent".into() } else { text::pitch(live.pitch) }
    });
}

/// The vertical lines of a frequency axis, with their labels under `plot`.
pub fn frequency_grid(painter: &Painter, plot: Rect) {
    let x = |hertz: f32| plot.left() + plot.width() * spectrum::place(hertz);
    for (decade, label) in [(10.0, ""), (100.0, "100"), (1e3, "1k"), (1e4, "10k")] {
        for hertz in
            (1..10).map(|step| decade * step as f32).filter(|hertz| (20.0..=2e4).contains(hertz))
        {
            let colour = if hertz == decade { MAJOR_GRID } else { MINOR_GRID };
            painter.vline(x(hertz), plot.y_range(), Stroke::new(1.0, colour));
        }
        text::tick(painter, pos2(x(decade), plot.bottom() + 2.0), Align2::CENTER_TOP, label);
    }
}

/// Draws the spectrum. `ring` marks the frequency at which the selected oscillator rings.
/// Returns its response, which senses drags, and the area of its plot.
pub fn spectrum(ui: &Ui, rect: Rect, live: &Live, ring: Option<f32>) -> (Response, Rect) {
    let painter = ui.painter();
    chart::background(painter, rect);
    let mut plot = rect.shrink(7.0);
    plot.cut_bottom(10.0);
    let x = |hertz: f32| plot.left() + plot.width() * spectrum::place(hertz);
    let y = |decibels: f32| plot.top() + plot.height() * (decibels / FLOOR_DB).clamp(0.0, 1.0);
    frequency_grid(painter, plot);
    for (decibels, label) in
        [(0.0, "0 dB"), (-24.0, "-24"), (-48.0, "-48"), (-72.0, "-72"), (FLOOR_DB, "")]
    {
        painter.hline(plot.x_range(), y(decibels), Stroke::new(1.0, MAJOR_GRID));
        text::tick(painter, pos2(plot.left() + 2.0, y(decibels) + 1.0), Align2::LEFT_TOP, label);
    }
    let trace = |levels: &[f32]| trace::plot(levels, plot.x_range(), y);
    chart::line(painter, &trace(&live.spectrum.peaks), 1.0, SETPOINT.gamma_multiply(0.25));
    let levels = trace(&live.spectrum.levels);
    chart::fill_under(painter, &levels, plot.bottom(), ACCENT);
    chart::line(painter, &levels, 1.0, ACCENT.gamma_multiply(0.75));

    let response = ui.interact(rect, ui.scope_id().with("spectrum"), Sense::DRAG);
    let pointer = response.hover_pos().filter(|_| !response.dragged()).map(|at| plot.clamp(at));
    let reading =
        pointer.map(|at| text::pitch(spectrum::frequency((at.x - plot.left()) / plot.width())));
    if let Some((at, reading)) = pointer.zip(reading.as_ref()) {
        painter.vline(at.x, plot.y_range(), Stroke::new(1.0, TEXT.gamma_multiply(0.6)));
        text::tag(painter, plot.right_top() + vec2(-1.0, 2.0), Align2::RIGHT_TOP, reading, TEXT);
    } else if let Some(x) = ring.map(x).filter(|&x| plot.x_range().contains(x)) {
        chart::dashed(painter, &[pos2(x, plot.top()), pos2(x, plot.bottom())], MUTED);
        let x = x.clamp(plot.left() + 46.0, plot.right() - 16.0);
        text::tag(painter, pos2(x, plot.top() + 2.0), Align2::CENTER_TOP, "Ring", TEXT);
    }
    response.widget_info(|| WidgetInfo {
        current_text_value: reading.clone(),
        ..WidgetInfo::labeled(Role::Image, true, "Spectrum")
    });
    (response, plot)
}

/// The level meter: left above right, in segments of 2 dB.
pub fn meter(painter: &Painter, rect: Rect, live: &Live) {
    const SEGMENTS: usize = 30;
    painter.rect_filled(rect, 4, CHART_FILL);
    for (row, level) in rect.shrink(4.0).rows::<2>(2.0).into_iter().zip(live.meters) {
        for segment in 0..SEGMENTS {
            let floor = METER_FLOOR_DB * (1.0 - segment as f32 / SEGMENTS as f32);
            let colour = match (level > floor, floor >= -4.0) {
                (false, _) => MAJOR_GRID,
                (true, false) => ACCENT,
                (true, true) => ALARM,
            };
            painter.rect_filled(row.cell(SEGMENTS, 1, 1.0, segment), 0, colour);
        }
    }
}
