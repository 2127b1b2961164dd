//! Drawing an artist.

use egui::{Key, Pos2, vec2};
use setpoint::engine::preview;
use setpoint::patch::{P, Param, Patch};

use crate::rig::Rig;

fn points(rig: &Rig) -> Vec<[f32; 2]> {
    let (patch, pids) = (rig.patch(), &P.osc[0].pids);
    let last = patch[pids.points] as usize - 1;
    let x = |k: usize| if k == last { 1.0 } else { pids.x[k].map_or(0.0, |x| patch[x]) };
    (0..=last).map(|k| [x(k), patch[pids.y[k]]]).collect()
}

/// Where a point of the cycle is on screen, going by the ends of Init's saw.
fn chart(rig: &Rig) -> impl Fn(f32, f32) -> Pos2 + use<> {
    let [low, high] = ["Osc 1 Point 1", "Osc 1 Point 2"].map(|name| rig.rect(name).center());
    move |x, y| low + (high - low) * vec2(x, (y + 1.0) / 2.0)
}

#[test]
fn dragging_a_breakpoint_is_one_gesture_on_each_coordinate() {
    let (mut rig, pids) = (Rig::new(), &P.osc[0].pids);
    let at = chart(&rig);
    rig.click("Osc 1 Triangle shape");
    rig.gestures();
    rig.drag(at(0.25, 1.0), at(0.4, 0.3));
    assert_eq!(points(&rig), [[0.0, 0.0], [0.4, 0.3], [0.75, -1.0], [1.0, 0.0]]);
    assert_eq!(rig.gestures(), [pids.x[1].unwrap(), pids.y[1]]);
    rig.click("Undo");
    assert_eq!(points(&rig)[1], [0.25, 1.0]);

    rig.click("Osc 1 Snap");
    rig.drag(at(0.25, 1.0), at(0.39, 0.3));
    assert_eq!(points(&rig)[1], [0.375, 0.25]);
}

#[test]
fn the_ends_move_only_up_and_down_and_stay() {
    let mut rig = Rig::new();
    let at = chart(&rig);
    rig.drag(at(1.0, 1.0), at(0.6, 0.5));
    assert_eq!(rig.gestures(), [P.osc[0].pids.y[1]]);
    rig.double_click(at(1.0, 0.5));
    assert_eq!(points(&rig), [[0.0, -1.0], [1.0, 0.5]]);
}

#[test]
fn points_are_added_and_removed_and_their_routes_follow_them() {
    let route = [("route1.source", "LFO 1"), ("route1.target", "osc1.p2.y")];
    let mut rig = Rig::with(&route);
    let (at, before) = (chart(&rig), rig.patch());
    let target = |rig: &Rig| Param::from_target(rig.host.value(P.routes[0].target));
    rig.double_click(at(0.7, -0.5));
    rig.double_click(at(0.2, 0.6));
    assert_eq!(points(&rig), [[0.0, -1.0], [0.2, 0.6], [0.7, -0.5], [1.0, 1.0]]);
    assert_eq!(target(&rig), Some(P.osc[0].pids.y[3]));

    rig.double_click(at(0.2, 0.6));
    assert_eq!(points(&rig), [[0.0, -1.0], [0.7, -0.5], [1.0, 1.0]]);
    assert_eq!(target(&rig), Some(P.osc[0].pids.y[2]));
    (0..3).for_each(|_| rig.click("Undo"));
    assert_eq!(rig.patch(), before);
}

#[test]
fn a_seventeenth_point_is_refused_with_a_notice() {
    let mut rig = Rig::with(&[("osc1.points", "16")]);
    rig.menu("Osc 1 Point 5", &["Add a point beside this"]);
    assert_eq!(rig.shown("Notice"), "An artist has at most 16 breakpoints.");
    assert_eq!(rig.gestures(), []);
}

#[test]
fn the_keyboard_adds_moves_and_removes_points() {
    let mut rig = Rig::new();
    rig.focus("Osc 1 Point 1");
    rig.press(Key::Insert);
    rig.press(Key::Enter);
    rig.focus("Osc 1 Point 2");
    rig.press(Key::ArrowRight);
    rig.press(Key::ArrowUp);
    assert_eq!(points(&rig), [[0.0, -1.0], [0.51, 0.02], [1.0, 1.0]]);
    rig.press(Key::Delete);
    assert_eq!(points(&rig), [[0.0, -1.0], [1.0, 1.0]]);
}

#[test]
fn each_shape_button_draws_its_wave() {
    let mut rig = Rig::new();
    let sample = |patch: &Patch| {
        let wave = preview::lfo(patch, 0).output;
        [0.125, 0.375, 0.625, 0.875].map(|x| wave[(x * wave.len() as f32) as usize])
    };
    for (shape, heights) in [
        ("Triangle", [0.5, 0.5, -0.5, -0.5]),
        ("Saw", [-0.75, -0.25, 0.25, 0.75]),
        ("Square", [1.0, 1.0, -1.0, -1.0]),
        ("Pulse", [1.0, -1.0, -1.0, -1.0]),
        ("Study", [0.0, 1.0, 1.0, -1.0]),
        ("Sine", [0.71, 0.71, -0.71, -0.71]),
    ] {
        rig.click(&format!("LFO 1 {shape} shape"));
        let drawn = sample(&rig.patch());
        assert!(drawn.iter().zip(heights).all(|(a, b)| (a - b).abs() < 0.03), "{shape}: {drawn:?}");
    }
}

#[test]
fn a_double_click_turns_a_sine_into_points_that_draw_the_same_wave() {
    let mut rig = Rig::new();
    let sine = preview::lfo(&rig.patch(), 0).output;
    rig.double_click(rig.rect("LFO 1 chart").center());
    assert!(rig.has("LFO 1 Point 13"));
    let drawn = preview::lfo(&rig.patch(), 0).output;
    assert!(sine.iter().zip(drawn).all(|(sine, drawn)| (sine - drawn).abs() < 0.04));
    rig.click("Undo");
    assert_eq!(rig.patch(), Patch::default());
}

#[test]
fn dragging_a_sine_moves_its_nearest_point_in_one_undo_step() {
    let mut rig = Rig::new();
    let at = chart(&rig);
    rig.click("Osc 1 Sine shape");
    let before = rig.patch();
    rig.drag(at(0.25, 1.0), at(0.28, 0.2));
    assert_eq!(points(&rig)[2..5], [[0.1667, 0.866], [0.28, 0.2], [0.3333, 0.866]]);
    rig.click("Undo");
    assert_eq!(rig.patch(), before);

    rig.choose(&["Osc 1 Artist", "Noise"]);
    rig.double_click(at(0.5, 0.0));
    assert!(rig.shown("Notice").starts_with("Noise has no breakpoints"));
}
