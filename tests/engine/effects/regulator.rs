//! The regulator.

use super::gain_at;
use crate::meters::{Spectrum, crossings, decibels};
use crate::rig::*;

/// The output's level in dB after a constant input at 0 dB has begun, 12 dB over the target.
fn step_response(rate: f32, settings: &str) -> Vec<f32> {
    let settings =
        format!("{CONSTANT} regulator.on=on regulator.target=-12 regulator.ratio=100 {settings}");
    let audio = Rig::at(rate, &settings).down(60).align().play(1.0);
    audio.iter().map(|sample| 20.0 * sample.abs().log10()).collect()
}

#[test]
fn the_level_settles_by_the_target_ratio_boost_and_makeup() {
    for (settings, want) in [
        ("regulator.target=-12 regulator.ratio=4", -9.0),
        ("regulator.target=-20 regulator.ratio=2 regulator.makeup=3", -7.0),
        ("regulator.target=6 regulator.ratio=100", 0.0),
        ("regulator.target=6 regulator.ratio=2 regulator.boost=12", 3.0),
        ("regulator.target=12 regulator.ratio=100 regulator.boost=5", 5.0),
    ] {
        assert_near(gain_at(&format!("regulator.on=on {settings}"), 57), want, 0.05);
    }
}

#[test]
fn kp_alone_follows_smoothly_with_its_time_constant_at_any_rate() {
    for (rate, kp, seconds) in
        [(48_000.0, 0.01, 0.1), (96_000.0, 0.01, 0.1), (22_050.0, 0.02, 0.05)]
    {
        let level = step_response(rate, &format!("regulator.kp={kp}"));
        assert_near(level[(seconds * rate) as usize], -11.88 * (1.0 - (-1f64).exp()), 0.25);
        assert!(level[480..].iter().all(|&level| level > -11.9));
    }
}

#[test]
fn ki_overshoots_and_pumps_at_the_loops_frequency() {
    let level = step_response(RATE, "regulator.kp=0.005 regulator.ki=0.001 regulator.boost=6");
    assert!(level[480..].iter().any(|&level| level < -20.0));
    // √Ki radians in each millisecond.
    let times = crossings(&level[480..], RATE, -11.88);
    assert_near(1.0 / (times[2] - times[1]), 5.02, 0.05);
}

#[test]
fn release_sets_how_fast_the_gain_comes_back() {
    let recovery = |release: f32| {
        let mut rig = Rig::new(&format!(
            "{CONSTANT} regulator.on=on regulator.target=-40 regulator.ratio=100 regulator.kp=1 regulator.release={release}"
        ));
        let audio = rig.down(60).wait(0.1).set("voice.level", "0.02").wait(0.1).play(0.1);
        decibels(f64::from(audio[4799] / audio[0]).powi(2))
    };
    assert_near(recovery(0.1), 8.6, 0.1);
    assert_near(recovery(0.4), 2.15, 0.1);
}

#[test]
fn a_bass_note_is_turned_down_without_distortion() {
    let settings = format!(
        "{SINE} regulator.on=on regulator.target=-20 regulator.kp=1 regulator.release=0.005"
    );
    let spectrum = Spectrum::new(&Rig::new(&settings).down(28).wait(0.5).play(1.0), RATE);
    assert!(decibels(spectrum.band(70.0, 20_000.0) / spectrum.band(20.0, 70.0)) < -70.0);
}
