//! An envelope's handles, and the times that Kr and Kf make.

use egui::{Key, vec2};
use setpoint::engine::preview;
use setpoint::patch::{P, Patch};

use crate::rig::Rig;

/// The amp leader's seconds to come within 2 % of its peak, its sustain, and its seconds from
/// key-up to silence.
fn shape(patch: &Patch) -> [f32; 3] {
    let contour = preview::envelope(patch, 0, 6.0);
    let (held, released) = contour.leader.split_at(contour.key_up);
    let rise = held.iter().position(|&level| level >= 0.98).unwrap();
    let fall = released.iter().position(|&level| level <= 0.01 * released[0]).unwrap();
    [rise as f32 / 1e3, held[held.len() - 1], fall as f32 / 1e3]
}

#[test]
fn kr_and_kf_make_the_times_that_they_show() {
    for leader in ["Exponential", "Trapezoid"] {
        let mut rig = Rig::with(&[("amp.leader", leader)]);
        rig.type_into("Amp Kr", "400 ms");
        rig.type_into("Amp Kf", "2 s");
        let [rise, _, fall] = shape(&rig.patch());
        assert!((rise - 0.4).abs() < 0.01 && (fall - 2.0).abs() < 0.03, "{leader}: {rise} {fall}");
    }
}

#[test]
fn up_means_longer_by_drag_wheel_and_keys() {
    let mut rig = Rig::new();
    let texts = |rig: &Rig, name| rig.texts_in(name).into_iter().map(|(text, _)| text).collect();
    let shown: [Vec<String>; 2] = ["Amp Kr", "Amp Kf"].map(|name| texts(&rig, name));
    assert_eq!(shown, [["Krattack", "7.82 ms"], ["Kfrelease", "153 ms"]]);
    let edits: [fn(&mut Rig); 4] = [
        |rig| rig.drag_by("Amp Kf", vec2(0.0, -20.0)),
        |rig| rig.wheel("Amp Kf", 2.0),
        |rig| rig.press(Key::ArrowUp),
        |rig| rig.press(Key::End),
    ];
    for edit in edits {
        rig.focus("Amp Kf");
        let before = rig.value("amp.kf");
        edit(&mut rig);
        assert!(rig.value("amp.kf") < before);
    }
}

#[test]
fn every_leader_has_handles_that_shape_it_and_stay_under_the_pointer() {
    for leader in ["Exponential", "Trapezoid", "Staircase", "ADSR", "Boxcar", "External"] {
        let mut rig = Rig::with(&[("amp.leader", leader)]);
        let before = rig.patch();
        for (stage, delta) in [
            ("Attack", vec2(40.0, 0.0)),
            ("Decay", vec2(-20.0, 50.0)),
            ("Release", vec2(30.0, 0.0)),
        ] {
            let name = format!("Amp {stage} handle");
            let from = rig.rect(&name).center();
            rig.pull(from, from + delta);
            rig.settle();
            let miss = rig.rect(&name).center().distance(from + delta);
            assert!(miss < 2.5, "{leader} {stage} is {miss} from the pointer");
            rig.button(from + delta, false);
            rig.settle();
        }
        let [rise, sustain, _] = shape(&rig.patch());
        assert!(rise > 0.015 && (0.4..0.76).contains(&sustain), "{leader}: {rise} s, {sustain}");

        let held = rig.value("amp.sustain");
        rig.drag_by("Amp Sustain handle", vec2(30.0, 20.0));
        assert!(rig.value("amp.sustain") < held - 0.1, "{leader}");
        (0..4).for_each(|_| rig.click("Undo"));
        assert_eq!(rig.patch(), before, "{leader}");
    }
}

#[test]
fn handles_never_hide_each_other_and_take_the_keyboard() {
    let extremes = [
        [("amp.kr", "2000"), ("amp.decay", "0.005"), ("amp.kf", "2000"), ("amp.sustain", "1")],
        [("amp.kr", "0.05"), ("amp.decay", "30"), ("amp.kf", "2000"), ("amp.sustain", "1")],
        [("amp.kr", "2000"), ("amp.decay", "30"), ("amp.kf", "2000"), ("amp.sustain", "0")],
    ];
    for settings in extremes {
        let rig = Rig::with(&settings);
        let rects = ["Attack", "Decay", "Sustain", "Release"]
            .map(|stage| rig.rect(&format!("Amp {stage} handle")).shrink(0.5));
        for (index, rect) in rects.iter().enumerate() {
            assert!(rects[..index].iter().all(|other| !other.intersects(*rect)), "{settings:?}");
        }
    }
    let mut rig = Rig::new();
    rig.focus("Amp Decay handle");
    [Key::ArrowRight, Key::ArrowDown].into_iter().for_each(|key| rig.press(key));
    assert_eq!(rig.shown("Amp Decay handle"), "550 ms, 99 %");
    rig.press(Key::Delete);
    assert_eq!(rig.patch()[P.env[0].decay], 0.5);
}

#[test]
fn a_drag_past_the_end_of_the_chart_reaches_a_long_release() {
    let mut rig = Rig::with(&[("amp.leader", "Boxcar")]);
    rig.drag_by("Amp Release handle", vec2(400.0, 0.0));
    assert!((1.0..4.0).contains(&shape(&rig.patch())[2]));
}
