//! Factory presets so chaotic that rounding moves their fingerprints. They are pinned by what it
//! moves less: their first 0.17 s, and their spectrum over the whole phrase.

use setpoint::patch::Patch;

use super::phrase::fingerprint;
use super::recordings;
use crate::fingerprint::Fingerprint;
use crate::rig::param;

/// How many times the usual tolerance each may drift, at its start and overall. Each is 1, or about
/// twice the most that SSE2 or a last-digit change of the knobs made it drift in version 0.2.0.
const LIMITS: [(&str, [f64; 2]); 4] = [
    ("Pick and Bow", [1.0, 1.5]),
    ("Windup Reese", [7.0, 3.0]),
    ("Boiler Room Drone", [1.0, 7.0]),
    ("Study Stiction", [1.0, 1.5]),
];

/// A fingerprint in which every row is the mean power of the first `count` rows of `sound`.
fn mean_of_rows(sound: &Fingerprint, count: usize) -> Fingerprint {
    let text = sound.to_text("");
    let power = |level: &str| 10f64.powf(level.parse::<f64>().unwrap() / -100.0);
    let rows: Vec<Vec<f64>> =
        text.trim().lines().map(|row| row.split(' ').map(power).collect()).collect();
    let level = |column: usize| {
        let sum: f64 = rows[..count].iter().map(|row| row[column]).sum();
        (-100.0 * (sum / count as f64).log10()).round().to_string()
    };
    let row = (0..rows[0].len()).map(level).collect::<Vec<_>>().join(" ") + "\n";
    Fingerprint::parse_all(&format!("mean\n{}\n", row.repeat(rows.len()))).remove(0).1
}

/// The drift at the start and overall, as multiples of the tolerance.
fn drifts(patch: &Patch, recorded: &Fingerprint) -> [f64; 2] {
    let sound = fingerprint(patch);
    [1, 12].map(|rows| {
        mean_of_rows(&sound, rows).drift_from(&mean_of_rows(recorded, rows)).share_of_tolerance()
    })
}

#[test]
fn chaotic_presets_start_as_released_and_keep_their_spectrum() {
    let recordings = recordings(2, "chaotic");
    for (name, limits) in LIMITS {
        let (preset, recorded) = recordings.iter().find(|x| x.0.labels.name == name).unwrap();
        let drifts = drifts(&preset.patch, recorded);
        assert!(drifts[0] <= limits[0] && drifts[1] <= limits[1], "{name}: {drifts:?}");
    }
}

#[test]
fn a_change_to_the_pick_or_to_the_bow_is_caught() {
    let ((preset, recorded), (name, limits)) = (recordings(2, "chaotic").remove(0), LIMITS[0]);
    assert_eq!(preset.labels.name, name);
    // The bow comes in with the wheel, after the start.
    for (id, measure) in [("osc3.kp", 0), ("osc1.stiction", 1)] {
        let mut moved = preset.patch.clone();
        moved.set(param(id), 0.8 * moved[param(id)]);
        assert!(drifts(&moved, &recorded)[measure] > limits[measure], "{id}");
    }
}
