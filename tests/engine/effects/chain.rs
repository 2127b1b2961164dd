//! What holds for every effect: its order, its switch, its modulation and its tail.

use std::f32::consts::TAU;

use setpoint::patch::Param;
use setpoint::patch::preset::Preset;

use crate::meters::{decibels, difference, peak, rms};
use crate::rig::*;

/// Each effect's ID, and settings that change a low sine's level or phase but add little treble.
const EFFECTS: [(&str, &str); 8] = [
    ("drive", "drive.amount=0.1 drive.tone=1"),
    ("servo", "servo.shift=-48"),
    ("eq", "eq.low.gain=9"),
    ("regulator", "regulator.target=-18"),
    ("phaser", "phaser.centre=200"),
    ("chorus", ""),
    ("echo", "echo.time=0.03"),
    ("reverb", "reverb.decay=0.3"),
];

fn all_on() -> String {
    EFFECTS.map(|(id, settings)| format!("{id}.on=on {settings}")).join(" ")
}

/// The peak above about 1 kHz over the whole peak in dB, once the high-pass has settled.
fn click(audio: &[f32]) -> f64 {
    let (mut treble, share) = (audio.to_vec(), 1.0 - (-TAU * 700.0 / RATE).exp());
    for _ in 0..6 {
        let mut low = 0.0;
        for sample in &mut treble {
            low += (*sample - low) * share;
            *sample -= low;
        }
    }
    decibels(f64::from(peak(&treble[480..]) / peak(audio)).powi(2))
}

/// The worst click when parameters change under a low sine, at three of its phases.
fn click_of(settings: &str, changes: &[(&str, &str)]) -> f64 {
    let at = |delay: f32| {
        let mut rig = Rig::new(&format!("{SINE} {settings}"));
        let before = rig.down(45).wait(0.5 + delay).play(0.02);
        changes.iter().for_each(|(id, value)| _ = rig.set(id, value));
        click(&[before, rig.play(0.2)].concat())
    };
    let clicks = [0.0, 0.0015, 0.003].map(at);
    assert!(!clicks.iter().any(|click| click.is_nan()), "{settings} is silent");
    clicks.into_iter().fold(f64::MIN, f64::max)
}

#[test]
fn the_click_meter_finds_a_step_of_2_percent() {
    let mut audio = held(SINE, 45);
    assert!(click(&audio) < -90.0);
    audio[6100..].iter_mut().for_each(|sample| *sample *= 0.98);
    assert!(click(&audio) > -45.0);
}

#[test]
fn every_effect_switches_without_a_click() {
    for (id, settings) in EFFECTS {
        for (from, to) in [("off", "on"), ("on", "off")] {
            let click =
                click_of(&format!("{settings} {id}.on={from}"), &[(&format!("{id}.on"), to)]);
            assert!(click < -55.0, "{id} {to}: {click}");
        }
    }
}

#[test]
fn choices_and_the_order_change_without_a_click() {
    for changes in [
        &[("drive.curve", "Tube")][..],
        &[("eq.low.shape", "Low Cut")],
        &[("eq.high.shape", "Low Cut")],
        &[("phaser.notches", "6")],
        &[("phaser.notches", "1")],
        &[("order.servo", "32")],
        &[("order.reverb", "1")],
        &[("order.eq", "5"), ("order.regulator", "3")],
        &[("order.echo", "1"), ("order.chorus", "2"), ("order.drive", "9"), ("order.servo", "8")],
    ] {
        let click = click_of(&all_on(), changes);
        assert!(click < -55.0, "{changes:?}: {click}");
    }
}

#[test]
fn the_order_is_heard_and_ties_go_in_the_default_order() {
    // The regulator undoes a boost that comes before it, but not one that comes after.
    let base = format!(
        "{SINE} eq.on=on eq.mid.frequency=440 eq.mid.gain=12 regulator.on=on regulator.target=0 regulator.ratio=100"
    );
    for (order, want) in [
        ("", 0.1),
        ("order.eq=5", 12.0),
        ("order.eq=4", 0.1),
        ("order.regulator=1 order.eq=1", 0.1),
    ] {
        assert_near(decibels(2.0 * rms(&held(&format!("{base} {order}"), 69)).powi(2)), want, 0.1);
    }
    let moved = Rig::new(&base).down(69).wait(0.1).set("order.eq", "30").wait(0.5).settled();
    assert_near(decibels(2.0 * rms(&moved).powi(2)), 12.0, 0.1);
}

#[test]
fn a_reverb_keeps_its_tail_when_it_moves() {
    let tail = |position: &str| {
        let mut rig = Rig::new("eq.on=on reverb.on=on");
        rms(&rig.down(60).wait(0.2).up(60).wait(0.05).set("order.reverb", position).settled())
    };
    assert_near(tail("1") / tail("8"), 1.0, 0.01);
}

#[test]
fn a_preset_keeps_the_order() {
    let preset =
        Preset { patch: patch("order.reverb=2 order.drive=17"), labels: Default::default() };
    assert_eq!(Preset::parse(&preset.to_text()).unwrap().patch, preset.patch);
}

#[test]
fn a_route_moves_every_knob_of_every_effect_as_turning_it_does() {
    let lively = "eq.low.gain=3 eq.mid.gain=3 eq.high.gain=3 regulator.target=-3 echo.time=0.02";
    for (id, _) in EFFECTS {
        let knobs = Param::all().filter(|knob| knob.spec().id.starts_with(&format!("{id}.")));
        for knob in knobs.filter(|knob| knob.spec().range.is_continuous()) {
            let (base, spec) = (format!("{lively} {id}.on=on"), knob.spec());
            let position = spec.range.normalize(patch(&base)[knob]);
            let amount = if position > 0.6 { -0.3 } else { 0.3 };
            let play = |more: &str| {
                let mut rig = Rig::new(&format!("{base} {more}"));
                [
                    rig.down(45).stereo(0.1).concat(),
                    rig.set("voice.level", "0.1").stereo(0.15).concat(),
                ]
                .concat()
            };
            let routed = play(&format!("macro1=1 {}", route(1, "Macro1", &spec.id, amount)));
            let turned = play(&format!("{}={}", spec.id, spec.range.plain(position + amount)));
            let moved = difference(&turned, &play(""));
            assert!(moved > 1e-3 && difference(&routed, &turned) < 0.01 * moved, "{}", spec.id);
        }
    }
}

#[test]
fn every_effect_ends_in_exact_silence_within_the_reported_tail() {
    for settings in [
        "drive.on=on drive.curve=Tube drive.amount=1",
        "drive.on=on drive.curve=Tube drive.amount=0",
        "servo.on=on servo.kp=0.001 servo.shift=-36",
        "servo.on=on servo.kp=0.5 servo.ki=0.000001",
        "servo.on=on servo.stiction=0.3",
        "servo.on=on servo.kp=0.01 servo.ki=0.1 servo.slew=0.02",
        "eq.on=on eq.mid.frequency=100 eq.mid.gain=24 eq.mid.q=12",
        "eq.on=on eq.mid.frequency=20000 eq.mid.gain=24 eq.mid.q=12",
        "eq.on=on eq.low.frequency=20 eq.low.gain=24 eq.low.q=0.2",
        "regulator.on=on regulator.boost=24 regulator.kp=0.002 regulator.ki=0.01",
        "phaser.on=on phaser.feedback=0.9 phaser.notches=6 phaser.centre=400 phaser.rate=20",
        "phaser.on=on phaser.feedback=-0.9 phaser.notches=1 phaser.centre=10000 phaser.depth=0",
        &all_on(),
    ] {
        let mut rig = Rig::new(settings);
        assert!(peak(&rig.down(43).down(60).play(0.3)) > 0.1, "{settings}");
        rig.up(43).up(60).wait(0.02);
        let tail = rig.engine.tail();
        assert!(rig.engine.voices() == 0 && tail < 6 * RATE as usize, "{settings}");
        rig.frames(tail);
        assert!(rig.engine.is_silent(), "{settings}");
        assert_eq!(peak(&rig.play(0.05)), 0.0);
    }
}

#[test]
fn an_effect_that_was_switched_off_leaves_the_sound_untouched() {
    let mut rig = Rig::new(&all_on());
    rig.down(45).wait(0.1);
    EFFECTS.iter().for_each(|(id, _)| _ = rig.set(&format!("{id}.on"), "off"));
    assert_eq!(rig.settled(), Rig::new("").down(45).wait(0.1).settled());
}
