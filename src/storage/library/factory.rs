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
    "keys/pick-and-bow" "bass/slew-growl" "pad/vowel-cascade" "lead/amp-howl" "bell/steel-pan"
    "keys/future-chords" "sequence/acid-controller" "lead/bamboo-breath" "pluck/buzzing-bridge"
    "pad/aeolian-wires"

    "bass/picked-roundwound" "bass/upright-gut" "bass/thumb-slap" "bass/fretless-glide"
    "bass/long-eight" "bass/windup-reese" "bass/ladder-cascade" "bass/stuck-valve-bass"
    "bass/yoi-cascade" "bass/drainpipe-donk" "bass/folded-sub" "bass/log-drum"
    "bass/trapezoid-wobble" "bass/bowed-contrabass" "bass/rolling-psy" "bass/acid-integral"
    "bass/windup-wobble" "bass/deep-setpoint" "bass/rubber-band" "bass/rail-grinder"
    "bass/reese-drift" "bass/throat-bass" "bass/finger-feedback" "bass/hollow-knock"

    "lead/stiction-sync" "lead/rosin-fiddle" "lead/reed-tube" "lead/anthem-supersaw"
    "lead/slewed-square" "lead/cascade-soprano" "lead/windup-scream" "lead/error-signal"
    "lead/rave-hoover" "lead/console-triangle" "lead/sustainer-guitar" "lead/overshoot-lead"
    "lead/false-sync" "lead/seven-servos" "lead/talk-box" "lead/chip-lag" "lead/soft-whistle"
    "lead/feedback-solo" "lead/brass-overshoot" "lead/acoustic-trumpet" "lead/acoustic-horn"
    "lead/acoustic-oboe" "lead/acoustic-saxophone" "lead/acoustic-flute" "lead/acoustic-cello"

    "pad/bowed-ensemble" "pad/glass-tubes" "pad/rusty-valves" "pad/trapezoid-tide"
    "pad/band-pass-haze" "pad/phased-string-machine" "pad/supersaw-horizon" "pad/feedback-cathedral"
    "pad/plucked-cloud" "pad/boiler-room-drone" "pad/formant-drift" "pad/hunting-strings"
    "pad/warm-lag" "pad/harmonic-ladder" "pad/choir-of-loops" "pad/moving-breakpoints"
    "pad/tide-tables" "pad/frozen-air" "pad/undertow" "pad/acoustic-choir"

    "keys/felt-hammer-piano" "keys/funk-clavinet" "keys/plucked-virginal" "keys/suitcase-phase"
    "keys/dusty-sampler-keys" "keys/flue-pipes" "keys/driven-tonewheels" "keys/polysynth-brass"
    "keys/dub-chord" "keys/steam-calliope" "keys/tine-chaser" "keys/blown-bottle"
    "keys/drawbar-steps" "keys/derivative-clav" "keys/reed-piano" "keys/quill-harpsichord"
    "keys/house-stab" "keys/worn-tape" "keys/acoustic-accordion" "keys/acoustic-piano"

    "pluck/steel-pipeline" "pluck/twelve-string" "pluck/palm-mute-chug" "pluck/concert-harp"
    "pluck/banjo-valve" "pluck/pizzicato-section" "pluck/hammered-dulcimer" "pluck/plumbing-pluck"
    "pluck/wire-noise" "pluck/sticky-rubber-pluck" "pluck/festival-pluck" "pluck/slew-mallet"
    "pluck/string-harmonics" "pluck/ricochet" "pluck/nylon-loop" "pluck/struck-marimba"
    "pluck/water-drop" "pluck/trance-pluck" "pluck/koto-settle" "pluck/jaw-harp"
    "pluck/mandolin-hunt" "pluck/acoustic-marimba" "pluck/acoustic-guitar"

    "bell/thumb-piano" "bell/singing-bowl" "bell/stiff-pipe-chime" "bell/hand-pan"
    "bell/crystal-comb" "bell/temple-gong" "bell/glass-governor" "bell/tower-clock" "bell/music-box"
    "bell/gamelan-beat" "bell/vibes-motor" "bell/ice-chimes" "bell/dropped-coin"
    "bell/acoustic-vibraphone"

    "drum/club-kick" "drum/rumble-kick" "drum/marching-snare" "drum/gated-snare" "drum/rim-click"
    "drum/closed-hat" "drum/open-hat" "drum/crash-plate" "drum/ride-ping" "drum/floor-tom"
    "drum/conga-slap" "drum/talking-tabla" "drum/seed-shaker" "drum/tambourine" "drum/wood-block"
    "drum/finger-snap" "drum/integral-kick" "drum/rail-kick" "drum/ring-snare" "drum/bounce-clap"
    "drum/derivative-hat" "drum/servo-tom" "drum/valve-cowbell"

    "sequence/fingerpicked-pipes" "sequence/pipe-band" "sequence/uplifting-arp"
    "sequence/sticky-stairs" "sequence/night-drive" "sequence/rain-on-bars" "sequence/funk-strummer"
    "sequence/chip-chords" "sequence/spiccato-engine" "sequence/mantra-machine" "sequence/servo-arp"
    "sequence/step-response" "sequence/gate-chaser" "sequence/conveyor-bass"
    "sequence/three-against-four" "sequence/staircase-climb" "sequence/telemetry"
    "sequence/heartbeat-pump"

    "effect/noise-riser" "effect/tank-impact" "effect/creaking-hinge" "effect/microphone-howl"
    "effect/jet-flyby" "effect/cable-zap" "effect/diesel-idle" "effect/runaway" "effect/pipe-wind"
    "effect/laser-servo" "effect/water-hammer" "effect/night-frogs" "effect/power-down"

    "study/p" "study/i" "study/d" "study/pi" "study/integral-limit" "study/sidebands"
    "study/wavetable" "study/envelope-p" "study/envelope-i" "study/envelope-d" "study/envelope-pi"
    "study/envelope-pd" "study/envelope-id" "study/envelope-pid" "study/windup" "study/adsr"
    "study/shift" "study/tap" "study/cascade" "study/slew" "study/stiction" "study/burst"
    "study/string" "study/tube"
};

/// The factory presets. A test checks that every file is listed and can be read.
pub fn factory_presets() -> impl Iterator<Item = Preset> {
    files().map(|file| file.preset)
}

pub(super) fn files() -> impl Iterator<Item = PresetFile> {
    BANK.iter().filter_map(|text| PresetFile::parse(text).ok())
}
