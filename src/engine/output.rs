//! From the sum of the voices to the host: chorus, echo, reverb, volume and limiter.

use std::f32::consts::LOG2_10;

use crate::dsp::effects::chorus::{Chorus, ChorusSettings};
use crate::dsp::effects::echo::{self, Echo, EchoSettings};
use crate::dsp::effects::limiter::Limiter;
use crate::dsp::effects::reverb::{Reverb, ReverbSettings};
use crate::dsp::effects::{Effect, Insert, Stereo, ramp_gain};
use crate::dsp::{approach, ease};
use crate::patch::choices::Division;
use crate::patch::{P, Param, Patch};

/// Seconds in which "all sound off" fades the tails.
const FADE_TIME: f32 = 0.005;
/// The volume's time constant. It can be modulated by whichever note is newest, and so can jump.
const VOLUME_TIME: f32 = 0.002;

pub struct Output {
    chorus: Insert<Chorus>,
    echo: Insert<Echo>,
    reverb: Insert<Reverb>,
    pub limiter: Limiter,
    /// The volume in dB, and its gain.
    volume: (f32, f32),
    /// The gain at the end of the last block.
    gain: f32,
    /// The gain of the fade that "all sound off" starts.
    fade: f32,
    fading_out: bool,
    frames: usize,
    block_seconds: f32,
}

impl Output {
    pub fn new(sample_rate: f32, frames: usize) -> Self {
        Self {
            chorus: Insert::new(Chorus::new(sample_rate, frames), sample_rate, frames),
            echo: Insert::new(Echo::new(sample_rate, frames), sample_rate, frames),
            reverb: Insert::new(Reverb::new(sample_rate, frames), sample_rate, frames),
            limiter: Limiter::new(sample_rate, frames),
            volume: (0.0, 1.0),
            gain: 1.0,
            fade: 1.0,
            fading_out: false,
            frames,
            block_seconds: frames as f32 / sample_rate,
        }
    }

    pub fn reset(&mut self) {
        self.clear_effects();
        self.limiter.clear();
        (self.fade, self.fading_out) = (1.0, false);
    }

    fn clear_effects(&mut self) {
        self.chorus.clear();
        self.echo.clear();
        self.reverb.clear();
    }

    pub fn is_silent(&self) -> bool {
        self.chorus.is_silent() && self.echo.is_silent() && self.reverb.is_silent()
    }

    /// Fades out the effects' tails, and empties them.
    pub fn hush(&mut self) {
        self.fading_out |= !self.is_silent();
    }

    /// With `fresh`, nothing was sounding before this block. `draining` holds while choked voices
    /// still feed the effects.
    pub fn process(
        &mut self,
        patch: &Patch,
        tempo: f64,
        fresh: bool,
        draining: bool,
        audio: &mut Stereo,
    ) {
        if self.fading_out && self.fade == 0.0 {
            self.clear_effects();
            self.fading_out = draining;
        }
        let mix = |on: Param, mix: Param| patch.is_on(on).then(|| patch[mix]);
        self.chorus.process(|| chorus(patch), mix(P.chorus.on, P.chorus.mix), fresh, audio);
        self.echo.process(|| echo(patch, tempo), mix(P.echo.on, P.echo.mix), fresh, audio);
        self.reverb.process(|| reverb(patch), mix(P.reverb.on, P.reverb.mix), fresh, audio);

        let share = if fresh { 1.0 } else { (self.block_seconds / VOLUME_TIME).min(1.0) };
        let decibels = if fresh {
            patch[P.main.volume]
        } else {
            ease(self.volume.0, patch[P.main.volume], share)
        };
        if decibels != self.volume.0 {
            self.volume = (decibels, (decibels * (LOG2_10 / 20.0)).exp2());
        }
        self.fade =
            approach(self.fade, f32::from(!self.fading_out), self.block_seconds / FADE_TIME);
        let gain = self.volume.1 * self.fade;
        ramp_gain(audio, [if fresh { gain } else { self.gain }, gain], self.frames);
        self.gain = gain;
        self.limiter.process(patch.is_on(P.main.limiter), audio);
    }
}

/// Seconds for which the effects can ring on.
pub fn tail(patch: &Patch, tempo: f64) -> f32 {
    let when = |on: Param, tail: &dyn Fn() -> f32| if patch.is_on(on) { tail() } else { 0.0 };
    when(P.chorus.on, &|| Chorus::tail(&chorus(patch)))
        + when(P.echo.on, &|| Echo::tail(&echo(patch, tempo)))
        + when(P.reverb.on, &|| Reverb::tail(&reverb(patch)))
}

fn chorus(patch: &Patch) -> ChorusSettings {
    ChorusSettings { rate: patch[P.chorus.rate], depth: patch[P.chorus.depth] }
}

fn echo(patch: &Patch, tempo: f64) -> EchoSettings {
    let Division(beats) = patch.choice(P.echo.division);
    let tempo = patch.is_on(P.echo.sync).then_some(tempo);
    let seconds =
        echo::shortened(tempo.map_or(patch[P.echo.time], |tempo| (beats * 60.0 / tempo) as f32));
    let (feedback, damping) = (patch[P.echo.feedback], patch[P.echo.damping]);
    EchoSettings { seconds, tempo, feedback, damping, ping_pong: patch.is_on(P.echo.ping_pong) }
}

fn reverb(patch: &Patch) -> ReverbSettings {
    let params = &P.reverb;
    let [decay, size, damping, predelay] =
        [params.decay, params.size, params.damping, params.predelay].map(|param| patch[param]);
    ReverbSettings { decay, size, damping, predelay }
}
