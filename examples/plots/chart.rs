//! Small SVG line charts: a grid of panels under one legend.

use std::ops::Range;

/// Line colours that stay distinct under the common kinds of colour blindness.
pub const COLOURS: [&str; 4] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];
const GREY: &str = "#666";

const PANEL: [f32; 2] = [280.0, 185.0];
/// The top left corner and the size of the plotting area inside a panel.
const CORNER: [f32; 2] = [42.0, 26.0];
const AREA: [f32; 2] = [222.0, 120.0];
const LEGEND_HEIGHT: f32 = 26.0;

#[derive(Clone)]
pub struct Axis {
    pub label: &'static str,
    pub range: Range<f32>,
    pub ticks: Vec<f32>,
}

impl Axis {
    /// An axis with a tick at every multiple of `step`.
    pub fn new(label: &'static str, range: Range<f32>, step: f32) -> Self {
        let multiples =
            (range.start / step).ceil() as i32..=(range.end / step + 1e-3).floor() as i32;
        let ticks = multiples.map(|n| (n as f32 * step * 1e3).round() / 1e3).collect();
        Self { label, range, ticks }
    }

    /// Where `value` lies along the axis, from 0 to 1.
    fn position(&self, value: f32) -> f32 {
        ((value - self.range.start) / (self.range.end - self.range.start)).clamp(0.0, 1.0)
    }
}

pub struct Line {
    /// The line's name in the legend.
    pub name: &'static str,
    /// A line without a colour is drawn as a dashed guide.
    pub colour: Option<&'static str>,
    pub points: Vec<[f32; 2]>,
}

impl Line {
    /// A line through values spread evenly from x = 0 to x = `end`.
    pub fn even(
        name: &'static str,
        colour: Option<&'static str>,
        values: &[f32],
        end: f32,
    ) -> Self {
        let step = end / (values.len() - 1) as f32;
        let points = values.iter().enumerate().map(|(n, &y)| [n as f32 * step, y]).collect();
        Self { name, colour, points }
    }

    fn stroke(&self) -> String {
        match self.colour {
            Some(colour) => format!(r#"fill="none" stroke="{colour}" stroke-width="1.3""#),
            None => format!(r#"fill="none" stroke="{GREY}" stroke-dasharray="4 3""#),
        }
    }
}

pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub lines: Vec<Line>,
}

impl Panel {
    fn svg(&self, origin: [f32; 2]) -> String {
        let [left, top] = [0, 1].map(|k| origin[k] + CORNER[k]);
        let (right, bottom) = (left + AREA[0], top + AREA[1]);
        let x = |value| (left + AREA[0] * self.x.position(value)).round();
        let y = |value| (2.0 * (bottom - AREA[1] * self.y.position(value))).round() / 2.0;
        let mut svg = text([left, top - 8.0], r#"font-weight="bold""#, &self.title);
        let mut grid = String::new();
        for &tick in &self.x.ticks {
            grid += &format!("M{} {top}V{bottom}", x(tick));
            svg += &text([x(tick), bottom + 14.0], r#"text-anchor="middle""#, &tick.to_string());
        }
        for &tick in &self.y.ticks {
            grid += &format!("M{left} {}H{right}", y(tick));
            svg += &text([left - 5.0, y(tick) + 4.0], r#"text-anchor="end""#, &tick.to_string());
        }
        svg +=
            &text([(left + right) / 2.0, bottom + 28.0], r#"text-anchor="middle""#, self.x.label);
        let upright = r#"text-anchor="middle" transform="rotate(-90)""#;
        svg += &text([-(top + bottom) / 2.0, left - 31.0], upright, self.y.label);
        svg += &format!("<path d=\"{grid}\" fill=\"none\" stroke=\"#ddd\"/>\n");
        for line in &self.lines {
            let points: Vec<_> =
                line.points.iter().map(|point| [x(point[0]), y(point[1])]).collect();
            let (path, stroke) = (path(&points), line.stroke());
            svg += &format!("<path d=\"{path}\" {stroke} stroke-linejoin=\"round\"/>\n");
        }
        svg
    }
}

pub fn figure(columns: usize, panels: &[Panel]) -> String {
    let width = columns as f32 * PANEL[0];
    let height = panels.len().div_ceil(columns) as f32 * PANEL[1] + LEGEND_HEIGHT;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" font-size=\"11\" fill=\"#222\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n"
    );
    let (mut named, mut x) = (Vec::new(), CORNER[0]);
    for line in panels.iter().flat_map(|panel| &panel.lines) {
        if !named.contains(&line.name) {
            named.push(line.name);
            svg += &format!("<path d=\"M{x} 14h22\" {}/>\n", line.stroke());
            svg += &text([x + 27.0, 18.0], "", line.name);
            x += 50.0 + 6.0 * line.name.len() as f32;
        }
    }
    for (index, panel) in panels.iter().enumerate() {
        let (column, row) = ((index % columns) as f32, (index / columns) as f32);
        svg += &panel.svg([column * PANEL[0], LEGEND_HEIGHT + row * PANEL[1]]);
    }
    svg + "</svg>\n"
}

fn text([x, y]: [f32; 2], attributes: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    format!("<text x=\"{x}\" y=\"{y}\" {attributes}>{words}</text>\n")
}

/// An SVG path, thinned to the lowest and highest point in each column of pixels and to the ends
/// of flat runs.
fn path(points: &[[f32; 2]]) -> String {
    let mut kept: Vec<[f32; 2]> = Vec::new();
    for column in points.chunk_by(|a, b| a[0] == b[0]) {
        let height = |a: &usize, b: &usize| column[*a][1].total_cmp(&column[*b][1]);
        let mut ends = [(0..column.len()).min_by(height), (0..column.len()).max_by(height)];
        ends.sort();
        for point in ends.into_iter().flatten().map(|index| column[index]) {
            if matches!(kept[..], [.., a, b] if a[1] == b[1] && b[1] == point[1]) {
                kept.pop();
            }
            kept.push(point);
        }
    }
    kept.dedup();
    let pairs: Vec<_> = kept.iter().map(|[x, y]| format!("{x},{y}")).collect();
    format!("M{}", pairs.join(" "))
}
