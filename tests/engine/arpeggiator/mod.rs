//! The arpeggiator: its patterns, its timing, and how keys come and go under it.

mod hands;
mod keys;
mod loops;
mod patterns;
mod timing;

use crate::rig::*;

/// A step's length in seconds: a sixteenth note at 120 bpm.
const STEP: f32 = 0.125;

/// The audio is the sum of the notes' gains, each the square of its velocity.
fn arp(settings: &str) -> Rig {
    let voice = "amp.leader=Boxcar voice.velocity=1 oversampling=1x";
    Rig::new(&format!("{CONSTANT} {voice} arp.on=on {settings}"))
}

/// The newest voice's pitch as a key number, or 0 if there is none.
fn key(rig: &Rig) -> i32 {
    rig.pitch().map_or(0, |key| key.round() as i32)
}

/// What `read` finds a quarter of the way into each of the next `count` steps.
fn each_step<T>(rig: &mut Rig, count: usize, read: impl Fn(&Rig, f32) -> T) -> Vec<T> {
    let step = |_| {
        let level = *rig.play(STEP / 4.0).last().unwrap();
        let found = read(rig, level);
        rig.wait(STEP * 0.75);
        found
    };
    (0..count).map(step).collect()
}

fn keys(rig: &mut Rig, count: usize) -> Vec<i32> {
    each_step(rig, count, |rig, _| key(rig))
}

/// Each step's level, in hundredths.
fn levels(rig: &mut Rig, count: usize) -> Vec<i32> {
    each_step(rig, count, |_, level| (level * 100.0).round() as i32)
}
