//! Which notes the steps play.

use std::collections::BTreeSet;

use setpoint::patch::KeyTable;

use super::{STEP, arp, keys, levels};
use crate::rig::*;

#[test]
fn each_mode_plays_its_order_through_the_octaves() {
    let cases = [
        ("Up", [60, 64, 67, 72, 76, 79, 60, 64, 67, 72, 76, 79]),
        ("Down", [79, 76, 72, 67, 64, 60, 79, 76, 72, 67, 64, 60]),
        ("Up-Down", [60, 64, 67, 72, 76, 79, 76, 72, 67, 64, 60, 64]),
        ("AsPlayed", [64, 67, 60, 76, 79, 72, 64, 67, 60, 76, 79, 72]),
    ];
    for (mode, want) in cases {
        let mut rig = arp(&format!("arp.mode={mode} arp.octaves=2"));
        assert_eq!(keys(rig.down(64).down(67).down(60), 12), want, "{mode}");
    }
}

#[test]
fn one_key_repeats_in_every_mode() {
    for mode in ["Up", "Down", "Up-Down", "AsPlayed", "Random", "Chord"] {
        assert_eq!(keys(arp(&format!("arp.mode={mode}")).down(60), 4), [60; 4], "{mode}");
    }
}

#[test]
fn chord_mode_plays_every_key_in_each_step_and_lets_a_late_finger_join() {
    let mut rig = arp("arp.mode=Chord arp.octaves=2");
    assert_near(rig.down(60).wait(0.005).down(64).wait(0.005).down(67).play(0.02)[900], 3.0, 1e-3);
    assert_eq!(levels(rig.wait(STEP - 0.03), 2), [300; 2]);
    assert_eq!(keys(&mut rig, 2), [79, 67]);
}

#[test]
fn random_mode_uses_every_note_never_twice_running_and_repeats_after_a_reset() {
    let mut rig = arp("arp.mode=Random arp.octaves=2");
    let first = keys(rig.down(60).down(64), 40);
    assert_eq!(BTreeSet::from_iter(first.clone()), BTreeSet::from([60, 64, 72, 76]));
    assert!(first.windows(2).all(|pair| pair[0] != pair[1]));
    assert!((2..12).all(|period| first[period..] != first[..40 - period]));
    rig.engine.reset();
    assert_eq!(keys(rig.down(60).down(64), 40), first);
}

#[test]
fn random_mode_leaves_the_random_source_as_other_modes_do() {
    let [up, random] = ["Up", "Random"].map(|mode| {
        let route = route(1, "Random", "voice.level", 0.5);
        levels(arp(&format!("arp.mode={mode} voice.level=0.5 {route}")).down(60).down(64), 8)
    });
    assert!(up == random && up[0] != up[1]);
}

#[test]
fn the_pattern_carries_on_in_order_when_keys_come_and_go() {
    let mut rig = arp("");
    assert_eq!(keys(rig.down(60).down(64).down(72), 2), [60, 64]);
    assert_eq!(keys(rig.down(55).down(67).up(64), 4), [67, 72, 55, 60]);
    assert_eq!(keys(rig.up(55).up(60).up(67).up(72).down(62).down(50), 2), [50, 62]);
}

#[test]
fn steps_have_velocities_ties_and_rests() {
    let steps = "arp.length=6 arp.step2.velocity=0.5 arp.step3.kind=Tie arp.step4.kind=Rest arp.step5.kind=Tie";
    let play = || {
        let mut rig = arp(steps);
        rig.down(60).down(64).down(67);
        rig
    };
    assert_eq!(keys(&mut play(), 9), [60, 64, 64, 0, 0, 67, 60, 64, 64]);
    assert_eq!(levels(&mut play(), 7), [100, 25, 25, 0, 0, 100, 100]);
    // The tied note has no gap, and ends at the gate of its last step.
    let tied = play().align().wait(STEP).play(2.0 * STEP);
    assert!(tied[100..8900].iter().all(|level| (level - 0.25).abs() < 1e-3));
    assert_eq!(tied[9300], 0.0);
    assert_eq!(
        super::each_step(&mut play(), 7, |rig, _| rig.engine.arp_step().unwrap()),
        [0, 1, 2, 3, 4, 5, 0]
    );
}

#[test]
fn the_steps_value_is_a_modulation_source_in_ties_too() {
    let steps =
        "arp.step1.velocity=0.2 arp.step2.velocity=0.7 arp.step3.velocity=0.4 arp.step3.kind=Tie";
    let route = route(1, "ArpStep", "voice.level", 1.0);
    let mut rig = arp(&format!("voice.velocity=0 voice.level=0 {steps} {route}"));
    assert_eq!(levels(rig.down(60), 4), [20, 70, 40, 100]);
}

#[test]
fn a_steps_velocity_can_be_modulated() {
    let mut rig = arp(&route(1, "Wheel", "arp.step2.velocity", -0.5));
    assert_eq!(levels(rig.control(0, 1, 127).down(60), 3), [100, 25, 100]);
}

#[test]
fn a_full_gate_plays_legato() {
    for (gate, restarts) in [(1.0, false), (0.9, true)] {
        let envelope = "amp.leader=Exponential amp.sustain=0.3 amp.decay=0.05";
        let mut rig = arp(&format!("voice.mode=Legato {envelope} arp.gate={gate}"));
        let later = rig.down(60).down(64).wait(0.1).play(0.3);
        assert_eq!(crate::meters::peak(&later) > 0.31, restarts);
    }
}

#[test]
fn octaves_are_true_in_any_scale_and_unmapped_keys_take_no_step() {
    let (mut rig, mut table) = (arp("arp.octaves=2"), KeyTable::default());
    (table.0[127], table.0[60]) = (Some(440.0), None);
    rig.engine.set_keys(&table);
    assert_eq!(keys(rig.down(60).down(127), 3), [69, 81, 69]);
}
