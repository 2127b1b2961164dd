//! How much room the screen has for a window, which baseview 0.4 does not report.

use egui::{Pos2, Rect, Vec2, pos2, vec2};
use x11rb::connection::Connection;
use x11rb::protocol::randr::ConnectionExt as _;
use x11rb::protocol::xproto::{AtomEnum, ConnectionExt, MapState};
use x11rb::resource_manager;
use x11rb::rust_connection::RustConnection;

pub struct Screen {
    server: RustConnection,
    root: u32,
}

fn rect(x: i16, y: i16, width: u16, height: u16) -> Rect {
    Rect::from_min_size(pos2(x.into(), y.into()), vec2(width.into(), height.into()))
}

impl Screen {
    pub fn connect() -> Option<Self> {
        let (server, screen) = RustConnection::connect(None).ok()?;
        let root = server.setup().roots.get(screen)?.root;
        Some(Self { server, root })
    }

    /// The desktop's scale, by the rule that baseview follows once a window is open.
    pub fn scale(&self) -> Option<f32> {
        let resources = resource_manager::new_from_default(&self.server).ok()?;
        let dpi = resources.get_value::<u32>("Xft.dpi", "").ok()??;
        (dpi > 0).then(|| dpi as f32 / 96.0)
    }

    /// The size of a monitor without the desktop's panels, in physical pixels. It is the monitor
    /// that shows most of `window`, or the pointer's until there is a window to see.
    pub fn work_area(&self, window: Option<u32>) -> Option<Vec2> {
        let place = window.and_then(|window| self.place(window));
        let place = place.or_else(|| Some(Rect::from_min_size(self.pointer()?, Vec2::ONE)))?;
        let monitors = self.monitors().or_else(|| Some(vec![self.place(self.root)?]))?;
        free_size(&monitors, place, self.desktop())
    }

    fn place(&self, window: u32) -> Option<Rect> {
        let state = self.server.get_window_attributes(window).ok()?.reply().ok()?.map_state;
        let size = self.server.get_geometry(window).ok()?.reply().ok()?;
        let at = self.server.translate_coordinates(window, self.root, 0, 0).ok()?.reply().ok()?;
        (state == MapState::VIEWABLE).then(|| rect(at.dst_x, at.dst_y, size.width, size.height))
    }

    fn pointer(&self) -> Option<Pos2> {
        let pointer = self.server.query_pointer(self.root).ok()?.reply().ok()?;
        Some(pos2(pointer.root_x.into(), pointer.root_y.into()))
    }

    fn monitors(&self) -> Option<Vec<Rect>> {
        let list = self.server.randr_get_monitors(self.root, true).ok()?.reply().ok()?.monitors;
        let areas = list.iter().map(|one| rect(one.x, one.y, one.width, one.height));
        (!list.is_empty()).then(|| areas.collect())
    }

    /// The area that the panels leave on the first desktop: one rectangle for all monitors, which
    /// the window manager keeps in `_NET_WORKAREA`.
    fn desktop(&self) -> Option<Rect> {
        let name = self.server.intern_atom(true, b"_NET_WORKAREA").ok()?.reply().ok()?.atom;
        let property = self.server.get_property(false, self.root, name, AtomEnum::CARDINAL, 0, 4);
        let numbers: Vec<u32> = property.ok()?.reply().ok()?.value32()?.collect();
        let &[x, y, width, height] = numbers.first_chunk()?;
        Some(rect(x as i16, y as i16, width as u16, height as u16))
    }
}

/// The size of the part within `desktop` of the monitor that holds most of `place`.
fn free_size(monitors: &[Rect], place: Rect, desktop: Option<Rect>) -> Option<Vec2> {
    let overlap = |one: Rect, other: Rect| one.intersect(other).size().max(Vec2::ZERO);
    let shown = |monitor: &&Rect| {
        let size = overlap(**monitor, place);
        (size.x * size.y) as u64
    };
    let monitor = *monitors.iter().max_by_key(shown)?;
    // Some window managers give the work area of the main monitor alone.
    let free = desktop.map(|desktop| overlap(monitor, desktop));
    Some(free.filter(|&free| (free / monitor.size()).min_elem() > 0.5).unwrap_or(monitor.size()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_work_area_is_that_of_the_monitor_with_most_of_the_window() {
        let monitors = [rect(0, 0, 1366, 768), rect(1366, 0, 2560, 1440)];
        let free = |x, desktop| free_size(&monitors, rect(x, 50, 1000, 600), desktop).unwrap();
        let below_panel = Some(rect(0, 40, 3926, 1400));
        assert_eq!(free(800, below_panel), vec2(1366.0, 728.0));
        assert_eq!(free(900, below_panel), vec2(2560.0, 1400.0));
        assert_eq!(free(900, Some(rect(0, 40, 1366, 728))), vec2(2560.0, 1440.0));
        assert_eq!(free(0, None), vec2(1366.0, 768.0));
    }
}
