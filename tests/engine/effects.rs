//! The effects. Echo, chorus, reverb and the limiter are tested here, and the rest in modules.

mod chain;
mod drive;
mod filters;
mod regulator;
mod servo;
mod tempo;

use crate::meters::{Spectrum, decibels, difference, peak, rms};
use crate::rig::*;

/// A blip and what follows it, with the latency removed.
fn blip(rig: &mut Rig, seconds: f32) -> [Vec<f32>; 2] {
    rig.down(96).up(96).align().stereo(seconds)
}

/// What `settings` do to the level of a sine, in dB.
fn gain_at(settings: &str, key: u8) -> f64 {
    let level = |settings: &str| {
        let audio = Rig::new(&format!("{SINE} {settings}")).down(key).wait(0.25).play(0.35);
        Spectrum::new(&audio, RATE).amplitude(hertz(key))
    };
    decibels((level(settings) / level("")).powi(2))
}

#[test]
fn effects_are_off_by_default_and_then_change_nothing() {
    assert_eq!(held("echo.mix=1 chorus.mix=1 reverb.mix=1", 60), held("", 60));
}

#[test]
fn echoes_come_at_their_time_and_fall_by_the_feedback() {
    let [dry, _] = blip(&mut Rig::new(""), 0.05);
    for (settings, frames) in
        [("echo.time=0.125", 6000), ("echo.sync=on echo.division=1/8D", 14_400)]
    {
        let mut rig =
            Rig::new(&format!("echo.on=on echo.mix=1 echo.feedback=0.5 echo.damping=0 {settings}"));
        rig.transport(150.0, None);
        let [wet, _] = blip(&mut rig, 1.0);
        assert_eq!(peak(&wet[..frames - 64]), 0.0);
        for (repeat, gain) in [(1, 1.0), (2, 0.5), (3, 0.25)] {
            let want: Vec<f32> = dry.iter().map(|sample| sample * gain).collect();
            assert!(
                difference(&wet[repeat * frames..], &want) < 1e-5,
                "{settings}, repeat {repeat}"
            );
        }
    }
}

#[test]
fn ping_pong_alternates_and_damping_darkens() {
    let [left, right] = blip(
        &mut Rig::new(
            "echo.on=on echo.mix=1 echo.time=0.1 echo.feedback=0.9 echo.damping=0.5 echo.ping_pong=on",
        ),
        0.5,
    );
    let repeat = |side: &[f32], number: usize| side[number * 4800 - 2400..][..4800].to_vec();
    for (number, loud, quiet) in [(1, &left, &right), (2, &right, &left), (3, &left, &right)] {
        assert!(peak(&repeat(loud, number)) > 0.02 && peak(&repeat(quiet, number)) < 1e-6);
    }
    let brightness = |number: usize| {
        let spectrum = Spectrum::new(&repeat(&left, number), RATE);
        decibels(spectrum.band(8000.0, 16_000.0) / spectrum.band(1000.0, 3000.0))
    };
    assert!(brightness(3) < brightness(1) - 15.0);
}

#[test]
fn the_chorus_detunes_and_widens() {
    let [left, right] =
        Rig::new(&format!("{SINE} chorus.on=on chorus.mix=1 chorus.depth=1 chorus.rate=2"))
            .down(81)
            .wait(0.1)
            .stereo(2.0);
    let spectrum = Spectrum::new(&left, RATE);
    assert!(spectrum.amplitude(880.0).powi(2) < 0.4 * spectrum.band(840.0, 920.0));
    assert!(spectrum.impurity(|hertz| (hertz - 880.0).abs() - 60.0) < -60.0);
    assert!(difference(&left, &right) > 0.5);
}

#[test]
fn the_reverb_decays_in_its_time() {
    for (rate, decay, size) in [(48_000.0, 0.8, 0.2), (48_000.0, 3.0, 1.0), (96_000.0, 1.5, 0.6)] {
        let mut rig = Rig::at(
            rate,
            &format!(
                "osc1.level=0 voice.noise=1 reverb.on=on reverb.mix=1 reverb.damping=0 reverb.decay={decay} reverb.size={size}"
            ),
        );
        let tail = rig.down(60).wait(0.1).up(60).wait(0.3).play(0.6 * decay);
        let level = |share: f32| {
            decibels(
                rms(&tail[(share * decay * rate) as usize..][..(0.09 * decay * rate) as usize])
                    .powi(2),
            )
        };
        assert_near(level(0.0) - level(0.5), 30.0, 1.5);
    }
}

#[test]
fn the_reverb_is_dense_wide_and_waits_for_its_predelay() {
    let [left, right] = blip(
        &mut Rig::new("osc1.level=0 voice.noise=1 reverb.on=on reverb.mix=1 reverb.predelay=0.1"),
        0.6,
    );
    assert!(peak(&left[..4800]) < 1e-9);
    // In Gaussian noise, 32 % of the samples lie beyond one standard deviation.
    for window in left[12_000..].chunks_exact(960) {
        let deviation = rms(window) as f32;
        assert_near(
            window.iter().filter(|sample| sample.abs() > deviation).count() as f64 / 960.0,
            0.32,
            0.06,
        );
    }
    let product: f64 = left.iter().zip(&right).map(|(left, right)| f64::from(left * right)).sum();
    assert!((product / left.len() as f64 / rms(&left) / rms(&right)).abs() < 0.2);
}

#[test]
fn reverb_damping_shortens_the_treble() {
    let tilt = |damping: f32| {
        let [tail, _] = blip(
            &mut Rig::new(&format!(
                "osc1.level=0 voice.noise=1 reverb.on=on reverb.mix=1 reverb.damping={damping}"
            )),
            1.0,
        );
        let spectrum = Spectrum::new(&tail[24_000..], RATE);
        decibels(spectrum.band(8000.0, 12_000.0) / spectrum.band(100.0, 800.0))
    };
    assert!(tilt(0.8) < tilt(0.0) - 30.0);
}

#[test]
fn tails_end_in_exact_silence_within_the_reported_time() {
    let cases = [
        "chorus.on=on",
        "echo.on=on echo.time=0.02 echo.feedback=0.8",
        "reverb.on=on reverb.decay=0.2 reverb.predelay=0.25",
        "chorus.on=on echo.on=on echo.time=0.05 reverb.on=on reverb.decay=0.6",
    ];
    for settings in cases {
        let mut rig = Rig::new(settings);
        rig.down(48).down(60).wait(0.3).up(48).up(60).wait(0.02);
        assert!(rig.engine.voices() == 0 && peak(&rig.play(0.005)) > 1e-4, "{settings}");
        rig.frames(rig.engine.tail());
        assert!(rig.engine.is_silent(), "{settings}");
        assert_eq!(peak(&rig.play(0.05)), 0.0);
    }
}

#[test]
fn the_limiter_holds_full_scale_and_is_transparent_below_minus_3_db() {
    let mut rig = Rig::new("limiter=on volume=6 osc1.kp=0.01 osc1.ki=0.01 osc1.headroom=8");
    (40..70).for_each(|key| _ = rig.down(key));
    assert!((0.9..=1.0).contains(&peak(&rig.play(0.5))));
    assert!(rig.engine.snapshot().limiter_gain < 0.1);
    assert_eq!(
        held(&format!("{SINE} volume=-3.5 limiter=on"), 69),
        held(&format!("{SINE} volume=-3.5"), 69)
    );
}

#[test]
fn the_limiter_turns_a_loud_bass_down_without_distorting_it() {
    let spectrum = Spectrum::new(
        &Rig::new(&format!("{SINE} limiter=on volume=6")).down(33).wait(0.5).play(1.0),
        RATE,
    );
    assert!(spectrum.amplitude(55.0) > 0.9 && spectrum.band(80.0, 20_000.0) < 1e-6);
}
