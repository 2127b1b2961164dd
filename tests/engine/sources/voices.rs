//! How a voice starts its oscillators, and carries on from one key to the next.

use setpoint::engine::Event;

use crate::meters::{Spectrum, difference, mismatch, rms, steepest};
use crate::rig::*;

#[test]
fn unison_copies_start_neither_piled_up_nor_cancelled() {
    for copies in 2..=8 {
        // Without detuning they keep the phases that they start with.
        let audio = held(&format!("{SINE} osc1.unison={copies} osc1.detune=0 osc1.spread=0"), 69);
        assert_near(rms(&audio), 0.5f64.sqrt(), 0.01);
    }
}

#[test]
fn an_oscillator_turned_up_during_a_note_joins_in_phase() {
    let play = |level: f32| {
        let mut rig = Rig::new(&format!("{SINE} osc2.artist=Sine osc2.ratio=2 osc2.level={level}"));
        rig.down(60).wait(0.103).set("osc2.level", "1").wait(0.3).play(0.02)
    };
    assert!(difference(&play(0.0), &play(1.0)) < 0.02);
}

#[test]
fn a_change_of_oversampling_fades_the_note_out_and_in_over_milliseconds() {
    let audio = Rig::new(CONSTANT).down(60).wait(0.05).set("oversampling", "2x").play(0.04);
    // Faded within one control block, the note would move by 0.03 a frame.
    assert!(steepest(&audio) < 0.01, "{}", steepest(&audio));
    assert_near(audio[1919], 1.0, 1e-3);
}

#[test]
fn the_integral_limit_sounds_the_same_at_every_oversampling() {
    let harmonics = |factor: u32| {
        let limited = "osc1.kp=0.02 osc1.ki=0.005 osc1.integral_limit=1";
        let audio = held(&format!("{STUDY} {limited} oversampling={factor}x"), 69);
        Spectrum::new(&audio, RATE).harmonics(440.0)
    };
    let error = mismatch(&harmonics(2), &harmonics(8));
    assert!(error < -35.0, "{error} dB");
}

#[test]
fn a_glide_that_is_interrupted_goes_on_from_where_it_is() {
    let mut rig = Rig::new(&format!("{SINE} voice.mode=Legato voice.glide=0.4"));
    rig.down(69).wait(0.2).down(81).wait(0.2).down(57).wait(0.002);
    assert_near(rig.pitch().unwrap(), 75.0, 0.2);
}

#[test]
fn a_mono_voice_eases_to_the_next_keys_velocity() {
    let mut rig = Rig::new(&format!("{CONSTANT} voice.mode=Mono voice.velocity=1"));
    let audio = rig.down(60).wait(0.1).send(Event::key_down(62, 0.3)).play(0.1);
    // Taken in one envelope step, the drop would fall by 0.019 a frame.
    assert!(steepest(&audio) < 0.003);
    assert_near(audio[4799], 0.09, 1e-3);
}

#[test]
fn a_held_note_that_has_died_away_frees_its_voice_only_in_poly() {
    for (mode, voices) in [("Poly", 0), ("Mono", 1), ("Legato", 1)] {
        let mut rig = Rig::new(&format!("voice.mode={mode} amp.sustain=0 amp.decay=0.01"));
        assert_eq!(rig.down(60).wait(0.2).engine.voices(), voices, "{mode}");
    }
}

#[test]
fn a_key_struck_again_under_the_pedal_is_not_the_next_to_be_stolen() {
    let mut rig = Rig::new(&format!("{SINE} polyphony=2"));
    rig.control(0, 64, 127).down(60).wait(0.01).up(60).down(64).wait(0.01).down(60).wait(0.01);
    let spectrum = Spectrum::new(&rig.down(67).wait(0.03).play(0.4), RATE);
    assert_eq!([60, 64, 67].map(|key| spectrum.amplitude(hertz(key)) > 0.5), [true, false, true]);
}
