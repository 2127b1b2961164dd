//! Records the fingerprints of a new release. See tests/fixtures/README.md.

use setpoint::patch::library::factory_presets;
use setpoint::patch::preset::Preset;
use setpoint::patch::session::Labels;
use setpoint::patch::{Param, Patch};

use super::phrase::{fingerprint, play};
use super::{SETS, seeded};
use crate::backends::levels;
use crate::fingerprint::Fingerprint;
use crate::releases::{self, current_format, record};

/// The largest share of the tolerance that another machine's rounding would take up. The least
/// SIMD back end stands for another processor, and a last-digit change of the knobs for another
/// maths library.
fn rounding_drift(patch: &Patch, recorded: &Fingerprint) -> f64 {
    let nudged = |nudge: fn(f32) -> f32| {
        let mut nudged = patch.clone();
        for knob in Param::all().filter(|knob| knob.spec().range.is_continuous()) {
            // Breakpoints and sustains can lie exactly on a step, and pass through no library.
            let exact = [".x", ".sustain"].iter().any(|end| knob.spec().id.ends_with(end));
            if !exact && patch[knob] != knob.spec().default && patch[knob] != 0.0 {
                nudged.set(knob, nudge(patch[knob]));
            }
        }
        fingerprint(&nudged)
    };
    let other_simd = Fingerprint::new(&play(patch, |engine| engine.set_simd(levels()[0])));
    let drifts = [other_simd, nudged(f32::next_up), nudged(f32::next_down)]
        .map(|other| other.drift_from(recorded).share_of_tolerance());
    drifts.into_iter().fold(0.0, f64::max)
}

/// False for a sound so chaotic that another machine's rounding could fail its fingerprint.
fn can_be_pinned(Preset { labels, patch }: &Preset) -> bool {
    let share = rounding_drift(patch, &fingerprint(patch));
    if share >= 0.5 {
        println!("{} is left out: rounding takes {share:.2} of the tolerance", labels.name);
    }
    share < 0.5
}

/// Draws patches until one is loud enough, and not so chaotic that rounding would move it.
fn steady_patch(index: usize) -> Patch {
    let mut random = fastrand::Rng::with_seed(index as u64);
    let steady = |patch: &Patch| {
        let sound = fingerprint(patch);
        sound.loudest() > -30.0 && rounding_drift(patch, &sound) < 0.21
    };
    let found = (0..300).map(|_| seeded::patch(index, &mut random)).find(steady);
    found.unwrap_or_else(|| panic!("no draw of patch {index} is audible and steady"))
}

#[test]
#[ignore = "writes the fixtures of a new release"]
fn record_presets() {
    record("factory.presets", || {
        // A preset that an earlier release has pinned need not be played twice.
        let pinned: Vec<_> =
            (1..current_format()).flat_map(|n| releases::presets(n, "factory")).collect();
        let is_new = |preset: &Preset| pinned.iter().all(|old| old.patch != preset.patch);
        factory_presets()
            .filter(is_new)
            .filter(can_be_pinned)
            .map(|preset| preset.to_text())
            .collect()
    });
    record("seeded.presets", || {
        let preset = |index| {
            let labels = Labels { name: format!("Seeded {index}"), ..Labels::default() };
            Preset { labels, patch: steady_patch(index) }.to_text()
        };
        (0..seeded::COUNT).map(preset).collect()
    });
    for set in SETS {
        record(&format!("{set}.fingerprints"), || {
            let entry = |Preset { labels, patch }: Preset| {
                let sound = fingerprint(&patch);
                let share = rounding_drift(&patch, &sound);
                println!("{}: rounding takes {share:.2} of the tolerance", labels.name);
                sound.to_text(&labels.name)
            };
            releases::presets(current_format(), set).into_iter().map(entry).collect()
        });
    }
}
