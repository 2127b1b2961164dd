//! First guesses that the estimator can fit, read off the recording's spectrum and loudness.

use std::f32::consts::TAU;

use fastrand::Rng;
use realfft::num_complex::Complex32;

use super::partials::{self, Series};
use super::variables::RELEASE_RATES;
use crate::dsp::artist::{Artist, MAX_POINTS};
use crate::dsp::leader::TIME_CONSTANTS;
use crate::matching::analysis::{Spectrum, Target};
use crate::matching::import::copy_wave;
use crate::matching::least_squares::minimise;
use crate::matching::magnitudes::{Magnitudes, wave_variables};
use crate::matching::spectrogram::HIGHEST;
use crate::matching::wave::{self, LoopResponse};
use crate::matching::workers::Stopped;
use crate::matching::{instrument, routes};
use crate::patch::choices::Source;
use crate::patch::table::OSCILLATORS;
use crate::patch::{P, Param, Patch};

/// The level of the loudest oscillator, which leaves a fit room to raise it.
const LOUDEST: f32 = 0.25;

/// The oscillators' roles in a starting patch. Those left without a wave play noise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// This many waves at the note's pitch.
    Harmonic(usize),
    /// This many waves at the pitches that suit the partials.
    Partials(usize),
    /// A sawtooth whose loop is a swept low-pass filter.
    Subtractive,
}

impl Layout {
    /// The layouts in the order in which they are tried, over and over.
    pub fn for_target(target: &Target) -> &'static [Self] {
        use Layout::{Harmonic, Partials, Subtractive};
        match target.cents {
            Some(_) => &[
                Harmonic(2),
                Partials(3),
                Partials(2),
                Harmonic(3),
                Harmonic(2),
                Subtractive,
                Harmonic(2),
                Partials(2),
                Harmonic(1),
                Partials(3),
                Harmonic(2),
                Partials(2),
            ],
            None => &[Partials(1), Partials(0), Partials(2), Partials(3)],
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Harmonic(OSCILLATORS) => "Three waves",
            Self::Harmonic(_) => "Waves and noise",
            Self::Partials(0) => "Noise",
            Self::Partials(OSCILLATORS) => "Partials",
            Self::Partials(_) => "Partials and noise",
            Self::Subtractive => "Filtered saw",
        }
    }
}

/// A patch in the recording's tuning and with its envelopes, but with no oscillator in the mix. Env 2
/// is for slow changes of timbre, and Env 3 for the attack.
pub fn silent(target: &Target, rng: &mut Rng) -> Patch {
    let mut patch = instrument::blank();
    patch.set(P.osc[0].level, 0.0);
    patch.set(P.voice.cents, target.tuning());
    let [amp, slow, quick] = &P.env;
    let rise = (1.5 / target.attack.max(0.002)).clamp(3.0, 1000.0);
    // If the recording has no release, guess one a little faster than its decay.
    let guessed_release = target.decay_rate.map_or(12.0, |rate| (1.5 * rate).clamp(5.0, 40.0));
    let release =
        target.release_rate.unwrap_or(guessed_release).clamp(RELEASE_RATES[0], RELEASE_RATES[1]);
    let life = target.decay_rate.map_or(target.hold.max(0.1), |rate| TIME_CONSTANTS / rate);
    let mut vary = |value: f32| value * (2.0 * rng.f32() - 1.0).exp();
    let settings = match target.decay_rate {
        Some(_) => [[rise, 1.3 * life, 0.0], [rise, vary(0.3 * life.min(5.0)), 0.0]],
        None => [[rise, 0.5 * life, 0.85], [vary(0.4 * rise).max(3.0), vary(0.4 * life), 0.7]],
    };
    let attack = [(2.0 * rise).clamp(40.0, 2000.0), vary(0.12).min(0.3 * life), 0.0];
    for (env, [kr, decay, sustain]) in [(amp, settings[0]), (slow, settings[1]), (quick, attack)] {
        patch.set(env.kr, kr);
        patch.set(env.decay, decay);
        patch.set(env.sustain, sustain);
        patch.set(env.kf, if sustain == 0.0 { TIME_CONSTANTS / decay } else { 0.3 * release });
    }
    patch.set(amp.kf, release);
    if let Some(vibrato) = target.vibrato {
        patch.set(P.lfo[0].rate, vibrato.rate);
        patch.set(P.lfo[0].pids.phase, 360.0 * vibrato.phase);
        patch.set(P.lfo[0].fade, 0.15);
        routes::connect(&mut patch, Source::Lfo(0), P.voice.cents, vibrato.depth / 200.0);
    }
    patch
}

pub fn start(target: &Target, layout: Layout, rng: &mut Rng) -> Result<Patch, Stopped> {
    let mut patch = silent(target, rng);
    let whole = Series { ratio: 1.0, partials: usize::MAX };
    let tones = match layout {
        Layout::Harmonic(count) => vec![whole; count],
        Layout::Partials(count) => {
            let mut series = partials::series(target, count, rng);
            series.resize(if target.cents.is_some() { count } else { series.len() }, whole);
            series
        }
        Layout::Subtractive => Vec::new(),
    };
    // Waves at the same pitch split the harmonics as a crossover does, first at this harmonic.
    let crossover = 2.0 * (2.0 * rng.f32()).exp();
    let mut levels = Vec::new();
    for (index, tone) in tones.iter().enumerate() {
        let same = |others: &[Series]| others.iter().filter(|it| it.ratio == tone.ratio).count();
        let (earlier, later) = (same(&tones[..index]), same(&tones[index + 1..]));
        let band_gain = |k: f32| {
            let below =
                |nth: usize| (1.0 + (k / crossover / 2.5f32.powi(nth as i32)).powi(4)).recip();
            (if later > 0 { below(earlier) } else { 1.0 })
                - earlier.checked_sub(1).map_or(0.0, below)
        };
        let is_attack = target.decay_rate.is_some() && index > 0 && rng.bool();
        let spectrum = if is_attack { &target.attack_spectrum } else { &target.spectrum };
        levels.push(add_tone(&mut patch, index, target, *tone, spectrum, band_gain, rng)?);
    }
    let amplitude = target.spectrum.total_power().sqrt();
    if layout == Layout::Subtractive {
        patch.set(P.osc[0].keytrack, 1.0);
        LoopResponse::place(&mut patch, 0, target.hertz(), target.spectrum.centroid(), 0.5);
        levels.push(amplitude);
    }
    let noises = if layout == Layout::Subtractive { 1 } else { OSCILLATORS - levels.len() };
    for nth in 0..noises {
        let (index, osc) = (levels.len(), &P.osc[levels.len()]);
        wave::choose(&mut patch, osc.pids.artist, Artist::Noise);
        patch.set(osc.keytrack, 0.5);
        patch.set(osc.plant.tap, if nth > 0 || rng.u8(..3) == 0 { 0.5 } else { 0.0 });
        let ring =
            target.spectrum.centroid() * (2.0 * rng.f32() - 1.5).exp() * 2f32.powi(nth as i32);
        LoopResponse::place(&mut patch, index, target.hertz(), ring.clamp(60.0, 10_000.0), 0.4);
        let noise_gain = if target.cents.is_some() { 0.02 } else { 0.5 };
        levels.push(noise_gain * amplitude * (60_000.0 / ring).sqrt());
    }

    let scale = LOUDEST / levels.iter().copied().fold(1e-9, f32::max);
    for (index, (osc, level)) in P.osc.iter().zip(levels).enumerate() {
        let slow = if index == 0 { 0.3 } else { rng.f32() };
        mix(&mut patch, osc.level, level * scale, [slow, 0.4 * rng.f32()]);
        let brightening = if target.decay_rate.is_some() { 0.05 } else { 0.01 };
        routes::connect(&mut patch, Source::Envelope(1), osc.plant.shift, brightening);
        routes::connect(&mut patch, Source::Envelope(2), osc.plant.shift, 0.0);
    }
    mix(&mut patch, P.voice.noise, 0.004 * amplitude * scale, [0.3, 2.0]);
    Ok(patch)
}

/// Sets a level, and routes Env 2 and Env 3 to it by the fractions `slow` and `quick` of it.
fn mix(patch: &mut Patch, param: Param, level: f32, [slow, quick]: [f32; 2]) {
    patch.set(param, level * (1.0 - 0.8 * slow));
    routes::connect(patch, Source::Envelope(1), param, level * slow);
    routes::connect(patch, Source::Envelope(2), param, level * quick);
}

/// Fits oscillator `index` to the spectrum's amplitude at each of its harmonics `k`, times
/// `band_gain(k)`. Returns the level that reproduces those amplitudes.
fn add_tone(
    patch: &mut Patch,
    index: usize,
    target: &Target,
    series: Series,
    spectrum: &Spectrum,
    band_gain: impl Fn(f32) -> f32,
    rng: &mut Rng,
) -> Result<f32, Stopped> {
    let (hertz, osc) = (target.hertz() * series.ratio, &P.osc[0]);
    let wanted = (1..=((HIGHEST / hertz) as usize).clamp(1, 48)).map(|k| {
        let at = k as f32 * hertz;
        band_gain(k as f32) * spectrum.amplitude(at, (0.017 * at + 8.0).min(0.3 * hertz))
    });
    let wanted: Vec<f32> = wanted.collect();
    let peak = wanted.iter().copied().fold(1e-9, f32::max);
    let wanted: Vec<f32> = wanted.iter().map(|amplitude| amplitude / peak).collect();

    // The wave is fitted alone on the first oscillator of a spare patch, and then moved.
    let mut alone = instrument::blank();
    alone.set(osc.keytrack, 1.0);
    let artist = match rng.u8(..8) {
        _ if series.partials == 1 => Artist::Sine,
        0 => Artist::Parabolic,
        1 => Artist::Exponential,
        _ => Artist::Linear,
    };
    wave::choose(&mut alone, osc.pids.artist, artist);
    let strong = wanted.iter().rposition(|&amplitude| amplitude > 0.3).unwrap_or(0) as f32 + 1.0;
    let ring = strong * (0.7 + 0.7 * rng.f32());
    alone.set(osc.plant.tap, if wanted[0] < 0.05 && rng.bool() { 0.5 } else { 0.0 });
    LoopResponse::place(&mut alone, 0, hertz, ring * hertz, 0.15 + 0.35 * rng.f32());
    let filter = LoopResponse::of(&alone, 0, hertz);
    let setpoint = (1..).zip(&wanted).map(|(k, &amplitude)| {
        let gain = filter.gain(k as f32 / ring).norm().max(0.1);
        Complex32::from_polar(amplitude / gain, TAU * rng.f32())
    });
    let setpoint: Vec<_> = setpoint.collect();
    let level = match artist {
        Artist::Sine => setpoint[0].norm(),
        _ => wave::draw(&mut alone, 0, &setpoint, MAX_POINTS),
    };
    alone.set(osc.level, level * Magnitudes::LEVEL);
    if artist != Artist::Sine {
        let floor = (0.002 * target.peaks.first().map_or(peak, |it| it.amplitude) / peak).min(0.1);
        let variables = wave_variables(&alone, 0);
        minimise(&mut Magnitudes::in_decibels(wanted, floor), &mut alone, &variables, 30)?;
    }
    copy_wave(&alone, patch, index);
    patch.set(P.osc[index].ratio, series.ratio);
    Ok(peak * alone[osc.level] / Magnitudes::LEVEL)
}
