//! How preset names are compared.

use unicode_normalization::UnicodeNormalization;

use crate::patch::text::single_spaced;

/// The form in which names are compared, whatever their case, spacing and Unicode normal form. Two
/// with the same key are the same name.
pub(crate) fn name_key(name: &str) -> String {
    if name.is_ascii() {
        return single_spaced(name).to_ascii_lowercase();
    }
    single_spaced(&name.nfkd().collect::<String>()).to_lowercase().nfc().collect()
}
