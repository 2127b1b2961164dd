//! The search for a note: a multi-start fit on the fast estimator, whose best few results are then
//! refined on the engine.

mod additions;
mod partials;
mod physical;
mod refine;
mod starts;
mod variables;

use std::sync::Arc;

use fastrand::Rng;

use super::analysis::Target;
use super::estimate::{Estimator, Grid};
use super::least_squares::minimise;
use super::render::Comparer;
use super::workers::{Stopped, Workers};
use super::{Candidate, DEFAULT_EFFORT, Settings, instrument};
use crate::patch::{P, Patch};
use refine::Refiner;
use starts::Layout;

/// At the default effort, each round on the estimator: how many drafts enter it, their iterations,
/// and its fraction of the progress bar.
const ROUNDS: [(usize, usize, f32); 3] = [(24, 12, 0.2), (8, 25, 0.1), (4, 30, 0.05)];
/// The least distance between two candidates, in dB.
const MIN_SEPARATION: f32 = 1.0;
/// A candidate's distance exceeds the best one's by at most this many dB.
const MAX_EXCESS_DISTANCE: f32 = 8.0;

/// A patch that is being fitted.
#[derive(Clone)]
struct Draft {
    patch: Patch,
    structure: &'static str,
    /// Whether the estimator can predict this patch. It cannot for strings, tubes and FM.
    is_estimable: bool,
    /// The estimator's cost at first, and the distance once it has been played.
    distance: f32,
}

fn sort(drafts: &mut [Draft]) {
    drafts.sort_by(|a, b| a.distance.total_cmp(&b.distance));
}

/// `count` times `scale`, and at least 1.
fn scaled(count: usize, scale: f32) -> usize {
    ((count as f32 * scale).round() as usize).max(1)
}

pub(super) fn run(
    target: &Target,
    settings: Settings,
    workers: Workers,
    found: Option<&dyn Fn(Vec<Candidate>)>,
) -> Result<Vec<Candidate>, Stopped> {
    let (grid, comparer) = (Grid::new(target), Comparer::new(target));
    let scale = settings.effort / DEFAULT_EFFORT;
    let publish = |drafts: &[Draft]| {
        if let Some(found) = found {
            found(candidates(drafts, &comparer, settings.candidates, workers)?);
        }
        Ok(())
    };
    let mut drafts = estimate(target, &grid, settings, workers, &publish)?;

    // A long note takes longer to render, so it gets fewer renders.
    let scale = scale * (2.0 / target.seconds()).min(1.5);
    let refiner = Refiner { comparer: &comparer, grid: &grid, workers, scale };
    let serial = Refiner { workers: workers.serial(), ..refiner };
    let passes = scaled(3, scale.sqrt());
    drafts = workers.map(&drafts, 0.05, |draft| serial.correct(draft.clone(), passes))?;
    sort(&mut drafts);
    if target.cents.is_some() {
        let families = physical::starts(target, &mut Rng::with_seed(settings.seed));
        let fitted = workers.map(&families, 0.1, |(name, starts)| serial.best_of(name, starts))?;
        drafts.extend(fitted.into_iter().flatten());
        sort(&mut drafts);
    }
    publish(&drafts)?;

    drafts[0] = refiner.try_additions(drafts[0].clone(), 0.22)?;
    publish(&drafts)?;
    drafts[0] = refiner.polish(drafts[0].clone(), 0.2)?;
    drafts[0] = refiner.prune(drafts[0].clone(), 0.08)?;
    candidates(&drafts, &comparer, settings.candidates, workers)
}

/// Successive halving: fits many starting patches briefly, then fewer of them for longer. Returns
/// the survivors, the best first.
fn estimate(
    target: &Target,
    grid: &Grid,
    settings: Settings,
    workers: Workers,
    publish: &dyn Fn(&[Draft]) -> Result<(), Stopped>,
) -> Result<Vec<Draft>, Stopped> {
    let scale = settings.effort / DEFAULT_EFFORT;
    let fit = |mut draft: Draft, iterations: usize| {
        let patch = &draft.patch;
        let variables = [variables::estimated(patch, target), variables::points(patch)].concat();
        let iterations = scaled(iterations, scale.cbrt());
        let estimator = &mut Estimator::new(grid, workers);
        draft.distance = minimise(estimator, &mut draft.patch, &variables, iterations)?;
        Ok(draft)
    };
    let breadth = scale / scale.cbrt();
    let [(count, iterations, progress), later @ ..] = ROUNDS;
    let mut seeds = Rng::with_seed(settings.seed);
    let layouts = Layout::for_target(target).iter().cycle().take(scaled(count, breadth).max(3));
    let starts: Vec<_> = layouts.map(|&layout| (layout, seeds.u64(..))).collect();
    let mut drafts = workers.map(&starts, progress, |&(layout, seed)| {
        let mut patch = starts::start(target, layout, &mut Rng::with_seed(seed))?;
        // The breakpoints are held fixed at first, or they would compensate for wrong envelopes.
        let variables = variables::estimated(&patch, target);
        minimise(&mut Estimator::new(grid, workers), &mut patch, &variables, 6)?;
        fit(
            Draft { patch, structure: layout.name(), is_estimable: true, distance: 0.0 },
            iterations,
        )
    })?;
    for (count, iterations, progress) in later {
        sort(&mut drafts);
        publish(&drafts)?;
        // For variety, a quarter of the survivors have structures that the best drafts lack.
        let count = scaled(count, breadth).max(2).min(drafts.len());
        let mut rest = drafts.split_off(count - count / 4);
        rest.sort_by_key(|other| drafts.iter().any(|draft| draft.structure == other.structure));
        drafts.extend(rest.into_iter().take(count / 4));
        drafts = workers.map(&drafts, progress, |draft| fit(draft.clone(), iterations))?;
    }
    sort(&mut drafts);
    Ok(drafts)
}

/// The best draft and up to `count - 1` others that sound different, as finished presets.
fn candidates(
    drafts: &[Draft],
    comparer: &Comparer,
    count: usize,
    workers: Workers,
) -> Result<Vec<Candidate>, Stopped> {
    let is_first_of_its_kind = |&(place, draft): &(usize, &Draft)| {
        drafts[..place].iter().all(|earlier| earlier.structure != draft.structure)
    };
    let near =
        drafts.iter().take_while(|it| it.distance <= drafts[0].distance + MAX_EXCESS_DISTANCE);
    let (firsts, others): (Vec<_>, Vec<_>) = near.enumerate().partition(is_first_of_its_kind);
    // Extra drafts are finished, as near duplicates are dropped below.
    let chosen: Vec<_> = firsts.into_iter().chain(others).take(count + count / 2).collect();
    let all = workers.map(&chosen, 0.0, |(_, draft)| {
        let preset = instrument::from_note(draft.patch.clone(), comparer.target, &comparer.player);
        let mut as_recorded = preset.patch.clone();
        comparer.target.detuning().inspect(|&cents| as_recorded.set(P.voice.cents, cents));
        let spectrogram = Arc::new(comparer.spectrogram(&as_recorded));
        let distance = comparer.target.spectrogram.distance(&spectrogram);
        Ok(Candidate { preset, structure: draft.structure, distance, spectrogram })
    })?;
    let mut distinct: Vec<Candidate> = Vec::new();
    for candidate in all {
        if distinct
            .iter()
            .all(|kept| kept.spectrogram.distance(&candidate.spectrogram) > MIN_SEPARATION)
        {
            distinct.push(candidate);
        }
    }
    distinct.truncate(count);
    distinct.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    Ok(distinct)
}
