//! The window's size, and the zoom that follows from it.

use egui::{CursorIcon, Rect, Role, Sense, Stroke, Ui, Vec2, ViewportCommand, WidgetInfo, vec2};

use super::model::Sound;
use super::paint::text;
use super::paint::theme::{MUTED, TEXT};
use super::widgets::{button, control, menus};
use crate::patch::session::Session;

/// The default size in logical pixels. At any zoom the layout has at least this many points to
/// fill.
pub const DEFAULT: Vec2 = vec2(1200.0, 760.0);
pub const SMALLEST: Vec2 = vec2(900.0, 570.0);
pub const LARGEST: Vec2 = vec2(2400.0, 1520.0);
const PERCENTAGES: [u32; 7] = [75, 90, 100, 125, 150, 175, 200];

fn zoom(window: Vec2) -> f32 {
    (window.clamp(SMALLEST, LARGEST) / DEFAULT).min_elem()
}

/// The window size stored in a project, within the limits.
pub fn recalled(session: &Session) -> Vec2 {
    let size = session.window.map_or(DEFAULT, |[width, height]| vec2(width as f32, height as f32));
    size.clamp(SMALLEST, LARGEST)
}

#[derive(Default)]
pub(super) struct Size {
    /// The window, the zoom and the session's size, as the last frame left them.
    last: Option<(Vec2, f32, Vec2)>,
    wanted: Option<Vec2>,
}

impl Size {
    pub fn menu(&mut self, ui: &Ui, rect: Rect) {
        let current = (100.0 * ui.ctx().zoom_factor()).round() as u32;
        let response = button::area(ui, rect, "Zoom", Role::Button, None).on_hover_text("Zoom");
        if response.hovered() {
            button::background(ui.painter(), &response, None);
        }
        text::centred(ui.painter(), rect, &format!("{current} %"), 11.5, TEXT);
        control::focus_ring(ui, &response);
        menus::drop_down(&response, |ui| {
            let entries = PERCENTAGES.map(|percent| (percent, format!("{percent} %").into()));
            if let Some(percent) = menus::list(ui, &entries, Some(current)) {
                self.wanted = Some(DEFAULT * percent as f32 / 100.0);
            }
        });
    }

    /// A resize handle, for hosts whose windows have none.
    pub fn resize_corner(&mut self, ui: &Ui, whole: Rect) {
        let rect = Rect::from_min_max(whole.max - Vec2::splat(14.0), whole.max);
        let response = ui.interact(rect, ui.scope_id().with("grip"), Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize"));
        for reach in [6.0, 10.0] {
            let ends = [rect.max - vec2(reach, 2.0), rect.max - vec2(2.0, reach)];
            ui.painter().line_segment(ends, Stroke::new(1.0, MUTED));
        }
        let moved = ui.input(|input| {
            input.events.iter().any(|event| matches!(event, egui::Event::PointerMoved(_)))
        });
        // The pointer was measured at the last frame's zoom.
        if let (Some(pointer), Some((_, zoom, _))) = (response.interact_pointer_pos(), self.last)
            && response.dragged()
            && moved
        {
            self.wanted = Some((pointer.to_vec2() * zoom + Vec2::splat(6.0)).round());
        }
        response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
    }

    /// Stores the window's size, zooms to fit it, and requests a resize if the user asked for one.
    pub fn update(&mut self, ui: &Ui, sound: &mut Sound, window: Vec2) {
        let (ctx, stored) = (ui.ctx(), recalled(sound.session()));
        let (old_window, old_zoom, old_stored) = self.last.unwrap_or((window, 1.0, stored));
        if window != old_window && window.round() != stored {
            let size = [window.x, window.y].map(|side| side.round() as u32);
            sound.amend_session(|session| session.window = Some(size));
        } else if stored != old_stored {
            self.wanted = Some(stored);
        }
        // The window layer scales the window along with the zoom, unless it is given a size.
        let unchanged = (ctx.zoom_factor() != old_zoom).then_some(window);
        if let Some(size) =
            self.wanted.take().map(|size| size.clamp(SMALLEST, LARGEST)).or(unchanged)
        {
            ctx.send_viewport_cmd(ViewportCommand::InnerSize(size / ctx.zoom_factor()));
        }
        self.last = Some((window, ctx.zoom_factor(), recalled(sound.session())));
        ctx.set_zoom_factor(zoom(window));
    }
}
