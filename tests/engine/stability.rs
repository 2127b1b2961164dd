//! The stability boundary, the guard, and the mapping of gains between rates.

use proptest::prelude::*;
use setpoint::dsp::gains::{Gains, Response};

use crate::random::seeded;

/// Whether the linear loop's impulse response grows.
fn diverges(Gains { kp, ki, kd }: Gains) -> bool {
    let [kp, ki, kd] = [kp, ki, kd].map(f64::from);
    let (mut y, mut integral, mut previous) = (1.0, 0.0, 0.0);
    (0..20_000).any(|_| {
        let error: f64 = -y;
        integral += error;
        y += kp * error + ki * integral + kd * (error - previous);
        previous = error;
        y.abs() > 1e4
    })
}

fn gains() -> impl Strategy<Value = Gains> {
    let gain = || prop_oneof![1 => Just(0.0), 4 => 0.0..=1.0f32, 2 => (-6.0..0.0f32).prop_map(|power| 10f32.powf(power))];
    (gain(), gain(), gain()).prop_map(|(kp, ki, kd)| Gains { kp, ki, kd })
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn the_loop_is_stable_exactly_below_a_load_of_four(gains in gains()) {
        prop_assume!((gains.load() - 4.0).abs() > 0.01);
        prop_assert_eq!(diverges(gains), gains.load() > 4.0);
        prop_assert_eq!(gains.response(1000.0) == Response::Unstable, gains.load() > 4.0);
    }

    #[test]
    fn guarded_gains_are_stable_at_any_rate(gains in gains(), octaves in -8.0..8.0f32) {
        prop_assert!(!diverges(gains.guarded()));
        prop_assert!(!diverges(gains.guarded().at_rate(octaves.exp2())));
    }

    #[test]
    fn the_guard_is_continuous_and_leaves_safe_gains_alone(gains in gains()) {
        // The knee is smooth, so just above it the change is finer than an f32 can show.
        if !(3.600_01..3.601).contains(&gains.load()) {
            prop_assert_eq!(gains.guarded() == gains, gains.load() < 3.601);
        }
        let (here, near) = (gains.guarded(), Gains { kd: gains.kd + 1e-3, ..gains }.guarded());
        prop_assert!((here.kp - near.kp).abs() + (here.ki - near.ki).abs() + (here.kd - near.kd).abs() < 5e-3);
    }
}

#[test]
fn responses_are_named_in_musical_terms() {
    let response = |kp, ki| Gains { kp, ki, kd: 0.0 }.response(176_400.0);
    assert!(
        matches!(response(0.01, 0.0), Response::Smooth { corner_hz } if (corner_hz - 282.0).abs() < 1.0)
    );
    assert!(
        matches!(response(0.0, 0.001), Response::Ringing { ring_hz, damping } if (ring_hz - 888.0).abs() < 1.0 && damping < 1e-6)
    );
    assert_eq!(response(0.0, 0.0), Response::Adrift);
}
