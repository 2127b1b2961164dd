//! An oscillator's wave, and what its plant is doing.

use super::Cycle;
use crate::dsp::artist::Artist;
use crate::dsp::gains::OSCILLATOR_RATE;
use crate::dsp::plant::recycle::Recycle;
use crate::engine::oscillator::probe::{self, Recording};
use crate::engine::settings;
use crate::patch::table::OscParams;
use crate::patch::{P, Patch};

/// The most cycles that a wave shows, and the longest period that is looked for among them.
const MOST_CYCLES: usize = 8;
const LONGEST_PERIOD: usize = 6;
/// The level is followed at this rate for at most this many seconds, to keep it quick.
const LEVEL_RATE: f32 = 44_100.0;
const LEVEL_SECONDS: f32 = 2.0;
const LEVEL_POINTS: usize = 120;

/// An oscillator with its plant.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PlantPreview {
    /// Over `wave_cycles`: from note-on if there is a burst, and otherwise once it has settled.
    pub wave: Cycle,
    pub wave_cycles: usize,
    /// With a burst or recycle, the peak level at even times from note-on to `levels_seconds`.
    pub levels: Vec<f32>,
    pub levels_seconds: f32,
    /// The fractions of the wave's time in which the valve is at its slew limit, and stuck.
    pub slew_share: f32,
    pub stuck_share: f32,
    /// Seconds to fall by 60 dB, where the guard makes that sooner than was asked.
    pub shortened_decay: Option<f32>,
}

/// The first burst along the cascade, in cycles of oscillator `index`, or 0.
fn burst(patch: &Patch, index: usize) -> f32 {
    let cycles = |osc: &OscParams| patch[osc.plant.burst] / settings::ratio(patch, osc);
    let first = patch.cascade_chain(index).iter().map(cycles).find(|&cycles| cycles > 0.0);
    first.unwrap_or(0.0) * settings::ratio(patch, &P.osc[index])
}

/// The first string or tube along the cascade.
fn string(patch: &Patch, index: usize) -> Option<&'static OscParams> {
    patch
        .cascade_chain(index)
        .iter()
        .find(|osc| patch.choice::<Recycle>(osc.plant.recycle) != Recycle::Off)
}

/// A run of an oscillator at a rate that makes a cycle a whole number of steps.
struct Run {
    recording: Recording,
    /// The steps in a cycle, and the first step that is shown.
    length: usize,
    first: usize,
}

impl Run {
    fn new(patch: &Patch, index: usize, hertz: f32, cycles: usize) -> Self {
        let osc = &P.osc[index];
        let pitch = hertz * settings::ratio(patch, osc);
        let length = ((OSCILLATOR_RATE / pitch).round() as usize).clamp(128, 2048);
        let settling =
            if string(patch, index).is_some() { 8 * super::SETTLING } else { super::SETTLING };
        let first = if burst(patch, index) > 0.0 { 0 } else { settling.next_multiple_of(length) };
        let steps = first + cycles * length + 1;
        Self {
            recording: probe::record(patch, index, hertz, pitch * length as f32, steps),
            length,
            first,
        }
    }

    fn output(&self, cycles: usize) -> &[f32] {
        &self.recording.output[self.first..][..=cycles * self.length]
    }

    fn wave(&self, patch: &Patch, index: usize, cycles: usize) -> Cycle {
        let (osc, steps) = (&P.osc[index], cycles * self.length);
        let (artist, plant) = (patch.choice::<Artist>(osc.pids.artist), &osc.plant);
        let is_drawn = artist != Artist::Noise
            && plant.cascade.into_iter().chain([plant.burst]).all(|param| patch[param] == 0.0);
        let outline = settings::outline(patch, &osc.pids);
        // Without its band-limiting, so that it passes through the breakpoints.
        let sharp = |step: usize| {
            let step = if step == steps { self.length } else { step % self.length };
            outline.value(artist, step as f32 / self.length as f32) * patch[osc.pids.amplitude]
        };
        let setpoint = match is_drawn {
            true => (0..=steps).map(sharp).collect(),
            false => self.recording.setpoint[self.first..][..=steps].to_vec(),
        };
        let [hits_rail, hits_integral_limit] =
            self.recording.last_contacts.map(|last| last > Some(self.first));
        let (output, rail) = (self.output(cycles).to_vec(), patch[osc.pids.headroom]);
        Cycle { setpoint, output, rail, hits_rail, hits_integral_limit }
    }

    /// The fewest cycles after which the output repeats.
    fn period(&self) -> Option<usize> {
        let output = self.output(MOST_CYCLES);
        let mean = output.iter().sum::<f32>() / output.len() as f32;
        let power =
            output.iter().map(|value| (value - mean).powi(2)).sum::<f32>() / output.len() as f32;
        (1..=LONGEST_PERIOD).find(|cycles| {
            let later = &output[cycles * self.length..];
            let error: f32 = output.iter().zip(later).map(|(a, b)| (a - b).powi(2)).sum();
            error / later.len() as f32 <= 0.01 * power + 1e-10
        })
    }
}

/// Oscillator `index` on a note of `hertz`, before FM, AM and DC removal.
pub fn oscillator(patch: &Patch, index: usize, hertz: f32) -> Cycle {
    Run::new(patch, index, hertz, 1).wave(patch, index, 1)
}

/// As [`oscillator`], over as many cycles as it takes to show what the plant does.
pub(crate) fn plant(patch: &Patch, index: usize, hertz: f32) -> PlantPreview {
    let (osc, params) = (&P.osc[index], &P.osc[index].plant);
    let (slew, stiction, burst) = (patch[params.slew], patch[params.stiction], burst(patch, index));
    let string = string(patch, index);
    let has_recycle = string.is_some();
    let has_cascade = patch.cascade_chain(index).len() > 1;
    let is_noise = patch.choice::<Artist>(osc.pids.artist) == Artist::Noise;
    let may_vary = !is_noise && (slew > 0.0 || stiction > 0.0 || has_cascade || has_recycle);
    let most = match burst > 0.0 {
        true => (burst.ceil() as usize + 2).min(MOST_CYCLES),
        false if may_vary => MOST_CYCLES,
        false => 1,
    };
    let run = Run::new(patch, index, hertz, most);
    let cycles = if may_vary && burst == 0.0 { run.period().unwrap_or(most) } else { most };
    let mut preview = PlantPreview {
        wave: run.wave(patch, index, cycles),
        wave_cycles: cycles,
        shortened_decay: run.recording.shortened_decay,
        ..PlantPreview::default()
    };
    if slew > 0.0 || stiction > 0.0 {
        // The valve shows in the output, and not at the other taps.
        let mut untapped = patch.clone();
        untapped.set(params.tap, 0.0);
        let again = (patch[params.tap] > 0.0).then(|| Run::new(&untapped, index, hertz, cycles));
        let output = again.as_ref().unwrap_or(&run).output(cycles);
        let share = |test: &dyn Fn(f32) -> bool| {
            output.windows(2).filter(|pair| test((pair[1] - pair[0]).abs())).count() as f32
                / (output.len() - 1) as f32
        };
        preview.slew_share = share(&|moved| moved * slew * run.length as f32 > 1.9);
        preview.stuck_share = share(&|moved| stiction > 0.0 && moved < 1e-6);
    }
    if burst > 0.0 || has_recycle {
        let pitch = hertz * settings::ratio(patch, osc);
        let decay = preview.shortened_decay.or(string.map(|string| patch[string.plant.decay]));
        let ringing = decay.unwrap_or(8.0 / pitch);
        preview.levels_seconds = (1.2 * burst / pitch + ringing).clamp(0.01, LEVEL_SECONDS);
        let rate = if preview.levels_seconds < 0.25 { OSCILLATOR_RATE } else { LEVEL_RATE };
        let span = (preview.levels_seconds * rate) as usize / LEVEL_POINTS;
        // Each level looks at a whole cycle, so that the wave itself does not ripple it.
        let window = if has_recycle { span.max((rate / pitch).min(4096.0) as usize) } else { span };
        let output = probe::record(patch, index, hertz, rate, span * LEVEL_POINTS + window).output;
        let peak = |point: usize| {
            output[point * span..][..window].iter().fold(0.0, |peak, value| value.abs().max(peak))
        };
        preview.levels = (0..LEVEL_POINTS).map(peak).collect();
    }
    preview
}
