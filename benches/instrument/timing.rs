//! Times each block of a performance.

use std::time::Instant;

use setpoint::engine::{Address, Engine, Event, Note};
use setpoint::patch::Patch;

use crate::cue::Cue;
use crate::daw::{Daw, RATE};

const REPEATS: usize = 5;

/// The nanoseconds that each block of `size` frames takes. `score` holds each block's cues.
pub fn times(size: usize, score: &[Vec<Cue>]) -> Vec<f64> {
    let mut times = vec![f64::MAX; score.len()];
    let (mut left, mut right) = (vec![0.0; size], vec![0.0; size]);
    for _ in 0..REPEATS {
        let mut daw = Daw::new();
        let track = daw.track();
        for (time, cues) in times.iter_mut().zip(score) {
            cues.iter().for_each(|&cue| track.cue(0, cue));
            let start = Instant::now();
            track.process(&mut left, &mut right);
            *time = time.min(start.elapsed().as_nanos() as f64);
        }
    }
    times
}

/// The voices in each block, fading ones included. A host cannot see them, so an engine counts.
pub fn voice_counts(size: usize, score: &[Vec<Cue>]) -> Vec<usize> {
    let mut engine = Engine::new(RATE as f32, &Patch::default());
    let (mut left, mut right) = (vec![0.0; size], vec![0.0; size]);
    let count = |cues: &Vec<Cue>| {
        for &cue in cues {
            match cue {
                Cue::Set(param, value) => engine.set(param, value),
                Cue::On(at, velocity) => {
                    let (channel, key) = (at.raw_channel() as u8, at.raw_key() as u8);
                    let note = Note { id: None, channel, key };
                    engine.send(Event::NoteOn { note, velocity: velocity as f32 });
                }
                Cue::Off(_) => {
                    engine.send(Event::NoteOff { address: Address::default(), velocity: 0.5 });
                }
                _ => unreachable!("the scores only set parameters, press keys and lift them all"),
            }
        }
        let voices = engine.voices();
        engine.process(&mut left, &mut right);
        voices
    };
    score.iter().map(count).collect()
}
