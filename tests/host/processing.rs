//! Blocks, rates, resets, jumps, latency and tails.

use clack_extensions::tail::{PluginTail, TailLength};
use setpoint::engine::{Engine, Event};
use setpoint::patch::{Param, Patch};

use crate::cue::{ANY, Cue, bend, cc, off, on, set};
use crate::daw::{BUNDLE, Daw, RATE};
use crate::measure::{assert_near, sharpest};
use crate::notes::SINE;

/// Noise, random phases, an LFO and every effect.
const RICH: &str = "osc1.unison=3 osc1.retrigger=off osc1.kp=0.1 osc1.ki=0.01 voice.noise=0.2 \
    route1.source=LFO1 route1.target=osc1.ki route1.amount=0.2 \
    route2.source=Random route2.target=voice.pan route2.amount=0.5 \
    chorus.on=on echo.on=on echo.time=0.05 reverb.on=on";

/// Swings the level from 0 to 1 once in each beat of the song.
pub const SYNCED_TREMOLO: &str = "lfo1.sync=on lfo1.division=1/4 lfo1.retrigger=off \
    lfo1.mode=Global voice.level=0.5 route1.source=LFO1 route1.target=voice.level route1.amount=0.5";

fn phrase() -> [(f64, Cue); 8] {
    [
        (0.0, on(48)),
        (0.0213, set("osc1.kp", "0.03")),
        (0.0213, on(67)),
        (0.05, bend(0, 12000)),
        (0.0777, off(48)),
        (0.1, on(72)),
        (0.1, set("osc1.kp", "0.1")),
        (0.15, cc(64, 127)),
    ]
}

#[test]
fn the_plugin_plays_what_the_engine_does_after_the_latency_it_reports() {
    let mut daw = Daw::new();
    let take = daw.play(0.1, &[(0.0, on(60))]);
    let mut engine = Engine::new(RATE as f32, &Patch::default());
    let (mut left, mut right) = (vec![0.0; take.left.len()], vec![0.0; take.left.len()]);
    engine.send(Event::key_down(60, 1.0));
    engine.process(&mut left, &mut right);
    assert!(take.distance(&crate::daw::Take { left, right, ..Default::default() }) < 1e-4);
    assert_eq!(daw.latency(), engine.latency());
}

#[test]
fn block_sizes_do_not_change_the_audio() {
    let reference = Daw::with(RICH).play(0.25, &phrase());
    let (mut random, mut empty) = (fastrand::Rng::with_seed(2), false);
    let mut with_empty_blocks = || {
        empty = !empty;
        if empty { 0 } else { 2000 }
    };
    let sizes: [&mut dyn FnMut() -> usize; 5] =
        [&mut || 1, &mut || 17, &mut || 4096, &mut || random.usize(1..700), &mut with_empty_blocks];
    for (case, size) in sizes.into_iter().enumerate() {
        let take = Daw::with(RICH).play_in_blocks(0.25, &phrase(), size);
        assert_eq!(reference.distance(&take), 0.0, "case {case}");
    }
}

#[test]
fn a_bounce_after_a_reset_is_the_first_performance_again() {
    let mut daw = Daw::with(RICH);
    let live = daw.play_in_blocks(0.25, &phrase(), || 64);
    daw.track().processor.reset();
    assert_eq!(live.distance(&daw.play_in_blocks(0.25, &phrase(), || 4096)), 0.0);
}

#[test]
fn activating_at_another_rate_gives_what_a_fresh_instance_gives() {
    let mut daw = Daw::with(RICH);
    let state = daw.save();
    for rate in [22_050.0, 192_000.0, 44_100.0] {
        daw.activate(rate);
        let mut fresh = Daw::at(&BUNDLE, rate);
        assert!(fresh.load(&state));
        fresh.activate(rate);
        assert_eq!(daw.play(0.2, &phrase()).distance(&fresh.play(0.2, &phrase())), 0.0);
    }
}

#[test]
fn pitch_and_times_hold_at_every_rate_with_at_most_1_5_ms_of_latency() {
    let mut daw = Daw::with(&format!("{SINE} amp.leader=Trapezoid amp.kr=5"));
    for rate in [22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0] {
        daw.activate(rate);
        let take = daw.play(0.3, &[(0.0, on(81))]);
        assert_near(take.key(0.22..0.3), 81.0, 0.005);
        assert_near(take.peak(0.095..0.1) / take.peak(0.25..0.3), 0.49, 0.03);
        assert!(daw.latency() as f64 <= 0.0015 * rate, "{} frames at {rate}", daw.latency());
    }
}

#[test]
fn latency_is_the_same_at_every_oversampling() {
    let mut daw = Daw::new();
    let latency = daw.latency();
    for factor in ["1x", "2x", "8x"] {
        daw.play(0.01, &[(0.0, set("oversampling", factor))]);
        assert_eq!(daw.latency(), latency);
        daw.activate(RATE);
        assert_eq!(daw.latency(), latency);
    }
}

#[test]
fn a_parameter_jump_during_a_note_does_not_click() {
    let flat = "osc1.p1.y=0 osc1.p2.y=0";
    let jumps = [
        ("volume", "-60"),
        ("osc1.level", "0"),
        ("osc1.pan", "1"),
        ("osc1.phase", "180"),
        ("osc1.kp", "0.002"),
        ("osc1.artist", "Linear"),
        ("osc1.unison", "5"),
        ("amp.sustain", "0"),
        ("voice.octave", "1"),
        ("oversampling", "1x"),
        ("oversampling", "8x"),
        ("dc_block", "off"),
        ("chorus.on", "on"),
        ("echo.on", "on"),
        ("reverb.on", "on"),
    ];
    let mut daw = Daw::with(&format!("{SINE} {flat}"));
    let state = daw.save();
    let mut clicks = Vec::new();
    for (id, text) in jumps {
        assert!(daw.load(&state));
        daw.track().processor.reset();
        // At a crest, where a cut would be worst.
        let take = daw.play(0.25, &[(0.0, on(45)), (0.1023, set(id, text))]);
        let click = sharpest(take.span(0.1..0.25)) / take.peak(0.05..0.1);
        if click > 0.02 {
            clicks.push((id, text, click));
        }
    }
    assert!(clicks.is_empty(), "{clicks:?}");
}

#[test]
fn after_every_parameter_has_been_to_its_extremes_init_sounds_right() {
    let mut daw = Daw::new();
    let init = daw.save();
    let expected = daw.play(0.2, &[(0.0, on(57))]);
    let mut random = fastrand::Rng::with_seed(3);
    let mut positions: [&mut dyn FnMut() -> f32; 3] =
        [&mut || 1.0, &mut || 0.0, &mut || f32::from(random.bool())];
    for position in &mut positions {
        let mut cues = vec![(0.0, on(36)), (0.0, on(120))];
        let extreme = |param: Param| Cue::Set(param, param.spec().range.plain(position()));
        cues.extend(Param::all().map(extreme).map(|cue| (0.01, cue)));
        daw.play(0.1, &cues);
    }
    assert!(daw.load(&init));
    let fading = daw.play(1.5, &[(0.0, Cue::Off(ANY))]);
    assert_eq!(fading.peak(1.4..1.5), 0.0);
    let take = daw.play(0.2, &[(0.0, on(57))]);
    for (band, expected) in take.bands(0.1..0.2, 15).into_iter().zip(expected.bands(0.1..0.2, 15)) {
        assert_near(band.max(-80.0), expected.max(-80.0), 0.5);
    }
}

#[test]
fn effects_end_in_exact_zeros_within_the_reported_tail() {
    let effects = ["echo.on=on echo.time=0.1 echo.feedback=0.3", "reverb.on=on reverb.decay=0.5"];
    for effect in effects {
        let mut daw = Daw::with(&format!("{SINE} {effect}"));
        let ringing = daw.play(0.3, &[(0.0, on(60)), (0.05, Cue::Choke(ANY))]);
        assert!(ringing.peak(0.2..0.3) > 1e-4);
        let extension = daw.extension::<PluginTail>();
        let TailLength::Finite(frames) = extension.get(&daw.track().processor.plugin_handle())
        else {
            panic!("an endless tail");
        };
        let tail = f64::from(frames) / RATE;
        assert!((0.3..10.0).contains(&tail), "{tail}");
        let end = tail - 0.24;
        assert_eq!(daw.play(end + 0.1, &[]).peak(end..end + 0.1), 0.0, "{effect}");
    }
}

#[test]
fn a_synced_lfo_follows_the_hosts_tempo_and_position() {
    for (tempo, start) in [(120.0, 0.0), (150.0, 16.5)] {
        let mut daw = Daw::with(&format!("{SINE} {SYNCED_TREMOLO}"));
        daw.track().song = Some((tempo, start));
        let take = daw.play(1.0, &[(0.0, on(93))]);
        let level = |beat: f64| {
            let time = (beat - start % 1.0) * 60.0 / tempo;
            take.peak(time - 0.005..time + 0.005)
        };
        assert!(level(1.25) > 0.2 && level(1.75) < 0.01, "{} {}", level(1.25), level(1.75));
    }
}
