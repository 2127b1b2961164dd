//! The engine under a host: buffer sizes, sample rates, resets, the transport and automation.

use setpoint::engine::Transport;
use setpoint::patch::range::Range;
use setpoint::patch::{Param, Patch};

use crate::meters::{cents, crossings, frequency, peak, steepest};
use crate::rig::*;

/// Settings that use every part of the engine that keeps state or draws random numbers.
pub fn everything() -> String {
    let routes = [
        route(1, "lfo1", "osc1.ki", 0.1),
        route(2, "Random", "voice.pan", 0.5),
        route(3, "env2", "osc1.fm", 0.3),
        route(4, "lfo2", "osc1.p1.y", 0.2),
    ];
    let sound = "osc1.kp=0.1 osc1.ki=0.01 osc1.unison=3 osc1.retrigger=off osc2.artist=Sine osc2.am=0.5 osc3.artist=Exponential voice.noise=0.1 voice.filter=0.5 voice.glide=0.05";
    format!(
        "{sound} lfo1.artist=Noise lfo1.kp=0.05 lfo2.sync=on lfo2.retrigger=off chorus.on=on echo.on=on echo.time=0.05 reverb.on=on limiter=on {}",
        routes.join(" ")
    )
}

/// Interleaved stereo of a phrase with notes, automation and a bend, rendered in buffers of the
/// sizes that `size` gives.
pub fn phrase(rig: &mut Rig, mut size: impl FnMut() -> usize) -> Vec<f32> {
    let cues: [(Move, usize); 5] = [
        (&|rig| _ = rig.transport(133.0, Some(3.0)), 37),
        (&|rig| _ = rig.down(48), 1501),
        (&|rig| _ = rig.down(67).set("osc1.kp", "0.3").control(0, 64, 127), 2222),
        (&|rig| _ = rig.up(48).set("osc1.artist", "Parabolic").send(bend(0, 999)), 3003),
        (&|rig| _ = rig.set("osc1.kp", "0.1").set("osc1.artist", "Linear"), 4500),
    ];
    let mut audio = Vec::new();
    for (cue, mut frames) in cues {
        cue(rig);
        while frames > 0 {
            let count = size().min(frames);
            let [left, right] = rig.frames(count);
            audio.extend(left.into_iter().zip(right).flat_map(<[f32; 2]>::from));
            frames -= count;
        }
    }
    audio
}

#[test]
fn the_buffer_size_changes_nothing() {
    let want = phrase(&mut Rig::new(&everything()), || 512);
    assert!(peak(&want) > 0.1);
    let mut random = fastrand::Rng::with_seed(2);
    for size in [1, 17, 4096] {
        assert!(phrase(&mut Rig::new(&everything()), || size) == want, "{size}");
    }
    assert!(phrase(&mut Rig::new(&everything()), || random.usize(..40)) == want);
}

#[test]
fn after_a_reset_the_same_audio_comes_again() {
    let mut rig = Rig::new(&everything());
    let first = phrase(&mut rig, || 64);
    rig.engine.reset();
    assert!(phrase(&mut rig, || 4096) == first);
}

#[test]
fn a_song_that_starts_from_silence_plays_alike_each_time_without_a_reset() {
    let mut rig = Rig::new(&format!("{} lfo1.retrigger=off reverb.decay=0.2", everything()));
    let [first, second] = [0.013, 0.777].map(|pause| {
        rig.wait(pause).transport(120.0, Some(0.0));
        let song = [rig.down(60).play(0.2), rig.up(60).down(67).play(0.2), rig.up(67).play(0.1)];
        rig.engine.set_transport(Transport::default());
        assert!(rig.wait(3.0).engine.is_silent());
        song
    });
    assert!(first == second);
}

#[test]
fn starting_the_song_leaves_a_held_note_alone() {
    let sound =
        format!("lfo1.mode=Global lfo1.retrigger=off {}", route(1, "lfo1", "voice.cents", 0.5));
    let [still, started] = [None, Some(0.0)].map(|beats| {
        let mut rig = Rig::new(&sound);
        rig.down(60).wait(0.101).transport(120.0, beats);
        rig.play(0.2)
    });
    assert!(still == started);
}

#[test]
fn pitch_times_and_a_short_latency_hold_at_every_rate() {
    for rate in [22_050.0, 32_000.0, 44_100.0, 48_000.0, 88_200.0, 192_000.0] {
        assert_near(
            cents(frequency(&Rig::at(rate, SINE).down(69).settled(), rate, 0.0), 440.0),
            0.0,
            0.01,
        );
        for factor in [1, 8] {
            let mut rig = Rig::at(
                rate,
                &format!("{CONSTANT} oversampling={factor}x amp.leader=Trapezoid amp.kr=10"),
            );
            assert!(rig.engine.latency() as f32 <= 0.0015 * rate);
            assert_near(
                crossings(&rig.down(60).align().play(0.1), rate, 0.5)[0],
                0.05,
                1.1 / f64::from(rate),
            );
        }
    }
}

#[test]
fn no_jump_of_a_parameter_clicks() {
    // A low triangle through a slow loop has no edges of its own to hide a click behind.
    let base = format!(
        "{TRIANGLE} osc1.kp=0.01 osc2.artist=Sine osc3.artist=Sine chorus.mix=0.3 amp.kp=0.1 {}",
        route(1, "lfo1", "osc1.level", -0.1)
    );
    // The other routes, LFOs and envelopes reach nothing in this patch.
    let in_use = |param: &Param| {
        let owner = param.spec().id.split('.').next().unwrap();
        ["route1", "lfo1"].contains(&owner)
            || !["route", "lfo", "env"].iter().any(|kind| owner.starts_with(kind))
    };
    // A cut of the wave would be a step of up to 1.
    const CLICK: f32 = 0.1;
    let mut faults = Vec::new();
    let mut rig = Rig::new(&base);
    for param in Param::all().filter(in_use) {
        let (spec, (min, max)) = (param.spec(), param.spec().range.bounds());
        let values = match spec.range {
            Range::Choice { names, .. } => {
                (0..names.len().min(6)).map(|index| index as f32).collect()
            }
            _ => vec![min, max],
        };
        for value in values {
            rig.engine.load(&patch(&base));
            rig.engine.reset();
            rig.down(33).wait(0.03).engine.set(param, value);
            let audio = rig.play(0.03);
            if steepest(&audio) < CLICK {
                continue;
            }
            // A value that brings edges of its own, such as noise, must fade them in, and on the
            // way make none much steeper than those that it keeps.
            let lasting = steepest(&rig.play(0.03));
            let onset = steepest(&audio[..rig.engine.latency() + 48]);
            if onset > CLICK.max(lasting / 4.0) || steepest(&audio) > 1.5 * lasting {
                let steps = [onset, steepest(&audio), lasting];
                faults.push(format!("{} to {value}: onset, ramp, after {steps:?}", spec.id));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn init_sounds_as_new_after_every_parameter_was_at_an_extreme() {
    let init = Patch::default();
    let mut fresh = Rig::new("");
    fresh.engine.load(&init);
    let want = fresh.down(60).play(0.1);
    for pick in [|(min, _)| min, |(_, max)| max] as [fn((f32, f32)) -> f32; 2] {
        let mut rig = Rig::new("");
        rig.down(20).down(120).wait(0.01);
        Param::all().for_each(|param| rig.engine.set(param, pick(param.spec().range.bounds())));
        assert!(peak(&rig.wait(0.05).down(60).play(0.05)).is_finite());
        rig.engine.load(&init);
        assert!(rig.up(20).up(60).up(120).wait(0.9).engine.is_silent());
        assert!(rig.down(60).play(0.1) == want);
    }
}

#[test]
fn tails_die_to_exact_zeros_without_subnormal_numbers() {
    // Arithmetic on subnormal numbers is slow on many processors.
    let mut rig = Rig::new(&format!(
        "{STUDY} osc1.kp=0.3 osc1.ki=0.01 amp.kf=20 echo.on=on echo.time=0.3 echo.feedback=0.01 reverb.on=on reverb.decay=0.2"
    ));
    let audio = [rig.down(24).play(0.2), rig.up(24).play(3.0)].concat();
    assert!(!audio.iter().any(|sample| sample.is_subnormal()));
    assert!(rig.engine.is_silent() && peak(&audio[audio.len() - 4800..]) == 0.0);
}
