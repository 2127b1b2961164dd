//! The plant's settings in motion.

use setpoint::engine::{Address, Event, Expression};

use crate::meters::*;
use crate::rig::*;

const BASE: &str =
    "osc1.artist=Sine osc2.artist=Sine osc2.ratio=2 osc1.kp=0.02 osc1.ki=0.0002 osc1.headroom=8";

/// Each setting that leaves a sine smooth, with what it needs and how far it is moved.
const SMOOTH: [(&str, &str, f32); 5] = [
    ("osc1.shift", "", -0.3),
    ("osc1.tap", "", 1.0),
    ("osc1.cascade", "", 1.0),
    ("osc1.decay", "osc1.recycle=String osc1.decay=0.05", 0.3),
    ("osc1.kp", "osc1.recycle=Tube osc1.decay=0.05", 0.3),
];

#[test]
fn a_sweep_has_no_zipper() {
    for (target, more, amount) in SMOOTH {
        let sweep = format!(
            "{} lfo1.rate=3 lfo1.unipolar=on lfo1.phase=270",
            route(1, "LFO1", target, amount)
        );
        let spectrum = Spectrum::new(&held(&format!("{BASE} {more} {sweep}"), 45), RATE);
        let level = decibels(spectrum.band(1200.0, 20_000.0) / spectrum.band(20.0, 1200.0));
        assert!(level < -65.0, "{target}: {level} dB");
    }
}

#[test]
fn a_knob_that_jumps_and_comes_back_does_not_click() {
    for (id, value) in [
        ("osc1.tap", "1"),
        ("osc1.cascade", "1"),
        ("osc1.slew", "2"),
        ("osc1.stiction", "0.002"),
        ("osc1.shift", "-24"),
    ] {
        let mut rig = Rig::new(BASE);
        let before = rig.down(45).settled();
        let mut audio = rig.set(id, value).play(0.1);
        audio.extend(rig.set(id, "0").play(0.2));
        assert!(steepest(&audio) < 3.5 * steepest(&before), "{id}");
        assert_near(rms(&rig.play(0.2)) / rms(&before[..9600]), 1.0, 0.01);
    }
}

#[test]
fn every_continuous_setting_is_modulated_note_by_note() {
    let base = format!("{} osc1.stiction=0.01", super::ALL);
    for name in ["shift", "tap", "cascade", "slew", "stiction", "burst", "decay"] {
        let offset = Expression::Offset(
            param(&format!("osc1.{name}")),
            if name == "slew" { 0.6 } else { -0.2 },
        );
        let play = |keys: &[u8], modulated: Option<u8>| {
            let mut rig = Rig::new(&base);
            keys.iter().for_each(|&key| _ = rig.down(key));
            if modulated.is_some() {
                rig.send(Event::Expression(
                    Address { key: modulated, ..Address::default() },
                    offset,
                ));
            }
            rig.play(0.15)
        };
        let (moved, other) = (play(&[57], Some(57)), play(&[64], None));
        assert!(difference(&moved, &play(&[57], None)) > 0.003, "{name}");
        let sum: Vec<_> = moved.iter().zip(other).map(|(a, b)| a + b).collect();
        assert!(difference(&play(&[57, 64], Some(57)), &sum) < 1e-4, "{name}");
    }
}
