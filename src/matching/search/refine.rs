//! The steps of the search that play patches on the engine.

use super::additions::Addition;
use super::{Draft, scaled, sort, variables};
use crate::matching::estimate::{Estimator, Grid};
use crate::matching::least_squares::{Variable, minimise};
use crate::matching::render::Comparer;
use crate::matching::workers::{Stopped, Workers};
use crate::matching::{instrument, routes};
use crate::patch::{P, Param, Patch};

/// The dB of distance that an addition must gain to be kept.
const WORTH_ADDING: f32 = 0.03;
/// The dB of distance that pruning may lose with one removal, and with all of them.
const NEGLIGIBLE: f32 = 0.01;
const NEGLIGIBLE_TOGETHER: f32 = 0.05;
/// The renders that [`Refiner::polish`] may spend at the default effort.
const POLISH_RENDERS: f32 = 160.0;

#[derive(Clone, Copy)]
pub struct Refiner<'a> {
    pub comparer: &'a Comparer<'a>,
    pub grid: &'a Grid,
    pub workers: Workers<'a>,
    /// The budget of renders, as a multiple of the default effort's.
    pub scale: f32,
}

impl Refiner<'_> {
    /// Refits on the estimator, corrected by what the engine plays, for as long as that helps.
    pub fn correct(&self, mut draft: Draft, passes: usize) -> Result<Draft, Stopped> {
        let target = self.comparer.target;
        let mut played = self.comparer.spectrogram(&draft.patch);
        draft.distance = target.spectrogram.distance(&played);
        let variables =
            [variables::estimated(&draft.patch, target), variables::points(&draft.patch)];
        let mut estimator = Estimator::new(self.grid, self.workers);
        for _ in 0..if draft.is_estimable { passes } else { 0 } {
            let mut patch = draft.patch.clone();
            estimator.correct(&patch, &played, &target.spectrogram);
            minimise(&mut estimator, &mut patch, &variables.concat(), 4)?;
            played = self.comparer.spectrogram(&patch);
            let distance = target.spectrogram.distance(&played);
            if distance >= draft.distance {
                break;
            }
            (draft.patch, draft.distance) = (patch, distance);
        }
        Ok(draft)
    }

    fn fit(
        &self,
        draft: &mut Draft,
        variables: &[Variable],
        iterations: usize,
    ) -> Result<(), Stopped> {
        let mut patch = draft.patch.clone();
        minimise(&mut self.comparer.model(self.workers), &mut patch, variables, iterations)?;
        let distance = self.comparer.distance(&patch);
        if distance < draft.distance {
            (draft.patch, draft.distance) = (patch, distance);
        }
        Ok(())
    }

    fn all_but_points(&self, patch: &Patch) -> Vec<Variable> {
        [variables::estimated(patch, self.comparer.target), variables::played(patch)].concat()
    }

    /// Renders starting patches that the estimator cannot predict, and fits the nearest on the engine.
    pub fn best_of(
        &self,
        structure: &'static str,
        starts: &[Patch],
    ) -> Result<Option<Draft>, Stopped> {
        let starts = &starts[..scaled(starts.len(), 4.0 * self.scale).min(starts.len())];
        let mut drafts = self.workers.map(starts, 0.0, |patch| {
            let distance = self.comparer.distance(patch);
            Ok(Draft { patch: patch.clone(), structure, is_estimable: false, distance })
        })?;
        sort(&mut drafts);
        let Some(mut draft) = drafts.into_iter().next() else { return Ok(None) };
        let variables = self.all_but_points(&draft.patch);
        self.fit(&mut draft, &variables, (3.4 * self.scale) as usize)?;
        Ok(Some(draft))
    }

    /// Tries each addition alone, and then keeps those that help together.
    pub fn try_additions(&self, draft: Draft, progress: f32) -> Result<Draft, Stopped> {
        let mut additions = Addition::all(&draft.patch, self.comparer.target);
        additions.truncate(scaled(additions.len(), 1.5 * self.scale));
        let serial = Self { workers: self.workers.serial(), ..*self };
        let tried = |&addition: &Addition| Ok((addition, serial.with(&draft, addition)?));
        let mut results = self.workers.map(&additions, progress, tried)?;
        results.retain(|(_, result)| result.distance < draft.distance - WORTH_ADDING);
        results.sort_by(|a, b| a.1.distance.total_cmp(&b.1.distance));
        let mut results = results.into_iter().take(4);
        let mut best = results.next().map_or(draft, |(_, result)| result);
        for (addition, _) in results {
            let result = self.with(&best, addition)?;
            if result.distance < best.distance - WORTH_ADDING {
                best = result;
            }
        }
        Ok(best)
    }

    /// The draft with one addition. Its new parameters are fitted unless it is clearly worse.
    fn with(&self, draft: &Draft, addition: Addition) -> Result<Draft, Stopped> {
        let (mut result, known) = (draft.clone(), variables::played(&draft.patch));
        addition.apply(&mut result.patch, self.comparer.target);
        let mut own = variables::played(&result.patch);
        own.retain(|new| known.iter().all(|old| old.param != new.param));
        result = self.correct(result, 1)?;
        if result.distance < draft.distance + 0.3 {
            self.fit(&mut result, &own, 1)?;
        }
        if result.distance < draft.distance - WORTH_ADDING / 2.0 {
            result = self.correct(result, 1)?;
        }
        Ok(result)
    }

    /// Fits everything but the breakpoints on the engine, in turns with the corrected estimator.
    pub fn polish(&self, mut draft: Draft, progress: f32) -> Result<Draft, Stopped> {
        let variables = self.all_but_points(&draft.patch);
        let iterations = (POLISH_RENDERS * self.scale / (variables.len() + 4) as f32) as usize;
        for done in (0..iterations).step_by(3) {
            let count = (iterations - done).min(3);
            self.fit(&mut draft, &variables, count)?;
            draft = self.correct(draft, 2)?;
            self.workers.advance(progress * count as f32 / iterations as f32);
        }
        Ok(draft)
    }

    /// Removes each source, route or setting whose removal adds a negligible distance.
    pub fn prune(&self, mut draft: Draft, progress: f32) -> Result<Draft, Stopped> {
        let without = |patch: &Patch, removal: &[(Param, f32)]| {
            let mut patch = patch.clone();
            removal.iter().for_each(|&(param, value)| patch.set(param, value));
            let distance = self.comparer.distance(&patch);
            (patch, distance)
        };
        let removals = removals(&draft.patch);
        let alone = self.workers.map(&removals, progress, |it| Ok(without(&draft.patch, it).1))?;
        let before = draft.distance;
        for (removal, _) in removals.iter().zip(alone).filter(|(_, it)| *it < before + NEGLIGIBLE) {
            self.workers.check()?;
            let (patch, distance) = without(&draft.patch, removal);
            if distance < (draft.distance + NEGLIGIBLE).min(before + NEGLIGIBLE_TOGETHER) {
                (draft.patch, draft.distance) = (patch, distance);
            }
        }
        Ok(draft)
    }
}

/// The removals that pruning tries, each as the values to set: whole sources first, then details.
fn removals(patch: &Patch) -> Vec<Vec<(Param, f32)>> {
    let sources = routes::mix_levels().map(|level| {
        let amounts =
            routes::all(patch).filter(|route| route.2 == level).map(|route| route.0.amount);
        amounts.chain([level]).map(|param| (param, 0.0)).collect()
    });
    let amounts = routes::all(patch).map(|(route, ..)| route.amount);
    let zeros = amounts.chain(P.osc.iter().map(|osc| osc.plant.tap)).chain([P.voice.noise]);
    let settings = zeros.map(|param| vec![(param, 0.0)]);
    let blank = instrument::blank();
    let decays =
        P.env.iter().map(|env| [env.decay, env.sustain].map(|it| (it, blank[it])).to_vec());
    // An envelope that is soon over needs no release of its own.
    let brief = P.env[1..].iter().filter(|env| patch[env.sustain] == 0.0 && patch[env.decay] < 1.0);
    let releases = brief.map(|env| vec![(env.kf, blank[env.kf])]);
    let mut all: Vec<Vec<_>> = sources.chain(settings).chain(decays).chain(releases).collect();
    all.retain(|removal| removal.iter().any(|&(param, value)| patch[param] != value));
    all
}
