//! Random patches, routes and events give only finite, bounded audio and voices that end.

use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use setpoint::engine::{Address, Engine, Event, Expression, Note, Transport};
use setpoint::patch::choices::{Choice, Source};
use setpoint::patch::{P, Param, Patch};

use crate::meters::peak;

/// A proptest configuration with the same cases on every run. `PROPTEST_RNG_SEED` and
/// `PROPTEST_CASES` ask for others.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn any_param(random: &mut Rng) -> Param {
    Param::from_index(random.usize(..Param::all().len())).unwrap()
}

/// A random value, often at an end of the range, where faults are likeliest.
fn any_value(param: Param, random: &mut Rng) -> f32 {
    param.spec().range.plain(random.f32() * 1.4 - 0.2)
}

/// A random patch, with routes that often feed back into their own sources.
pub fn patch_from(random: &mut Rng) -> Patch {
    let mut patch = Patch::default();
    let share = random.f32();
    for param in Param::all() {
        if random.f32() < share {
            patch.set(param, any_value(param, random));
        }
    }
    let cyclic = [
        P.lfo[0].rate,
        P.lfo[1].pids.gains.ki,
        P.env[0].kr,
        P.env[1].gains.ki,
        P.macros[0],
        P.routes[0].amount,
    ];
    for route in &P.routes[..random.usize(..=P.routes.len())] {
        let target = if random.u8(..4) == 0 {
            cyclic[random.usize(..cyclic.len())]
        } else {
            any_param(random)
        };
        patch.set(route.target, target.as_target().unwrap_or(0.0));
        patch.set(route.source, random.usize(..Source::ALL.len()) as f32);
        patch.set(route.amount, any_value(route.amount, random));
    }
    patch
}

/// Sends one random event and renders up to 100 frames. Returns their peak.
pub fn step(engine: &mut Engine, random: &mut Rng) -> f32 {
    let note = Note {
        id: random.bool().then(|| random.i32(..4)),
        channel: random.u8(..3),
        key: random.u8(..8) * 18,
    };
    let address = Address { key: random.bool().then_some(note.key), ..note.into() };
    let (channel, param) = (note.channel, any_param(random));
    let value = [random.f32(), random.f32(), random.f32() * 400.0 - 200.0, f32::NAN, f32::INFINITY]
        [random.usize(..5)];
    let expressions = [
        Expression::Pressure,
        Expression::Timbre,
        Expression::Tuning,
        Expression::Volume,
        Expression::Pan,
    ];
    match random.u8(..14) {
        0..4 => engine.send(Event::NoteOn { note, velocity: value }),
        4..6 => engine.send(Event::NoteOff { address, velocity: value }),
        6 => engine.send(Event::Choke(address)),
        7 => engine.send(Event::Expression(address, expressions[random.usize(..5)](value))),
        8 => engine.send(Event::Expression(address, Expression::Offset(param, value))),
        9 => engine.send(Event::Bend { channel, value: random.u16(..) }),
        10 => {
            let number = [1, 6, 38, 64, 66, 74, 100, 101, 120, 121, 123][random.usize(..11)];
            engine.send(Event::Controller {
                channel,
                number,
                value: [0, 6, random.u8(..)][random.usize(..3)],
            });
        }
        11 => engine.set_transport(Transport {
            tempo: f64::from(value) * 200.0,
            beats: random.bool().then_some(value.into()),
        }),
        _ if param == P.main.limiter => {}
        _ => engine.set(param, if random.bool() { any_value(param, random) } else { value }),
    }
    let (mut audio, frames) = ([[0.0; 100]; 2], random.usize(..100));
    let [left, right] = &mut audio;
    engine.process(&mut left[..frames], &mut right[..frames]);
    peak(audio.as_flattened())
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_playing_gives_bounded_audio_and_voices_that_end(seed: u64) {
        let random = &mut Rng::with_seed(seed);
        let rate = [8000.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0][random.usize(..5)];
        let mut patch = patch_from(random);
        patch.set(P.main.polyphony, random.u8(1..6).into());
        patch.set(P.main.limiter, 1.0);
        let mut engine = Engine::new(rate, &patch);
        for _ in 0..200 {
            let peak = step(&mut engine, random);
            prop_assert!(peak <= 1.0, "a peak of {}", peak);
        }
        // Whatever the gains, a fast release and a short tail must end every voice.
        for (param, value) in [(P.env[0].kf, 2000.0), (P.env[0].release, 0.005), (P.env[0].tail, 0.01)] {
            engine.set(param, value);
            for route in P.routes.iter().filter(|route| Param::from_target(patch[route.target]) == Some(param)) {
                engine.set(route.source, 0.0);
            }
            engine.send(Event::Expression(Address::default(), Expression::Offset(param, 0.0)));
        }
        for (channel, number) in (0..3).flat_map(|channel| [(channel, 121), (channel, 123)]) {
            engine.send(Event::Controller { channel, number, value: 0 });
        }
        let (mut left, mut right) = (vec![0.0; rate as usize * 2 / 5], vec![0.0; rate as usize * 2 / 5]);
        engine.process(&mut left, &mut right);
        prop_assert!(peak(&left).max(peak(&right)) <= 1.0);
        prop_assert_eq!(engine.voices(), 0);
    }
}
