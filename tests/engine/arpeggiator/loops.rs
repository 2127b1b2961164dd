//! The host's loop ends inside a control block, and between two frames.

use super::arp;
use crate::meters::{difference, peak};
use crate::rig::*;

const TEMPO: f64 = 121.0;
/// At that tempo, 23 801.65 frames.
const BEAT: f64 = RATE as f64 * 60.0 / TEMPO;

/// Plays the song's first beat, and returns the 100 ms that follow. The host says that it is back
/// at `start` when `offset` frames have passed since the last frame before the loop's end.
fn after_the_loop(settings: &str, start: f64, offset: usize) -> (Vec<f32>, Rig) {
    let (mut rig, last) = (arp(settings), BEAT as usize);
    rig.transport(TEMPO, Some(0.0)).down(60).down(64).down(67).frames(last);
    let [early, _] = rig.frames(offset);
    rig.transport(TEMPO, Some(start + ((last + offset) as f64 - BEAT) / BEAT));
    ([early, rig.frames(4800 - offset)[0].clone()].concat(), rig)
}

#[test]
fn the_step_at_a_loops_start_plays_once_whatever_lies_past_its_end() {
    let patterns = [
        ("arp.step5.kind=Rest", 1.0),
        ("arp.step1.velocity=0.5", 0.25),
        ("arp.step1.kind=Rest", 0.0),
        ("arp.swing=0.75 arp.step16.velocity=0.5", 1.0),
        ("arp.step5.velocity=0.5 voice.mode=Mono", 1.0),
    ];
    for (pattern, level) in patterns {
        // The release shows any note that should not have been played.
        let settings = format!("arp.gate=0.1 amp.leader=Trapezoid amp.kf=50 {pattern}");
        let (want, mut exact) = after_the_loop(&settings, 0.0, 1);
        let third_key = super::key(exact.wait(0.16));
        assert_ne!(third_key, 0);
        assert_near(want[550], level, 1e-3);
        for offset in [0, 2, 3] {
            let (audio, mut rig) = after_the_loop(&settings, 0.0, offset);
            assert!(difference(&audio[400..], &want[400..]) < 0.01, "{pattern}, {offset}");
            assert_eq!(rig.engine.arp_step(), Some(0));
            assert_eq!(super::key(rig.wait(0.16)), third_key, "{pattern}, {offset}");
        }
    }
}

#[test]
fn a_loop_that_starts_between_two_steps_plays_none_there() {
    for offset in 0..4 {
        let (audio, mut rig) = after_the_loop("amp.leader=Trapezoid amp.kf=50", 0.1, offset);
        assert_eq!(peak(&audio[400..3500]), 0.0, "{offset}");
        assert_eq!(super::key(rig.wait(0.01)), 64, "{offset}");
    }
}
