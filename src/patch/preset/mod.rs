//! A preset, which is a patch with its labels, and its text format.

mod format;
mod syntax;
mod tags;

use std::collections::HashMap;

use super::player::player_params;
use super::session::Labels;
use super::table::MACROS;
use super::{Param, Patch};
use syntax::{END, HEADER, Setting};
pub(crate) use tags::Tags;

pub const EXTENSION: &str = "setpoint";
pub const INIT: &str = "Init";
const TAGS_KEY: &str = "tags";

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub labels: Labels,
    pub patch: Patch,
}

impl Default for Preset {
    /// Init.
    fn default() -> Self {
        Self { labels: Labels { name: INIT.into(), ..Labels::default() }, patch: Patch::default() }
    }
}

impl Preset {
    /// The error names the line and the cause.
    pub fn parse(text: &str) -> Result<Self, String> {
        PresetFile::parse(text).map(|file| file.preset)
    }

    /// Lists what differs from the defaults, in the order of the table and in the lowest format that
    /// holds it. It reads back exactly.
    pub fn to_text(&self) -> String {
        self.text_with(&[], &Tags::default())
    }

    /// `named` are listed even at their defaults.
    fn text_with(&self, named: &[Param], tags: &Tags) -> String {
        let (mut settings, mut format, mut section) = (String::new(), 1, None);
        if !tags.is_empty() {
            settings = format!("{TAGS_KEY} = {}\n", syntax::quote(&tags.to_string()));
            format = format::TAGS;
        }
        for param in Param::in_table_order() {
            let (spec, value) = (param.spec(), self.patch[param]);
            // A spare slot of a choice is written as the default is.
            let is_default =
                value == spec.default || spec.range.write(value) == spec.range.write(spec.default);
            if is_default && !named.contains(&param) {
                continue;
            }
            if section.replace(param.section()) != Some(param.section()) {
                settings.push('\n');
            }
            settings += &format!("{} = {}\n", spec.id, spec.range.write(value));
            format = format.max(format::lowest(param, value));
        }
        let mut text = format!("{HEADER} {format}\n");
        for (key, label) in LABEL_KEYS.iter().zip(label_fields(&mut self.labels.clone())) {
            if !label.is_empty() {
                text += &format!("{key} = {}\n", syntax::quote(label));
            }
        }
        format!("{text}{settings}\n{END}\n")
    }
}

/// All that a preset's file holds. A [`Preset`], whose fields are frozen, has only a part of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct PresetFile {
    pub preset: Preset,
    /// The player's parameters that the file names. One that says `voice.mpe = off` switches MPE
    /// off, and one that leaves it out does not.
    pub player_params: Vec<Param>,
    pub tags: Tags,
}

impl PresetFile {
    /// For saving a sound: the player's parameters are left out.
    pub fn new(preset: &Preset) -> Self {
        let mut preset = preset.clone();
        player_params().for_each(|param| preset.patch.set(param, param.spec().default));
        Self { preset, ..Self::default() }
    }

    /// Reads the first preset in a longer text, such as a message that it was pasted into.
    pub fn find_in(text: &str) -> Option<Result<Self, String>> {
        syntax::first_preset(text).map(|text| Self::parse(&text))
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        let preset = Preset { labels: Labels::default(), patch: Patch::default() };
        let mut file = Self { preset, ..Self::default() };
        let (settings, mut seen) = (syntax::read_settings(text)?, HashMap::new());
        for Setting { line, key, value } in &settings {
            match seen.insert(key, line) {
                Some(first) => Err(format!("{key} is already set on line {first}")),
                None => file.assign(key, value),
            }
            .map_err(|cause| format!("line {line}: {cause}"))?;
        }
        Ok(file)
    }

    pub fn to_text(&self) -> String {
        self.preset.text_with(&self.player_params, &self.tags)
    }

    fn assign(&mut self, key: &str, value: &str) -> Result<(), String> {
        if key == TAGS_KEY {
            self.tags = Tags::parse(&syntax::unquote(value));
            return Ok(());
        }
        let mut labels = LABEL_KEYS.iter().zip(label_fields(&mut self.preset.labels));
        if let Some((_, label)) = labels.find(|(name, _)| **name == key) {
            *label = syntax::unquote(value);
            return Ok(());
        }
        self.preset.patch.assign(key, syntax::without_comment(value).trim_matches('"'))?;
        self.player_params.extend(player_params().filter(|param| param.spec().id == key));
        Ok(())
    }
}

/// In the order of [`label_fields`].
const LABEL_KEYS: [&str; 3 + MACROS] = [
    "name",
    "category",
    "description",
    "macro1.name",
    "macro2.name",
    "macro3.name",
    "macro4.name",
    "macro5.name",
    "macro6.name",
    "macro7.name",
    "macro8.name",
];

fn label_fields(labels: &mut Labels) -> impl Iterator<Item = &mut String> {
    let Labels { name, category, description, macros } = labels;
    [name, category, description].into_iter().chain(macros)
}
