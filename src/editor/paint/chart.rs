//! Backgrounds, grids, curves and markers for charts.

use egui::{Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Vec2, pos2, vec2};

use super::layout::Cut;
use super::theme::{BACKGROUND, CHART_FILL, MAJOR_GRID, MINOR_GRID, RAISED, SETPOINT, TEXT};
use super::{text, trace};

pub fn background(painter: &Painter, rect: Rect) {
    painter.rect_filled(rect, 4, CHART_FILL);
}

/// A background with sprocket holes along its bottom edge. Returns the area above them.
pub fn perforated_background(painter: &Painter, mut rect: Rect) -> Rect {
    background(painter, rect);
    let margin = rect.cut_bottom(11.0);
    let holes = (margin.width() / 15.0) as usize;
    for hole in 0..holes {
        painter.circle_filled(margin.cell(holes, 1, 0.0, hole).center(), 2.3, RAISED);
    }
    rect
}

/// Evenly spaced grid lines, of which every `major`th is brighter.
pub fn grid(painter: &Painter, rect: Rect, [columns, rows]: [usize; 2], major: usize) {
    for strong in [false, true] {
        let stroke = Stroke::new(1.0, if strong { MAJOR_GRID } else { MINOR_GRID });
        let places = |count: usize| {
            (0..=count)
                .filter(move |line| line.is_multiple_of(major) == strong)
                .map(move |line| line as f32 / count as f32)
        };
        for place in places(columns) {
            painter.vline(rect.left() + rect.width() * place, rect.y_range(), stroke);
        }
        for place in places(rows) {
            painter.hline(rect.x_range(), rect.top() + rect.height() * place, stroke);
        }
    }
}

/// An antialiased polyline that stays clean at sharp corners.
pub fn line(painter: &Painter, points: &[Pos2], width: f32, colour: Color32) {
    let feather = 1.0 / painter.pixels_per_point();
    let core = ((width - feather) / 2.0).max(0.0);
    let clear = Color32::TRANSPARENT;
    let across =
        [(-core - feather, clear), (-core, colour), (core, colour), (core + feather, clear)];
    gradient_polyline(painter, points, 0.2, &across);
}

/// Draws a polyline whose colour varies with the distance from its middle, as `across` gives it.
/// Segments are separate quads that overlap by `overlap`, because mitred joins spike at hairpins.
fn gradient_polyline(painter: &Painter, points: &[Pos2], overlap: f32, across: &[(f32, Color32)]) {
    let triangles = 2 * (across.len() - 1);
    let mut mesh = Mesh::default();
    mesh.reserve_vertices(points.len() * 2 * across.len());
    mesh.reserve_triangles(points.len() * triangles);
    for pair in points.windows(2) {
        let along = (pair[1] - pair[0]).normalized();
        let first = mesh.vertices.len() as u32;
        for &(offset, colour) in across {
            mesh.colored_vertex(pair[0] - along * overlap + along.rot90() * offset, colour);
            mesh.colored_vertex(pair[1] + along * overlap + along.rot90() * offset, colour);
        }
        for corner in first..first + triangles as u32 {
            mesh.add_triangle(corner, corner + 1, corner + 2);
        }
    }
    painter.add(mesh);
}

/// A glowing curve, filled toward the height `base`: the style of every loop's output.
pub fn filled_curve(painter: &Painter, points: &[Pos2], base: f32, colour: Color32) {
    let rough = trace::simplify(points.iter().copied(), 0.7);
    fill_under(painter, &rough, base, colour);
    glow(painter, &rough, colour);
    line(painter, points, 2.0, colour);
}

/// A soft halo around a line.
fn glow(painter: &Painter, points: &[Pos2], colour: Color32) {
    let clear = Color32::TRANSPARENT;
    gradient_polyline(
        painter,
        points,
        0.0,
        &[(-6.0, clear), (0.0, colour.gamma_multiply(0.2)), (6.0, clear)],
    );
}

/// A gradient between a line and the height `base`, where it fades out.
pub fn fill_under(painter: &Painter, points: &[Pos2], base: f32, colour: Color32) {
    let reach = points.iter().fold(1.0, |reach: f32, point| reach.max((point.y - base).abs()));
    let mut mesh = Mesh::default();
    for (index, point) in (0..).zip(trace::with_crossings(points, base)) {
        let depth = (point.y - base).abs() / reach;
        mesh.colored_vertex(point, colour.gamma_multiply(0.03 + 0.25 * depth));
        mesh.colored_vertex(pos2(point.x, base), colour.gamma_multiply(0.03));
        if index > 0 {
            mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
            mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
        }
    }
    painter.add(mesh);
}

pub fn dashed(painter: &Painter, points: &[Pos2], colour: Color32) {
    // A very long line, such as noise, would take thousands of dashes and look like a smear.
    let length: f32 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    if length > 6000.0 {
        line(painter, points, 1.0, colour.gamma_multiply(0.2));
    } else {
        painter.extend(Shape::dashed_line(points, Stroke::new(1.2, colour), 5.0, 4.0));
    }
}

/// A small triangle that points along `direction`, with its tip at `tip`.
pub fn arrowhead(painter: &Painter, tip: Pos2, direction: Vec2, colour: Color32) {
    let (back, side) = (tip - 6.0 * direction, 4.0 * direction.rot90());
    painter.add(Shape::convex_polygon(vec![tip, back - side, back + side], colour, Stroke::NONE));
}

/// A glowing dot that marks a live value.
pub fn live_dot(painter: &Painter, at: Pos2, colour: Color32) {
    painter.circle_filled(at, 7.0, colour.gamma_multiply(0.25));
    painter.circle(at, 3.2, Color32::WHITE, Stroke::new(1.0, colour));
}

/// The one point of a chart that is dragged. It grows while it is `lit`.
pub fn handle(painter: &Painter, at: Pos2, lit: bool, colour: Color32) {
    let radius = if lit { 6.5 } else { 5.5 };
    painter.circle(at, radius, colour, Stroke::new(1.5, BACKGROUND));
    painter.circle_stroke(at, radius + 1.0, Stroke::new(1.2, TEXT));
}

/// One of several points on a dashed line that are dragged. Returns its radius.
pub fn small_handle(painter: &Painter, at: Pos2, lit: bool, fill: Option<Color32>) -> f32 {
    let radius = if lit { 6.0 } else { 4.5 };
    painter.circle(at, radius, fill.unwrap_or(CHART_FILL), Stroke::new(1.5, SETPOINT));
    radius
}

/// Names the dashed and the solid line, from the left of `rect`.
pub fn legend(painter: &Painter, mut rect: Rect, names: [&str; 2], colour: Color32) {
    let mut sample = |name: &str, colour: Color32| {
        let swatch = rect.take_left(14.0);
        let used = text::left(painter, rect, name, 10.5, colour);
        rect.min.x = used.right() + 12.0;
        [swatch.left_center(), swatch.left_center() + vec2(14.0, 0.0)]
    };
    dashed(painter, &sample(names[0], SETPOINT), SETPOINT);
    line(painter, &sample(names[1], colour), 2.0, colour);
}

/// The least of 1, 2, 5, 10, 20 and so on, in any decade, that is at least `value`.
pub fn round_up(value: f32) -> f32 {
    let decade = 10f32.powf(value.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|step| step * decade);
    steps.into_iter().find(|&step| step >= value * 0.999).unwrap_or(10.0 * decade)
}
