//! A voice's three envelopes, on a clock of their own that starts with the note.

use crate::dsp::ease;
use crate::dsp::envelope::{Envelope, EnvelopeSettings};
use crate::dsp::gains::ENVELOPE_RATE;
use crate::engine::modulation::patch::ModulatedPatch;
use crate::engine::modulation::sources::{InUse, Sources};
use crate::engine::{dirty::DirtyFlags, settings};
use crate::patch::P;
use crate::patch::choices::{Chain, Source};
use crate::patch::table::ENVELOPES;

/// The one-pole smoothing coefficient, per envelope step, for a change of the velocity gain.
const GAIN_EASE: f32 = 0.1;

/// A value at the last envelope step and at the next, for linear interpolation between them.
type Span = [f32; 2];

/// A key-down that waits for the next envelope step.
#[derive(Clone, Copy, Debug)]
struct Trigger {
    frame: f32,
    /// Whether the loudness must go on unbroken, though the velocity's gain changes.
    seamless: bool,
}

/// The loudness at a block's start, at its last step and at its end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Loudness {
    pub values: [f32; 3],
    /// The frame of the block's last envelope step.
    pub knot: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Envelopes {
    pub loops: [Envelope; ENVELOPES],
    settings: [EnvelopeSettings; ENVELOPES],
    /// What each envelope follows if its leader is External.
    external_sources: [Option<Source>; ENVELOPES],
    outputs: [Span; ENVELOPES],
    errors: [Span; ENVELOPES],
    /// The amp envelope times the velocity's gain.
    loudness: Span,
    gain: Option<f32>,
    /// Frames between steps, and from the block's start to the next step.
    period: f32,
    next: f32,
    strike: Option<Trigger>,
    release: Option<f32>,
}

impl Envelopes {
    /// Envelopes that are triggered at `frame` of the coming block.
    pub fn new(sample_rate: f32, frame: usize) -> Self {
        let mut envelopes =
            Self { period: sample_rate / ENVELOPE_RATE, next: frame as f32, ..Self::default() };
        envelopes.strike(frame, false);
        envelopes
    }

    pub fn strike(&mut self, frame: usize, seamless: bool) {
        self.strike.get_or_insert(Trigger { frame: frame as f32, seamless });
        self.release = None;
    }

    pub fn release(&mut self, frame: usize) {
        self.release = Some(frame as f32);
    }

    pub fn loudness(&self) -> f32 {
        self.loudness[1]
    }

    /// Whether the amp envelope has come to rest at silence, though the key may still be down.
    pub fn is_silent(&self) -> bool {
        self.loops[0].is_at_rest() && self.loudness == [0.0; 2] && self.strike.is_none()
    }

    /// Steps the envelopes through one block of `frames`. `gain` is the velocity gain.
    #[inline(always)]
    pub fn advance(
        &mut self,
        frames: f32,
        gain: f32,
        values: &mut ModulatedPatch,
        in_use: &InUse,
        sources: &mut Sources,
    ) -> Loudness {
        let start = self.interpolate(self.loudness, 0.0);
        let mut turn = (start, 0.0);
        while self.next < frames {
            self.step(gain, values, in_use, sources);
            turn = (self.loudness[0], self.next);
            self.next += self.period;
        }
        let loudness = Loudness {
            values: [start, turn.0, self.interpolate(self.loudness, frames)],
            knot: turn.1,
        };
        for index in (0..ENVELOPES).filter(|&index| in_use.envelopes[index]) {
            sources.envelopes[index] = self.interpolate(self.outputs[index], frames);
            sources.errors[index] = self.interpolate(self.errors[index], frames);
        }
        self.next -= frames;
        self.strike
            .iter_mut()
            .map(|strike| &mut strike.frame)
            .chain(&mut self.release)
            .for_each(|frame| *frame = 0.0);
        loudness
    }

    fn interpolate(&self, [last, next]: Span, frame: f32) -> f32 {
        if last == next { next } else { next + (last - next) * ((self.next - frame) / self.period) }
    }

    fn step(
        &mut self,
        wanted_gain: f32,
        values: &mut ModulatedPatch,
        in_use: &InUse,
        sources: &Sources,
    ) {
        let mut gain = self.gain.unwrap_or(wanted_gain);
        // A release waits for the step after a strike, so that even the shortest note sounds.
        if let Some(strike) = self.strike.take_if(|strike| strike.frame <= self.next) {
            let scale = if strike.seamless {
                std::mem::replace(&mut gain, wanted_gain) / wanted_gain
            } else {
                1.0
            };
            for (index, envelope) in self.loops.iter_mut().enumerate() {
                envelope.strike(if index == 0 { scale } else { 1.0 });
            }
        } else if self.strike.is_none()
            && self.release.take_if(|frame| *frame <= self.next).is_some()
        {
            self.loops.iter_mut().for_each(Envelope::release);
        }
        // The amp envelope steps last, as it is the one that most often follows another.
        for index in (0..ENVELOPES).rev().filter(|&index| in_use.envelopes[index]) {
            let released = if self.loops[index].gate() {
                DirtyFlags::NONE
            } else {
                DirtyFlags::release(index)
            };
            if values.take(DirtyFlags::envelope(index) | released) {
                self.settings[index] = settings::envelope(values.patch(), &P.env[index]);
                self.external_sources[index] =
                    Some(values.patch().choice::<Chain>(P.env[index].source).0);
            } else if self.loops[index].skip_steady_step() {
                (self.outputs[index][0], self.errors[index][0]) =
                    (self.outputs[index][1], self.errors[index][1]);
                continue;
            }
            let external = match self.external_sources[index] {
                Some(Source::Envelope(other)) => Some(&self.loops[other])
                    .filter(|other| !other.has_ended())
                    .map(Envelope::output),
                Some(Source::Lfo(lfo)) => Some(sources.lfos[lfo]),
                _ => None,
            };
            let output = self.loops[index].step(&self.settings[index], external);
            self.outputs[index] = [self.outputs[index][1], output];
            self.errors[index] = [self.errors[index][1], self.loops[index].error()];
        }
        let gain = *self.gain.insert(ease(gain, wanted_gain, GAIN_EASE));
        self.loudness = [self.loudness[1], self.loops[0].output() * gain];
    }
}
