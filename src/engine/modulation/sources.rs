//! The values that routes read.

use crate::dsp::ease;
use crate::dsp::leader::LeaderKind;
use crate::patch::choices::{Chain, Source};
use crate::patch::table::{ENVELOPES, LFOS};
use crate::patch::{P, Patch};

/// The performance controls of one note: its key, velocity and every controller that reaches it.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoteControls {
    pub velocity: f32,
    pub release_velocity: f32,
    pub key: f32,
    pub wheel: f32,
    pub bend: f32,
    pub channel_pressure: f32,
    pub key_pressure: f32,
    pub timbre: f32,
    pub random: f32,
    pub arp_step: f32,
    /// The pitch offset from bend and tuning.
    pub semitones: f32,
    pub gain: f32,
    pub pan: f32,
}

impl NoteControls {
    /// Moves a `share` of the way to `target`, to take the steps out of controllers.
    pub fn ease(&mut self, mut target: Self, share: f32) {
        for (value, target) in self.fields().into_iter().zip(target.fields()) {
            *value = ease(*value, *target, share);
        }
    }

    /// Whether every field equals `target`'s. It compares bits, which needs no branch per field.
    pub fn has_reached(mut self, mut target: Self) -> bool {
        let pairs = self.fields().into_iter().zip(target.fields());
        pairs.fold(0, |bits, (value, target)| bits | (value.to_bits() ^ target.to_bits())) == 0
    }

    fn fields(&mut self) -> [&mut f32; 13] {
        let Self {
            velocity,
            release_velocity,
            key,
            wheel,
            bend,
            channel_pressure,
            key_pressure,
            timbre,
            random,
            arp_step,
            semitones,
            gain,
            pan,
        } = self;
        [
            velocity,
            release_velocity,
            key,
            wheel,
            bend,
            channel_pressure,
            key_pressure,
            timbre,
            random,
            arp_step,
            semitones,
            gain,
            pan,
        ]
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Sources {
    pub lfos: [f32; LFOS],
    pub envelopes: [f32; ENVELOPES],
    pub errors: [f32; ENVELOPES],
    pub controls: NoteControls,
}

impl Sources {
    pub fn get(&self, source: Source, patch: &Patch) -> f32 {
        match source {
            Source::None => 0.0,
            Source::Lfo(index) => self.lfos[index],
            Source::Envelope(index) => self.envelopes[index],
            Source::Error(index) => self.errors[index],
            Source::Velocity => self.controls.velocity,
            Source::ReleaseVelocity => self.controls.release_velocity,
            Source::Key => self.controls.key,
            Source::Wheel => self.controls.wheel,
            Source::Bend => self.controls.bend,
            Source::ChannelPressure => self.controls.channel_pressure,
            Source::KeyPressure => self.controls.key_pressure,
            Source::Timbre => self.controls.timbre,
            Source::Random => self.controls.random,
            Source::ArpStep => self.controls.arp_step,
            Source::Macro(index) => patch[P.macros[index]],
        }
    }
}

/// Which envelopes and LFOs a route or an External leader reads. The others are not run.
#[derive(Clone, Copy, Debug, Default)]
pub struct InUse {
    pub envelopes: [bool; ENVELOPES],
    pub lfos: [bool; LFOS],
}

impl InUse {
    pub fn add(&mut self, source: Source) {
        match source {
            Source::Lfo(index) => self.lfos[index] = true,
            Source::Envelope(index) | Source::Error(index) => self.envelopes[index] = true,
            _ => {}
        }
    }

    /// Adds the sources that the envelopes in use follow as External leaders.
    pub fn add_chains(&mut self, patch: &Patch) {
        // One envelope may follow another, so it takes a pass for each.
        for _ in 0..ENVELOPES {
            for (index, env) in P.env.iter().enumerate() {
                if self.envelopes[index]
                    && patch.choice::<LeaderKind>(env.leader) == LeaderKind::External
                {
                    self.add(patch.choice::<Chain>(env.source).0);
                }
            }
        }
    }
}
