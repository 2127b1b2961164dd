//! A compact description of stereo audio at 48 kHz: the level in each band at each moment.

#![allow(dead_code, reason = "each test binary uses a part of this file")]

use std::fmt;
use std::sync::LazyLock;

use super::spectrum::{Analyser, Window, decibels};

pub const RATE: f32 = 48_000.0;
/// The length of the audio, about two seconds.
pub const FRAMES: usize = MOMENTS * MOMENT;

const MOMENTS: usize = 12;
const MOMENT: usize = 8192;
/// Each moment averages FFTs of this length that overlap by half, so every frame counts.
const FFT: usize = 4096;
/// In Hz. The first band holds DC.
const EDGES: [f64; 15] =
    [0.0, 60.0, 120.0, 180.0, 270.0, 400.0, 600.0, 900.0, 1350.0, 2e3, 3e3, 4.5e3, 7e3, 11e3, 20e3];
const BANDS: usize = EDGES.len() - 1;

/// Levels fade out of a comparison this many dB under the loudest of their moment, and under the
/// loudest of all. Aliasing and rounding noise lie lower.
const MOMENT_RANGE: f64 = 40.0;
const TOTAL_RANGE: f64 = 65.0;

/// The most that a sound may drift from its recording.
pub const TOLERANCE: Drift = Drift { mean: 0.1, worst: 0.5, at: (0, 0) };

/// A row for each moment: the left bands, the right bands, then the level of left minus right,
/// which shows the phase between the channels. Levels are tenths of a dB under a full-scale sine.
#[derive(Clone, PartialEq)]
pub struct Fingerprint(Vec<Vec<i32>>);

/// How far two fingerprints are apart, in dB.
#[derive(Clone, Copy, Default)]
pub struct Drift {
    /// Over the levels that can be heard.
    pub mean: f64,
    /// In any one band at any one moment.
    pub worst: f64,
    /// The row and the column of the worst.
    at: (usize, usize),
}

impl Fingerprint {
    pub fn new([left, right]: &[Vec<f32>; 2]) -> Self {
        static ANALYSER: LazyLock<Analyser> = LazyLock::new(|| Analyser::new(FFT, Window::Hann));
        assert!(left.len() == FRAMES && right.len() == FRAMES);
        assert!(left.iter().chain(right).all(|sample| sample.is_finite()));
        let padded = [left, right].map(|channel| [&[0.0; FFT / 2], &channel[..]].concat());
        let row = |start: usize| {
            let mut powers = vec![0.0; 2 * BANDS];
            let hops = (start..start + MOMENT).step_by(FFT / 2);
            for (channel, powers) in padded.iter().zip(powers.chunks_mut(BANDS)) {
                for hop in hops.clone() {
                    let spectrum = ANALYSER.spectrum(&channel[hop..hop + FFT], RATE);
                    for (power, edges) in powers.iter_mut().zip(EDGES.windows(2)) {
                        *power += spectrum.band(edges[0], edges[1]) / hops.len() as f64;
                    }
                }
            }
            let side = (start..start + MOMENT).map(|at| f64::from(left[at] - right[at]).powi(2));
            powers.push(side.sum::<f64>() / (2 * MOMENT) as f64);
            powers
                .iter()
                .map(|&power| (-10.0 * decibels(power)).round().min(999.0) as i32)
                .collect()
        };
        Self((0..FRAMES).step_by(MOMENT).map(row).collect())
    }

    /// The loudest level, in dB.
    pub fn loudest(&self) -> f64 {
        self.0.iter().map(|row| loudest(row)).fold(f64::MIN, f64::max)
    }

    pub fn drift_from(&self, recorded: &Self) -> Drift {
        let power = |decibels: f64| 10f64.powf(decibels / 10.0);
        let (mut drift, mut audible) = (Drift::default(), 0);
        for (moment, (new, old)) in self.0.iter().zip(&recorded.0).enumerate() {
            let floor = power((loudest(old) - MOMENT_RANGE).max(recorded.loudest() - TOTAL_RANGE));
            for (column, (&new, &old)) in new.iter().zip(old).enumerate() {
                let [new, old] = [new, old].map(|level| power(f64::from(level) / -10.0));
                let change = decibels((new + floor) / (old + floor)).abs();
                if new.max(old) > floor {
                    (drift.mean, audible) = (drift.mean + change, audible + 1);
                }
                if change > drift.worst {
                    (drift.worst, drift.at) = (change, (moment, column));
                }
            }
        }
        Drift { mean: drift.mean / f64::from(audible), ..drift }
    }

    /// The fingerprint as it is stored: its name, its rows and an empty line.
    pub fn to_text(&self, name: &str) -> String {
        let line = |row: &Vec<i32>| row.iter().map(i32::to_string).collect::<Vec<_>>().join(" ");
        format!("{name}\n{}\n\n", self.0.iter().map(line).collect::<Vec<_>>().join("\n"))
    }

    /// The names and the fingerprints in a `.fingerprints` file.
    pub fn parse_all(text: &str) -> Vec<(String, Self)> {
        let parse = |entry: &str| {
            let (name, rows) = entry.split_once('\n').unwrap();
            let row = |line: &str| line.split(' ').map(|level| level.parse().unwrap()).collect();
            let rows: Vec<Vec<i32>> = rows.lines().map(row).collect();
            assert!(rows.len() == MOMENTS && rows.iter().all(|row| row.len() == 2 * BANDS + 1));
            (name.to_owned(), Self(rows))
        };
        text.split_terminator("\n\n").map(parse).collect()
    }
}

fn loudest(row: &[i32]) -> f64 {
    f64::from(*row.iter().min().unwrap()) / -10.0
}

impl Drift {
    /// The larger of the two measures as a share of its tolerance: up to 1 is the same sound.
    pub fn share_of_tolerance(self) -> f64 {
        (self.mean / TOLERANCE.mean).max(self.worst / TOLERANCE.worst)
    }

    pub fn is_tolerable(self) -> bool {
        self.share_of_tolerance() <= 1.0
    }
}

impl fmt::Display for Drift {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (Self { mean, worst, at: (moment, column) }, band) = (*self, self.at.1 % BANDS);
        let seconds = (moment * MOMENT) as f32 / RATE;
        write!(f, "mean {mean:.3} dB, worst {worst:.2} dB from {seconds:.2} s, ")?;
        match ["left", "right"].get(column / BANDS) {
            Some(channel) => write!(f, "{channel}, {} to {} Hz", EDGES[band], EDGES[band + 1]),
            None => write!(f, "left minus right"),
        }
    }
}
