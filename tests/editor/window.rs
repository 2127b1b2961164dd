//! Size, zoom, layout and repainting.

use std::sync::Arc;
use std::time::Duration;

use egui::{Key, Modifiers, PointerButton, Pos2, Rect, Role, Shape, Vec2, ViewportId, vec2};
use setpoint::editor::{Host, size};
use setpoint::engine::Event;
use setpoint::patch::preset::Preset;
use setpoint::patch::session::Session;

use crate::mock::Mock;
use crate::screen::Screen;

fn open(host: &Arc<Mock>, scale: f32) -> Screen {
    let presets = tempfile::tempdir().unwrap();
    Screen::open(host.clone(), presets.path(), size::recalled(&host.session()), scale)
}

fn value(screen: &Screen, name: &str) -> String {
    screen.widgets().find(|&(_, label, _)| label == name).unwrap().0.value().unwrap().to_owned()
}

fn check_layout(screen: &Screen) {
    let window = Rect::from_min_size(Pos2::ZERO, screen.size / screen.ctx.zoom_factor());
    // Points and depth handles lie on other controls, and the table scrolls.
    let controls: Vec<_> = screen
        .widgets()
        .filter(|(node, name, _)| {
            node.supports_action(egui::accesskit::Action::Focus)
                && node.role() != Role::ScrollBar
                && !name.contains(" Point ")
                && !name.to_lowercase().contains("route ")
        })
        .map(|(_, name, rect)| (name, rect))
        .collect();
    assert!(controls.len() > 60);
    for (index, &(name, rect)) in controls.iter().enumerate() {
        assert!(window.contains_rect(rect) && rect.size().min_elem() >= 18.0, "{name}: {rect}");
        for &(other, place) in &controls[..index] {
            assert!(!place.intersects(rect.shrink(0.5)), "{name} overlaps {other}");
        }
    }
    let reach = controls.iter().fold(Vec2::ZERO, |reach, (_, rect)| reach.max(rect.max.to_vec2()));
    assert!((window.size() - reach).max_elem() < 10.0, "{reach} does not fill {window}");
    for clipped in &screen.output.shapes {
        if let Shape::Text(text) = &clipped.shape {
            assert!(
                !text.galley.elided,
                "'{}' is cut short at {}",
                text.galley.text(),
                screen.size
            );
        }
    }
}

#[test]
fn every_view_fills_the_window_with_nothing_overlapping_or_cut_short() {
    let host = Mock::new();
    host.load(&Preset::parse(include_str!("showcase.setpoint")).unwrap());
    for (window, scale) in [
        (size::SMALLEST, 1.0),
        (size::DEFAULT, 1.0),
        (size::DEFAULT, 1.5),
        (vec2(1700.0, 700.0), 2.0),
        (vec2(1000.0, 1000.0), 1.0),
        (size::LARGEST, 1.0),
    ] {
        let mut screen = open(&host, scale);
        screen.size = window;
        screen.wait(3);
        for tab in ["Envelopes + LFOs", "Mixer + FM", "Voice + Tuning", "Arp", "Routes", "Match"] {
            screen.click(&format!("Show {tab}"));
            assert_eq!(screen.size, window);
            check_layout(&screen);
        }
        screen.click("Show Effects");
        for effect in crate::effects::NAMES {
            screen.click(&format!("Effect Order {effect}"));
            check_layout(&screen);
        }
        for part in ["Artist", "Cascade", "Valve", "Tank", "Tap", "Recycle"] {
            screen.click(&format!("Show {part}"));
            check_layout(&screen);
        }
    }
}

#[test]
fn zoom_and_the_corner_resize_the_window_and_the_size_is_recalled() {
    let host = Mock::new();
    let mut screen = open(&host, 1.0);
    assert_eq!(host.session_revision(), 0, "opening the window must not change the project");
    screen.click("Zoom");
    screen.click("150 %");
    assert_eq!((screen.size, screen.ctx.zoom_factor()), (vec2(1800.0, 1140.0), 1.5));

    screen.press(screen.find("Resize"), PointerButton::Primary, true);
    screen.point(Pos2::new(994.0, 694.0) / 1.5);
    screen.wait(4);
    assert_eq!((screen.size, host.session().window), (vec2(1000.0, 700.0), Some([1000, 700])));

    let mut reopened = open(&host, 2.0);
    assert_eq!(
        (reopened.size, reopened.ctx.zoom_factor()),
        (screen.size, screen.ctx.zoom_factor())
    );
    host.set_session(Session { window: Some([1, u32::MAX]), ..Session::default() });
    reopened.wait(4);
    assert_eq!(reopened.size, vec2(size::SMALLEST.x, size::LARGEST.y));
}

/// Reports a screen's work area in logical pixels, as the plugin's window does.
struct WorkArea(Vec2);

impl egui::Plugin for WorkArea {
    fn debug_name(&self) -> &'static str {
        "work area"
    }

    fn on_begin_pass(&mut self, ui: &mut egui::Ui) {
        let points = self.0 / ui.ctx().zoom_factor();
        ui.input_mut(|input| {
            input.raw.viewports.entry(ViewportId::ROOT).or_default().monitor_size = Some(points);
        });
    }
}

/// Presses each key with Ctrl, and returns the window's width after each.
fn widths_after<const N: usize>(screen: &mut Screen, keys: [Key; N]) -> [f32; N] {
    keys.map(|key| {
        let (physical_key, modifiers) = (None, Modifiers::COMMAND);
        let event =
            |pressed| egui::Event::Key { key, physical_key, pressed, repeat: false, modifiers };
        screen.frame(vec![event(true), event(false)]);
        screen.wait(3);
        screen.size.x
    })
}

#[test]
fn ctrl_with_plus_minus_and_0_steps_through_the_zooms() {
    let mut screen = open(&Mock::new(), 1.0);
    let keys = [Key::Plus, Key::Equals, Key::Num0, Key::Minus, Key::Minus, Key::Minus];
    assert_eq!(widths_after(&mut screen, keys), [1500.0, 1800.0, 1200.0, 1080.0, 900.0, 900.0]);
}

#[test]
fn a_small_screen_limits_the_zoom_and_the_project_keeps_its_larger_size() {
    let host = Mock::new();
    let resize = |window| host.set_session(Session { window: Some(window), ..Session::default() });
    resize([2100, 1330]);
    let mut screen = open(&host, 1.0);
    screen.ctx.add_plugin(WorkArea(vec2(1366.0, 728.0)));
    screen.wait(4);
    assert_eq!((screen.size, host.session().window), (vec2(1020.0, 644.0), Some([2100, 1330])));
    resize([2400, 600]);
    screen.wait(4);
    assert_eq!((screen.size, host.session().window), (vec2(1348.0, 600.0), Some([2400, 600])));

    let keys = [Key::Minus, Key::Plus, Key::Plus, Key::Minus, Key::Num0];
    assert_eq!(widths_after(&mut screen, keys), [900.0, 1020.0, 1020.0, 900.0, 1020.0]);
    assert_eq!(host.session().window, Some([1020, 646]));
    screen.click("Zoom");
    let offers = |percent| screen.widgets().any(|(_, name, _)| name == percent);
    assert!(offers("85 %") && !offers("175 %"));
}

#[test]
fn the_displays_follow_a_note_and_then_ask_for_no_more_frames() {
    let host = Mock::new();
    let mut screen = open(&host, 1.0);
    let resting = |screen: &Screen| {
        screen.output.viewport_output[&ViewportId::ROOT].repaint_delay == Duration::MAX
    };
    screen.wait(3);
    assert!(resting(&screen));

    host.send(Event::key_down(69, 1.0));
    screen.wait(6);
    assert_eq!([value(&screen, "Voices"), value(&screen, "Oscilloscope")], ["1", "440 Hz · A4"]);
    assert!(!resting(&screen) && value(&screen, "Level") != "-60 dB");
    assert_eq!(value(&screen, "Limiter light"), "off");
    // The middle of an axis from 20 Hz to 20 kHz.
    screen.point(screen.find("Spectrum"));
    assert_eq!(value(&screen, "Spectrum"), "632 Hz · D#5");
    screen.frame(vec![egui::Event::PointerGone]);

    (40..60).for_each(|key| host.send(Event::key_down(key, 1.0)));
    screen.wait(6);
    assert_eq!(value(&screen, "Limiter light"), "on");
    (40..70).for_each(|key| host.send(Event::key_up(key)));
    host.play(2.0);
    assert!((0..300).any(|_| {
        screen.wait(1);
        resting(&screen)
    }));
    assert_eq!([value(&screen, "Voices"), value(&screen, "Oscilloscope")], ["0", "Silent"]);
}
