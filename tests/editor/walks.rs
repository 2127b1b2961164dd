//! Two common sounds, each made from Init in at most ten actions.

use egui::vec2;

use crate::listen;
use crate::rig::Rig;
use crate::spectrum::decibels;

#[test]
fn a_resonant_bass_with_a_filter_envelope_takes_seven_actions() {
    let mut rig = Rig::new();
    rig.drag_by("Osc 1 Semitones", vec2(0.0, 28.0));
    rig.choose(&["Filter Type", "Low 24"]);
    rig.drag_by("Filter Cutoff", vec2(0.0, 128.0));
    rig.drag_by("Filter Resonance", vec2(0.0, -130.0));
    rig.drag_by("Filter Envelope", vec2(0.0, -42.0));
    rig.drag_by("Env 2 Decay", vec2(0.0, 12.0));

    // The key is A3, which now sounds A2.
    let [audio, _] = listen::hold(&rig.patch(), 57, 1.3);
    let (early, late) = (listen::spectrum(&audio, 0.0, 0.05), listen::spectrum(&audio, 1.0, 0.25));
    assert!((late.strongest(60.0, 150.0) - 110.0).abs() < 1.0);
    let sweep = decibels(early.band(1e3, 2e4) / late.band(1e3, 2e4));
    assert!(sweep > 30.0, "the treble falls {sweep} dB");
    // A saw's third harmonic is 9.5 dB under its first. The cutoff has come to rest near it.
    let resonance = 2.0 * decibels(late.amplitude(330.0) / late.amplitude(110.0)) + 9.5;
    assert!(resonance > 9.0, "the peak is {resonance} dB");
    let level = listen::level(&audio, 1.0, 0.25);
    assert!(level > -30.0 && audio.iter().all(|sample| sample.abs() < 0.9), "{level} dB");
}

#[test]
fn a_supersaw_with_a_slow_attack_takes_four_actions() {
    let mut rig = Rig::new();
    rig.drag_by("Osc 1 Unison", vec2(0.0, -190.0));
    rig.drag_by("Osc 1 Detune", vec2(0.0, -40.0));
    rig.drag_by("Amp Attack handle", vec2(170.0, 0.0));
    rig.drag_by("Amp Kf", vec2(0.0, -40.0));
    assert_eq!(rig.shown("Osc 1 Unison"), "7");

    let [left, right] = listen::hold(&rig.patch(), 57, 2.0);
    let [start, rising, full] =
        [(0.0, 0.05), (0.1, 0.1), (1.0, 1.0)].map(|(at, span)| listen::level(&left, at, span));
    assert!(start < full - 12.0 && rising < full - 3.0 && full > -25.0, "{start} {rising} {full}");
    // The copies spread the tenth harmonic over tens of Hz, and differ from side to side.
    let spectrum = listen::spectrum(&left, 1.0, 1.0);
    assert!(spectrum.band(2192.0, 2208.0) < 0.4 * spectrum.band(2140.0, 2260.0));
    let side: Vec<_> = left.iter().zip(&right).map(|(left, right)| left - right).collect();
    assert!(listen::level(&side, 1.0, 1.0) > full - 8.0);
}
