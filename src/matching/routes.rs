//! Finds and makes modulation routes in a patch.

use crate::patch::choices::Source;
use crate::patch::table::RouteParams;
use crate::patch::{P, Param, Patch};

/// Every route that is wired, with its source and its target.
pub fn all(patch: &Patch) -> impl Iterator<Item = (&'static RouteParams, Source, Param)> {
    P.routes.iter().filter_map(|route| {
        let target = Param::from_target(patch[route.target])?;
        Some((route, patch.choice(route.source), target))
    })
}

/// The amount parameter of the route from `source` to `target`.
pub fn amount(patch: &Patch, source: Source, target: Param) -> Option<Param> {
    all(patch).find(|route| (route.1, route.2) == (source, target)).map(|route| route.0.amount)
}

/// Adds a route, if a slot is free. `amount` is a fraction of the target knob's travel.
pub fn connect(patch: &mut Patch, source: Source, target: Param, amount: f32) {
    connect_via(patch, [source, Source::None], target, amount);
}

pub fn connect_via(patch: &mut Patch, [source, via]: [Source; 2], target: Param, amount: f32) {
    let free = P.routes.iter().find(|route| patch[route.target] == 0.0);
    if let Some((route, target)) = free.zip(target.as_target()) {
        patch.set(route.source, source.value());
        patch.set(route.via, via.value());
        patch.set(route.target, target);
        patch.set(route.amount, amount);
    }
}

/// Removes the routes that `keep` refuses, and closes the gaps. It is given the target and the amount.
pub fn retain(patch: &mut Patch, keep: impl Fn(Param, f32) -> bool) {
    let before = patch.clone();
    for route in &P.routes {
        [route.source, route.target, route.amount, route.via]
            .into_iter()
            .for_each(|param| patch.set(param, 0.0));
    }
    for (route, source, target) in all(&before) {
        if keep(target, before[route.amount]) {
            connect_via(patch, [source, before.choice(route.via)], target, before[route.amount]);
        }
    }
}

/// The level parameters of the mix: each oscillator's, and the noise's.
pub fn mix_levels() -> impl Iterator<Item = Param> + Clone {
    P.osc.iter().map(|osc| osc.level).chain([P.voice.noise])
}

/// The value of `param` plus the amounts of all its positive routes.
pub fn highest(patch: &Patch, param: Param) -> f32 {
    let amounts = all(patch).filter(|route| route.2 == param).map(|route| patch[route.0.amount]);
    patch[param] + amounts.map(|amount| amount.max(0.0)).sum::<f32>()
}

/// Whether oscillator `index` reaches the output, by itself or through the one before it.
pub fn is_audible(patch: &Patch, index: usize) -> bool {
    patch.is_audible(index, |patch, param| highest(patch, param) > 0.0)
}
