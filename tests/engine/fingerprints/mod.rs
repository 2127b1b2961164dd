//! Presets of every release still sound as that release played them.

mod chaotic;
mod phrase;
mod record;
mod seeded;

use std::collections::HashSet;
use std::sync::LazyLock;

use setpoint::engine::{Address, Event};
use setpoint::patch::Patch;
use setpoint::patch::preset::Preset;

use crate::backends::levels;
use crate::fingerprint::Fingerprint;
use crate::releases::{self, formats_with};
use crate::rig::param;
use phrase::{fingerprint, play, text};

const SETS: [&str; 2] = ["factory", "seeded"];

static FACTORY: LazyLock<Vec<(Preset, Fingerprint)>> = LazyLock::new(|| recordings(1, "factory"));

fn recordings(format: usize, set: &str) -> Vec<(Preset, Fingerprint)> {
    let presets = releases::presets(format, set);
    let recorded = Fingerprint::parse_all(&releases::read(format, &format!("{set}.fingerprints")));
    assert!(presets.iter().map(|preset| &preset.labels.name).eq(recorded.iter().map(|x| &x.0)));
    presets.into_iter().zip(recorded.into_iter().map(|(_, sound)| sound)).collect()
}

fn assert_as_recorded(set: &str, sound: impl Fn(&Patch) -> Fingerprint) {
    let mut faults = Vec::new();
    for format in formats_with(&format!("{set}.fingerprints")) {
        for (Preset { labels, patch }, recorded) in recordings(format, set) {
            let drift = sound(&patch).drift_from(&recorded);
            if !drift.is_tolerable() {
                faults.push(format!("format {format}, {}: {drift}", labels.name));
            }
        }
    }
    assert!(faults.is_empty(), "{} sounds have changed:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn factory_presets_sound_as_released() {
    assert_eq!(releases::presets(1, "factory").len(), 86);
    assert_as_recorded("factory", fingerprint);
}

#[test]
fn seeded_patches_sound_as_released() {
    assert_as_recorded("seeded", fingerprint);
}

#[test]
#[ignore = "doubles the time, and repeats what the other systems' runs show"]
fn the_least_simd_back_end_sounds_as_released() {
    for set in SETS {
        assert_as_recorded(set, |patch| {
            Fingerprint::new(&play(patch, |engine| engine.set_simd(levels()[0])))
        });
    }
}

/// Between the patches of a release and those before it, each parameter leaves its default and
/// each choice is made. The 32 routes count as one.
#[test]
fn seeded_patches_use_every_parameter_and_choice() {
    for format in formats_with("seeded.presets") {
        let presets = (1..=format).flat_map(|n| releases::presets(n, "seeded"));
        let patches: Vec<Patch> = presets.map(|preset| preset.patch).collect();
        let frozen: String = (1..=format).map(|n| releases::read(n, "parameters.txt")).collect();
        let (choices, rows): (Vec<_>, Vec<_>) =
            frozen.lines().partition(|x| x.starts_with("list "));
        let mut unused = Vec::new();
        for row in rows {
            let id = row.split(' ').next().unwrap();
            if patches.iter().all(|patch| patch[param(id)] == param(id).spec().default) {
                unused.push(id.to_owned());
            }
            let Some((_, list)) = row.split_once(" list ") else { continue };
            let ids = match id.strip_prefix("route").and_then(|rest| rest.split_once('.')) {
                Some(("1", name)) => (1..=32).map(|n| format!("route{n}.{name}")).collect(),
                Some(_) => continue,
                None => vec![id.to_owned()],
            };
            let made: HashSet<String> =
                ids.iter().flat_map(|id| patches.iter().map(|patch| text(patch, id))).collect();
            let prefix = format!("list {list} ");
            let entries = choices.iter().filter_map(|line| line.strip_prefix(&prefix));
            let names = entries.map(|entry| entry.split_once(' ').unwrap().1);
            unused.extend(names.filter(|&x| !made.contains(x)).map(|x| format!("{id} = {x}")));
        }
        assert!(unused.is_empty(), "format {format} leaves out {unused:?}");
    }
}

/// Asserts that a factory preset passes as it is, and fails once `change` has played it.
#[track_caller]
fn assert_caught(name: &str, change: impl Fn(&Patch) -> [Vec<f32>; 2]) {
    let (preset, recorded) = FACTORY.iter().find(|(preset, _)| preset.labels.name == name).unwrap();
    assert!(fingerprint(&preset.patch).drift_from(recorded).is_tolerable());
    let drift = Fingerprint::new(&change(&preset.patch)).drift_from(recorded);
    assert!(!drift.is_tolerable(), "{name} passes: {drift}");
}

#[test]
fn swapped_channels_and_an_inverted_one_are_caught() {
    assert_caught("Tine Chaser", |patch| {
        let [left, right] = play(patch, |_| {});
        [right, left]
    });
    assert_caught("Study P", |patch| {
        let [left, right] = play(patch, |_| {});
        [left, right.iter().map(|sample| -sample).collect()]
    });
}

#[test]
fn one_gain_moved_by_3_percent_is_caught() {
    for id in ["osc1.level", "osc1.kp", "osc1.ki", "osc1.kd", "amp.kp", "amp.ki"] {
        let mut users = FACTORY.iter().filter(|(preset, _)| preset.patch[param(id)] > 0.0);
        let caught = users.any(|(preset, recorded)| {
            let mut moved = preset.patch.clone();
            moved.set(param(id), 0.97 * moved[param(id)]);
            !fingerprint(&moved).drift_from(recorded).is_tolerable()
                && fingerprint(&preset.patch).drift_from(recorded).is_tolerable()
        });
        assert!(caught, "{id}");
    }
}

#[test]
fn one_more_random_draw_is_caught() {
    // A note that is choked before its first frame makes no sound, but has drawn its numbers.
    let after_a_choked_note = |patch: &Patch| {
        play(patch, |engine| {
            engine.send(Event::key_down(48, 1.0));
            engine.send(Event::Choke(Address::default()));
        })
    };
    assert_caught("Hunting Strings", after_a_choked_note);
    // The choked note alone is not what is caught: a patch with nothing random ignores it.
    let init = Patch::default();
    let drift = Fingerprint::new(&after_a_choked_note(&init)).drift_from(&fingerprint(&init));
    assert!(drift.is_tolerable(), "{drift}");
}

#[test]
fn a_brief_change_is_caught() {
    assert_caught("Warm Lag", |patch| {
        let mut audio = play(patch, |_| {});
        audio[1][30_000..31_000].fill(0.0);
        audio
    });
}
