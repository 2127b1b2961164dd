//! Measurements of audio.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;

/// Half the width of the window's main lobe, in bins.
const LOBE: f64 = 8.0;

pub fn peak(audio: &[f32]) -> f32 {
    audio.iter().fold(
        0.0,
        |peak, sample| if sample.is_nan() { f32::INFINITY } else { sample.abs().max(peak) },
    )
}

pub fn mean(audio: &[f32]) -> f64 {
    audio.iter().map(|&sample| f64::from(sample)).sum::<f64>() / audio.len() as f64
}

pub fn rms(audio: &[f32]) -> f64 {
    (audio.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / audio.len() as f64).sqrt()
}

/// The largest change between two frames.
pub fn steepest(audio: &[f32]) -> f32 {
    difference(audio, &audio[1..])
}

pub fn difference(a: &[f32], b: &[f32]) -> f32 {
    peak(&a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>())
}

pub fn decibels(power: f64) -> f64 {
    10.0 * power.max(1e-30).log10()
}

pub fn cents(got: f64, want: f64) -> f64 {
    1200.0 * (got / want).log2()
}

/// The power of the error over that of `want`, in dB.
pub fn mismatch(got: &[f64], want: &[f64]) -> f64 {
    let error: f64 = got.iter().zip(want).map(|(got, want)| (got - want).powi(2)).sum();
    decibels(error / want.iter().map(|want| want * want).sum::<f64>())
}

/// When `audio` rises through `level`, in seconds.
pub fn crossings(audio: &[f32], rate: f32, level: f32) -> Vec<f64> {
    let rising =
        audio.windows(2).enumerate().filter(|(_, pair)| pair[0] < level && pair[1] >= level);
    rising
        .map(|(at, pair)| {
            (at as f64 + f64::from((level - pair[0]) / (pair[1] - pair[0]))) / f64::from(rate)
        })
        .collect()
}

/// How often `audio` rises through `level`, per second.
pub fn frequency(audio: &[f32], rate: f32, level: f32) -> f64 {
    let times = crossings(audio, rate, level);
    (times.len() - 1) as f64 / (times[times.len() - 1] - times[0])
}

/// Power in each bin. A sine of amplitude `a` sums to `a²`.
pub struct Spectrum {
    power: Vec<f64>,
    /// Hz per bin.
    spacing: f64,
}

impl Spectrum {
    pub fn new(audio: &[f32], rate: f32) -> Self {
        // The seven-term Blackman-Harris window, whose side lobes lie under -180 dB.
        const TERMS: [f64; 7] = [
            0.27105140069342,
            -0.43329793923448,
            0.21812299954311,
            -0.06592544638803,
            0.01081174209837,
            -0.00077658482522,
            0.00001388721735,
        ];
        let length = audio.len() as f64;
        let window = |at: usize| {
            TERMS
                .iter()
                .zip(0..)
                .map(|(term, k)| term * (TAU * f64::from(k) * at as f64 / length).cos())
                .sum::<f64>()
        };
        let mut input: Vec<f64> =
            audio.iter().enumerate().map(|(at, &sample)| f64::from(sample) * window(at)).collect();
        let energy =
            length * (TERMS[0].powi(2) + TERMS.iter().map(|term| term * term).sum::<f64>()) / 2.0;
        let transform = RealFftPlanner::new().plan_fft_forward(audio.len());
        let mut bins = transform.make_output_vec();
        transform.process(&mut input, &mut bins).unwrap();
        Self {
            power: bins.iter().map(|bin| 4.0 * bin.norm_sqr() / (length * energy)).collect(),
            spacing: f64::from(rate) / length,
        }
    }

    fn bins(&self, low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
        let range = (low / self.spacing).ceil() as usize
            ..=((high / self.spacing) as usize).min(self.power.len() - 1);
        range.map(|bin| (bin as f64 * self.spacing, self.power[bin]))
    }

    pub fn band(&self, low: f64, high: f64) -> f64 {
        self.bins(low, high).map(|(_, power)| power).sum()
    }

    pub fn amplitude(&self, hertz: f64) -> f64 {
        self.band(hertz - LOBE * self.spacing, hertz + LOBE * self.spacing).sqrt()
    }

    /// Up to 16 kHz.
    pub fn harmonics(&self, fundamental: f64) -> Vec<f64> {
        (1..=(16_000.0 / fundamental) as u32)
            .map(|order| self.amplitude(fundamental * f64::from(order)))
            .collect()
    }

    /// The frequency of the strongest partial in a band.
    pub fn strongest(&self, low: f64, high: f64) -> f64 {
        let (top, _) = self.bins(low, high).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        let lobe = || self.bins(top - LOBE * self.spacing, top + LOBE * self.spacing);
        lobe().map(|(hertz, power)| hertz * power).sum::<f64>()
            / lobe().map(|(_, power)| power).sum::<f64>()
    }

    /// From 20 Hz to 20 kHz, the power away from the `expected` partials over that on them, in dB.
    pub fn impurity(&self, distance_to_expected: impl Fn(f64) -> f64) -> f64 {
        let (mut on, mut off) = (0.0, 0.0);
        for (hertz, power) in self.bins(20.0, 20_000.0) {
            *(if distance_to_expected(hertz) <= LOBE * self.spacing {
                &mut on
            } else {
                &mut off
            }) += power;
        }
        decibels(off / on)
    }

    pub fn aliasing(&self, fundamental: f64) -> f64 {
        self.impurity(|hertz| from_multiple(hertz, fundamental))
    }
}

/// How far `hertz` is from a multiple of `fundamental`.
pub fn from_multiple(hertz: f64, fundamental: f64) -> f64 {
    (hertz - (hertz / fundamental).round() * fundamental).abs()
}
