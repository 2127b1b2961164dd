//! The on-screen keys and wheels.

use egui::{CornerRadius, Key, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use crate::editor::Host;
use crate::editor::computer_keys::{ComputerKeys, shift_octave};
use crate::editor::model::Model;
use crate::editor::paint::icons::Icon;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::text;
use crate::editor::paint::theme::{
    ACCENT, BACKGROUND, BORDER, CHART_FILL, MUTED, PANEL, RAISED, SETPOINT, source_colour,
};
use crate::editor::widgets::{arrow_keys, button, control, panel};
use crate::engine::Event;
use crate::patch::choices::Source;

const OCTAVES: u8 = 6;
const WHITE_KEYS: usize = 7 * OCTAVES as usize + 1;
/// Each key's centre, in white keys from the left edge of C.
const CENTRES: [f32; 12] = [0.5, 0.95, 1.5, 2.05, 2.5, 3.5, 3.92, 4.5, 5.0, 5.5, 6.08, 6.5];
/// The semitones on screen below the base note, unless that is near an end of the range.
const BELOW_BASE: u8 = 36;
const HIGHEST_LEFT_KEY: u8 = 120 - 12 * OCTAVES;
const MOD_WHEEL: u8 = 1;

fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

pub struct Keyboard {
    /// The C that the octave buttons move, and on which the computer's keys start.
    base: u8,
    computer: ComputerKeys,
    /// The sounding note. It is remembered so that an octave shift cannot leave it stuck.
    held: Option<u8>,
    /// The key that Enter plays, counted from the lowest.
    cursor: u8,
    bend: f32,
    wheel: f32,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self {
            base: 60,
            computer: ComputerKeys::default(),
            held: None,
            cursor: BELOW_BASE,
            bend: 0.0,
            wheel: 0.0,
        }
    }
}

impl Keyboard {
    pub fn show(&mut self, ui: &mut Ui, model: &Model, mut rect: Rect, side: f32) {
        let ui = &panel::scope(ui, rect, "Keyboard");
        let side = rect.take_left(side);
        ui.painter().rect_filled(side, 7, PANEL);
        let mut side = side.shrink2(vec2(8.0, 5.0));
        let mut octave = side.take_right(46.0);
        let [bend, wheel] = side.columns(6.0);
        self.wheels(ui, model, bend, wheel);

        self.computer.play(ui, &*model.sound.host, &mut self.base);
        text::centred(ui.painter(), octave.cut_top(16.0), "Octave", 10.5, MUTED);
        let [down, up] = octave.columns(2.0);
        for (cell, icon, name, octaves) in
            [(down, Icon::Left, "Octave down", -1), (up, Icon::Right, "Octave up", 1)]
        {
            let mut response = button::icon(ui, cell, icon, name, None);
            if let Some(label) = self.computer.octave_label(octaves) {
                response = response.on_hover_text(format!("{name} ({label})"));
            }
            if response.clicked() {
                self.base = shift_octave(self.base, octaves);
            }
        }
        // Without the computer's keys, an octave that does not scroll would change nothing.
        if !self.computer.is_enabled() {
            self.base = self.lowest() + BELOW_BASE;
        }
        self.keys(ui, model, rect);
    }

    /// Ends the held notes and centres the pitch wheel.
    pub fn release(&mut self, host: &dyn Host) {
        self.computer.release(host);
        self.hold(host, None);
        self.set_bend(host, 0.0);
    }

    /// The leftmost key on screen.
    fn lowest(&self) -> u8 {
        self.base.saturating_sub(BELOW_BASE).min(HIGHEST_LEFT_KEY)
    }

    fn hold(&mut self, host: &dyn Host, note: Option<(u8, f32)>) {
        let old = std::mem::replace(&mut self.held, note.map(|(key, _)| key));
        if old != self.held {
            // The new note comes first, so that a slide across the keys is legato.
            note.inspect(|&(key, velocity)| host.send(Event::key_down(key, velocity)));
            old.inspect(|&key| host.send(Event::key_up(key)));
        }
    }

    fn set_bend(&mut self, host: &dyn Host, bend: f32) {
        if std::mem::replace(&mut self.bend, bend) != bend {
            host.send(Event::Bend {
                channel: 0,
                value: ((bend + 1.0) * 8192.0).min(16383.0) as u16,
            });
        }
    }

    fn wheels(&mut self, ui: &Ui, model: &Model, bend: Rect, wheel: Rect) {
        let host = &*model.sound.host;
        let played = |source| model.live.is_sounding().then(|| model.live.source(source));

        let shown = played(Source::Bend).filter(|_| self.bend == 0.0).unwrap_or(self.bend);
        let response = paint_wheel(ui, bend, Source::Bend, (shown + 1.0) / 2.0, shown);
        // The arrow keys bend for as long as they are held.
        arrow_keys(ui, &response);
        let down = |key| f32::from(response.has_focus() && ui.input(|input| input.key_down(key)));
        let pulled = response.total_drag_delta().filter(|_| is_held(ui, &response));
        let wanted =
            pulled.map_or(down(Key::ArrowUp) - down(Key::ArrowDown), |delta| -delta.y / 24.0);
        self.set_bend(host, wanted.clamp(-1.0, 1.0));

        let shown = played(Source::Wheel).unwrap_or(self.wheel);
        let response = paint_wheel(ui, wheel, Source::Wheel, shown, shown);
        let moved = 0.05 * arrow_keys(ui, &response).y - response.drag_delta().y / 80.0;
        if !response.dragged() {
            self.wheel = shown;
        }
        if moved != 0.0 {
            self.wheel = (self.wheel + moved).clamp(0.0, 1.0);
            let value = (self.wheel * 127.0).round() as u8;
            host.send(Event::Controller { channel: 0, number: MOD_WHEEL, value });
        }
    }

    fn key_rect(&self, rect: Rect, key: u8) -> Rect {
        let width = rect.width() / WHITE_KEYS as f32;
        let whites = f32::from((key - self.lowest()) / 12 * 7) + CENTRES[usize::from(key % 12)];
        let size = if is_black(key) {
            vec2(0.6 * width, 0.6 * rect.height())
        } else {
            vec2(width - 1.0, rect.height())
        };
        Rect::from_min_size(pos2(rect.left() + whites * width - size.x / 2.0, rect.top()), size)
    }

    fn keys(&mut self, ui: &Ui, model: &Model, rect: Rect) {
        let response = ui.interact(rect, ui.scope_id().with("keys"), Sense::drag());
        let mut keys: Vec<u8> = (self.lowest()..=self.lowest() + 12 * OCTAVES).collect();
        keys.sort_by_key(|&key| is_black(key));

        let arrows = arrow_keys(ui, &response);
        self.cursor = (f32::from(self.cursor) + arrows.x + 12.0 * arrows.y)
            .clamp(0.0, f32::from(12 * OCTAVES)) as u8;
        let cursor = self.lowest() + self.cursor;
        let pointer = response.interact_pointer_pos().filter(|_| is_held(ui, &response));
        let struck = pointer.and_then(|at| {
            let under = |&&key: &&u8| self.key_rect(rect, key).expand2(vec2(0.5, 0.0)).contains(at);
            let key = *keys.iter().rev().find(under)?;
            // Nearer the front of a key is louder.
            Some((key, 0.3 + 0.7 * (at.y - rect.top()) / self.key_rect(rect, key).height()))
        });
        let entered =
            response.has_focus() && ui.input(|input| input.focused && input.key_down(Key::Enter));
        self.hold(&*model.sound.host, struck.or(entered.then_some((cursor, 0.8))));

        let painter = ui.painter();
        for key in keys {
            let shape = self.key_rect(rect, key);
            let down = self.held == Some(key)
                || self.computer.holds(key)
                || model.live.snapshot.keys >> key & 1 == 1;
            let fill = match (down, is_black(key)) {
                (true, _) => ACCENT,
                (false, true) => PANEL,
                (false, false) => SETPOINT.lerp_to_gamma(MUTED, 0.35),
            };
            let corners = CornerRadius { sw: 3, se: 3, ..CornerRadius::ZERO };
            let edge = if is_black(key) { Stroke::new(1.0, BACKGROUND) } else { Stroke::NONE };
            painter.rect(shape, corners, fill, edge, egui::StrokeKind::Outside);
            if key % 12 == 0 {
                let foot = shape.with_min_y(shape.bottom() - 15.0);
                text::centred(painter, foot, &text::key_name(key.into()), 9.5, RAISED);
            }
            if let Some(label) = key.checked_sub(self.base).and_then(|at| self.computer.label(at)) {
                let (top, colour) = match (is_black(key), down) {
                    (true, false) => (shape.height() - 15.0, SETPOINT),
                    (true, true) => (shape.height() - 15.0, BACKGROUND),
                    // A C has its name at the foot.
                    (false, _) => (shape.height() - 24.0, BACKGROUND),
                };
                let place =
                    Rect::from_min_size(shape.min + vec2(0.0, top), vec2(shape.width(), 14.0));
                text::centred(painter, place, label, 9.5, colour);
            }
            if response.has_focus() && key == cursor {
                painter.circle(
                    shape.center_bottom() - vec2(0.0, 8.0),
                    4.0,
                    ACCENT,
                    Stroke::new(1.5, BACKGROUND),
                );
            }
        }
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(text::key_name(cursor.into())),
            ..WidgetInfo::labeled(Role::Keyboard, true, "Keys")
        });
    }
}

/// Whether the pointer is pressed on a widget. Leaving the window counts as a release, because a
/// release outside it may never be reported.
fn is_held(ui: &Ui, response: &Response) -> bool {
    response.is_pointer_button_down_on()
        && ui.input(|input| {
            input.focused && input.pointer.has_pointer() && input.pointer.primary_down()
        })
}

fn paint_wheel(ui: &Ui, mut rect: Rect, source: Source, height: f32, value: f32) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(source), Sense::drag());
    let (painter, label) = (ui.painter(), if source == Source::Bend { "Bend" } else { "Mod" });
    text::centred(painter, rect.cut_bottom(12.0), label, 10.5, MUTED);
    painter.rect_filled(rect, 4, CHART_FILL);
    let drum = rect.shrink(3.0);
    for rib in 0..=6 {
        let y =
            drum.center().y - drum.height() / 2.0 * (rib as f32 * std::f32::consts::PI / 6.0).cos();
        painter.hline(drum.x_range(), y, Stroke::new(1.0, BORDER));
    }
    let y = drum.bottom() - drum.height() * height.clamp(0.0, 1.0);
    painter.hline(drum.x_range(), y, Stroke::new(3.0, source_colour(source)));
    response.widget_info(|| WidgetInfo::slider(true, value.into(), format!("{label} wheel")));
    control::focus_ring(ui, &response);
    response.on_hover_cursor(egui::CursorIcon::ResizeVertical)
}
