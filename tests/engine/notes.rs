//! Keys, pedals, voice modes and stealing.

mod channels;
mod glide;
mod note_offs;

use setpoint::engine::{Address, Event, Note};
use setpoint::patch::KeyTable;

use crate::meters::{Spectrum, cents, difference, frequency, peak, steepest};
use crate::rig::*;

/// Which of `keys` are sounding, for a sine.
fn sounding(rig: &mut Rig, keys: &[u8]) -> Vec<u8> {
    let spectrum = Spectrum::new(&rig.wait(0.03).play(0.4), RATE);
    keys.iter().copied().filter(|&key| spectrum.amplitude(hertz(key)) > 0.01).collect()
}

#[test]
fn notes_start_on_their_exact_frame() {
    for settings in [
        "dc_block=off",
        "osc1.kp=0.01 osc1.ki=0.01 osc1.headroom=8 dc_block=off",
        "osc2.artist=Sine osc1.fm=2 osc1.artist=Sine dc_block=off",
    ] {
        let first = Rig::new(settings).down(69).play(0.02);
        for wait in [1, 2, 13, 31, 32, 45] {
            let mut rig = Rig::new(settings);
            rig.frames(wait);
            let error = difference(&rig.down(69).play(0.02), &first);
            assert!(error < 2e-3, "{settings}, {wait} frames later: {error}");
        }
    }
    let audio = Rig::new(&format!("{CONSTANT} amp.leader=Boxcar")).down(69).align().play(0.002);
    assert_near(audio[23], 0.5, 0.015);
}

#[test]
fn velocity_sets_the_loudness() {
    let level = |settings: &str| {
        Rig::new(&format!("{CONSTANT} {settings}")).send(Event::key_down(60, 0.5)).level()
    };
    assert_near(level("voice.velocity=1"), 0.25, 1e-4);
    assert_near(level("voice.velocity=0"), 1.0, 1e-4);
}

#[test]
fn sixty_four_voices_sound_at_once() {
    let mut rig = Rig::new(&format!("{CONSTANT} polyphony=64"));
    (30..100).for_each(|key| _ = rig.down(key));
    assert_near(rig.level(), 64.0, 0.01);
}

#[test]
fn balanced_notes_over_sixteen_channels_leave_no_voice() {
    for mode in
        ["voice.mode=Poly", "voice.mode=Mono", "voice.mode=Legato", "voice.mpe=on", "polyphony=3"]
    {
        let (mut rig, mut random, mut down) =
            (Rig::new(mode), fastrand::Rng::with_seed(1), Vec::new());
        for _ in 0..1500 {
            if random.u8(..5) < 3 || down.is_empty() {
                down.push(note(random.u8(..16), random.u8(58..64)));
                rig.on(down[down.len() - 1]);
            } else {
                rig.off(down.swap_remove(random.usize(..down.len())));
            }
            rig.frames(random.usize(..20));
        }
        assert!(rig.engine.voices() > 0);
        down.into_iter().for_each(|note| _ = rig.off(note));
        assert!(rig.wait(0.05).engine.is_silent(), "{mode}");
    }
}

#[test]
fn a_note_on_without_velocity_is_a_note_off() {
    let mut rig = Rig::new(SINE);
    rig.down(60).down(64).wait(0.01).send(Event::key_down(60, 0.0));
    assert_eq!(sounding(&mut rig, &[60, 64]), [64]);
}

#[test]
fn the_shortest_note_sounds_and_ends() {
    let mut rig = Rig::new("");
    assert!(peak(&rig.down(60).up(60).play(0.05)) > 0.1 && rig.engine.is_silent());
}

#[test]
fn lifting_the_pedal_releases_only_keys_that_are_up() {
    let mut rig = Rig::new(SINE);
    rig.control(0, 64, 127).down(60).down(64).wait(0.01).up(60);
    assert_eq!(sounding(&mut rig, &[60, 64]), [60, 64]);
    assert_eq!(sounding(rig.control(0, 64, 0), &[60, 64]), [64]);
}

#[test]
fn sostenuto_holds_only_the_keys_that_it_caught() {
    let mut rig = Rig::new(SINE);
    rig.down(60).control(0, 66, 127).down(64).wait(0.01).control(0, 66, 100).up(60).up(64);
    assert_eq!(sounding(&mut rig, &[60, 64]), [60]);
    assert_eq!(sounding(rig.down(60).wait(0.01).up(60), &[60, 64]), [60]);
    assert!(rig.control(0, 66, 0).wait(0.05).engine.is_silent());
}

#[test]
fn a_soft_strike_under_the_pedal_does_not_drop_the_level() {
    for envelope in ["", "amp.sustain=0.3 amp.decay=0.1 amp.kr=40", "voice.mode=Mono"] {
        let mut rig = Rig::new(&format!("{CONSTANT} voice.velocity=1 {envelope}"));
        let before = rig.control(0, 64, 127).down(60).wait(0.5).up(60).level();
        let after = rig.send(Event::key_down(60, 0.1)).play(0.06);
        assert!(
            after.iter().all(|&level| level > before * 0.97 && level < before * 1.03),
            "{envelope}"
        );
    }
}

#[test]
fn a_thousand_retriggers_do_not_creep() {
    for windup in ["on", "off"] {
        // Struck in time with its own bounce, an undamped loop would be pumped up without bound.
        let mut rig = Rig::new(&format!(
            "{CONSTANT} oversampling=1x voice.mode=Mono amp.kp=0 amp.ki=0.38 amp.leader=Trapezoid amp.kr=20 amp.kf=2000 amp.windup={windup}"
        ));
        let peaks: Vec<f32> = (0..1000)
            .map(|_| peak(&[rig.down(60).play(0.005), rig.up(60).play(0.005)].concat()))
            .collect();
        assert!(
            peak(&peaks[900..]) > 0.05 && peak(&peaks[900..]) <= peak(&peaks[..20]) + 1e-3,
            "windup {windup}"
        );
    }
}

#[test]
fn stealing_takes_released_voices_first_and_then_the_oldest() {
    let (mut rig, keys) =
        (Rig::new(&format!("{SINE} polyphony=3 amp.kf=0.05")), [60, 64, 67, 72, 76]);
    rig.down(60).down(64).down(67).wait(0.01).up(64).wait(0.01);
    assert_eq!(sounding(rig.down(72), &keys), [60, 67, 72]);
    assert_eq!(sounding(rig.down(76), &keys), [67, 72, 76]);
}

#[test]
fn a_steal_does_not_click() {
    let mut rig = Rig::new(&format!("{CONSTANT} polyphony=64 amp.kr=50"));
    (0..64).for_each(|key| _ = rig.down(key));
    rig.wait(0.3);
    (64..128).for_each(|key| _ = rig.down(key));
    // A cut would drop by 64 in one frame.
    assert!(steepest(&rig.play(0.1)) < 64.0 / 140.0);
    assert_eq!(rig.engine.voices(), 64);
}

#[test]
fn a_reused_voice_sounds_as_a_fresh_one() {
    let settings = format!(
        "osc1.kp=0.02 osc1.ki=0.005 osc1.unison=3 osc1.fm=1 amp.kp=0.1 amp.ki=0.01 {}",
        route(1, "lfo1", "osc1.ki", 0.1)
    );
    let mut rig = Rig::new(&settings);
    rig.down(40).down(90).wait(0.1).up(40).up(90).wait(0.5);
    assert!(rig.engine.is_silent());
    assert_eq!(rig.down(60).play(0.1), Rig::new(&settings).down(60).play(0.1));
}

#[test]
fn a_voice_is_not_disturbed_when_its_neighbours_end() {
    let settings = "osc1.unison=3 osc1.fm=1 osc2.unison=2 osc1.headroom=8 osc2.headroom=8 osc1.kp=0.1 osc1.ki=0.01";
    let mut rig = Rig::new(settings);
    rig.down(40)
        .down(50)
        .down(70)
        .down(60)
        .down(80)
        .wait(0.02)
        .up(50)
        .up(40)
        .wait(0.02)
        .up(80)
        .up(70)
        .wait(0.04);
    assert!(difference(&rig.play(0.05), &Rig::new(settings).down(60).wait(0.08).play(0.05)) < 1e-5);
}

#[test]
fn all_notes_off_releases_what_the_pedal_does_not_hold() {
    let mut rig = Rig::new(SINE);
    rig.down(60)
        .on(note(1, 64))
        .on(note(2, 67))
        .control(1, 64, 127)
        .wait(0.01)
        .control(0, 123, 0)
        .control(1, 123, 0);
    assert_eq!(sounding(&mut rig, &[60, 64, 67]), [64, 67]);
}

#[test]
fn all_sound_off_is_silent_within_10_ms_with_the_effects() {
    let mut rig = Rig::new("amp.kf=0.05 echo.on=on echo.time=0.05 reverb.on=on");
    rig.control(0, 64, 127).down(60).wait(0.2).control(0, 120, 0).wait(0.01);
    assert_eq!(peak(&rig.play(0.3)), 0.0);
    assert!(peak(&rig.down(60).play(0.02)) > 0.5);
}

#[test]
fn resetting_controllers_centres_the_bend_and_lifts_the_pedal() {
    let mut rig = Rig::new(&format!("{SINE} {}", route(1, "wheel", "voice.pitch", 0.1)));
    rig.control(0, 64, 127)
        .control(0, 1, 127)
        .send(Event::Bend { channel: 0, value: 0 })
        .down(60)
        .down(69)
        .wait(0.01)
        .up(60);
    assert_near(frequency(&rig.control(0, 121, 0).settled(), RATE, 0.0), 440.0, 0.001);
}

#[test]
fn a_choke_ends_the_notes_that_match_within_10_ms_and_no_other() {
    let notes = [(1, 0, 60), (2, 0, 60), (3, 0, 64), (4, 1, 60)].map(|(id, channel, key)| Note {
        id: Some(id),
        channel,
        key,
    });
    let any = Address::default();
    let cases = [
        (Address { id: Some(2), ..any }, vec![2]),
        (Address { key: Some(60), ..any }, vec![1, 2, 4]),
        (Address { channel: Some(0), ..any }, vec![1, 2, 3]),
        (Address { channel: Some(1), key: Some(64), id: None }, vec![]),
        (any, vec![1, 2, 3, 4]),
    ];
    for (address, ids) in cases {
        let mut rig = Rig::new(&format!("{CONSTANT} amp.kf=0.05"));
        notes.into_iter().for_each(|note| _ = rig.on(note));
        let audio = rig.wait(0.05).send(Event::Choke(address)).play(0.01);
        assert_near(audio[479], 4.0 - ids.len() as f64, 1e-4);
        assert_eq!(std::iter::from_fn(|| rig.engine.take_ended()?.id).collect::<Vec<_>>(), ids);
    }
}

#[test]
fn mono_falls_back_to_the_key_still_down() {
    let mut rig = Rig::new(&format!("{SINE} voice.mode=Mono"));
    assert_eq!(sounding(rig.down(60).wait(0.01).down(64).down(67), &[60, 64, 67]), [67]);
    assert_eq!(sounding(rig.up(64).up(67), &[60, 64, 67]), [60]);
}

#[test]
fn mono_restarts_the_envelope_and_legato_does_not() {
    for (mode, top) in [("Mono", 1.0), ("Legato", 0.3)] {
        let mut rig =
            Rig::new(&format!("{CONSTANT} voice.mode={mode} amp.sustain=0.3 amp.decay=0.2"));
        assert_near(peak(&rig.down(60).wait(0.5).down(62).play(0.05)), top, 0.03);
    }
}

#[test]
fn glide_takes_its_time_in_a_straight_line() {
    for (settings, overlap, glides) in [
        ("voice.mode=Legato", true, true),
        ("voice.mode=Poly", false, true),
        ("voice.mode=Mono voice.glide_mode=Overlap", false, false),
    ] {
        let mut rig = Rig::new(&format!("{SINE} voice.glide=0.4 {settings}"));
        rig.down(69).wait(0.05);
        if !overlap {
            rig.up(69).wait(0.05);
        }
        let halfway = frequency(&rig.down(81).align().wait(0.19).play(0.02), RATE, 0.0);
        assert_near(cents(halfway, 440.0), if glides { 600.0 } else { 1200.0 }, 5.0);
        assert_near(frequency(&rig.wait(0.2).play(0.1), RATE, 0.0), 880.0, 0.01);
    }
}

#[test]
fn changes_with_keys_down_leave_no_stuck_note_and_no_blast() {
    let other = patch("volume=-12 osc1.unison=8 osc2.level=1 voice.mode=Legato oversampling=2x");
    let changes: [Move; 5] = [
        &|rig| _ = rig.set("voice.mode", "Mono"),
        &|rig| {
            _ = rig.set("voice.mode", "Legato").down(72).wait(0.02).set("voice.mode", "Poly").up(72)
        },
        &|rig| _ = rig.set("polyphony", "1"),
        &|rig| _ = rig.set("voice.octave", "2"),
        &|rig| rig.engine.load(&other),
    ];
    for change in changes {
        let mut rig = Rig::new("");
        let before = peak(&rig.down(60).down(64).down(67).play(0.3));
        change(&mut rig);
        assert!(peak(&rig.play(0.2)) < 1.3 * before);
        assert!(rig.up(64).up(60).up(67).wait(0.5).engine.is_silent());
    }
}

#[test]
fn keys_play_their_tuning_and_unmapped_ones_are_silent() {
    let (mut rig, mut keys) =
        (Rig::new(&format!("{SINE} tune=-100 voice.octave=1")), KeyTable::default());
    (keys.0[60], keys.0[61]) = (Some(500.0), None);
    rig.engine.set_keys(&keys);
    assert_eq!(peak(&rig.down(61).play(0.02)), 0.0);
    assert_near(cents(frequency(&rig.down(60).settled(), RATE, 0.0), 500.0), 1100.0, 0.01);
}
