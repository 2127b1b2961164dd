//! Recycle: strings and tubes.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;
use setpoint::engine::Event;
use setpoint::patch::KeyTable;

use crate::meters::*;
use crate::rig::*;

const PLUCK: &str = "osc1.points=4 osc1.p1.y=0 osc1.p2.x=0.2 osc1.p2.y=0.5 osc1.p3.x=0.7 osc1.p3.y=-0.5 \
    osc1.p4.y=0 osc1.headroom=8 osc1.burst=1 osc1.recycle=String";

/// The decaying partial near a frequency.
struct Partial {
    cents: f64,
    /// Seconds to fall by 60 dB.
    decay: f64,
}

impl Partial {
    /// From how it turns and shrinks between two windows.
    fn of(audio: &[f32], rate: f32, hertz: f64) -> Self {
        let period = f64::from(rate) / hertz;
        let (length, step) = ((period * 16.0) as usize, (period * 2.0) as usize);
        let sum = |start: usize| -> Complex64 {
            let term = |at: usize| {
                let window = (TAU / 2.0 * at as f64 / length as f64).sin().powi(4);
                Complex64::from_polar(
                    window * f64::from(audio[start + at]),
                    -TAU * (start + at) as f64 / period,
                )
            };
            (0..length).map(term).sum()
        };
        let change = sum(step) / sum(0);
        Self {
            cents: 1200.0 * (1.0 + change.arg() / TAU * period / step as f64).log2(),
            decay: -3.0 * step as f64 / f64::from(rate) / change.norm().log10(),
        }
    }

    fn next(rig: &mut Rig, hertz: f64) -> Self {
        let audio = rig.wait(0.005 + 4.0 / hertz as f32).play(19.0 / hertz as f32);
        Self::of(&audio, rig.rate, hertz)
    }
}

#[test]
fn strings_and_tubes_are_in_tune_at_every_rate() {
    let loops = ["osc1.kp=1", "osc1.kp=0.5 osc1.kd=0.1", "osc1.kp=0.7 osc1.ki=0.002 osc1.shift=-4"];
    let rates = [
        (22_050.0, "1x"),
        (44_100.0, "1x"),
        (48_000.0, "2x"),
        (48_000.0, "4x"),
        (48_000.0, "8x"),
        (192_000.0, "4x"),
    ];
    for (case, (rate, factor)) in rates.into_iter().enumerate() {
        for (place, key) in [28, 61, 96].into_iter().enumerate() {
            for kind in ["String", "Tube"] {
                let settings = format!(
                    "{PLUCK} osc1.recycle={kind} oversampling={factor} {}",
                    loops[(case + place + 1) % 3]
                );
                let cents = Partial::next(Rig::at(rate, &settings).down(key), hertz(key)).cents;
                assert!(cents.abs() < 1.0, "{key} at {rate} Hz: {cents} cents, {settings}");
            }
        }
    }
}

#[test]
fn a_string_follows_bend_glide_tunings_and_moving_gains() {
    let string = format!("{PLUCK} osc1.decay=10 osc1.kp=0.6 voice.mode=Legato voice.glide=0.05");
    let moves: [(Move, f64); 4] = [
        (&|rig| _ = rig.send(Event::Bend { channel: 0, value: 0 }), hertz(55)),
        (&|rig| _ = rig.down(64), hertz(64)),
        (&|rig| _ = rig.set("osc1.kp", "0.08"), hertz(57)),
        (&|rig| _ = rig.set("osc1.shift", "-30"), hertz(57)),
    ];
    for (change, want) in moves {
        let mut rig = Rig::new(&string);
        let steady = steepest(&rig.down(57).wait(0.03).play(0.05));
        change(&mut rig);
        assert!(steepest(&rig.play(0.1)) < 2.0 * steady);
        assert_near(Partial::next(&mut rig, want).cents, 0.0, 1.0);
    }
    let mut rig = Rig::new(&string);
    rig.engine.set_keys(&KeyTable([Some(123.45); 128]));
    assert_near(Partial::next(rig.down(57), 123.45).cents, 0.0, 1.0);
}

#[test]
fn the_fundamental_decays_as_set() {
    for (kind, decay, more) in
        [("String", 0.7, ""), ("Tube", 3.0, ""), ("String", 0.5, "osc1.kp=0.2 oversampling=1x")]
    {
        let mut rig = Rig::new(&format!(
            "{PLUCK} osc1.recycle={kind} osc1.decay={decay} dc_block=off {more}"
        ));
        assert_near(Partial::next(rig.down(50), hertz(50)).decay / decay, 1.0, 0.03);
    }
}

#[test]
fn a_tube_has_no_even_harmonics() {
    let second = |kind: &str| {
        let audio = Rig::new(&format!("{PLUCK} osc1.recycle={kind}")).down(57).wait(0.1).play(0.25);
        let spectrum = Spectrum::new(&audio, RATE);
        spectrum.amplitude(440.0) / spectrum.amplitude(220.0)
    };
    assert!(second("String") > 0.02 && second("Tube") < 1e-3);
}

#[test]
fn the_guard_keeps_any_string_from_growing_and_without_it_one_howls() {
    let growth = |settings: &str, key: u8| {
        let audio = Rig::new(&format!("{PLUCK} osc1.decay=30 {settings}")).down(key).play(0.8);
        peak(&audio[28_800..]) / peak(&audio[..9600])
    };
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..16 {
        let (kp, ki, kd) = (0.005f32.powf(rng.f32()), 0.3 * 1e-5f32.powf(rng.f32()), rng.f32());
        let settings = format!("osc1.kp={kp} osc1.ki={ki} osc1.kd={kd}");
        assert!(growth(&settings, rng.u8(45..100)) < 1.0, "{settings}");
    }
    let howling = "osc1.kp=0.3 osc1.ki=0.01 osc1.guard=off";
    assert!(peak(&Rig::new(&format!("{PLUCK} {howling}")).down(57).wait(0.8).play(0.1)) > 4.0);
}

#[test]
fn a_resonance_stays_near_the_dry_level() {
    for more in ["osc1.burst=0", "osc1.burst=1", "osc1.burst=30", "osc1.burst=8 osc1.recycle=Tube"]
    {
        let audio =
            Rig::new(&format!("{SINE} osc1.headroom=8 osc1.recycle=String osc1.decay=0.3 {more}"))
                .down(57)
                .play(0.4);
        assert!((0.7..1.1).contains(&peak(&audio)), "{more}: {}", peak(&audio));
    }
    let noise = "osc1.artist=Noise osc1.kp=0.05 osc1.headroom=8";
    let level =
        |more: &str| rms(&Rig::new(&format!("{noise} {more}")).down(45).wait(0.1).play(0.4));
    assert!((0.3..1.3).contains(&(level("osc1.recycle=String osc1.decay=0.2") / level(""))));
}

#[test]
fn each_unison_copy_is_a_string_of_its_own() {
    let audio = Rig::new(&format!("{PLUCK} osc1.unison=2 osc1.detune=100 osc1.decay=30"))
        .down(81)
        .settled();
    let spectrum = Spectrum::new(&audio, RATE);
    for (key, [low, high]) in [(80, [800.0, 860.0]), (82, [900.0, 960.0])] {
        assert_near(cents(spectrum.strongest(low, high), hertz(key)), 0.0, 1.0);
    }
}

#[test]
fn a_reused_or_stolen_voice_carries_nothing_over() {
    let string = format!("{PLUCK} osc1.decay=30 polyphony=1");
    let fresh = Rig::new(&string).down(40).play(0.2);
    let reused = Rig::new(&string).down(33).wait(0.2).up(33).wait(0.2).down(40).play(0.2);
    let stolen = Rig::new(&string)
        .down(33)
        .wait(0.2)
        .down(40)
        .wait(0.1)
        .down(33)
        .wait(0.1)
        .down(40)
        .play(0.2);
    assert!(difference(&reused, &fresh) < 1e-6);
    assert!(difference(&stolen[600..], &fresh[600..]) < 1e-6);
}

#[test]
fn a_string_is_not_disturbed_when_it_moves_to_another_lane() {
    let string = format!("{PLUCK} osc1.decay=30");
    let alone = Rig::new(&string).down(60).wait(0.2).play(0.1);
    let mut rig = Rig::new(&string);
    (40..50).chain([60]).for_each(|key| _ = rig.down(key));
    rig.wait(0.05);
    (40..50).for_each(|key| _ = rig.up(key));
    assert!(difference(&rig.wait(0.15).play(0.1), &alone) < 1e-5);
}

#[test]
fn when_lines_run_short_unison_gives_way_and_every_note_still_rings() {
    let strings: String = (1..=3)
        .map(|n| format!(" osc{n}.recycle=String osc{n}.burst=1 osc{n}.unison=8 osc{n}.level=1"))
        .collect();
    let mut rig = Rig::new(&format!("{PLUCK} {strings} polyphony=64 oversampling=8x"));
    (20..83).for_each(|key| _ = rig.on(note(1, key)));
    rig.wait(0.001).down(28).wait(0.005).control(1, 120, 0).wait(0.1);
    assert_near(Partial::next(&mut rig, hertz(28)).cents, 0.0, 1.0);
}

#[test]
fn switching_recycle_during_a_note_does_not_click() {
    let mut rig = Rig::new(&format!("{SINE} osc1.decay=0.1 osc1.headroom=8"));
    let steady = steepest(&rig.down(45).settled());
    for kind in ["String", "Tube", "Off"] {
        let audio = rig.set("osc1.recycle", kind).play(0.2);
        assert!(steepest(&audio) < 1.3 * steady && peak(&audio[8000..]) > 0.9, "{kind}");
    }
}

#[test]
fn stiction_leaves_a_string_in_tune() {
    for more in ["", "osc1.tap=0.01", "osc1.slew=0.01"] {
        let mut rig = Rig::new(&format!("{PLUCK} osc1.decay=10 osc1.stiction=0.001 {more}"));
        let cents = Partial::next(rig.down(96), hertz(96)).cents;
        assert!(cents.abs() < 2.0, "{more}: {cents} cents");
    }
}

#[test]
fn a_mono_leap_plucks_the_string_as_a_first_note_does() {
    let string = format!("{PLUCK} osc1.decay=1 voice.mode=Mono");
    for (from, to) in [(36, 84), (72, 48)] {
        let fresh = Rig::new(&string).down(to).wait(0.1).play(0.1);
        let leap = Rig::new(&string).down(from).wait(0.1).down(to).wait(0.1).play(0.1);
        assert_near(rms(&leap) / rms(&fresh), 1.0, 0.03);
    }
}

#[test]
fn a_soft_strike_under_the_pedal_plucks_again() {
    for mode in ["Poly", "Mono"] {
        let mut rig = Rig::new(&format!("{PLUCK} osc1.decay=0.1 voice.mode={mode}"));
        let first = peak(&rig.control(0, 64, 127).down(48).play(0.3));
        let second = peak(&rig.up(48).send(Event::key_down(48, 0.5)).play(0.1));
        assert!((0.3..1.01).contains(&(second / first)), "{mode}: {second} after {first}");
    }
}

#[test]
fn a_pluck_is_heard_when_the_patch_changes_on_the_same_frame() {
    for (id, value) in [("osc1.recycle", "Tube"), ("osc1.unison", "2"), ("oversampling", "2x")] {
        let mut rig = Rig::new(&format!("{PLUCK} osc1.decay=1"));
        rig.down(36).wait(0.1).set(id, value).down(60).wait(0.05);
        assert!(peak(&rig.play(0.05)) > 0.1, "{id}");
    }
}
