//! The effects, in the order that the patch gives them.

use std::array;

use fearless_simd::Level;

use crate::dsp::effects::{Effect, Insert, Routing, Stereo};
use crate::patch::table::effects::{EFFECTS, EffectMapper, EffectParams, PlainData};
use crate::patch::{P, Patch};

/// An effect together with the rows that control it.
trait Stage: PlainData {
    fn process(
        &mut self,
        patch: &Patch,
        tempo: f64,
        routing: Routing,
        fresh: bool,
        audio: &mut Stereo,
    );
    fn set_simd(&mut self, level: Level);
    fn clear(&mut self);
    fn is_silent(&self) -> bool;
    fn is_bypassed(&self) -> bool;
}

impl<T: EffectParams> Stage for (T, Insert<T::Effect>) {
    fn process(
        &mut self,
        patch: &Patch,
        tempo: f64,
        routing: Routing,
        fresh: bool,
        audio: &mut Stereo,
    ) {
        let (params, insert) = self;
        insert.process(|| params.settings(patch, tempo), routing, fresh, audio);
    }

    fn set_simd(&mut self, level: Level) {
        self.1.set_simd(level);
    }

    fn clear(&mut self) {
        self.1.clear();
    }

    fn is_silent(&self) -> bool {
        self.1.is_silent()
    }

    fn is_bypassed(&self) -> bool {
        self.1.is_bypassed()
    }
}

struct NewStage {
    sample_rate: f32,
    frames: usize,
}

impl EffectMapper for NewStage {
    type Output = Box<dyn Stage>;

    fn map<T: EffectParams>(&self, params: T) -> Self::Output {
        Box::new((params, Insert::new(self.sample_rate, self.frames)))
    }
}

struct Tail<'a> {
    patch: &'a Patch,
    tempo: f64,
}

impl EffectMapper for Tail<'_> {
    type Output = f32;

    fn map<T: EffectParams>(&self, params: T) -> f32 {
        let on = self.patch.is_on(params.controls().on);
        if on { T::Effect::tail(&params.settings(self.patch, self.tempo)) } else { 0.0 }
    }
}

/// Seconds for which the effects can ring on.
pub fn tail(patch: &Patch, tempo: f64) -> f32 {
    P.effects.map(&Tail { patch, tempo }).iter().sum()
}

/// The arrays are indexed by an effect's number in the table.
pub struct EffectChain {
    stages: [Box<dyn Stage>; EFFECTS],
    /// The order that is playing, which lags the patch's while effects fade out to move.
    order: [usize; EFFECTS],
    /// Which effects are on or still fading out. The others are not visited.
    running: [bool; EFFECTS],
    silent: bool,
}

impl EffectChain {
    pub fn new(sample_rate: f32, frames: usize) -> Self {
        Self {
            stages: P.effects.map(&NewStage { sample_rate, frames }),
            order: array::from_fn(|effect| effect),
            running: [false; EFFECTS],
            silent: true,
        }
    }

    pub fn set_simd(&mut self, level: Level) {
        self.stages.iter_mut().for_each(|stage| stage.set_simd(level));
    }

    pub fn clear(&mut self) {
        self.stages.iter_mut().for_each(|stage| stage.clear());
        self.silent = true;
    }

    pub fn is_silent(&self) -> bool {
        self.silent
    }

    /// With `fresh`, nothing was sounding before this block.
    pub fn process(&mut self, patch: &Patch, tempo: f64, fresh: bool, audio: &mut Stereo) {
        let controls = &P.effects.controls;
        for (running, controls) in self.running.iter_mut().zip(controls) {
            *running |= patch.is_on(controls.on);
        }
        if self.running == [false; EFFECTS] {
            return;
        }
        let moving = self.reorder(P.effects.order(patch), fresh);
        self.silent = true;
        for effect in self.order {
            if !self.running[effect] {
                continue;
            }
            let routing = match (patch.is_on(controls[effect].on), moving[effect]) {
                (false, _) => Routing::Off,
                (true, true) => Routing::Bypassed,
                (true, false) => Routing::Mix(controls[effect].mix.map_or(1.0, |mix| patch[mix])),
            };
            let stage = &mut self.stages[effect];
            stage.process(patch, tempo, routing, fresh, audio);
            self.silent &= stage.is_silent();
            self.running[effect] =
                routing != Routing::Off || !stage.is_silent() || !stage.is_bypassed();
        }
    }

    /// Takes the `wanted` order as soon as that cannot be heard: when of every two effects that
    /// change places, one is bypassed. Until then, returns the effects that must fade out for it.
    fn reorder(&mut self, wanted: [usize; EFFECTS], fresh: bool) -> [bool; EFFECTS] {
        let mut moving = [false; EFFECTS];
        if wanted == self.order {
            return moving;
        }
        let [old, new] = [self.order, wanted].map(|order| {
            let mut places = [0; EFFECTS];
            order.into_iter().enumerate().for_each(|(place, effect)| places[effect] = place);
            places
        });
        let mut audible = false;
        for (a, b) in (0..EFFECTS).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if self.running[a] && self.running[b] && (old[a] < old[b]) != (new[a] < new[b]) {
                // The one that goes farther is the one that was dragged. The other plays on.
                let distance = |effect: usize| old[effect].abs_diff(new[effect]);
                moving[if distance(a) > distance(b) { a } else { b }] = true;
                audible |= !self.stages[a].is_bypassed() && !self.stages[b].is_bypassed();
            }
        }
        if audible && !fresh {
            return moving;
        }
        self.order = wanted;
        [false; EFFECTS]
    }
}
