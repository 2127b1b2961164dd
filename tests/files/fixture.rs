//! A preset saved in format 1 keeps its sound in every release.
//!
//! After a change of sound that is meant, `SETPOINT_RECORD=1 cargo test --test files fixture`
//! stores the new one.

use std::path::Path;
use std::{env, fs};

use serde::{Deserialize, Serialize};
use setpoint::patch::P;
use setpoint::patch::preset::Preset;

use crate::measure::{Touch, distance};

const PRESET: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files/fixtures/format-1.setpoint");
const TOLERANCE_DB: f32 = 0.5;

#[derive(Serialize, Deserialize)]
struct Sound {
    loudness: f32,
    portrait: Vec<Vec<f32>>,
}

impl Sound {
    fn of(preset: &Preset) -> Self {
        let take = Touch { wheel: 40, ..Touch::of(&[57]) }.play(&preset.patch);
        let round = |level: f32| (level * 10.0).round() / 10.0;
        let mut portrait = take.portrait();
        portrait.iter_mut().flatten().for_each(|level| *level = round(*level));
        Self { loudness: round(take.loudness()), portrait }
    }

    fn difference(&self, other: &Self) -> f32 {
        distance(&self.portrait, &other.portrait).max((self.loudness - other.loudness).abs())
    }
}

#[test]
fn a_format_1_preset_sounds_as_recorded() {
    let mut preset = Preset::load(Path::new(PRESET)).unwrap();
    assert_eq!([&preset.labels.name, &preset.labels.macros[0]], ["Format 1 # 鐘", "Ring"]);
    let (sound, path) = (Sound::of(&preset), Path::new(PRESET).with_extension("json"));
    if env::var_os("SETPOINT_RECORD").is_some() {
        let json = serde_json::to_string(&sound).unwrap();
        fs::write(&path, json.replace("],", "],\n") + "\n").unwrap();
    }
    let recorded = serde_json::from_str(&fs::read_to_string(path).unwrap()).unwrap();
    let difference = sound.difference(&recorded);
    assert!(difference < TOLERANCE_DB, "the sound has changed by {difference} dB");

    preset.patch.set(P.macros[0], 0.6);
    assert!(Sound::of(&preset).difference(&recorded) > TOLERANCE_DB, "a small change must show");
}
