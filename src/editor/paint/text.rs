//! Drawing text, and formatting frequencies, times and notes.

use egui::text::{LayoutJob, TextFormat, TextWrapping};
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, vec2};

use super::fonts;
use super::theme::{CHART_FILL, MUTED, TEXT};
pub(crate) use crate::patch::notation::key_name;

/// One line, cut short with an ellipsis if `rect` is too narrow. Returns the area it covers.
pub fn line(
    painter: &Painter,
    rect: Rect,
    align: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
) -> Rect {
    place(painter, rect, align, LayoutJob::simple_singleline(text.to_owned(), font, colour))
}

pub fn left(painter: &Painter, rect: Rect, text: &str, size: f32, colour: Color32) -> Rect {
    line(painter, rect, Align2::LEFT_CENTER, text, fonts::plain(size), colour)
}

pub fn centred(painter: &Painter, rect: Rect, text: &str, size: f32, colour: Color32) -> Rect {
    line(painter, rect, Align2::CENTER_CENTER, text, fonts::plain(size), colour)
}

pub fn right(painter: &Painter, rect: Rect, text: &str, size: f32, colour: Color32) -> Rect {
    line(painter, rect, Align2::RIGHT_CENTER, text, fonts::plain(size), colour)
}

/// A heading in spaced capitals.
pub fn heading(painter: &Painter, rect: Rect, align: Align2, text: &str, colour: Color32) -> Rect {
    let mut job = LayoutJob::simple_singleline(text.to_uppercase(), fonts::strong(11.0), colour);
    for section in &mut job.sections {
        section.format.extra_letter_spacing = 0.9;
    }
    place(painter, rect, align, job)
}

/// A knob's label. In "Kp: Follow", the symbol before the colon stands out.
pub fn caption(painter: &Painter, rect: Rect, label: &str, colour: Color32) {
    match label.split_once(": ") {
        Some((name, word)) => name_and_word(painter, rect, [name, word], fonts::strong(11.0), TEXT),
        None => centred(painter, rect, label, 11.0, colour),
    };
}

/// A name with the usual word for it after it, which is fainter. Returns the area they cover.
pub fn name_and_word(
    painter: &Painter,
    rect: Rect,
    [name, word]: [&str; 2],
    font: FontId,
    colour: Color32,
) -> Rect {
    let faint = TextFormat::simple(fonts::plain(font.size), MUTED);
    let mut job = LayoutJob::single_section(name.to_owned(), TextFormat::simple(font, colour));
    if !word.is_empty() {
        job.append(word, 3.0, faint);
    }
    place(painter, rect, Align2::CENTER_CENTER, job)
}

/// Wrapped text from the top left, cut off at the last line that fits.
pub fn paragraph(painter: &Painter, rect: Rect, text: &str, colour: Color32) -> Rect {
    wrapped(painter, rect, Align2::LEFT_TOP, text, [12.5, 17.0], colour)
}

/// Wrapped text, centred vertically.
pub fn message(painter: &Painter, rect: Rect, text: &str) -> Rect {
    wrapped(painter, rect, Align2::LEFT_CENTER, text, [12.5, 17.0], TEXT)
}

/// A small wrapped explanation, centred vertically.
pub fn hint(painter: &Painter, rect: Rect, text: &str) -> Rect {
    wrapped(painter, rect, Align2::LEFT_CENTER, text, [11.0, 14.0], MUTED)
}

fn wrapped(
    painter: &Painter,
    rect: Rect,
    align: Align2,
    text: &str,
    [size, leading]: [f32; 2],
    colour: Color32,
) -> Rect {
    let mut job = LayoutJob::simple(text.to_owned(), fonts::plain(size), colour, rect.width());
    job.wrap.max_rows = ((rect.height() / leading) as usize).max(1);
    for section in &mut job.sections {
        section.format.line_height = Some(leading);
    }
    let galley = painter.layout_job(job);
    let used = align.align_size_within_rect(galley.size(), rect);
    painter.galley(used.min, galley, colour);
    used
}

/// A label on a chart's axis.
pub fn tick(painter: &Painter, at: Pos2, align: Align2, text: &str) {
    painter.text(at, align, text, fonts::plain(10.0), MUTED);
}

/// A label inside a chart, on its own background so that no curve runs through it.
pub fn tag(painter: &Painter, at: Pos2, align: Align2, text: &str, colour: Color32) -> Rect {
    let galley = painter.layout_no_wrap(text.to_owned(), fonts::plain(10.5), colour);
    let rect = align.anchor_size(at, galley.size() + vec2(8.0, 2.0));
    painter.rect_filled(rect, 3, CHART_FILL.gamma_multiply(0.88));
    painter.galley(rect.min + vec2(4.0, 1.0), galley, colour);
    rect
}

/// A framed message over a chart. Returns the area it covers.
pub fn banner(painter: &Painter, centre: Pos2, text: &str, colour: Color32) -> Rect {
    let galley = painter.layout_no_wrap(text.to_owned(), fonts::plain(12.0), TEXT);
    let rect = Rect::from_center_size(centre, galley.size() + vec2(20.0, 10.0));
    let fill = CHART_FILL.lerp_to_gamma(colour, 0.16);
    painter.rect(rect, 4, fill, (1.0, colour), egui::StrokeKind::Inside);
    painter.galley(rect.min + vec2(10.0, 5.0), galley, TEXT);
    rect
}

fn place(painter: &Painter, rect: Rect, align: Align2, mut job: LayoutJob) -> Rect {
    job.wrap = TextWrapping::truncate_at_width(rect.width());
    let galley = painter.layout_job(job);
    let used = align.align_size_within_rect(galley.size(), rect);
    painter.galley(used.min, galley, MUTED);
    used
}

pub fn hertz(value: f32) -> String {
    match value {
        ..9.95 => format!("{value:.1} Hz"),
        ..999.5 => format!("{value:.0} Hz"),
        ..9995.0 => format!("{:.2} kHz", value / 1e3),
        _ => format!("{:.1} kHz", value / 1e3),
    }
}

pub fn seconds(value: f32) -> String {
    let millis = (value * 1e3).round();
    if millis < 1e3 { format!("{millis} ms") } else { format!("{} s", millis / 1e3) }
}

/// A frequency with the nearest note of equal temperament.
pub fn pitch(value: f32) -> String {
    let key = 69.0 + 12.0 * (value.max(1.0) / 440.0).log2();
    format!("{} · {}", hertz(value), key_name(key.round() as i32))
}
