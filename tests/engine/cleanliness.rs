//! Aliasing, at 48 kHz.

use crate::meters::{Spectrum, decibels, from_multiple};
use crate::rig::*;

fn spectrum(settings: &str, key: u8) -> Spectrum {
    Spectrum::new(&Rig::new(settings).down(key).wait(0.6).play(1.0), RATE)
}

#[track_caller]
fn assert_clean(settings: &str, key: u8, most: f64) {
    let aliasing = spectrum(settings, key).aliasing(hertz(key));
    assert!(aliasing < most, "{settings}, key {key}: {aliasing} dB");
}

#[test]
fn silence_does_not_count_as_clean() {
    assert!(Spectrum::new(&[0.0; 4800], RATE).aliasing(440.0).is_nan());
}

#[test]
fn the_saw_is_clean_across_the_keyboard() {
    for key in [60, 84, 96, 108] {
        assert_clean("", key, -141.0);
    }
}

#[test]
fn the_saw_is_not_dulled() {
    let levels = spectrum("", 69);
    assert_near(
        decibels((levels.amplitude(44.0 * 440.0) * 44.0 / levels.amplitude(440.0)).powi(2)),
        0.0,
        0.05,
    );
}

#[test]
fn each_oversampling_factor_is_cleaner_than_the_one_below() {
    let railed = format!("{STUDY} osc1.kp=0.6 osc1.ki=0.3");
    let figures = [1, 2, 4, 8].map(|factor| {
        spectrum(&format!("{railed} oversampling={factor}x"), 84).aliasing(hertz(84))
    });
    // The staggered copies already bring 4x to -73 dB. 8x measures only 3 to 5 dB better than that,
    // on nine keys from 72 to 96, so the last doubling is held to less.
    let gains = figures.windows(2).map(|pair| pair[0] - pair[1]);
    assert!(gains.zip([6.0, 6.0, 3.0]).all(|(gain, least)| gain > least), "{figures:?}");
}

#[test]
fn the_rails_and_the_integral_limit_alias_little() {
    for key in [84, 90, 96, 108] {
        assert_clean(&format!("{STUDY} osc1.kp=0.6 osc1.ki=0.3"), key, -70.0);
    }
    assert_clean(&format!("{STUDY} osc1.kp=0.02 osc1.ki=0.005 osc1.integral_limit=1"), 84, -80.0);
}

#[test]
fn a_faint_wave_on_a_large_offset_is_clean() {
    assert_clean(
        "osc1.p1.y=0.49 osc1.p2.y=0.5 osc1.kp=0.03 osc1.ki=0.002 osc1.headroom=8",
        84,
        -100.0,
    );
}

#[test]
fn fm_is_clean_with_any_carrier() {
    let fm = "osc2.artist=Sine osc2.ratio=2 osc1.fm=3";
    assert_clean(&format!("{SINE} {fm}"), 84, -130.0);
    assert_clean(&format!("{TRIANGLE} {fm}"), 84, -95.0);
    assert_clean(&format!("{SQUARE} {fm}"), 84, -85.0);
    assert_clean(fm, 84, -85.0);
}

#[test]
fn fm_by_a_modulator_with_edges_aliases_little() {
    let fm = format!("{} osc2.ratio=2 osc1.fm=3", SQUARE.replace("osc1", "osc2"));
    assert_clean(&format!("{SINE} {fm}"), 84, -65.0);
    assert_clean(&format!("{TRIANGLE} {fm}"), 84, -55.0);
    assert_clean(&format!("{TRIANGLE} osc1.artist=Parabolic {fm}"), 84, -45.0);
    assert_clean(&fm, 84, -60.0);
    assert_clean(&format!("{SQUARE} {fm}"), 84, -60.0);
}

#[test]
fn unison_adds_nothing_between_its_partials() {
    let copies = [-50.0f64, 0.0, 50.0].map(|cents| hertz(96) * (cents / 1200.0).exp2());
    let nearest =
        |hertz: f64| copies.iter().map(|&copy| from_multiple(hertz, copy)).fold(f64::MAX, f64::min);
    assert!(spectrum("osc1.unison=3 osc1.detune=50", 96).impurity(nearest) < -135.0);
}
