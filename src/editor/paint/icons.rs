//! Icons, drawn as lines so that they are sharp at any zoom.

use std::f32::consts::{PI, TAU};

use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, vec2};

#[derive(Clone, Copy, PartialEq)]
pub enum Icon {
    Left,
    Right,
    Down,
    Cross,
    Undo,
    Redo,
    Menu,
    More,
    Save,
    Dice,
    Folder,
    Star {
        filled: bool,
    },
    /// A polyline in a square from -1 to 1, with y upward.
    Wave(&'static [[f32; 2]]),
    Sine,
}

/// Points on a circle, at angles that run clockwise from twelve o'clock.
pub fn arc(centre: Pos2, radius: f32, from: f32, to: f32) -> Vec<Pos2> {
    let steps = ((to - from).abs() * 6.0).ceil().max(1.0) as usize;
    let angle = |step: usize| from + (to - from) * step as f32 / steps as f32;
    (0..=steps).map(|step| centre + direction(angle(step)) * radius).collect()
}

/// The unit vector at `angle`, clockwise from twelve o'clock.
pub fn direction(angle: f32) -> Vec2 {
    vec2(angle.sin(), -angle.cos())
}

pub fn paint(painter: &Painter, centre: Pos2, icon: Icon, colour: Color32) {
    let stroke = Stroke::new(1.4, colour);
    let path = |points: &[[f32; 2]], scale: Vec2| {
        painter.line(points.iter().map(|&[x, y]| centre + vec2(x, y) * scale).collect(), stroke);
    };
    let draw = |points: &[[f32; 2]]| path(points, vec2(1.0, 1.0));
    let outline = |points: &[[f32; 2]]| {
        painter.add(Shape::closed_line(
            points.iter().map(|&[x, y]| centre + vec2(x, y)).collect(),
            stroke,
        ));
    };
    let wave = vec2(8.0, -5.0);
    match icon {
        Icon::Left => draw(&[[2.0, -4.5], [-2.5, 0.0], [2.0, 4.5]]),
        Icon::Right => draw(&[[-2.0, -4.5], [2.5, 0.0], [-2.0, 4.5]]),
        Icon::Down => draw(&[[-3.0, -1.5], [0.0, 1.5], [3.0, -1.5]]),
        Icon::Cross => {
            draw(&[[-3.5, -3.5], [3.5, 3.5]]);
            draw(&[[-3.5, 3.5], [3.5, -3.5]]);
        }
        Icon::Undo | Icon::Redo => {
            let side = if icon == Icon::Undo { 1.0 } else { -1.0 };
            let mut turn = vec![centre + vec2(-6.0 * side, -2.5)];
            turn.extend(arc(centre + vec2(2.0 * side, 1.5), 4.0, 0.0, PI * side));
            turn.push(centre + vec2(-2.0 * side, 5.5));
            painter.line(turn, stroke);
            path(&[[-2.5, -6.0], [-6.0, -2.5], [-2.5, 1.0]], vec2(side, 1.0));
        }
        Icon::Menu => [-4.0, 0.0, 4.0].into_iter().for_each(|y| draw(&[[-6.0, y], [6.0, y]])),
        Icon::More => {
            for x in [-4.5, 0.0, 4.5] {
                painter.circle_filled(centre + vec2(x, 0.0), 1.3, colour);
            }
        }
        Icon::Save => {
            outline(&[[-6.0, -6.0], [3.0, -6.0], [6.0, -3.0], [6.0, 6.0], [-6.0, 6.0]]);
            draw(&[[-3.0, 6.0], [-3.0, 1.0], [3.0, 1.0], [3.0, 6.0]]);
            draw(&[[-3.0, -3.0], [1.0, -3.0]]);
        }
        Icon::Dice => {
            let face = Rect::from_center_size(centre, vec2(13.0, 13.0));
            painter.rect_stroke(face, 3, stroke, StrokeKind::Middle);
            for pip in [-2.9, 0.0, 2.9] {
                painter.circle_filled(centre + vec2(pip, -pip), 1.2, colour);
            }
        }
        Icon::Folder => outline(&[
            [-6.0, -4.5],
            [-2.0, -4.5],
            [-0.5, -2.5],
            [6.0, -2.5],
            [6.0, 4.5],
            [-6.0, 4.5],
        ]),
        Icon::Star { filled } => {
            let corner = |index: usize| {
                centre + direction(TAU * index as f32 / 10.0) * [6.0, 2.8][index % 2]
            };
            if filled {
                let mut fan = egui::Mesh::default();
                (0..10).for_each(|index| fan.colored_vertex(corner(index), colour));
                fan.colored_vertex(centre, colour);
                (0..10).for_each(|index| fan.add_triangle(10, index, (index + 1) % 10));
                painter.add(fan);
            }
            painter
                .add(Shape::closed_line((0..10).map(corner).collect(), Stroke::new(1.0, colour)));
        }
        Icon::Wave(points) => path(points, wave),
        Icon::Sine => {
            let point = |step: usize| [step as f32 / 8.0 - 1.0, (step as f32 * TAU / 16.0).sin()];
            path(&std::array::from_fn::<_, 17, _>(point), wave);
        }
    }
}
