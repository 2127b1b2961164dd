//! Reading whole files: bytes, text, presets and Scala files.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use crate::patch::preset::{Preset, PresetFile};
use crate::patch::session::ScalaFile;
use crate::patch::text::{about, decode};

const MEBIBYTE: u64 = 1 << 20;
/// For presets and Scala files, which are a few kilobytes.
const MAX_TEXT_MEBIBYTES: u64 = 1;

/// Reads a whole file, unless it is over the limit. The error names the file.
pub(crate) fn read_bytes(path: &Path, max_mebibytes: u64) -> Result<Vec<u8>, String> {
    let limit = max_mebibytes * MEBIBYTE;
    let read = || {
        let too_large =
            || io::Error::other(format!("larger than the limit of {max_mebibytes} MiB"));
        let file = File::open(path)?;
        if file.metadata()?.len() > limit {
            return Err(too_large());
        }
        // A pipe does not know its length.
        let mut bytes = Vec::new();
        file.take(limit + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
    };
    read().map_err(|cause| about(path, cause))
}

pub(crate) fn read_text(path: &Path) -> Result<String, String> {
    let text = decode(&read_bytes(path, MAX_TEXT_MEBIBYTES)?);
    if text.contains('\0') { Err(about(path, "not a text file")) } else { Ok(text) }
}

impl Preset {
    /// Reads a file in any encoding. One without a name takes the file's.
    pub fn load(path: &Path) -> Result<Self, String> {
        PresetFile::load(path).map(|file| file.preset)
    }
}

impl PresetFile {
    pub fn load(path: &Path) -> Result<Self, String> {
        let mut file = Self::parse(&read_text(path)?).map_err(|cause| about(path, cause))?;
        if file.preset.labels.name.trim().is_empty() {
            // macOS keeps the accents of a file name apart from their letters.
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            file.preset.labels.name = stem.nfc().collect();
        }
        Ok(file)
    }
}

impl ScalaFile {
    /// Reads a `.scl` or `.kbm` file in any encoding. `Tuning::keys` parses and checks it.
    pub fn load(path: &Path) -> Result<Self, String> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        Ok(Self { name, text: read_text(path)? })
    }
}
