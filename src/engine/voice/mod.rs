//! One sounding note, at the control rate. The oscillator renderers turn it into audio.

mod filter;
pub mod pool;

use filter::VoiceFilter;

use crate::dsp::oscillator::bus::EnvelopeRamp;
use crate::dsp::random::Random;
use crate::dsp::{approach, smoothstep};
use crate::engine::modulation::declick::Declicker;
use crate::engine::modulation::envelopes::{Envelopes, Loudness};
use crate::engine::modulation::lfos::Lfos;
use crate::engine::modulation::matrix::Matrix;
use crate::engine::modulation::patch::ModulatedPatch;
use crate::engine::modulation::smoothing::SmoothedParams;
use crate::engine::modulation::sources::Sources;
use crate::engine::notes::state::NoteState;
use crate::engine::oscillator::usage::OscillatorUsage;
use crate::engine::settings::{FILTER_ENVELOPE, interval};
use crate::engine::{Transport, dirty::DirtyFlags};
use crate::patch::choices::{LfoMode, Source, VoiceMode};
use crate::patch::table::LFOS;
use crate::patch::{P, Patch};

/// Seconds in which a stolen or choked voice fades out.
const KILL_TIME: f32 = 0.005;
/// The time constant with which controllers are smoothed.
const CONTROL_SMOOTHING: f32 = 0.004;
/// The softest note still has this gain, so that there is always a level to go on from.
const SOFTEST: f32 = 1e-4;

/// What all voices share in one block.
#[derive(Clone, Copy)]
pub struct BlockContext<'a> {
    pub params: &'a SmoothedParams,
    pub matrix: &'a Matrix,
    pub lfos: &'a Lfos,
    /// At the end of the block.
    pub transport: Transport,
    /// The block's length.
    pub frames: usize,
    pub seconds: f32,
    pub sample_rate: f32,
}

/// The part of a voice that is reset for each new note.
#[derive(Clone, Copy, Debug, Default)]
pub struct VoiceState {
    pub note_state: NoteState,
    pub envelopes: Envelopes,
    pub sources: Sources,
    pub random: Random,
    /// The frame that the note starts on, until its first block is done.
    pub start: Option<usize>,
    /// The gain of the fade-out, once the voice is stolen or choked.
    pub fade_out: Option<f32>,
    pub usage: OscillatorUsage,
    pub filter: VoiceFilter,
    /// The amp envelope across this block.
    pub amp_ramp: EnvelopeRamp,
    /// The note's frequency, and how many cycles of it came before this block.
    pub hertz: f32,
    pub cycles: f64,
    /// How often the voice has been retriggered, and the frame of the last time.
    pub strikes: u32,
    pub strike_frame: usize,
    key_hertz: f32,
    /// The semitones still to glide, and those there were at first.
    glide: [f32; 2],
    /// Seconds since it was last struck.
    pub age: f32,
    lfo_declickers: [Declicker; LFOS],
}

pub struct Voice {
    pub state: VoiceState,
    pub values: ModulatedPatch,
    pub lfos: Lfos,
}

impl Voice {
    pub fn new(patch: &Patch) -> Self {
        Self {
            state: VoiceState::default(),
            values: ModulatedPatch::new(patch),
            lfos: Lfos::default(),
        }
    }

    pub fn begin(
        &mut self,
        note_state: NoteState,
        hertz: f32,
        frame: usize,
        sample_rate: f32,
        mut random: Random,
    ) {
        let envelopes = Envelopes::new(sample_rate, frame);
        self.lfos.reset(&mut random);
        self.state = VoiceState {
            note_state,
            envelopes,
            random,
            start: Some(frame),
            key_hertz: hertz,
            ..VoiceState::default()
        };
        self.values.clear_offsets();
    }

    /// Moves the voice to another note, without a break in the sound.
    pub fn take_over(&mut self, note_state: NoteState, hertz: f32) {
        (self.state.note_state, self.state.key_hertz, self.state.glide) =
            (note_state, hertz, [0.0; 2]);
        self.values.zero_offsets();
        self.values.mark(DirtyFlags::PITCH);
    }

    /// Gives its key another frequency. A glide goes on toward that.
    pub fn retune(&mut self, hertz: f32) {
        if std::mem::replace(&mut self.state.key_hertz, hertz) != hertz {
            self.values.mark(DirtyFlags::PITCH);
        }
    }

    /// With `seamless`, the loudness goes on from where it is, whatever the new velocity.
    pub fn retrigger(&mut self, frame: usize, seamless: bool, patch: &Patch) {
        let state = &mut self.state;
        state.envelopes.strike(frame, seamless);
        (state.strikes, state.strike_frame) = (state.strikes.wrapping_add(1), frame);
        self.lfos.retrigger(patch);
        state.age = 0.0;
    }

    /// Whether it is louder now than a note at `velocity` would ever be.
    pub fn is_louder_than(&self, velocity: f32) -> bool {
        self.state.envelopes.loudness() > self.gain(velocity)
    }

    fn gain(&self, velocity: f32) -> f32 {
        (1.0 + self.values.patch()[P.voice.velocity] * (velocity * velocity - 1.0)).max(SOFTEST)
    }

    pub fn glide_from(&mut self, hertz: f32) {
        self.state.glide = [12.0 * (hertz / self.state.key_hertz).log2(); 2];
    }

    /// The key's frequency with the glide, before any bend or modulation.
    pub fn gliding_hertz(&self) -> f32 {
        self.state.key_hertz * interval(self.state.glide[0])
    }

    pub fn is_over(&self, patch: &Patch) -> bool {
        let envelopes = &self.state.envelopes;
        // A lone voice stays while its key is down, for the next key to glide from.
        let needed = || {
            envelopes.loops[0].gate() && patch.choice::<VoiceMode>(P.voice.mode) != VoiceMode::Poly
        };
        self.state.fade_out == Some(0.0) || (envelopes.is_silent() && !needed())
    }

    /// Advances the voice's controllers, LFOs, envelopes, routes and pitch to the end of this
    /// block.
    pub fn advance(&mut self, context: &BlockContext) {
        let mut seconds = context.seconds;
        if let Some(start) = self.state.start {
            seconds = (context.frames - start) as f32 / context.sample_rate;
            self.values.restart(context.params, context.matrix);
            self.lfos.join(context.lfos, context.params.now());
            self.state.sources.controls = self.state.note_state.controls;
            // Velocity and the like must reach the envelopes and LFOs before their first step.
            self.values.apply(context.params, context.matrix, &self.state.sources);
        } else {
            self.values.follow(context.matrix);
            self.state.cycles += f64::from(self.state.hertz * seconds);
            self.smooth_controls(seconds);
        }
        self.state.age += seconds;
        self.run_lfos(context, seconds);
        self.run_envelopes(context, seconds);
        self.values.apply(context.params, context.matrix, &self.state.sources);
        self.tune(seconds);
        let state = &mut self.state;
        if state.filter.needs_update(&self.values) {
            let (envelope, elapsed) = (
                state.sources.envelopes[FILTER_ENVELOPE],
                state.start.is_none().then_some(seconds),
            );
            state.filter.advance(&mut self.values, state.hertz, envelope, elapsed);
        }
        if self.values.take(DirtyFlags::USAGE) {
            self.state.usage = match self.values.has_offsets() {
                true => context.matrix.usage_of(self.values.patch()),
                false => context.matrix.usage,
            };
        }
    }

    fn smooth_controls(&mut self, seconds: f32) {
        let (controls, target) = (&mut self.state.sources.controls, self.state.note_state.controls);
        if controls.has_reached(target) {
            return;
        }
        if controls.semitones != target.semitones {
            self.values.mark(DirtyFlags::PITCH);
        }
        if (controls.gain, controls.pan) != (target.gain, target.pan) {
            self.values.mark(DirtyFlags::ALL_MIXES);
        }
        controls.ease(target, (seconds / CONTROL_SMOOTHING).min(1.0));
    }

    fn run_lfos(&mut self, context: &BlockContext, seconds: f32) {
        let state = &mut self.state;
        for index in (0..LFOS).filter(|&index| context.matrix.in_use.lfos[index]) {
            let lfos = match self.values.patch().choice(P.lfo[index].mode) {
                LfoMode::Global => context.lfos,
                LfoMode::Voice => {
                    self.lfos.advance(index, &mut self.values, seconds, context.transport);
                    &self.lfos
                }
            };
            let patch = self.values.patch();
            let fade_restarted = state.age <= seconds && patch[P.lfo[index].fade] > 0.0;
            let (value, jumped) =
                (lfos.value(index, patch, state.age), lfos.has_jumped(index) || fade_restarted);
            state.sources.lfos[index] = state.lfo_declickers[index].process(value, jumped, seconds);
        }
    }

    fn run_envelopes(&mut self, context: &BlockContext, seconds: f32) {
        let gain = self.gain(self.state.note_state.controls.velocity);
        let (state, frames) = (&mut self.state, context.frames as f32);
        let mut in_use = &context.matrix.in_use;
        let mut own_use;
        // The host may give this note alone an envelope amount.
        if self.values.has_offsets() && self.values.patch()[P.filter.envelope] != 0.0 {
            own_use = *in_use;
            own_use.add(Source::Envelope(FILTER_ENVELOPE));
            in_use = &own_use;
        }
        let Loudness { values: [mut start, mut turn, mut end], knot } =
            state.envelopes.advance(frames, gain, &mut self.values, in_use, &mut state.sources);
        if let Some(fade) = &mut state.fade_out {
            let before = std::mem::replace(fade, approach(*fade, 0.0, seconds / KILL_TIME));
            let [before, after] = [before, *fade].map(smoothstep);
            (start, turn, end) =
                (start * before, turn * (before + (after - before) * knot / frames), end * after);
        }
        state.amp_ramp = if start == turn && turn == end {
            EnvelopeRamp { start, ..EnvelopeRamp::default() }
        } else {
            let rise = (turn - start) / knot.max(0.01);
            EnvelopeRamp {
                start,
                rise,
                knot,
                turn: (end - turn) / (frames - knot).max(0.01) - rise,
            }
        };
    }

    fn tune(&mut self, seconds: f32) {
        let [left, whole] = &mut self.state.glide;
        if *left != 0.0 {
            *left = approach(
                *left,
                0.0,
                whole.abs() * seconds / self.values.patch()[P.voice.glide].max(1e-6),
            );
            self.values.mark(DirtyFlags::PITCH);
        }
        if self.values.take(DirtyFlags::PITCH) {
            let patch = self.values.patch();
            let cents = patch[P.voice.cents] + patch[P.main.tune];
            let shift = 12.0 * patch[P.voice.octave] + patch[P.voice.pitch] + cents / 100.0;
            self.state.hertz = self.state.key_hertz
                * interval(shift + *left + self.state.sources.controls.semitones);
            self.values.mark(DirtyFlags::ALL_TONES);
        }
    }
}
