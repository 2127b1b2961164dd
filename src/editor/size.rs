//! The window's size, and the zoom that follows from it.

use egui::{
    Context, CursorIcon, Event, Key, Rect, Role, Sense, Stroke, Ui, Vec2, ViewportCommand,
    WidgetInfo, vec2,
};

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
/// The room that a title bar, a border and a host's toolbar take, in logical pixels.
const FRAME: Vec2 = vec2(16.0, 80.0);

pub(crate) fn zoom(window: Vec2) -> f32 {
    (window.clamp(SMALLEST, LARGEST) / DEFAULT).min_elem()
}

/// The window size stored in a project, within the limits.
pub fn recalled(session: &Session) -> Vec2 {
    let size = session.window.map_or(DEFAULT, |[width, height]| vec2(width as f32, height as f32));
    size.clamp(SMALLEST, LARGEST)
}

/// The largest zoom, in percent and in steps of 5, whose window fits a screen's work area.
fn largest_percent(work_area: Option<Vec2>) -> u32 {
    let room = work_area.map_or(LARGEST, |area| area - FRAME);
    (20.0 * zoom(room) + 1e-3) as u32 * 5
}

/// Shrinks a window to fit a screen's work area, which is the screen without its panels. Both are
/// in logical pixels.
pub(crate) fn fit(size: Vec2, work_area: Option<Vec2>) -> Vec2 {
    let size = size.clamp(SMALLEST, LARGEST);
    let Some(room) = work_area.map(|area| area - FRAME).filter(|&room| exceeds(size, room)) else {
        return size;
    };
    let shrink = (largest_percent(work_area) as f32 / 100.0 / zoom(size)).min(1.0);
    // Multiples of 4 are whole pixels at every scale in Windows' list, which goes in steps of 25 %.
    (((size * shrink).round().min(room) / 4.0).floor() * 4.0).max(SMALLEST)
}

fn exceeds(size: Vec2, room: Vec2) -> bool {
    size.x > room.x || size.y > room.y
}

/// Whether two sizes differ by more than the rounding to physical pixels explains.
fn differ(one: Vec2, other: Vec2) -> bool {
    (one - other).abs().max_elem() >= 1.0
}

/// The work area of the window's screen in logical pixels, which the window gives as egui's monitor
/// size.
fn work_area(ctx: &Context) -> Option<Vec2> {
    ctx.input(|input| input.viewport().monitor_size).map(|size| (size * ctx.zoom_factor()).round())
}

/// The zooms that the menu and the keys offer: those that fit the screen.
fn percentages(ctx: &Context) -> impl DoubleEndedIterator<Item = u32> + use<> {
    let largest = largest_percent(work_area(ctx));
    PERCENTAGES.into_iter().filter(move |&percent| percent < largest).chain([largest])
}

fn current_percent(ctx: &Context) -> u32 {
    (100.0 * ctx.zoom_factor()).round() as u32
}

fn at_percent(percent: u32) -> Vec2 {
    DEFAULT * percent as f32 / 100.0
}

/// The zoom that this frame's Ctrl with plus, minus or 0 asks for.
fn percent_from_keys(ctx: &Context) -> Option<u32> {
    let mut wanted = None;
    for event in ctx.input(|input| input.events.clone()) {
        let Event::Key { key, pressed: true, modifiers, .. } = event else { continue };
        let from = wanted.unwrap_or(current_percent(ctx));
        let step = match key {
            _ if !modifiers.command || modifiers.alt => None,
            Key::Plus | Key::Equals => percentages(ctx).find(|&percent| percent > from),
            Key::Minus => percentages(ctx).rfind(|&percent| percent < from),
            Key::Num0 => percentages(ctx).rfind(|&percent| percent <= 100),
            _ => None,
        };
        wanted = step.or(wanted);
    }
    wanted
}

/// What the last frame left.
#[derive(Clone, Copy)]
struct LastFrame {
    window: Vec2,
    zoom: f32,
    stored: Option<[u32; 2]>,
    work_area: Option<Vec2>,
}

#[derive(Default)]
pub(super) struct Size {
    last: Option<LastFrame>,
    /// The size that the user has asked for in this frame.
    wanted: Option<Vec2>,
    /// The size last requested for a project or a screen. It is not the user's choice, so it is not
    /// stored, and a project keeps the size that it has on a larger screen.
    fitted: Option<Vec2>,
}

impl Size {
    pub fn menu(&mut self, ui: &Ui, rect: Rect) {
        let current = current_percent(ui.ctx());
        let response = button::area(ui, rect, "Zoom", Role::Button, None)
            .on_hover_text("Zoom (Ctrl with plus, minus or 0)");
        if response.hovered() {
            button::background(ui.painter(), &response, None);
        }
        text::centred(ui.painter(), rect, &format!("{current} %"), 11.5, TEXT);
        control::focus_ring(ui, &response);
        menus::drop_down(&response, |ui| {
            let entries =
                percentages(ui.ctx()).map(|percent| (percent, format!("{percent} %").into()));
            if let Some(percent) = menus::list(ui, &entries.collect::<Vec<_>>(), Some(current)) {
                self.wanted = Some(at_percent(percent));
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
            input.events.iter().any(|event| matches!(event, Event::PointerMoved(_)))
        });
        // The pointer was measured at the last frame's zoom.
        if let (Some(pointer), Some(last)) = (response.interact_pointer_pos(), self.last)
            && response.dragged()
            && moved
        {
            self.wanted = Some((pointer.to_vec2() * last.zoom + Vec2::splat(6.0)).round());
        }
        response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
    }

    /// Stores the window's size and zooms to fill it. Requests a resize if the user asked for one,
    /// a project brought a size, or the window has come to a screen that is too small for it.
    pub fn update(&mut self, ui: &Ui, sound: &mut Sound, window: Vec2) {
        let (ctx, stored) = (ui.ctx(), sound.session().window);
        let work_area = work_area(ctx);
        let last = self.last.unwrap_or(LastFrame { window, zoom: 1.0, stored, work_area: None });
        let mut request = None;
        if differ(window, last.window) {
            let size = [window.x, window.y].map(|side| side.round() as u32);
            if self.fitted.take().is_none_or(|fitted| differ(window, fitted))
                && stored != Some(size)
            {
                sound.amend_session(|session| session.window = Some(size));
            }
        } else if stored != last.stored && stored.is_some() {
            request = Some(fit(recalled(sound.session()), work_area));
        }
        if work_area != last.work_area && work_area.is_some_and(|area| exceeds(window, area)) {
            request = request.or(Some(fit(window, work_area)));
        }
        self.fitted = request.or(self.fitted);
        if let Some(size) = percent_from_keys(ctx).map(at_percent).or(self.wanted.take()) {
            (request, self.fitted) = (Some(size.clamp(SMALLEST, LARGEST)), None);
        }
        // The window layer scales the window along with the zoom, unless it is given a size.
        if let Some(size) = request.or((ctx.zoom_factor() != last.zoom).then_some(window)) {
            ctx.send_viewport_cmd(ViewportCommand::InnerSize(size / ctx.zoom_factor()));
        }
        let stored = sound.session().window;
        self.last = Some(LastFrame { window, zoom: ctx.zoom_factor(), stored, work_area });
        ctx.set_zoom_factor(zoom(window));
    }
}
