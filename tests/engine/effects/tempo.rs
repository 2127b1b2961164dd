//! The synced echo at slow and moving tempos.

use super::blip;
use crate::meters::{cents, difference, frequency, peak, rms};
use crate::rig::*;

const SYNCED: &str = "echo.on=on echo.sync=on echo.mix=1 echo.feedback=0 echo.damping=0";

/// Plays while the tempo moves evenly, in a step every `interval` seconds.
fn ramp(rig: &mut Rig, [from, to]: [f64; 2], seconds: f32, interval: f32) -> Vec<f32> {
    let steps = (seconds / interval) as u32;
    let step = |step: u32| {
        rig.transport(from + (to - from) * f64::from(step) / f64::from(steps), None);
        rig.play(interval)
    };
    (1..=steps).flat_map(step).collect()
}

/// Checks that a blip comes back after `frames`, and not before.
#[track_caller]
fn assert_repeat_after(rig: &mut Rig, frames: usize) {
    let [dry, _] = blip(&mut Rig::new(""), 0.05);
    let [wet, _] = blip(rig, frames as f32 / RATE + 0.05);
    assert!(peak(&wet[..frames - 64]) < 1e-9);
    assert!(difference(&wet[frames..], &dry) < 1e-4 * peak(&dry));
}

#[test]
fn a_synced_echo_reaches_12_seconds_and_is_halved_beyond() {
    for (division, tempo, seconds) in [("1/1", 50.0, 4.8), ("2/1", 40.0, 12.0), ("8/1", 60.0, 8.0)]
    {
        let mut rig = Rig::new(&format!("{SYNCED} echo.division={division}"));
        rig.transport(tempo, None);
        assert!(rig.engine.tail() as f32 > seconds * RATE);
        assert_repeat_after(&mut rig, (seconds * RATE).round() as usize);
    }
}

#[test]
fn a_tempo_ramp_leaves_the_repeats_in_tune_and_at_their_level() {
    for (key, tempos, interval) in [
        (69, [100.0, 115.0], 0.01),
        (40, [120.0, 100.0], 0.001),
        (88, [90.0, 180.0], 0.01),
        (57, [120.0, 120.5], 0.01),
        (60, [100.0, 130.0], 0.25),
    ] {
        let mut rig = Rig::new(&format!("{SINE} {SYNCED} echo.division=1/8D"));
        rig.transport(tempos[0], None);
        let steady = rms(&rig.down(key).wait(0.6).play(0.2));
        let audio = ramp(&mut rig, tempos, 3.0, interval);
        // Its first step cannot be told from a jump.
        for part in audio[4800..].chunks_exact(4800) {
            assert_near(cents(frequency(part, RATE, 0.0), hertz(key)), 0.0, 2.0);
            assert_near(rms(part) / steady, 1.0, 0.02);
        }
    }
}

#[test]
fn the_repeats_keep_time_during_a_ramp() {
    let mut rig = Rig::new(&format!("{SINE} {SYNCED} echo.division=1/4"));
    ramp(rig.down(69), [120.0, 80.0], 2.0, 0.01);
    let audio = ramp(rig.up(69).align(), [80.0, 79.9], 1.0, 0.01);
    let end = audio.iter().rposition(|sample| sample.abs() > 0.2).unwrap();
    assert_near(end as f32 / RATE, 0.75, 0.013);
}

#[test]
fn the_time_is_exact_after_a_jump_and_after_a_ramp() {
    for (interval, rest) in [(1.0, 0.05), (0.01, 1.1)] {
        let mut rig = Rig::new(&format!("{SYNCED} echo.division=1/4 echo.feedback=0.5"));
        blip(&mut rig, 0.1);
        ramp(&mut rig, [120.0, 150.0], 1.0, interval);
        let tail = rig.wait(rest).play(0.9);
        assert!(peak(&tail) > 1e-3);
        let halved: Vec<f32> = tail.iter().map(|sample| sample / 2.0).collect();
        assert!(difference(&tail[19_200..], &halved) < 1e-6);
    }
}
