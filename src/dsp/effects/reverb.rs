//! A feedback network of sixteen delays, behind four all-pass diffusers on each side.

use std::array;

use super::delay::CrossfadingDelay;
use super::{Blend, DENORMAL_GUARD, Effect, SILENT, Stereo, one_pole_coefficient, peak};
use crate::dsp::{MAX_FRAMES, ease};

const LINES: usize = 16;
/// The delays at full size, in milliseconds. They share no small ratio, so echoes do not pile up.
const LENGTHS: [f32; LINES] = [
    41.3, 103.9, 59.9, 86.3, 47.9, 121.1, 68.3, 97.7, 112.3, 44.3, 91.1, 55.7, 131.3, 51.1, 79.7,
    73.1,
];
const DIFFUSERS: [[f32; 4]; 2] = [[2.93, 4.79, 8.11, 13.07], [3.31, 5.23, 7.43, 12.37]];
const DIFFUSION: f32 = 0.65;
const LONGEST: f32 = 0.135;
const LONGEST_PREDELAY: f32 = 0.25;
/// Damping shortens the decay above about this frequency.
const CROSSOVER: f32 = 3500.0;

#[derive(Clone, Copy, PartialEq)]
pub struct ReverbSettings {
    /// Seconds to fall by 60 dB.
    pub decay: f32,
    pub size: f32,
    pub damping: f32,
    pub predelay: f32,
}

/// The delay and the gains of each line, worked out from the settings.
#[derive(Clone, Copy)]
pub struct Room {
    settings: ReverbSettings,
    /// Each line's delay, in frames.
    pub ages: [usize; LINES],
    /// The gain of one pass, below and above the crossover.
    pub bass: [f32; LINES],
    pub treble: [f32; LINES],
    input: f32,
}

impl Room {
    pub fn new(settings: ReverbSettings, sample_rate: f32) -> Self {
        let seconds = LENGTHS.map(|length| length / 1000.0 * (0.2 + 0.8 * settings.size));
        let pass = |decay: f32| seconds.map(|seconds| (-1000f32.ln() * seconds / decay).exp());
        let bass = pass(settings.decay);
        // The input's power equals the power lost in one pass, so the level barely depends on the
        // decay.
        let lost = 1.0 - bass.iter().map(|gain| gain * gain).sum::<f32>() / LINES as f32;
        Self {
            settings,
            ages: seconds.map(|seconds| (seconds * sample_rate) as usize),
            bass,
            treble: pass(settings.decay / (1.0 + 9.0 * settings.damping * settings.damping)),
            input: (lost * 2.0 / LINES as f32).sqrt(),
        }
    }
}

pub struct Reverb {
    sample_rate: f32,
    frames: usize,
    crossover: f32,
    predelays: [CrossfadingDelay; 2],
    diffusers: [[CrossfadingDelay; 4]; 2],
    lines: [CrossfadingDelay; LINES],
    filters: [f32; LINES],
    room: Option<Room>,
}

impl Reverb {
    fn smoothed_room(&mut self, wanted: &ReverbSettings) -> Room {
        let room = match self.room {
            Some(room) if room.settings == *wanted => room,
            Some(Room { settings: now, .. }) => {
                let coefficient = self.frames as f32 / self.sample_rate / 0.03;
                let (decay, size) = (
                    ease(now.decay, wanted.decay, coefficient),
                    ease(now.size, wanted.size, coefficient),
                );
                let damping = ease(now.damping, wanted.damping, coefficient);
                Room::new(ReverbSettings { decay, size, damping, ..*wanted }, self.sample_rate)
            }
            None => Room::new(*wanted, self.sample_rate),
        };
        *self.room.insert(room)
    }

    fn diffuse(&mut self, predelay: f32, dry: &Stereo) -> Stereo {
        let mut sides = SILENT;
        for (side, signal) in sides.iter_mut().enumerate() {
            self.predelays[side].write(&dry[side][..self.frames]);
            self.predelays[side].read(
                (predelay * self.sample_rate) as usize + self.frames,
                &mut signal[..self.frames],
            );
            for (diffuser, length) in self.diffusers[side].iter_mut().zip(DIFFUSERS[side]) {
                let mut held = [0.0; MAX_FRAMES];
                diffuser
                    .read((length / 1000.0 * self.sample_rate) as usize, &mut held[..self.frames]);
                for (signal, held) in signal.iter_mut().zip(&mut held) {
                    let fed = *signal + DIFFUSION * *held + DENORMAL_GUARD;
                    (*signal, *held) = (*held - DIFFUSION * fed, fed);
                }
                diffuser.write(&held[..self.frames]);
            }
        }
        sides
    }
}

impl Effect for Reverb {
    type Settings = ReverbSettings;
    const BLEND: Blend = Blend::EqualPower;

    fn new(sample_rate: f32, frames: usize) -> Self {
        Self {
            sample_rate,
            frames,
            crossover: one_pole_coefficient(CROSSOVER, sample_rate),
            predelays: array::from_fn(|_| CrossfadingDelay::new(LONGEST_PREDELAY, sample_rate)),
            diffusers: DIFFUSERS
                .map(|side| side.map(|length| CrossfadingDelay::new(length / 1000.0, sample_rate))),
            lines: LENGTHS.map(|length| CrossfadingDelay::new(length / 1000.0, sample_rate)),
            filters: [0.0; LINES],
            room: None,
        }
    }

    fn clear(&mut self) {
        self.predelays
            .iter_mut()
            .chain(self.diffusers.as_flattened_mut())
            .chain(&mut self.lines)
            .for_each(CrossfadingDelay::clear);
        (self.filters, self.room) = ([0.0; LINES], None);
    }

    fn process(&mut self, settings: &ReverbSettings, dry: &Stereo) -> (Stereo, f32) {
        let room = self.smoothed_room(settings);
        let input = self.diffuse(settings.predelay, dry);
        let (mut blocks, mut wet) = ([[0.0; MAX_FRAMES]; LINES], SILENT);
        for (index, (line, block)) in self.lines.iter_mut().zip(&mut blocks).enumerate() {
            line.read(room.ages[index], &mut block[..self.frames]);
            let sign = if index & 4 == 0 { 1.0 } else { -1.0 };
            wet[index / 2 % 2]
                .iter_mut()
                .zip(&*block)
                .for_each(|(wet, frame)| *wet += sign * frame);
        }
        // Frame by frame, so that the sixteen filters run side by side.
        for frame in 0..self.frames.min(MAX_FRAMES) {
            for (index, (block, low)) in blocks.iter_mut().zip(&mut self.filters).enumerate() {
                *low += (block[frame] - *low) * self.crossover;
                block[frame] = *low * room.bass[index] + (block[frame] - *low) * room.treble[index];
            }
        }
        hadamard(&mut blocks);
        for (index, (line, block)) in self.lines.iter_mut().zip(&mut blocks).enumerate() {
            let gain = if index.count_ones() % 3 == 1 { -room.input } else { room.input };
            block
                .iter_mut()
                .zip(&input[index % 2])
                .for_each(|(frame, input)| *frame = *frame / 4.0 + input * gain);
            line.write(&block[..self.frames]);
        }
        (wet, dry.iter().chain(&wet).map(peak).fold(0.0, f32::max))
    }

    fn memory(settings: &ReverbSettings) -> f32 {
        settings.predelay + LONGEST
    }

    fn tail(settings: &ReverbSettings) -> f32 {
        // From a loud 20 dB down to -120 dB. The diffusers ring for half a second of their own.
        settings.decay * 140.0 / 60.0 + Self::memory(settings) * 2.0 + 0.5
    }
}

/// The Hadamard transform across the lines: each line feeds all, with a gain of four.
fn hadamard(blocks: &mut [[f32; MAX_FRAMES]; LINES]) {
    for span in [1, 2, 4, 8] {
        for pair in blocks.chunks_exact_mut(2 * span) {
            let (first, second) = pair.split_at_mut(span);
            for (a, b) in first.as_flattened_mut().iter_mut().zip(second.as_flattened_mut()) {
                (*a, *b) = (*a + *b, *a - *b);
            }
        }
    }
}
