//! The factory bank, embedded from `assets/presets`.

use crate::patch::preset::Preset;

/// The bank's categories, in the order of a browser.
pub const CATEGORIES: [&str; 10] =
    ["Bass", "Lead", "Pad", "Keys", "Pluck", "Bell", "Drum", "Sequence", "Effect", "Study"];

macro_rules! bank {
    ($($file:literal)*) => {
        &[$(include_str!(concat!("../../../assets/presets/", $file, ".setpoint"))),*]
    };
}

const BANK: &[&str] = bank! {
    "bass/ring-bass" "pad/slow-formant" "keys/overshoot-keys"
};

/// A test holds that every file is listed here and reads.
pub fn factory_presets() -> impl Iterator<Item = Preset> {
    BANK.iter().filter_map(|text| Preset::parse(text).ok())
}
