//! Makes a fitted patch into a preset that can be played and read.

use super::analysis::Target;
use super::estimate::is_harmonic;
use super::render::{Player, VELOCITY};
use super::routes;
use super::spectrogram::{RATE, decibels};
use super::tidy::{clear_unused, round};
use crate::dsp::artist::Artist;
use crate::patch::choices::Source;
use crate::patch::preset::Preset;
use crate::patch::session::Labels;
use crate::patch::{P, Param, Patch};

/// Semitones by which Shift rises from the lowest velocity to the highest.
const VELOCITY_SHIFT: f32 = 6.0;
/// The limiter leaves peaks up to this alone.
const HIGHEST_PEAK: f32 = 0.7;

/// The patch that every fit starts from: Init, too quiet to reach the limiter.
pub fn blank() -> Patch {
    let mut patch = Patch::default();
    patch.set(P.main.volume, -30.0);
    patch
}

pub fn from_note(mut patch: Patch, target: &Target, player: &Player) -> Preset {
    if target.detuning().is_some() {
        patch.set(P.voice.cents, 0.0);
    }
    let is_inharmonic = P.osc.iter().any(|osc| !is_harmonic(patch[osc.ratio]));
    let category = match (target.cents, target.decay_rate) {
        (None, Some(_)) => "Drum",
        (None, None) => "Effect",
        _ if target.key < 45 => "Bass",
        (_, Some(rate)) if rate > 3.0 => "Pluck",
        (_, Some(_)) if is_inharmonic && target.key > 66 => "Bell",
        (_, Some(_)) => "Keys",
        _ if target.attack > 0.25 => "Pad",
        _ => "Lead",
    };
    finish(patch, category, "Matched to a recorded note.", player)
}

pub fn from_cycle(patch: Patch, player: &Player) -> Preset {
    finish(patch, "Lead", "Matched to a single cycle.", player)
}

fn finish(mut patch: Patch, category: &str, description: &str, player: &Player) -> Preset {
    clear_unused(&mut patch);
    raise_levels(&mut patch);
    let mut labels =
        Labels { category: category.into(), description: description.into(), ..Labels::default() };
    add_controls(&mut patch, &mut labels);
    round(&mut patch);
    lower_rails(&mut patch, player);
    // These levels in dB are the factory presets'.
    set_loudness(&mut patch, if category == "Bass" { -18.5 } else { -22.0 }, player);
    Preset { labels, patch }
}

/// Scales the mix so that its largest level nearly fills its knob.
fn raise_levels(patch: &mut Patch) {
    let levels: Vec<_> = routes::mix_levels().collect();
    let amounts = routes::all(patch).filter(|route| levels.contains(&route.2));
    let params: Vec<_> = amounts.map(|route| route.0.amount).chain(levels.clone()).collect();
    let sums = levels.iter().map(|&level| routes::highest(patch, level));
    let highest = sums.chain(params.iter().map(|&param| patch[param].abs())).fold(1e-9, f32::max);
    params.into_iter().for_each(|param| patch.set(param, patch[param] / highest.min(1.0)));
}

/// Routes velocity, the wheel and the macros. At velocity 100 and at rest they change nothing.
fn add_controls(patch: &mut Patch, labels: &mut Labels) {
    let amp = &P.env[0];
    let names = ["Darker", "Attack", "Release", "Space"];
    labels.macros.iter_mut().zip(names).for_each(|(label, name)| *label = name.into());
    let down_to = |patch: &Patch, param: Param, value: f32| {
        param.spec().range.normalize(value) - param.spec().range.normalize(patch[param])
    };
    routes::connect(
        patch,
        Source::Macro(1),
        amp.kr,
        down_to(patch, amp.kr, (patch[amp.kr] / 4.0).min(3.0)),
    );
    routes::connect(
        patch,
        Source::Macro(2),
        amp.kf,
        down_to(patch, amp.kf, (patch[amp.kf] / 4.0).min(1.5)),
    );
    if !patch.is_on(P.reverb.on) {
        patch.set(P.reverb.on, 1.0);
        patch.set(P.reverb.mix, 0.0);
    }
    routes::connect(patch, Source::Macro(3), P.reverb.mix, 0.4);
    if routes::amount(patch, Source::Lfo(0), P.voice.cents).is_none() {
        patch.set(P.lfo[0].rate, 5.5);
    }
    routes::connect_via(patch, [Source::Lfo(0), Source::Wheel], P.voice.cents, 0.2);

    for index in
        (0..P.osc.len()).filter(|&index| routes::is_audible(patch, index)).collect::<Vec<_>>()
    {
        let (osc, shift) = (&P.osc[index], P.osc[index].plant.shift);
        if patch[osc.pids.gains.ki] == 0.0 {
            let kp = osc.pids.gains.kp;
            routes::connect(
                patch,
                Source::Macro(0),
                kp,
                down_to(patch, kp, (patch[kp] / 4.0).min(0.02)),
            );
            continue;
        }
        routes::connect(patch, Source::Macro(0), shift, -0.2);
        // With a band-pass or high-pass Tap, or a sine, a lower Shift may be louder, not darker.
        if patch[osc.plant.tap] < 0.3 && patch.choice::<Artist>(osc.pids.artist) != Artist::Sine {
            patch.set(shift, patch[shift] - VELOCITY_SHIFT * VELOCITY);
            routes::connect(patch, Source::Velocity, shift, VELOCITY_SHIFT / 120.0);
        }
    }
}

/// Resets each oscillator's Headroom to its default where that does not change the sound.
fn lower_rails(patch: &mut Patch, player: &Player) {
    let before = player.mono(patch);
    let energy: f32 = before.iter().map(|x| x * x).sum();
    for headroom in P.osc.iter().map(|osc| osc.pids.headroom) {
        let mut lowered = patch.clone();
        lowered.set(headroom, headroom.spec().default);
        let change =
            || player.mono(&lowered).iter().zip(&before).map(|(a, b)| (a - b).powi(2)).sum::<f32>();
        if lowered != *patch && change() < 1e-8 * energy {
            *patch = lowered;
        }
    }
}

/// Sets the volume so that the loudest tenth of a second is at `wanted` dB.
fn set_loudness(patch: &mut Patch, wanted: f32, player: &Player) {
    let [left, right] = player.stereo(patch);
    let powers: Vec<f32> = left.iter().zip(&right).map(|(l, r)| (l * l + r * r) / 2.0).collect();
    let energies: Vec<f32> = powers.chunks(RATE / 100).map(|part| part.iter().sum()).collect();
    let loudest = energies.windows(10).map(|tenth| tenth.iter().sum()).fold(0.0, f32::max);
    let peak = left.iter().chain(&right).fold(0.0, |peak: f32, x| peak.max(x.abs()));
    let gain =
        (wanted - decibels(loudest / (RATE / 10) as f32)).min(-2.0 * decibels(peak / HIGHEST_PEAK));
    let volume = (2.0 * (patch[P.main.volume] + gain)).round() / 2.0;
    patch.set(P.main.volume, volume);
    // A wave far above its loop's cutoff may need more gain than Volume has. A low shelf that
    // spans the whole audible band gives the rest.
    if volume > patch[P.main.volume] + 1.0 {
        let shelf = &P.effects.eq.bands[0];
        patch.set(P.effects.eq.on, 1.0);
        patch.set(shelf.frequency, 20_000.0);
        patch.set(shelf.gain, volume - patch[P.main.volume]);
    }
}
