//! An oscillator as a process diagram. Each part is a tab that brings up its knobs.

mod symbols;

use egui::{
    Color32, CursorIcon, Painter, Pos2, Rect, RectAlign, Role, Stroke, StrokeKind, Ui, Vec2, pos2,
    vec2,
};

use crate::dsp::plant::recycle::Recycle;
use crate::editor::model::Model;
use crate::editor::model::plant::Part;
use crate::editor::model::wave::Wave;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::theme::{
    ACCENT, ALARM, BORDER, INSET, MUTED, PANEL, RAISED, TEXT, source_colour,
};
use crate::editor::paint::{chart, fonts, text};
use crate::editor::widgets::{button, control};
use crate::patch::P;
use crate::patch::table::OscParams;

pub const HEIGHT: f32 = 66.0;
/// The height of the upper lane, which holds the cascade's inlet and the recycle pipe.
const UPPER_LANE: f32 = 18.0;
const LABEL_HEIGHT: f32 = 15.0;
const PIPE_WIDTH: f32 = 2.0;
/// The space between parts, where the side pipes join the main one.
const CELL_GAP: f32 = 16.0;
/// The parts on the main pipe, in the order of the flow.
const MAIN_PIPE: [Part; 5] = [Part::Artist, Part::Controller, Part::Valve, Part::Tank, Part::Tap];

/// The colour of a part or pipe.
fn part_colour(on: bool) -> Color32 {
    if on { ACCENT } else { BORDER.lerp_to_gamma(MUTED, 0.25) }
}

/// Draws the background of the chosen part. Its knobs get the same, to show that they belong to it.
pub fn highlight(painter: &Painter, rect: Rect, radius: u8) {
    let outline = Stroke::new(1.0, PANEL.lerp_to_gamma(ACCENT, 0.45));
    painter.rect(rect, radius, PANEL.lerp_to_gamma(RAISED, 0.4), outline, StrokeKind::Inside);
}

/// The visible extent of a part whose clickable area is `rect`.
fn shape(part: Part, rect: Rect) -> Rect {
    if MAIN_PIPE.contains(&part) { rect } else { rect.shrink2(vec2(0.0, 1.0)) }
}

/// Where the parts and the pipes' junctions are.
struct Layout {
    /// The clickable area of each part of [`MAIN_PIPE`].
    cells: [Rect; 5],
    cascade: Rect,
    recycle: Rect,
    /// The height of the main pipe.
    pipe_y: f32,
    outlet_x: f32,
}

impl Layout {
    fn new(mut rect: Rect) -> Self {
        let upper = rect.cut_top(UPPER_LANE);
        let outlet_x = rect.cut_right(16.0).right() - 3.0;
        rect.cut_left(23.0);
        // Each part's share of the width goes by the length of its label.
        let width = rect.width() - 4.0 * CELL_GAP;
        let cells = [0.18, 0.23, 0.215, 0.155, 0.22].map(|share| {
            let cell = rect.cut_left(share * width);
            rect.cut_left(CELL_GAP);
            cell
        });
        let label = |x: f32| Rect::from_center_size(pos2(x, upper.center().y), vec2(90.0, 18.0));
        Self {
            cells,
            cascade: label(cells[0].right() - 45.0),
            recycle: label(cells[2].right() + CELL_GAP / 2.0).expand2(vec2(8.0, 0.0)),
            pipe_y: rect.top() + (rect.height() - LABEL_HEIGHT) / 2.0 + 1.5,
            outlet_x,
        }
    }

    fn on_pipe(&self, x: f32) -> Pos2 {
        pos2(x, self.pipe_y)
    }
}

pub struct ProcessDiagram<'a> {
    /// The oscillator's index.
    pub index: usize,
    pub wave: &'a Wave,
}

impl ProcessDiagram<'_> {
    pub fn show(&self, ui: &Ui, model: &Model, rect: Rect, selected: &mut Part) {
        let layout = Layout::new(rect);
        let mut tabs: Vec<_> = MAIN_PIPE.into_iter().zip(layout.cells).collect();
        if self.osc().plant.cascade.is_some() {
            tabs.insert(1, (Part::Cascade, layout.cascade));
        }
        tabs.push((Part::Recycle, layout.recycle));
        for &(part, rect) in &tabs {
            if self.tab(ui, model, rect, part, *selected == part) {
                *selected = part;
                ui.ctx().request_repaint();
            }
        }

        let painter = ui.painter();
        self.pipes(painter, model, &layout);
        for (part, mut rect) in tabs {
            let (on, chosen) = (self.is_on(model, part), *selected == part);
            if MAIN_PIPE.contains(&part) {
                self.symbol(painter, model, layout.on_pipe(rect.center().x), part);
                rect = rect.cut_bottom(LABEL_HEIGHT).expand2(vec2(CELL_GAP / 2.0, 0.0));
            } else {
                let outline = Stroke::new(1.2, part_colour(on));
                painter.rect_stroke(shape(part, rect), 8, outline, StrokeKind::Inside);
            }
            let colour = match self.valve_state().filter(|_| part == Part::Valve) {
                Some(_) => ALARM,
                None if on || chosen => TEXT,
                None => MUTED,
            };
            let font = if chosen { fonts::strong(10.5) } else { fonts::plain(10.5) };
            let used = text::name_and_word(painter, rect, self.label(model, part), font, colour);
            let knobs = part.knobs(self.osc());
            // A route to a knob that is out of sight still shows, as a dot in its source's colour.
            if let Some(route) = model.routes.iter().find(|route| knobs.contains(&route.target)) {
                let at = used.right_center() + vec2(5.0, 0.0);
                painter.circle_filled(at, 2.2, source_colour(route.source));
            }
        }
    }

    fn osc(&self) -> &'static OscParams {
        &P.osc[self.index]
    }

    fn is_on(&self, model: &Model, part: Part) -> bool {
        part.is_on(model.patch(), &model.activity, self.osc())
    }

    /// Draws a part's background, and returns whether it was chosen.
    fn tab(&self, ui: &Ui, model: &Model, rect: Rect, part: Part, selected: bool) -> bool {
        let name = format!("Show {}", part.name());
        let response = button::area(ui, rect, &name, Role::Tab, Some(selected));
        ui.ctx().accesskit_node_builder(response.id, |node| {
            let state = self.valve_state().filter(|_| part == Part::Valve);
            node.set_value(state.unwrap_or(if self.is_on(model, part) { "On" } else { "Off" }));
        });
        let (rect, radius) = (shape(part, rect), if MAIN_PIPE.contains(&part) { 5 } else { 8 });
        if selected {
            highlight(ui.painter(), rect, radius);
        } else if response.hovered() {
            ui.painter().rect_filled(rect, radius, RAISED);
        }
        control::focus_ring(ui, &response);
        let chosen = button::opens_tab(ui, &response, model.dragged_source.is_some() && !selected);
        if model.dragged_source.is_none() {
            let response = response.on_hover_cursor(CursorIcon::PointingHand);
            control::help(&response, RectAlign::TOP, part.help());
        }
        chosen
    }

    /// What the valve is doing to the wave, if anything.
    fn valve_state(&self) -> Option<&'static str> {
        match (self.wave.limiting > 0.0, self.wave.stuck > 0.0) {
            (true, true) => Some("Limiting, stuck"),
            (true, false) => Some("Valve limiting"),
            (false, true) => Some("Valve stuck"),
            (false, false) => None,
        }
    }

    /// A part's name, and the usual word for what it is doing.
    fn label(&self, model: &Model, part: Part) -> [&'static str; 2] {
        let (patch, plant) = (model.patch(), &self.osc().plant);
        if let Some(state) = self.valve_state().filter(|_| part == Part::Valve) {
            return [state, ""];
        }
        let word = match part {
            Part::Artist if model.activity.is_up(patch, plant.burst) => "burst",
            Part::Cascade if self.is_on(model, part) => ["Osc 2", "Osc 3"][self.index],
            Part::Tap => ["low-pass", "band-pass", "high-pass"][self.nearest_tap(model)],
            Part::Recycle if patch.choice::<Recycle>(plant.recycle) == Recycle::Tube => "tube",
            _ => part.usual_word(),
        };
        [part.name(), word]
    }

    /// The tap that is heard most: 0 for the output, 1 for the integral and 2 for the error.
    fn nearest_tap(&self, model: &Model) -> usize {
        (2.0 * model.modulated[self.osc().plant.tap]).round() as usize
    }

    fn pipes(&self, painter: &Painter, model: &Model, layout: &Layout) {
        let [artist, controller, _, tank, _] = layout.cells;
        let lane_y = layout.recycle.center().y;
        let pipe = |points: &[Pos2], on: bool| {
            painter.line(points.to_vec(), Stroke::new(PIPE_WIDTH, part_colour(on)));
        };
        // A side pipe runs along the upper lane, and drops into the main pipe at `x`.
        let inlet = |from_x: f32, x: f32, on: bool| {
            let tip = layout.on_pipe(x) - vec2(0.0, 1.5);
            pipe(&[pos2(from_x, lane_y), pos2(x, lane_y), tip - vec2(0.0, 5.0)], on);
            chart::arrowhead(painter, tip, Vec2::DOWN, part_colour(on));
        };

        let (cascade_x, recycle_x) = (artist.right() + 3.5, controller.left() - 3.5);
        if self.osc().plant.cascade.is_some() {
            inlet(layout.cascade.right(), cascade_x, self.is_on(model, Part::Cascade));
        }
        let (recycling, branch) =
            (self.is_on(model, Part::Recycle), layout.on_pipe(tank.right() + CELL_GAP / 2.0));
        pipe(&[branch, pos2(branch.x, lane_y), layout.recycle.right_center()], recycling);
        inlet(layout.recycle.left(), recycle_x, recycling);

        let [start, merge, end] =
            [artist.center().x, cascade_x, layout.outlet_x].map(|x| layout.on_pipe(x));
        pipe(&[start, merge], self.is_on(model, Part::Artist));
        pipe(&[merge, end - vec2(5.0, 0.0)], true);
        painter.circle_filled(branch, 2.8, ACCENT);
        chart::arrowhead(painter, end, Vec2::RIGHT, ACCENT);
    }

    fn symbol(&self, painter: &Painter, model: &Model, centre: Pos2, part: Part) {
        let (osc, patch) = (self.osc(), model.patch());
        let symbol = symbols::Symbol {
            painter,
            centre,
            colour: part_colour(self.is_on(model, part)),
            fill: INSET,
        };
        match part {
            Part::Artist => symbol.artist(model.activity.is_up(patch, osc.plant.burst)),
            Part::Controller => {
                let gains = [osc.pids.gains.kp, osc.pids.gains.ki, osc.pids.gains.kd];
                symbol.controller(gains.map(|gain| model.activity.is_up(patch, gain)));
            }
            Part::Valve => symbol.valve(self.wave.limiting, self.wave.stuck),
            Part::Tank => symbol.tank(self.wave.cycle.hits_rail),
            Part::Tap => symbol.tap(self.nearest_tap(model)),
            Part::Cascade | Part::Recycle => {}
        }
    }
}
