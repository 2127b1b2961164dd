//! The symbols on the process diagram's main pipe.

use std::f32::consts::TAU;

use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, vec2};

use crate::editor::paint::theme::{ALARM, DIMMED, MUTED, TEXT};
use crate::editor::paint::{chart, fonts};

pub struct Symbol<'a> {
    pub painter: &'a Painter,
    pub centre: Pos2,
    pub colour: Color32,
    /// The background inside the outline, which hides the pipe.
    pub fill: Color32,
}

impl Symbol<'_> {
    /// A box with a wave in it, which stops halfway for a burst.
    pub fn artist(&self, burst: bool) {
        self.outline(36.0, 4);
        let cycles = if burst { 1.0 } else { 2.0 };
        let height = |x: f32| 5.5 * (TAU * (2.0 * x).min(cycles)).sin();
        chart::line(self.painter, &self.curve(26.0, height), 1.4, self.colour);
    }

    /// The letters P, I and D, each lit if its gain is in use.
    pub fn controller(&self, in_use: [bool; 3]) {
        self.outline(42.0, 11);
        for ((letter, x), lit) in [("P", -8.0), ("I", -0.5), ("D", 7.5)].into_iter().zip(in_use) {
            let colour = if lit { TEXT } else { MUTED.gamma_multiply(DIMMED) };
            let at = self.at(x, 0.0);
            self.painter.text(at, Align2::CENTER_CENTER, letter, fonts::strong(11.5), colour);
        }
    }

    /// A control valve. Its body turns red with the share of the time that it is `limiting`, and
    /// its actuator with the share that it is `stuck`.
    pub fn valve(&self, limiting: f32, stuck: f32) {
        let style = |share: f32| match share {
            0.0 => (self.fill, Stroke::new(1.4, self.colour)),
            _ => (self.fill.lerp_to_gamma(ALARM, 0.3 + 0.7 * share), Stroke::new(1.4, ALARM)),
        };
        let (fill, stroke) = style(stuck);
        self.painter.line_segment([self.centre, self.at(0.0, 8.0)], stroke);
        let actuator = Rect::from_center_size(self.at(0.0, 9.5), vec2(11.0, 4.5));
        self.painter.rect(actuator, 2, fill, stroke, StrokeKind::Middle);
        let (fill, stroke) = style(limiting);
        for x in [-14.0, 14.0] {
            let corners = vec![self.centre, self.at(x, 0.55 * x), self.at(x, -0.55 * x)];
            self.painter.add(Shape::convex_polygon(corners, fill, stroke));
        }
    }

    /// A vessel with a rippling level. Its top and bottom turn red when the output hits the rails.
    pub fn tank(&self, hits_rail: bool) {
        let vessel = self.outline(30.0, 5);
        let surface = self.curve(27.0, |x| 1.5 + 2.0 * (1.5 * TAU * x).sin());
        chart::fill_under(self.painter, &surface, vessel.bottom() - 1.0, self.colour);
        chart::line(self.painter, &surface, 1.4, self.colour);
        if hits_rail {
            for y in [vessel.top(), vessel.bottom()] {
                self.painter.hline(vessel.x_range().shrink(3.0), y, Stroke::new(2.4, ALARM));
            }
        }
    }

    /// A filter's response: low-pass for `tap` 0, band-pass for 1 and high-pass for 2.
    pub fn tap(&self, tap: usize) {
        self.outline(36.0, 4);
        let height = |x: f32| {
            let from_corner = 2.0 * x - 1.0;
            let into_stop_band = match tap {
                0 => from_corner.max(0.0),
                1 => from_corner.abs(),
                _ => (-from_corner).max(0.0),
            };
            4.5 - 10.5 * into_stop_band * into_stop_band
        };
        chart::line(self.painter, &self.curve(24.0, height), 1.4, self.colour);
    }

    /// A point relative to the centre, with y upward.
    fn at(&self, x: f32, y: f32) -> Pos2 {
        self.centre + vec2(x, -y)
    }

    fn outline(&self, width: f32, radius: u8) -> Rect {
        let rect = Rect::from_center_size(self.centre, vec2(width, 21.0));
        let stroke = Stroke::new(1.4, self.colour);
        self.painter.rect(rect, radius, self.fill, stroke, StrokeKind::Middle);
        rect
    }

    /// A curve across `width`, whose `height` is given for x from 0 to 1.
    fn curve(&self, width: f32, height: impl Fn(f32) -> f32) -> Vec<Pos2> {
        const SEGMENTS: u8 = 24;
        let places = (0..=SEGMENTS).map(|step| f32::from(step) / f32::from(SEGMENTS));
        places.map(|x| self.at(width * (x - 0.5), height(x))).collect()
    }
}
