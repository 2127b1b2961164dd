//! The servo.

use super::gain_at;
use crate::meters::{Spectrum, difference, mismatch, peak};
use crate::rig::*;

#[test]
fn the_servo_filters_a_saw_as_the_oscillators_own_loop_does() {
    let harmonics = |rate: f32, settings: &str| {
        Spectrum::new(&Rig::at(rate, settings).down(57).settled(), rate).harmonics(220.0)
    };
    for rate in [44_100.0, 48_000.0, 96_000.0] {
        for settings in ["@kp=0.05 @ki=0 @kd=0", "@kp=0.03 @ki=0.005 @kd=0.1"] {
            let want =
                harmonics(rate, &format!("osc1.headroom=8 {}", settings.replace('@', "osc1.")));
            let got = harmonics(rate, &format!("servo.on=on {}", settings.replace('@', "servo.")));
            assert!(
                mismatch(&got, &want) < -35.0,
                "{settings} at {rate}: {}",
                mismatch(&got, &want)
            );
        }
    }
}

#[test]
fn shift_moves_the_corner_by_its_semitones() {
    // 1 - exp(-2π 440 / 176400) puts the corner at 440 Hz.
    for shift in [-24, 0, 19] {
        let settings = format!("servo.on=on servo.kp=0.01555 servo.ki=0 servo.shift={shift}");
        assert_near(gain_at(&settings, (69 + shift) as u8), -3.0, 0.1);
    }
}

#[test]
fn tap_gives_a_low_pass_a_band_pass_and_a_high_pass() {
    // A ring at 440 Hz with a Q of 2.
    let at = |tap: f32, key: u8| {
        gain_at(&format!("servo.on=on servo.kp=0.007836 servo.ki=0.0002456 servo.tap={tap}"), key)
    };
    for (tap, want) in
        [(0.0, [0.1, 7.0, -23.7]), (0.5, [-17.9, 6.0, -17.9]), (1.0, [-36.0, 6.0, 0.1])]
    {
        for (key, want) in [33, 69, 105].into_iter().zip(want) {
            assert_near(at(tap, key), want, 0.3);
        }
    }
}

const PLAIN: &str = "servo.on=on servo.kp=1 servo.ki=0";

#[test]
fn slew_limits_the_speed_of_an_edge() {
    for (rate, seconds) in [(48_000.0, 0.002), (96_000.0, 0.001)] {
        let audio =
            Rig::at(rate, &format!("{SQUARE} {PLAIN} servo.slew={seconds}")).down(45).settled();
        let half_swing = (rate * seconds / 2.0) as usize;
        assert_near(difference(&audio, &audio[half_swing..]), 1.0, 0.07);
    }
}

#[test]
fn stiction_turns_a_slope_into_stairs_and_gates_what_is_smaller() {
    let audio = held(&format!("{TRIANGLE} {PLAIN} servo.stiction=0.25"), 45);
    // The triangle alone moves by 0.03 in three frames, and by 4 in a cycle, of which these are 27.5.
    let jumping: Vec<bool> =
        audio.windows(4).map(|part| (part[3] - part[0]).abs() > 0.15).collect();
    let jumps = jumping.windows(2).filter(|pair| *pair == [false, true]).count();
    assert_near(jumps as f64 / 27.5, 15.0, 1.2);
    assert_near(difference(&audio, &audio[3..]), 0.3, 0.07);
    assert!(
        peak(&held(&format!("{SINE} osc1.amplitude=0.2 {PLAIN} servo.stiction=0.25"), 45)) < 1e-6
    );
}

#[test]
fn the_integral_does_not_wind_up_behind_slew_or_stiction() {
    for settings in
        ["servo.slew=0.001", "servo.slew=0.01", "servo.stiction=0.1", "servo.stiction=0.5"]
    {
        let mut rig = Rig::new(&format!("servo.on=on {settings}"));
        let audio = [rig.down(57).play(0.3), rig.up(57).play(0.2), rig.down(57).play(0.3)].concat();
        assert!((0.3..2.0).contains(&peak(&audio)), "{settings}: {}", peak(&audio));
    }
}
