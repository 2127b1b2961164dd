//! The factory bank, embedded from `assets/presets`.

use crate::patch::preset::{Preset, PresetFile};

/// The bank's categories, in the order of a browser.
pub const CATEGORIES: [&str; 10] =
    ["Bass", "Lead", "Pad", "Keys", "Pluck", "Bell", "Drum", "Sequence", "Effect", "Study"];

macro_rules! bank {
    ($($file:literal)*) => {
        &[$(include_str!(concat!("../../../assets/presets/", $file, ".setpoint"))),*]
    };
}

/// A tour of ten comes first, then the rest by category.
const BANK: &[&str] = bank! {
    "pad/formant-drift" "pluck/ricochet" "bass/acid-integral" "keys/tine-chaser"
    "lead/overshoot-lead" "bell/glass-governor" "bass/windup-wobble" "sequence/servo-arp"
    "keys/blown-bottle" "pad/hunting-strings"

    "bass/deep-setpoint" "bass/rubber-band" "bass/rail-grinder" "bass/reese-drift"
    "bass/throat-bass" "bass/finger-feedback" "bass/hollow-knock"

    "lead/false-sync" "lead/seven-servos" "lead/talk-box" "lead/chip-lag" "lead/soft-whistle"
    "lead/feedback-solo" "lead/brass-overshoot"

    "pad/warm-lag" "pad/harmonic-ladder" "pad/choir-of-loops" "pad/moving-breakpoints"
    "pad/tide-tables" "pad/frozen-air" "pad/undertow"

    "keys/drawbar-steps" "keys/derivative-clav" "keys/reed-piano" "keys/quill-harpsichord"
    "keys/house-stab" "keys/worn-tape"

    "pluck/nylon-loop" "pluck/struck-marimba" "pluck/water-drop" "pluck/trance-pluck"
    "pluck/koto-settle" "pluck/jaw-harp" "pluck/mandolin-hunt"

    "bell/tower-clock" "bell/music-box" "bell/gamelan-beat" "bell/vibes-motor" "bell/ice-chimes"
    "bell/dropped-coin"

    "drum/integral-kick" "drum/rail-kick" "drum/ring-snare" "drum/bounce-clap" "drum/derivative-hat"
    "drum/servo-tom" "drum/valve-cowbell"

    "sequence/step-response" "sequence/gate-chaser" "sequence/conveyor-bass"
    "sequence/three-against-four" "sequence/staircase-climb" "sequence/telemetry"
    "sequence/heartbeat-pump"

    "effect/runaway" "effect/pipe-wind" "effect/laser-servo" "effect/water-hammer"
    "effect/night-frogs" "effect/power-down"

    "study/p" "study/i" "study/d" "study/pi" "study/integral-limit" "study/sidebands"
    "study/wavetable" "study/envelope-p" "study/envelope-i" "study/envelope-d" "study/envelope-pi"
    "study/envelope-pd" "study/envelope-id" "study/envelope-pid" "study/windup" "study/adsr"
    "study/shift" "study/tap" "study/cascade" "study/slew" "study/stiction" "study/burst"
    "study/string" "study/tube"
};

/// A test holds that every file is listed here and reads.
pub fn factory_presets() -> impl Iterator<Item = Preset> {
    files().map(|file| file.preset)
}

pub(super) fn files() -> impl Iterator<Item = PresetFile> {
    BANK.iter().filter_map(|text| PresetFile::parse(text).ok())
}
