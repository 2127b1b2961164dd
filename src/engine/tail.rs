//! The tail that hosts are told: how long sound can go on after the last key has come up.

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;

use super::{Engine, latency_frames, output, settings, usable_rate};
use crate::dsp::envelope::EnvelopeSettings;
use crate::dsp::leader::{LeaderShape, LeaderTimes};
use crate::patch::choices::Source;
use crate::patch::table::Section;
use crate::patch::{P, Param, Patch};

/// The patch's [`longest_release`], or NaN once the patch has changed. A host asks after every
/// block, and working it out costs as much as rendering several frames.
pub(super) struct CachedRelease(AtomicF32);

impl CachedRelease {
    pub fn unknown() -> Self {
        Self(f32::NAN.into())
    }

    fn get(&self, patch: &Patch) -> f32 {
        if self.0.load(Relaxed).is_nan() {
            self.0.store(longest_release(patch), Relaxed);
        }
        self.0.load(Relaxed)
    }
}

impl Engine {
    /// How many frames of sound can follow the last key-up: the release, and then the effects.
    pub fn tail(&self) -> usize {
        let (pool, target) = (&self.notes.allocator.pool, self.params.target());
        let smoothed = (!self.params.moved().is_empty()).then(|| self.params.now());
        let voices = pool.active.iter().map(|&slot| &pool.voices[slot].values);
        let host_modulated = voices.filter(|values| values.has_offsets());
        let patches = smoothed.into_iter().chain(host_modulated.map(|values| values.patch()));
        let release = patches.map(longest_release).fold(self.release.get(target), f32::max);
        let [set, modulated] = [target, self.global.values.patch()]
            .map(|patch| output::tail(patch, self.transport.tempo));
        to_frames(release + set.max(modulated), self.sample_rate)
    }
}

/// What [`Engine::tail`] is in a new engine, for hosts that ask before there is one.
pub(crate) fn tail_frames(patch: &Patch, tempo: f64, sample_rate: f32) -> usize {
    to_frames(longest_release(patch) + output::tail(patch, tempo), usable_rate(sample_rate))
}

fn to_frames(seconds: f32, sample_rate: f32) -> usize {
    ((seconds * sample_rate) as usize).saturating_add(2 * latency_frames(sample_rate))
}

/// An upper bound on the amp envelope's release in seconds, wherever the routes may take it.
fn longest_release(patch: &Patch) -> f32 {
    let amp = &P.env[0];
    let mut targets = P.routes.iter().filter_map(|route| Param::from_target(patch[route.target]));
    if !targets.any(|target| target.section() == Section::Envelope(0)) {
        return settings::envelope(patch, amp).longest_release();
    }
    let times = LeaderTimes {
        kr: patch[amp.kr],
        kf: reach(patch, amp.kf)[0],
        attack: patch[amp.attack],
        decay: patch[amp.decay],
        release: reach(patch, amp.release)[1],
    };
    let slowest = EnvelopeSettings {
        leader: LeaderShape::new(patch.choice(amp.leader), times, 1.0, patch[amp.steps]),
        tail: reach(patch, amp.tail)[1],
        ..settings::envelope(patch, amp)
    };
    let gains = [amp.gains.kp, amp.gains.ki, amp.gains.kd];
    if gains.into_iter().any(|gain| is_routed(patch, gain)) {
        slowest.seconds_to_takeover_end()
    } else {
        slowest.longest_release()
    }
}

fn is_routed(patch: &Patch, param: Param) -> bool {
    let target = param.as_target();
    P.routes.iter().any(|route| Some(patch[route.target]) == target)
}

/// The least and the greatest value that the routes can give `param`.
fn reach(patch: &Patch, param: Param) -> [f32; 2] {
    let (target, mut turns) = (param.as_target(), [0.0; 2]);
    for route in P.routes.iter().filter(|route| Some(patch[route.target]) == target) {
        let amount = match is_routed(patch, route.amount) {
            true => [-1.0, 1.0],
            false => [patch[route.amount]; 2],
        };
        let via = match patch.choice(route.via) {
            Source::None => [1.0; 2],
            via => source_range(patch, via),
        };
        // A curve keeps 0 and ±1 in place, so it keeps a source within its range.
        let [low, high] =
            product(product(source_range(patch, patch.choice(route.source)), via), amount);
        turns = [turns[0] + low, turns[1] + high];
    }
    let range = &param.spec().range;
    turns.map(|turn| match turn {
        0.0 => patch[param],
        _ => range.plain((range.normalize(patch[param]) + turn).clamp(0.0, 1.0)),
    })
}

fn source_range(patch: &Patch, source: Source) -> [f32; 2] {
    match source {
        Source::None => [0.0; 2],
        Source::Lfo(index) => {
            let headroom = P.lfo[index].pids.headroom;
            let widest = headroom.spec().range.bounds().1;
            let rail = if is_routed(patch, headroom) { widest } else { patch[headroom] };
            [-rail, rail]
        }
        // The arpeggiator can play three octaves above key 127.
        Source::Key => [-1.0, (127.0 + 36.0 - 60.0) / 60.0],
        Source::Error(_) | Source::Bend | Source::Random => [-1.0, 1.0],
        _ => [0.0, 1.0],
    }
}

/// The range of the product of two ranges, widened to take in zero, where a route fades out.
fn product([a, b]: [f32; 2], [c, d]: [f32; 2]) -> [f32; 2] {
    let corners = [a * c, a * d, b * c, b * d];
    [f32::min, f32::max].map(|pick| corners.into_iter().fold(0.0, pick))
}
