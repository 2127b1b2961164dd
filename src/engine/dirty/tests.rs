//! Every parameter's flags, against an engine that computes everything again in every block.

use std::cell::Cell;

use crate::engine::{Address, Engine, Event, Expression};
use crate::patch::table::Section;
use crate::patch::{Param, Patch};

thread_local! {
    /// Makes every test of a flag succeed, so that nothing is ever reused.
    pub static EVERYTHING_IS_DIRTY: Cell<bool> = const { Cell::new(false) };
}

const RATE: f32 = 16_000.0;

/// A patch in which every oscillator, envelope and LFO is heard, with `leader` in each envelope.
fn busy_patch(leader: &str) -> Patch {
    let mut settings =
        vec!["oversampling=1x limiter=off voice.noise=0.1 osc1.fm=0.3 osc2.am=0.3".to_owned()];
    settings.push("filter.cutoff=3000 filter.resonance=0.2".to_owned());
    for name in ["osc1", "osc2", "osc3", "lfo1", "lfo2", "lfo3", "lfo4"] {
        settings
            .push(format!("{name}.artist=Linear {name}.points=16 {name}.kp=0.1 {name}.ki=0.002"));
    }
    for osc in ["osc1", "osc2", "osc3"] {
        settings.push(format!("{osc}.level=0.5 {osc}.unison=2"));
    }
    for env in ["amp", "env2", "env3"] {
        settings
            .push(format!("{env}.leader={leader} {env}.kr=60 {env}.sustain=0.6 {env}.decay=0.01"));
    }
    for (route, source) in (1..).zip(["LFO1", "LFO2", "LFO3", "LFO4", "Env2", "Env3"]) {
        settings.push(format!(
            "route{route}.source={source} route{route}.target=volume route{route}.amount=0.05"
        ));
    }
    settings
        .extend((1..=4).map(|lfo| format!("lfo{lfo}.rate={} lfo{lfo}.unipolar=on", 23 - 3 * lfo)));
    let mut patch = Patch::default();
    for pair in settings.join(" ").split_whitespace() {
        let (id, value) = pair.split_once('=').unwrap();
        patch.assign(id, value).unwrap();
    }
    patch
}

/// Two notes, with `change` made while they are held, through their release.
fn play(engine: &mut Engine, patch: &Patch, change: &dyn Fn(&mut Engine)) -> Vec<f32> {
    engine.load(patch);
    engine.reset();
    let mut audio = Vec::new();
    let mut run = |engine: &mut Engine, frames: usize| {
        let (mut left, mut right) = (vec![0.0; frames], vec![0.0; frames]);
        engine.process(&mut left, &mut right);
        audio.extend(left.into_iter().chain(right));
    };
    run(engine, 32);
    [60, 67].into_iter().for_each(|key| engine.send(Event::key_down(key, 0.8)));
    run(engine, 160);
    change(engine);
    run(engine, 480);
    [60, 67].into_iter().for_each(|key| engine.send(Event::key_up(key)));
    run(engine, 160);
    audio
}

fn largest_difference(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

/// Plays `change` for each parameter with and without the flags. Returns how many were audible.
fn check(patch: &Patch, params: &[Param], change: impl Fn(&mut Engine, Param, f32)) -> usize {
    let mut engine = Engine::new(RATE, patch);
    let unchanged = play(&mut engine, patch, &|_| {});
    let mut audible = 0;
    for &param in params {
        let range = &param.spec().range;
        let step =
            if range.is_continuous() { 0.3 } else { 1.0 / (range.bounds().1 - range.bounds().0) };
        let turn = if range.normalize(patch[param]) > 0.5 { -step } else { step };
        let [cached, afresh] = [false, true].map(|afresh| {
            EVERYTHING_IS_DIRTY.set(afresh);
            play(&mut engine, patch, &|engine| change(engine, param, turn))
        });
        EVERYTHING_IS_DIRTY.set(false);
        let error = largest_difference(&cached, &afresh);
        assert!(error < 2e-6, "{} leaves something out of date: {error}", param.spec().id);
        audible += usize::from(largest_difference(&afresh, &unchanged) > 2e-5);
    }
    audible
}

fn turn_knob(patch: &Patch) -> impl Fn(&mut Engine, Param, f32) {
    |engine, param, turn| {
        let range = &param.spec().range;
        engine.set(param, range.plain(range.normalize(patch[param]) + turn));
    }
}

#[test]
fn a_knob_turned_during_a_note_is_heard_as_if_nothing_were_cached() {
    let (patch, params) = (busy_patch("Exponential"), Param::all().collect::<Vec<_>>());
    let audible = check(&patch, &params, turn_knob(&patch));
    assert!(audible > 200, "only {audible} parameters were heard, which proves little");
}

#[test]
fn so_is_every_knob_of_the_other_leaders() {
    let params: Vec<_> =
        Param::all().filter(|param| matches!(param.section(), Section::Envelope(_))).collect();
    for leader in ["ADSR", "Staircase", "External"] {
        let patch = busy_patch(leader);
        assert!(check(&patch, &params, turn_knob(&patch)) >= 9, "{leader}");
    }
}

#[test]
fn modulation_of_one_note_is_heard_as_if_nothing_were_cached() {
    let params: Vec<_> = Param::all().filter(|param| param.as_target().is_some()).collect();
    let newest = Address { key: Some(67), ..Address::default() };
    let audible = check(&busy_patch("Exponential"), &params, |engine, param, turn| {
        engine.send(Event::Expression(newest, Expression::Offset(param, turn)));
    });
    assert!(audible > 150, "only {audible} parameters were heard, which proves little");
}
