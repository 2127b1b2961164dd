//! Chords that come a few milliseconds late, overlap or are rolled play as exact ones do.

use super::{STEP, arp, each_step, key};
use crate::rig::*;

const MODES: [&str; 6] = ["Up", "Down", "Up-Down", "AsPlayed", "Random", "Chord"];
const OLD: [u8; 3] = [60, 64, 67];
/// In the order of the fingers. One key is also in the old chord.
const NEW: [u8; 3] = [69, 64, 72];

fn press<'a>(rig: &'a mut Rig, keys: &[u8]) -> &'a mut Rig {
    keys.iter().fold(rig, |rig, &key| rig.down(key))
}

fn lift<'a>(rig: &'a mut Rig, keys: &[u8]) -> &'a mut Rig {
    keys.iter().fold(rig, |rig, &key| rig.up(key))
}

/// The newest key and the level in each of five steps, the first of which began `late` seconds ago.
fn steps(rig: &mut Rig, late: f32) -> Vec<(i32, i32)> {
    let read = |rig: &Rig, level: f32| (key(rig), (level * 100.0).round() as i32);
    each_step(rig.wait(0.035 - late), 5, read)
}

/// Each way to change chord: its settings, what comes on the beat, and what may come late.
const CHANGES: [(&str, Move, Move); 6] = [
    ("arp.latch=on", &|rig| _ = lift(rig, &OLD), &|rig| _ = press(rig, &NEW)),
    ("", &|rig| _ = press(rig, &NEW), &|rig| _ = lift(rig, &OLD)),
    ("arp.latch=on", &|rig| _ = press(rig, &NEW), &|rig| _ = lift(rig, &OLD)),
    ("", &|_| (), &|rig| _ = lift(press(rig, &NEW), &OLD)),
    ("", &|_| (), &|rig| _ = press(lift(rig, &OLD), &NEW)),
    ("", &|rig| _ = press(lift(rig.control(0, 64, 127), &OLD), &NEW), &|rig| {
        rig.control(0, 64, 0);
    }),
];

#[test]
fn a_late_change_of_chord_plays_as_one_on_the_beat() {
    let patterns = [
        "arp.octaves=2",
        "arp.swing=0.3 arp.step4.kind=Rest",
        "arp.step3.kind=Tie",
        "arp.step3.kind=Rest",
        "voice.mode=Mono",
    ];
    for (mode, pattern) in MODES.into_iter().flat_map(|mode| patterns.map(|x| (mode, x))) {
        for (index, (settings, on_time, then)) in CHANGES.into_iter().enumerate() {
            // After a gap the clock starts anew, and Random has drawn once more.
            if (index, mode) == (4, "Random") {
                continue;
            }
            let [exact, late] = [0.0, 0.025].map(|late| {
                let mut rig = arp(&format!("arp.mode={mode} arp.gate=0.7 {pattern} {settings}"));
                on_time(press(rig.transport(120.0, Some(0.0)), &OLD).wait(2.0 * STEP));
                then(rig.wait(late));
                steps(&mut rig, late)
            });
            assert_eq!(exact[0].1 > 0, pattern != "arp.step3.kind=Rest");
            assert_eq!(late, exact, "{mode}, {pattern}, change {index}");
        }
    }
}

#[test]
fn a_rolled_chord_plays_as_one_whose_keys_land_together() {
    for mode in MODES {
        for beats in [None, Some(0.0), Some(0.02), Some(-0.01)] {
            for keys in [[64, 60, 67], [67, 64, 60], [60, 64, 67]] {
                let [together, rolled] = [0.0, 0.012].map(|apart| {
                    let mut rig = arp(&format!("arp.mode={mode} arp.octaves=2 arp.gate=0.9"));
                    rig.transport(120.0, beats).down(keys[0]).wait(apart).down(keys[1]);
                    steps(rig.wait(apart).down(keys[2]), 2.0 * apart)
                });
                assert_eq!(rolled, together, "{mode} from {beats:?}: {keys:?}");
            }
        }
    }
}

#[test]
fn the_first_finger_sounds_at_once_and_a_note_that_is_replaced_does_not_ring_on() {
    let ringing = "amp.leader=Trapezoid amp.kf=1";
    let mut rig = arp(ringing);
    assert_near(rig.down(64).play(0.005)[239], 1.0, 0.01);
    assert_eq!((key(rig.down(60).wait(0.02)), rig.engine.voices()), (60, 1));
    // Nor does the old chord's, when its keys come up before the new ones go down.
    let mut rig = arp(ringing);
    rig.transport(120.0, Some(-0.1)).down(60).wait(0.055).up(60).wait(0.01).down(62).wait(0.02);
    assert_eq!((key(&rig), rig.engine.voices()), (62, 1));
}

#[test]
fn a_late_key_sounds_even_after_the_end_of_a_short_gate() {
    for before in [&[][..], &OLD] {
        let mut rig = arp("arp.latch=on arp.gate=0.1");
        lift(press(rig.transport(120.0, Some(0.0)), before), before).wait(STEP + 0.02);
        let high = rig.down(62).play(0.05).iter().filter(|&&level| level > 0.5).count();
        assert_near(high as f32 / RATE, 0.0125, 0.0011);
    }
}

#[test]
fn other_changes_leave_the_step_alone() {
    let cases: [(&str, f32, Move, i32); 3] = [
        // A chord that is too late, a key that joins a held chord, and a ragged release.
        ("arp.latch=on", 0.03, &|rig| _ = press(lift(rig, &OLD), &NEW), 0),
        ("", 0.01, &|rig| _ = rig.down(62), 64),
        ("", 0.01, &|rig| _ = rig.up(64), 0),
    ];
    for (settings, late, change, want) in cases {
        let mut rig = arp(settings);
        change(press(&mut rig, &OLD).wait(STEP + late));
        assert_eq!(key(rig.wait(0.02)), want);
    }
}

#[test]
fn the_latch_drops_a_chord_whose_keys_come_up_on_both_sides_of_the_next() {
    let mut rig = arp("arp.latch=on");
    press(&mut rig, &OLD).wait(STEP - 0.005).up(60).wait(0.005).down(50).wait(0.01).up(64).up(67);
    assert_eq!(super::keys(&mut rig, 3), [50; 3]);
}
