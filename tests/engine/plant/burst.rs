//! The burst.

use crate::meters::*;
use crate::rig::*;

/// The frames from the first to the last that are louder than `level`.
fn span(audio: &[f32], level: f32) -> usize {
    let is_loud = |sample: &f32| sample.abs() > level;
    audio.iter().rposition(is_loud).unwrap() - audio.iter().position(is_loud).unwrap()
}

#[test]
fn a_burst_lasts_its_cycles_and_fractions_count() {
    for (cycles, factor) in [(2.0, "4x"), (3.3, "1x"), (7.75, "8x")] {
        let audio = Rig::new(&format!("{SQUARE} osc1.burst={cycles} oversampling={factor}"))
            .down(45)
            .play(0.1);
        // The amp envelope takes most of a millisecond to the threshold.
        assert_near(span(&audio, 0.5) as f64, cycles * 48_000.0 / 110.0 - 36.0, 8.0);
    }
}

#[test]
fn the_cut_moves_smoothly_between_steps() {
    // Each of these is a tenth of a step longer.
    let area = |tenths: u8| {
        let cycles = 2.25 + f64::from(tenths) * 0.1 * 440.0 / 48_000.0;
        let settings = format!("{CONSTANT} oversampling=1x osc1.burst={cycles}");
        Rig::new(&settings).down(69).play(0.02).iter().map(|&sample| f64::from(sample)).sum::<f64>()
    };
    (0..10).for_each(|tenths| assert_near(area(tenths + 1) - area(tenths), 0.1, 0.02));
}

#[test]
fn a_struck_loop_rings_at_its_own_pitch_and_leaves_no_dc() {
    let mut rig = Rig::new("osc1.p1.y=0 osc1.kp=0.0002 osc1.ki=0.001 osc1.burst=1 osc1.headroom=8");
    let audio = rig.down(45).wait(0.02).play(0.1);
    assert_near(frequency(&audio, RATE, 0.0), 888.0, 3.0);
    // Through a Hann window, as even whole cycles of a decaying ring have a mean of their own.
    let window =
        |frame: usize| 1.0 - (std::f32::consts::TAU * frame as f32 / audio.len() as f32).cos();
    let windowed: Vec<f32> = audio.iter().enumerate().map(|(frame, x)| x * window(frame)).collect();
    assert!(mean(&windowed).abs() < 0.003, "{}", mean(&windowed));
}

#[test]
fn a_mono_voice_is_struck_again_and_a_legato_one_is_not() {
    let second = |mode: &str| {
        let mut rig = Rig::new(&format!("{SQUARE} osc1.burst=4 voice.mode={mode}"));
        rig.down(45).wait(0.1).down(57).play(0.1)
    };
    assert_near(span(&second("Mono"), 0.5) as f64, 4.0 * 48_000.0 / 220.0, 8.0);
    assert!(peak(&second("Legato")) < 0.05);
}

#[test]
fn turning_burst_on_and_off_under_a_held_note_fades() {
    let mut rig = Rig::new(SINE);
    let steady = steepest(&rig.down(45).settled());
    let closing = rig.set("osc1.burst", "1").play(0.1);
    assert!(peak(&closing[3000..]) < 0.05 && steepest(&closing) < 1.3 * steady);
    let opening = rig.set("osc1.burst", "0").play(0.1);
    assert!(peak(&opening[3000..]) > 0.95 && steepest(&opening) < 1.3 * steady);
}
