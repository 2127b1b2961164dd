//! One sounding note, at the control rate. The banks turn it into audio.

use super::envelopes::{Envelopes, Loudness};
use super::fingering::Fingering;
use super::knobs::Knobs;
use super::lfos::Lfos;
use super::matrix::Matrix;
use super::modulated::Modulated;
use super::needs::Needs;
use super::settings::interval;
use super::sources::Sources;
use super::{Transport, stale};
use crate::dsp::approach;
use crate::dsp::bus::Slope;
use crate::dsp::random::Random;
use crate::patch::choices::{LfoMode, VoiceMode};
use crate::patch::table::LFOS;
use crate::patch::{P, Patch};

/// Seconds in which a stolen or choked voice fades out.
const KILL_TIME: f32 = 0.005;
/// The time constant with which controllers are smoothed.
const TOUCH_TIME: f32 = 0.004;
/// The softest note still has this gain, so that there is always a level to go on from.
const SOFTEST: f32 = 1e-4;

/// What all voices share in one block.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub knobs: &'a Knobs,
    pub matrix: &'a Matrix,
    pub lfos: &'a Lfos,
    /// At the end of the block.
    pub transport: Transport,
    pub frames: usize,
    pub sample_rate: f32,
}

/// What a new note replaces whole.
#[derive(Clone, Copy, Debug, Default)]
pub struct State {
    pub fingering: Fingering,
    pub envelopes: Envelopes,
    pub sources: Sources,
    pub random: Random,
    /// The frame that it starts on, until its first block is done.
    pub start: Option<usize>,
    /// The gain of its last fade, once it is stolen or choked.
    pub dying: Option<f32>,
    pub needs: Needs,
    /// The amp envelope across this block.
    pub slope: Slope,
    /// The note's frequency, and how many cycles of it came before this block.
    pub hertz: f32,
    pub cycles: f64,
    key_hertz: f32,
    /// The semitones still to glide, and those there were at first.
    glide: [f32; 2],
    /// Seconds since it was last struck.
    age: f32,
}

pub struct Voice {
    pub state: State,
    pub values: Modulated,
    pub lfos: Lfos,
}

impl Voice {
    pub fn new(patch: &Patch) -> Self {
        Self { state: State::default(), values: Modulated::new(patch), lfos: Lfos::default() }
    }

    pub fn begin(
        &mut self,
        fingering: Fingering,
        hertz: f32,
        frame: usize,
        sample_rate: f32,
        mut random: Random,
    ) {
        let envelopes = Envelopes::new(sample_rate, frame);
        self.lfos.reset(&mut random);
        self.state = State {
            fingering,
            envelopes,
            random,
            start: Some(frame),
            key_hertz: hertz,
            ..State::default()
        };
        self.values.clear_offsets();
    }

    /// Goes on as another note, without a break in the sound.
    pub fn take_over(&mut self, fingering: Fingering, hertz: f32) {
        (self.state.fingering, self.state.key_hertz, self.state.glide) =
            (fingering, hertz, [0.0; 2]);
        self.values.zero_offsets();
        self.values.mark(stale::PITCH);
    }

    /// With `seamless`, the loudness goes on from where it is, whatever the new velocity.
    pub fn retrigger(&mut self, frame: usize, seamless: bool, patch: &Patch) {
        let state = &mut self.state;
        state.envelopes.strike(frame, seamless);
        self.lfos.retrigger(patch);
        state.age = 0.0;
    }

    /// Whether it is louder now than a note at `velocity` would ever be.
    pub fn drowns(&self, velocity: f32) -> bool {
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
        self.state.dying == Some(0.0) || (envelopes.is_silent() && !needed())
    }

    /// Works out everything that holds at the end of this block.
    pub fn advance(&mut self, scene: &Scene) {
        let seconds = (scene.frames - self.state.start.unwrap_or(0)) as f32 / scene.sample_rate;
        if self.state.start.is_some() {
            self.values.restart(scene.knobs, scene.matrix);
            self.lfos.join(scene.lfos, scene.knobs.now());
            self.state.sources.touch = self.state.fingering.touch;
            // Velocity and the like must reach the envelopes and LFOs before their first step.
            self.values.apply(scene.knobs, scene.matrix, &self.state.sources);
        } else {
            self.values.follow(scene.matrix);
            self.state.cycles += f64::from(self.state.hertz * seconds);
            self.follow_touch(seconds);
        }
        self.state.age += seconds;
        self.run_lfos(scene, seconds);
        self.run_envelopes(scene, seconds);
        self.values.apply(scene.knobs, scene.matrix, &self.state.sources);
        self.tune(seconds);
        if self.values.take(stale::NEEDS) {
            self.state.needs = match self.values.has_offsets() {
                true => scene.matrix.needs_of(self.values.patch()),
                false => scene.matrix.needs,
            };
        }
    }

    fn follow_touch(&mut self, seconds: f32) {
        let (touch, target) = (&mut self.state.sources.touch, self.state.fingering.touch);
        if touch.is_on(target) {
            return;
        }
        if touch.semitones != target.semitones {
            self.values.mark(stale::PITCH);
        }
        if (touch.gain, touch.pan) != (target.gain, target.pan) {
            self.values.mark(stale::ALL_MIXES);
        }
        touch.ease(target, (seconds / TOUCH_TIME).min(1.0));
    }

    fn run_lfos(&mut self, scene: &Scene, seconds: f32) {
        let state = &mut self.state;
        for index in (0..LFOS).filter(|&index| scene.matrix.in_use.lfos[index]) {
            let lfos = match self.values.patch().choice(P.lfo[index].mode) {
                LfoMode::Global => scene.lfos,
                LfoMode::Voice => {
                    self.lfos.advance(index, &mut self.values, seconds, scene.transport);
                    &self.lfos
                }
            };
            state.sources.lfos[index] = lfos.value(index, self.values.patch(), state.age);
        }
    }

    fn run_envelopes(&mut self, scene: &Scene, seconds: f32) {
        let gain = self.gain(self.state.fingering.touch.velocity);
        let (state, frames) = (&mut self.state, scene.frames as f32);
        let Loudness { values: [mut start, mut turn, mut end], knot } = state.envelopes.advance(
            frames,
            gain,
            &mut self.values,
            &scene.matrix.in_use,
            &mut state.sources,
        );
        if let Some(fade) = &mut state.dying {
            let before = std::mem::replace(fade, approach(*fade, 0.0, seconds / KILL_TIME));
            // A smooth step, whose ends have no corner to click.
            let [before, after] = [before, *fade].map(|x| x * x * (3.0 - 2.0 * x));
            (start, turn, end) =
                (start * before, turn * (before + (after - before) * knot / frames), end * after);
        }
        state.slope = if start == turn && turn == end {
            Slope { start, ..Slope::default() }
        } else {
            let rise = (turn - start) / knot.max(0.01);
            Slope { start, rise, knot, turn: (end - turn) / (frames - knot).max(0.01) - rise }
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
            self.values.mark(stale::PITCH);
        }
        if self.values.take(stale::PITCH) {
            let patch = self.values.patch();
            let cents = patch[P.voice.cents] + patch[P.main.tune];
            let shift = 12.0 * patch[P.voice.octave] + patch[P.voice.pitch] + cents / 100.0;
            self.state.hertz =
                self.state.key_hertz * interval(shift + *left + self.state.sources.touch.semitones);
            self.values.mark(stale::ALL_TONES);
        }
    }
}
