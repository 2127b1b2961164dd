//! Slew and stiction.

use std::f64::consts::PI;

use crate::meters::*;
use crate::rig::*;

const HALF_SQUARE: &str =
    "osc1.artist=Step osc1.points=3 osc1.p1.y=0.5 osc1.p2.x=0.5 osc1.p2.y=-0.5 osc1.headroom=8";
const RATES: [(f32, &str); 3] = [(44_100.0, "4x"), (96_000.0, "8x"), (48_000.0, "2x")];

fn aliasing(settings: &str, key: u8) -> f64 {
    Spectrum::new(&held(settings, key), RATE).aliasing(hertz(key))
}

#[test]
fn slew_turns_a_square_into_a_trapezoid() {
    let square = Spectrum::new(&held(HALF_SQUARE, 57), RATE).harmonics(220.0);
    for slew in [0.1, 0.55] {
        let sinc = |k: i32| {
            (PI * f64::from(k) * slew / 2.0).sin().abs() / (PI * f64::from(k) * slew / 2.0)
        };
        let want: Vec<_> = square.iter().zip(1..).map(|(level, k)| level * sinc(k)).collect();
        for (rate, factor) in RATES {
            let audio =
                Rig::at(rate, &format!("{HALF_SQUARE} osc1.slew={slew} oversampling={factor}"))
                    .down(57)
                    .settled();
            let error = mismatch(&Spectrum::new(&audio, rate).harmonics(220.0), &want);
            assert!(error < -38.0, "{slew} at {rate} Hz, {factor}: {error} dB");
        }
    }
}

#[test]
fn slew_leaves_a_slower_wave_alone() {
    let spectrum = Spectrum::new(&held(&format!("{SINE} osc1.slew=0.15"), 57), RATE);
    assert_near(spectrum.amplitude(220.0), 1.0, 0.005);
    assert!(spectrum.amplitude(660.0) < 1e-3);
}

#[test]
fn slew_and_stiction_are_band_limited() {
    for slew in [0.1, 0.3, 0.6] {
        let level = aliasing(&format!("{HALF_SQUARE} osc1.slew={slew}"), 84);
        assert!(level < -66.0, "slew {slew}: {level} dB");
    }
    // With Kp = 1 a stair is a sharp edge, and these are only three steps apart.
    for (wave, sharp, round) in
        [(SINE, -55.0, -90.0), (TRIANGLE, -50.0, -100.0), ("", -45.0, -75.0)]
    {
        for (kp, most) in [(1.0, sharp), (0.3, round)] {
            let level =
                aliasing(&format!("{wave} osc1.kp={kp} osc1.stiction=0.11 osc1.headroom=8"), 84);
            assert!(level < most, "stiction on {wave}, Kp {kp}: {level} dB");
        }
    }
}

/// How many stairs a 110 Hz saw climbs in a second.
fn stair_rate(rate: f32, stiction: f64, settings: &str) -> f64 {
    let audio = Rig::at(rate, &format!("osc1.headroom=8 osc1.stiction={stiction} {settings}"))
        .down(45)
        .settled();
    let slope: Vec<_> = audio.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let mut gaps: Vec<_> = crossings(&slope, rate, stiction as f32 * 14_000.0 / rate)
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .collect();
    gaps.sort_by(f64::total_cmp);
    1.0 / gaps[gaps.len() / 2]
}

#[test]
fn stiction_turns_a_saw_into_the_same_stairs_at_every_rate() {
    for stiction in [0.05, 0.12] {
        let dark = stair_rate(44_100.0, stiction, "osc1.kp=0.4");
        for (rate, factor) in RATES {
            let settings = format!("oversampling={factor}");
            assert_near(stair_rate(rate, stiction, &settings) / (220.0 / stiction), 1.0, 0.08);
            assert_near(
                stair_rate(rate, stiction, &format!("{settings} osc1.kp=0.4")) / dark,
                1.0,
                0.08,
            );
        }
    }
}

#[test]
fn stiction_above_the_swing_holds_the_output_still() {
    assert!(peak(&held(&format!("{HALF_SQUARE} osc1.stiction=0.6"), 57)) < 1e-6);
    assert!(peak(&held(&format!("{HALF_SQUARE} osc1.stiction=0.4"), 57)) > 0.4);
}

#[test]
fn a_trace_of_stiction_leaves_a_ring_as_it_was() {
    let ringing = format!("{HALF_SQUARE} osc1.kp=0.01 osc1.ki=0.005");
    let harmonics =
        |more: &str| Spectrum::new(&held(&format!("{ringing} {more}"), 57), RATE).harmonics(220.0);
    assert!(mismatch(&harmonics("osc1.stiction=0.0005"), &harmonics("")) < -30.0);
}

#[test]
fn the_integral_winds_up_behind_the_slew_limit() {
    let overshoot =
        |ki: f32| peak(&held(&format!("{HALF_SQUARE} osc1.kp=0.2 osc1.ki={ki} osc1.slew=0.2"), 45));
    assert!(overshoot(0.0) < 0.55 && overshoot(0.003) > 0.8, "{}", overshoot(0.003));
}
