//! Playing the sound that the editor has made, to measure it.

use setpoint::engine::{Engine, Event};
use setpoint::patch::Patch;

use crate::mock::RATE;
use crate::spectrum::{Spectrum, decibels};

/// The left and right output for `key`, held for `seconds`.
pub fn hold(patch: &Patch, key: u8, seconds: f32) -> [Vec<f32>; 2] {
    let mut engine = Engine::new(RATE, patch);
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; (seconds * RATE) as usize]);
    engine.send(Event::key_down(key, 0.8));
    engine.process(&mut left, &mut right);
    [left, right]
}

/// The spectrum of `seconds` of `audio`, from the time `start`.
pub fn spectrum(audio: &[f32], start: f32, seconds: f32) -> Spectrum {
    Spectrum::new(&audio[(start * RATE) as usize..][..(seconds * RATE) as usize], RATE)
}

/// The mean power in dB of `seconds` of `audio`, from the time `start`.
pub fn level(audio: &[f32], start: f32, seconds: f32) -> f64 {
    let part = &audio[(start * RATE) as usize..][..(seconds * RATE) as usize];
    decibels(part.iter().map(|&x| f64::from(x * x)).sum::<f64>() / part.len() as f64)
}

/// For each harmonic of an A2 at the time `start`: its frequency, and its dB above Init's.
pub fn gains_over_init(patch: &Patch, start: f32) -> Vec<(f64, f64)> {
    let [own, init] = [patch, &Patch::default()]
        .map(|patch| spectrum(&hold(patch, 45, start + 0.16)[0], start, 0.15).harmonics(110.0));
    let gain = |((own, init), order): ((f64, f64), u8)| {
        (110.0 * f64::from(order), 2.0 * decibels(own / init))
    };
    own.into_iter().zip(init).zip(1..).map(gain).collect()
}

/// The frequency of the harmonic that is raised most over Init's, and by how many dB more than the
/// fundamental.
pub fn peak(patch: &Patch, start: f32) -> (f64, f64) {
    let gains = gains_over_init(patch, start);
    let (hertz, top) = gains.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    (hertz, top - gains[0].1)
}
