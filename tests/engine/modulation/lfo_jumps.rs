//! An LFO that restarts, or moves with the song, does not click.

use std::f64::consts::TAU;

use setpoint::engine::Event;

use crate::meters::{difference, peak};
use crate::rig::*;

/// The peak above 1 kHz against the whole peak, in dB, through an 8th-order Butterworth filter.
/// The first 50 ms are left for the filter to settle.
fn click(audio: &[f32]) -> f64 {
    let mut treble: Vec<f64> = audio.iter().map(|&sample| sample.into()).collect();
    let (sin, cos) = (TAU * 1000.0 / f64::from(RATE)).sin_cos();
    for stage in [1.0, 3.0, 5.0, 7.0] {
        let alpha = sin * (TAU * stage / 32.0).cos();
        let (mut x, mut y) = ([0.0; 2], [0.0; 2]);
        for sample in &mut treble {
            let forward = (1.0 + cos) / 2.0 * (*sample - 2.0 * x[0] + x[1]);
            let out = (forward + 2.0 * cos * y[0] - (1.0 - alpha) * y[1]) / (1.0 + alpha);
            (x, y, *sample) = ([*sample, x[0]], [out, y[0]], out);
        }
    }
    let loudest = treble[2400..].iter().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
    20.0 * (loudest / f64::from(peak(audio))).log10()
}

/// A constant level, so that the audio is the LFO's course, with a tremolo that reaches silence.
fn tremolo(settings: &str) -> Rig {
    let route = route(1, "lfo1", "voice.level", 0.5);
    Rig::new(&format!("{CONSTANT} voice.level=0.5 {route} {settings}"))
}

#[test]
fn loops_starts_and_locates_do_not_click() {
    for settings in ["lfo1.mode=Voice", "lfo1.mode=Global", "lfo1.kp=0.05 lfo1.ki=0.001"] {
        for before in [Some(0.0), None] {
            let mut rig =
                tremolo(&format!("lfo1.sync=on lfo1.division=1/1 lfo1.retrigger=off {settings}"));
            // From the crest to the trough.
            let first = rig.transport(120.0, before).down(60).wait(0.4).play(0.1);
            let audio = [first, rig.transport(120.0, Some(3.0)).play(0.05)].concat();
            assert!(audio[4000] > 0.95 && audio[6000] < 0.9, "{settings}");
            assert!(click(&audio) < -55.0, "{settings} from {before:?}: {}", click(&audio));
        }
    }
}

#[test]
fn retriggers_do_not_click_even_in_quick_succession() {
    // The later keys are all but silent, or take the voice over, so only the LFO can click.
    let cases = [
        "voice.mode=Mono",
        "voice.mode=Mono lfo1.mode=Global",
        "voice.mode=Mono lfo1.retrigger=off lfo1.fade=0.1",
    ];
    for settings in cases {
        let mut rig = tremolo(&format!("lfo1.rate=1 {settings}"));
        let parts =
            [rig.down(60).wait(0.15).play(0.1), rig.down(62).play(0.006), rig.down(64).play(0.05)];
        let audio = parts.concat();
        assert!(audio[4700] > 0.95 && audio[5900] < 0.65, "{settings}");
        assert!(click(&audio) < -55.0, "{settings}: {}", click(&audio));
    }
}

#[test]
fn a_new_note_does_not_click_in_what_all_notes_share() {
    for mode in ["Voice", "Global"] {
        let route = route(1, "lfo1", "volume", 0.15);
        let settings =
            format!("{CONSTANT} voice.velocity=1 volume=-12 lfo1.rate=1 lfo1.mode={mode}");
        let mut rig = Rig::new(&format!("{settings} {route}"));
        let first = rig.down(60).wait(0.15).play(0.1);
        let audio = [first, rig.send(Event::key_down(62, 0.001)).play(0.05)].concat();
        assert!(audio[5900] < 0.5 * audio[4700], "{mode}");
        assert!(click(&audio) < -55.0, "{mode}: {}", click(&audio));
    }
}

#[test]
fn starting_the_song_does_not_click_in_an_echo() {
    let route = route(1, "lfo1", "volume", 0.15);
    let echo = "echo.on=on echo.time=0.5 echo.feedback=0 echo.mix=1";
    let lfo = "lfo1.mode=Global lfo1.retrigger=off lfo1.rate=0.333";
    let mut rig = Rig::new(&format!("{SINE} volume=-12 {echo} {lfo} {route}"));
    let first = rig.down(48).wait(0.5).up(48).wait(0.15).play(0.1);
    assert_eq!(rig.engine.voices(), 0);
    let audio = [first, rig.transport(120.0, Some(0.0)).play(0.1)].concat();
    assert!(peak(&audio[7200..]) < 0.6 * peak(&audio[..4800]));
    assert!(click(&audio) < -55.0, "{}", click(&audio));
}

#[test]
fn a_loop_of_whole_cycles_and_a_waves_own_edges_are_left_alone() {
    let settings = "lfo1.sync=on lfo1.division=1/16 lfo1.retrigger=off lfo1.artist=Linear";
    let [looped, straight] = [0.1, 1.1].map(|beats| {
        let mut rig = tremolo(settings);
        rig.transport(120.0, Some(0.0)).down(60).wait(0.55);
        rig.transport(120.0, Some(beats)).play(0.2)
    });
    assert!(difference(&looped, &straight) < 1e-5);
    // The sawtooth's edge takes two control blocks at the most.
    assert!(straight.windows(65).any(|window| window[0] - window[64] > 0.9));
}

#[test]
fn a_loop_that_ends_inside_a_block_keeps_the_edge_on_its_first_beat() {
    // One beat at 121 bpm is 23 801.65 frames, and hosts round that either way.
    let beats = |frame: usize| frame as f64 / f64::from(RATE) * 121.0 / 60.0;
    for settings in ["lfo1.mode=Voice", "lfo1.mode=Global", "lfo1.kp=0.1 lfo1.ki=0.01"] {
        for (division, frames) in [("1/16", 23_801), ("1/16", 23_802), ("1/4", 23_802)] {
            let lfo = "lfo1.sync=on lfo1.retrigger=off lfo1.artist=Linear";
            let [looped, straight] = [1.0, 0.0].map(|back| {
                let mut rig = tremolo(&format!("{lfo} lfo1.division={division} {settings}"));
                rig.transport(121.0, Some(0.0)).down(60).frames(frames);
                rig.transport(121.0, Some(beats(frames) - back)).play(0.05)
            });
            assert!(difference(&looped, &straight) < 1e-4, "{settings} {division} {frames}");
        }
    }
}

#[test]
fn a_new_voice_starts_on_the_restarted_global_lfo() {
    let mut rig = tremolo("lfo1.mode=Global lfo1.rate=1 amp.leader=Boxcar");
    rig.down(60).wait(0.1).up(60).wait(0.15);
    assert_near(rig.down(60).align().play(0.004)[190], 0.5, 0.03);
}
