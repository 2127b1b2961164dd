//! Where a sound lies between left and right, from the voice to the limiter.

use crate::meters::{Spectrum, difference, peak};
use crate::rig::*;

#[test]
fn the_voices_pan_and_level_act_on_all_its_oscillators() {
    let second = CONSTANT.replace("osc1", "osc2");
    let settings = format!("{CONSTANT} {second} osc2.level=0.5 voice.pan=1 voice.level=0.4");
    let [left, right] = Rig::new(&settings).down(60).wait(0.05).stereo(0.01);
    assert_near(peak(&left), 0.0, 1e-4);
    assert_near(peak(&right), 1.5 * 0.4 * 2f64.sqrt(), 1e-3);
}

#[test]
fn neither_side_has_all_the_sharp_unison_copies() {
    let [left, right] = Rig::new(&format!("{SINE} osc1.unison=4 osc1.detune=100 osc1.spread=1"))
        .down(93)
        .wait(0.1)
        .stereo(1.0)
        .map(|side| Spectrum::new(&side, RATE));
    // The outer sharp copy lies a semitone over 1760 Hz, and the inner one within half of that.
    assert!(right.band(1820.0, 1900.0) > 10.0 * left.band(1820.0, 1900.0));
    assert!(left.band(1760.0, 1820.0) > 1.2 * right.band(1760.0, 1820.0));
}

#[test]
fn a_plain_echo_keeps_each_side_to_itself() {
    for (pan, side) in [(-1, 0), (1, 1)] {
        let mut rig = Rig::new(&format!("osc1.pan={pan} echo.on=on echo.mix=1 echo.time=0.05"));
        let audio = rig.down(60).stereo(0.2);
        assert!(peak(&audio[side]) > 0.5 && peak(&audio[1 - side]) < 1e-4, "pan {pan}");
    }
}

#[test]
fn the_chorus_sways_between_the_sides_at_its_rate() {
    // A cycle of the chorus is 12 000 frames, which hold exactly 110 cycles of the note.
    let mut rig = Rig::new(&format!("{SINE} chorus.on=on chorus.mix=1 chorus.rate=4"));
    for side in rig.down(69).wait(0.5).stereo(0.5) {
        assert!(difference(&side, &side[12_000..]) < 0.01);
        assert!(difference(&side, &side[6000..]) > 0.3);
    }
}

#[test]
fn a_larger_reverb_answers_later_on_both_sides() {
    let first_answer = |size: f32| {
        let reverb = "reverb.on=on reverb.mix=1 reverb.predelay=0";
        let audio = Rig::new(&format!("{reverb} reverb.size={size}")).down(72).align().stereo(0.1);
        audio.map(|side| side.iter().position(|sample| sample.abs() > 1e-4).unwrap() as f64)
    };
    // The smallest room has a fifth of the largest one's delays.
    for (small, large) in first_answer(0.0).into_iter().zip(first_answer(1.0)) {
        assert_near(large / small, 5.0, 0.2);
    }
}

#[test]
fn the_limiter_turns_either_side_down_cleanly_and_then_lets_go() {
    for (pan, side) in [(-1, 0), (1, 1)] {
        let mut rig = Rig::new(&format!("{SINE} limiter=on volume=6 osc1.pan={pan}"));
        let loud = &rig.down(57).wait(0.3).stereo(0.25)[side];
        assert!(peak(loud) < 1.0 && Spectrum::new(loud, RATE).band(400.0, 20_000.0) < 1e-6);
        let soft = &rig.set("volume", "-12").wait(0.5).stereo(0.05)[side];
        assert_near(peak(soft), 2f64.sqrt() * 10f64.powf(-12.0 / 20.0), 1e-3);
    }
}
