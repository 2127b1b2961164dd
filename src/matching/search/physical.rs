//! First guesses that only the engine can judge: strings, tubes and FM.

use fastrand::Rng;

use super::starts;
use crate::dsp::artist::Artist;
use crate::dsp::plant::recycle::Recycle;
use crate::matching::analysis::Target;
use crate::matching::routes;
use crate::matching::wave::{LoopResponse, choose};
use crate::patch::choices::Source;
use crate::patch::{P, Patch};

/// Each structure's name, with several starting patches of that structure.
pub fn starts(target: &Target, rng: &mut Rng) -> Vec<(&'static str, Vec<Patch>)> {
    let silent = starts::silent(target, rng);
    let waveguides = [Recycle::String, Recycle::Tube].into_iter().flat_map(|recycle| {
        [Artist::Noise, Artist::Linear]
            .into_iter()
            .flat_map(move |artist| [0.05, 0.2, 0.6].map(move |kp| (recycle, artist, kp)))
    });
    let waveguides =
        waveguides.map(|(recycle, artist, kp)| waveguide(&silent, target, recycle, artist, kp));
    // If a partial is a first FM sideband, the modulator's ratio is the partial's ratio ± 1.
    let sidebands = target.peaks.iter().take(4).map(|peak| peak.hertz / target.hertz());
    let ratios = sidebands.flat_map(|ratio| [ratio - 1.0, ratio + 1.0]);
    let is_new =
        |ratio: &f32| *ratio > 0.2 && *ratio < 32.0 && (ratio.round() - ratio).abs() > 0.03;
    let ratios = [1.0, 2.0, 3.0, 4.0].into_iter().chain(ratios.filter(is_new));
    let fms = ratios.flat_map(|ratio| [0.7, 2.0].map(|index| fm(&silent, target, ratio, index)));
    let name = if target.decay_rate.is_some() { "Plucked string" } else { "Blown tube" };
    vec![(name, waveguides.collect()), ("FM", fms.collect())]
}

/// A string or tube, excited by one cycle if the sound dies away, and otherwise continuously.
fn waveguide(silent: &Patch, target: &Target, recycle: Recycle, artist: Artist, kp: f32) -> Patch {
    let (mut patch, osc) = (silent.clone(), &P.osc[0]);
    choose(&mut patch, osc.plant.recycle, recycle);
    patch.set(osc.level, 0.3);
    patch.set(osc.pids.gains.kp, kp);
    patch.set(osc.pids.headroom, 8.0);
    patch.set(osc.keytrack, 0.5);
    patch.set(osc.plant.decay, target.decay_rate.map_or(1.0, |rate| 9.0 / rate));
    if target.decay_rate.is_some() {
        patch.set(osc.plant.burst, 1.0);
        patch.set(P.env[0].decay, 3.0 * patch[P.env[0].decay]);
    }
    // Osc 2 is the exciter, and its loop filters the excitation.
    let exciter = &P.osc[1];
    osc.plant.cascade.inspect(|&cascade| patch.set(cascade, 1.0));
    choose(&mut patch, exciter.pids.artist, artist);
    patch.set(exciter.keytrack, 1.0);
    LoopResponse::place(&mut patch, 1, target.hertz(), 0.5 * target.spectrum.centroid(), 0.5);
    patch
}

fn fm(silent: &Patch, target: &Target, ratio: f32, index: f32) -> Patch {
    let (mut patch, [carrier, modulator, _]) = (silent.clone(), &P.osc);
    for osc in [carrier, modulator] {
        choose(&mut patch, osc.pids.artist, Artist::Sine);
    }
    patch.set(carrier.level, 0.3);
    patch.set(modulator.ratio, ratio);
    if let Some(depth) = carrier.fm {
        let dies = target.decay_rate.is_some();
        patch.set(depth, if dies { 0.4 * index } else { index });
        routes::connect(&mut patch, Source::Envelope(1), depth, if dies { 0.2 } else { 0.02 });
    }
    patch
}
