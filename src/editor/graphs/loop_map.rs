//! Kp against Ki: where a loop is smooth, where it rings and at what pitch, and where it is unstable.

use egui::{
    Align2, Color32, CursorIcon, Mesh, Painter, PointerButton, Pos2, Rect, RectAlign, Response,
    Role, Sense, Stroke, Ui, Vec2, WidgetInfo, pos2, vec2,
};

use crate::dsp::gains::{GUARD_LOAD, Gains, Response as Behaviour, STABLE_LOAD};
use crate::editor::model::{Cached, Model, companions, gains};
use crate::editor::paint::theme::{ALARM, MUTED, TEXT};
use crate::editor::paint::{chart, fonts, text};
use crate::editor::widgets::{GESTURE_TIMEOUT, arrow_keys, control};
use crate::patch::Param;
use crate::patch::table::GainParams;

const CELLS: usize = 40;
/// A map wider than this has room to name its axes and regions.
const WIDE: f32 = 165.0;
const LABEL_HEIGHT: f32 = 12.0;
const HELP: &str = "Drag up for more Ki: the loop overshoots and rings, ever higher. \
    Drag left for less Kp: the ring lasts longer.";

/// The behaviour at each corner of a grid of knob positions, column by column. Frequencies are in
/// cycles per step, so that one grid serves every Shift and note.
pub type ResponseGrid = Vec<Behaviour>;

pub struct LoopMap<'a> {
    pub params: &'a GainParams,
    /// Steps per second.
    pub rate: f32,
    /// The ring frequencies that get a line, with their labels.
    pub rings: &'a [(f32, &'a str)],
    pub colour: Color32,
}

impl LoopMap<'_> {
    pub fn show(&self, ui: &Ui, model: &mut Model, rect: Rect, cache: &mut Cached<ResponseGrid>) {
        let plot = rect.shrink(7.0);
        let response = ui.interact(rect, ui.scope_id().with("loop map"), Sense::click_and_drag());
        self.handle_input(ui, model, &response, plot);

        let painter = &ui.painter_at(rect);
        let kd = model.patch()[self.params.kd];
        let responses = cache.get(vec![kd], || self.response_grid(kd));
        chart::background(painter, rect);
        self.shade(painter, plot, &responses);
        self.ring_lines(painter, plot, &responses);
        chart::line(painter, &self.threshold(plot, kd), 1.4, self.colour);
        self.limits(painter, plot, kd, model.patch().is_on(self.params.guard));
        if plot.width() > WIDE {
            text::tick(painter, plot.left_top() + vec2(3.0, 0.0), Align2::LEFT_TOP, "↑ Ki");
            text::tick(
                painter,
                plot.right_bottom() - vec2(12.0, 2.0),
                Align2::RIGHT_BOTTOM,
                "Kp →",
            );
            let at = |x, y| plot.lerp_inside(vec2(x, y));
            text::tick(painter, at(0.62, 0.8), Align2::CENTER_CENTER, "SMOOTH");
            painter.text(
                at(0.42, 0.09),
                Align2::CENTER_CENTER,
                "RINGING",
                fonts::plain(10.0),
                TEXT,
            );
        }

        let point = self.place(plot, gains(model.patch(), self.params));
        let crosshair = Stroke::new(1.0, TEXT.gamma_multiply(0.18));
        painter.hline(plot.x_range(), point.y, crosshair);
        painter.vline(point.x, plot.y_range(), crosshair);
        chart::handle(painter, point, response.hovered() || response.dragged(), self.colour);
        let live = self.place(plot, gains(&model.modulated, self.params));
        if live != point {
            chart::live_dot(painter, live, self.colour);
        }

        response.widget_info(|| {
            let [kp, ki] = [self.params.kp, self.params.ki].map(|param| model.sound.display(param));
            let name = format!("{} loop map", self.params.kp.spec().group);
            let current_text_value = Some(format!("Kp {kp}, Ki {ki}"));
            WidgetInfo { current_text_value, ..WidgetInfo::labeled(Role::Slider, true, name) }
        });
        control::focus_ring(ui, &response);
        control::help(&response.on_hover_cursor(CursorIcon::Crosshair), RectAlign::LEFT, HELP);
    }

    fn handle_input(&self, ui: &Ui, model: &mut Model, response: &Response, plot: Rect) {
        let (sound, GainParams { kp, ki, .. }) = (&mut model.sound, *self.params);
        let now = vec2(sound.position(kp), sound.position(ki));
        let scale = vec2(plot.width(), -plot.height());
        let fine = ui.input(|input| input.modifiers.shift);
        let arrows = arrow_keys(ui, response);
        let held = response.is_pointer_button_down_on() && ui.input(|i| i.pointer.primary_down())
            || response.clicked_by(PointerButton::Primary);
        let wanted = match response.interact_pointer_pos().filter(|_| held) {
            Some(_) if fine => now + 0.1 * response.drag_delta() / scale,
            Some(pointer) => (pointer - plot.left_bottom()) / scale,
            None if arrows != Vec2::ZERO => now + arrows * if fine { 0.002 } else { 0.02 },
            None => return,
        };
        sound.keep_edit_open(response.id, if held { 0.0 } else { GESTURE_TIMEOUT });
        for (param, wanted, now) in [(kp, wanted.x, now.x), (ki, wanted.y, now.y)] {
            if wanted != now {
                sound.turn(param, wanted);
            }
        }
        if now.y == 0.0 && sound.position(ki) > 0.0 {
            companions::make_room_for_ring(sound, ki);
        }
    }

    fn place(&self, plot: Rect, gains: Gains) -> Pos2 {
        let x = self.params.kp.spec().range.normalize(gains.kp);
        plot.lerp_inside(vec2(x, 1.0 - self.params.ki.spec().range.normalize(gains.ki)))
    }

    fn response_grid(&self, kd: f32) -> ResponseGrid {
        let [kps, kis] = [self.params.kp, self.params.ki].map(|param| {
            let value = |step: usize| param.spec().range.plain(step as f32 / CELLS as f32);
            (0..=CELLS).map(value).collect::<Vec<_>>()
        });
        let column = |&kp: &f32| kis.iter().map(move |&ki| Gains { kp, ki, kd }.response(1.0));
        kps.iter().flat_map(column).collect()
    }

    /// Where ringing begins: for each Ki, the greatest Kp that still rings.
    fn threshold(&self, plot: Rect, kd: f32) -> Vec<Pos2> {
        let value = |param: Param, position| param.spec().range.plain(position);
        let edge = |row: usize| {
            let ki = value(self.params.ki, (row as f32 / CELLS as f32).max(0.002));
            let (mut low, mut high) = (0.0, 1.0);
            for _ in 0..10 {
                let middle = f32::midpoint(low, high);
                match (Gains { kp: value(self.params.kp, middle), ki, kd }).response(self.rate) {
                    Behaviour::Ringing { .. } => low = middle,
                    _ => high = middle,
                }
            }
            (low > 0.0).then(|| grid_point(plot, low * CELLS as f32, row as f32))
        };
        (0..=CELLS).map_while(edge).collect()
    }

    /// Shades the ringing region: the less damping, the stronger the colour.
    fn shade(&self, painter: &Painter, plot: Rect, responses: &ResponseGrid) {
        const SIDE: u32 = CELLS as u32 + 1;
        let mut mesh = Mesh::default();
        for (index, behaviour) in (0..).zip(responses) {
            let opacity = match behaviour {
                Behaviour::Ringing { damping, .. } => {
                    0.05 * (4.0 - 4.0 * damping).min(1.0) + 0.15 * (1.0 - damping).powi(6)
                }
                _ => 0.0,
            };
            let (column, row) = (index / SIDE, index % SIDE);
            let at = grid_point(plot, column as f32, row as f32);
            mesh.colored_vertex(at, self.colour.gamma_multiply(opacity));
            if column > 0 && row > 0 {
                mesh.add_triangle(index, index - 1, index - SIDE - 1);
                mesh.add_triangle(index, index - SIDE, index - SIDE - 1);
            }
        }
        chart::grid(painter, plot, [8, 8], 8);
        painter.add(mesh);
    }

    fn ring_lines(&self, painter: &Painter, plot: Rect, responses: &ResponseGrid) {
        let ring = |behaviour: &Behaviour| match *behaviour {
            Behaviour::Ringing { ring_hz, .. } => ring_hz * self.rate,
            _ => 0.0,
        };
        // A line is left out where its label would run into the one below, or the map's corners.
        let mut lowest = plot.bottom() - 0.12 * plot.height();
        let highest = plot.top() + if plot.width() > WIDE { LABEL_HEIGHT + 2.0 } else { -2.0 };
        for &(hertz, label) in self.rings {
            let crossing = |(column, rows): (usize, &[Behaviour])| {
                let above =
                    rows.iter().position(|row| ring(row) >= hertz).filter(|&row| row > 0)?;
                let (low, high) = (ring(&rows[above - 1]), ring(&rows[above]));
                let row = above as f32 - (high - hertz) / (high - low);
                // Beyond here the line only hugs the edge of the smooth region.
                (low > 0.0).then(|| grid_point(plot, column as f32, row))
            };
            let line: Vec<_> =
                responses.chunks(CELLS + 1).enumerate().map_while(crossing).collect();
            let has_room = |start: &&Pos2| (highest + LABEL_HEIGHT..lowest).contains(&start.y);
            let Some(start) = line.first().filter(has_room) else { continue };
            lowest = start.y - LABEL_HEIGHT;
            chart::line(painter, &line, 1.0, self.colour.gamma_multiply(0.5));
            let at = *start + vec2(3.0, -1.0);
            painter.text(at, Align2::LEFT_BOTTOM, label, fonts::plain(10.0), TEXT);
        }
    }

    /// Hatches the unstable corner, and dashes the line where the guard begins.
    fn limits(&self, painter: &Painter, plot: Rect, kd: f32, guarded: bool) {
        let edge = |load: f32| -> Vec<Pos2> {
            let point = |row: usize| {
                let ki = self.params.ki.spec().range.plain(row as f32 / 120.0);
                let kp = (load - Gains { kp: 0.0, ki, kd }.load()) / 2.0;
                self.place(plot, Gains { kp, ki, kd })
            };
            (0..=120).map(point).collect()
        };
        let inside = |edge: &[Pos2]| -> Vec<Pos2> {
            let first = edge.iter().position(|point| point.x < plot.right()).unwrap_or(edge.len());
            edge[first.saturating_sub(1)..].to_vec()
        };
        let unstable = inside(&edge(STABLE_LOAD));
        if unstable.len() > 1 {
            for point in unstable.iter().step_by(3) {
                painter.hline(
                    point.x..=plot.right(),
                    point.y,
                    Stroke::new(1.0, ALARM.gamma_multiply(0.45)),
                );
            }
            chart::line(painter, &unstable, 1.5, ALARM);
        }
        if guarded {
            chart::dashed(painter, &inside(&edge(GUARD_LOAD)), MUTED);
        }
        if unstable.len() > 1 && plot.width() > WIDE {
            text::tag(
                painter,
                pos2(plot.right() - 2.0, plot.center().y),
                Align2::RIGHT_CENTER,
                "UNSTABLE",
                ALARM,
            );
        }
    }
}

fn grid_point(plot: Rect, column: f32, row: f32) -> Pos2 {
    plot.lerp_inside(vec2(column / CELLS as f32, 1.0 - row / CELLS as f32))
}
