//! Any combination of the plant's settings is finite, and ends.

use fastrand::Rng;
use proptest::prelude::*;
use setpoint::engine::Engine;

use crate::meters::peak;
use crate::random::seeded;
use crate::rig::*;

const SETTINGS: [&str; 18] = [
    "artist",
    "kp",
    "ki",
    "kd",
    "guard",
    "integral_limit",
    "headroom",
    "keytrack",
    "ratio",
    "unison",
    "shift",
    "tap",
    "cascade",
    "slew",
    "stiction",
    "burst",
    "recycle",
    "decay",
];

/// Moves a `share` of the oscillators' settings, half of them to an end of their range.
fn shake(engine: &mut Engine, random: &mut Rng, share: f32) {
    for (osc, name) in (1..=3).flat_map(|osc| SETTINGS.map(|name| (osc, name))) {
        if random.f32() >= share || (osc, name) == (3, "cascade") {
            continue;
        }
        let param = param(&format!("osc{osc}.{name}"));
        let value = param.spec().range.plain(random.f32() * 2.0 - 0.5);
        engine.set(param, if name == "recycle" { random.u8(..3).into() } else { value });
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_plant_is_bounded_without_the_limiter_and_ends_after_key_up(seed: u64) {
        let random = &mut Rng::with_seed(seed);
        let rate = [8000.0, 44_100.0, 96_000.0][random.usize(..3)];
        let (factor, fm) = (1 << random.u8(..4), random.u8(..2) * 5);
        let mut rig = Rig::at(rate, &format!("osc2.level=1 osc3.level=1 osc1.fm={fm} oversampling={factor}x"));
        shake(&mut rig.engine, random, 1.0);
        let key = [0, 28, 60, 127][random.usize(..4)];
        rig.down(key);
        for _ in 0..4 {
            // The error tap is the largest signal: a cascade's swing on top of a howling string's.
            let peak = peak(&rig.play(0.025));
            prop_assert!(peak < 1000.0, "a peak of {}", peak);
            shake(&mut rig.engine, random, 0.15);
        }
        prop_assert_eq!(peak(&rig.up(key).wait(0.04).play(0.005)), 0.0);
        prop_assert_eq!(rig.engine.voices(), 0);
    }
}
