//! What a DAW project holds besides the parameters.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::table::MACROS;

/// A preset's name, category, description and macro names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Labels {
    pub name: String,
    pub category: String,
    pub description: String,
    /// Empty where a macro has no name.
    pub macros: [String; MACROS],
}

/// A Scala file kept whole, so that a project needs no outside file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ScalaFile {
    pub name: String,
    pub text: String,
}

/// The Scala files of a tuning. Without a scale it is equal temperament; without a mapping, the
/// scale starts on middle C.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Tuning {
    pub scale: Option<ScalaFile>,
    pub mapping: Option<ScalaFile>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Session {
    pub labels: Labels,
    /// The preset as last loaded or saved, in the preset format. The sound has unsaved changes
    /// when it differs from this. Empty for Init.
    pub saved: String,
    pub tuning: Tuning,
    /// MIDI learn: the parameter ID that each controller number moves.
    pub controllers: BTreeMap<u8, String>,
    /// Width and height in logical pixels, once the user has resized the window.
    pub window: Option<[u32; 2]>,
}
