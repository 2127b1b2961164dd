//! A preset, which is a patch with its labels, and its text format.

use std::collections::HashMap;
use std::path::Path;

use super::session::Labels;
use super::table::MACROS;
use super::text::{self, about, excerpt};
use super::{Param, Patch};

pub const EXTENSION: &str = "setpoint";
pub const INIT: &str = "Init";

const HEADER: &str = "Setpoint preset";
/// Only what differs from the defaults is listed, so nothing else would show a file cut short.
const END: &str = "end";

/// `MIGRATIONS[0]` rewrites the settings of format 1 as format 2, and so on. A release that adds
/// a parameter or a choice, or changes a default, adds an entry.
const MIGRATIONS: &[fn(&mut Vec<Setting>)] = &[];
const FORMAT: usize = MIGRATIONS.len() + 1;

/// One `key = value` line.
struct Setting {
    line: usize,
    key: String,
    value: String,
}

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
    /// Reads a file in any encoding. One without a name takes the file's.
    pub fn load(path: &Path) -> Result<Self, String> {
        let mut preset = Self::parse(&text::read(path)?).map_err(|cause| about(path, cause))?;
        if preset.labels.name.trim().is_empty() {
            preset.labels.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
        }
        Ok(preset)
    }

    /// The error names the line and the cause.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (format, mut settings) = read_settings(text)?;
        for migrate in &MIGRATIONS[format - 1..] {
            migrate(&mut settings);
        }
        let mut preset = Self { labels: Labels::default(), patch: Patch::default() };
        let mut seen = HashMap::new();
        for Setting { line, key, value } in &settings {
            match seen.insert(key, line) {
                Some(first) => Err(format!("{key} is already set on line {first}")),
                None => preset.assign(key, value),
            }
            .map_err(|cause| format!("line {line}: {cause}"))?;
        }
        Ok(preset)
    }

    /// Lists what differs from the defaults, in the order of the table. It reads back exactly.
    pub fn to_text(&self) -> String {
        let mut text = format!("{HEADER} {FORMAT}\n");
        for (key, label) in label_fields(&mut self.labels.clone()) {
            if !label.is_empty() {
                text += &format!("{key} = {}\n", quote(label));
            }
        }
        let mut group = "";
        for param in Param::all().filter(|&param| self.patch[param] != param.spec().default) {
            let spec = param.spec();
            let value = spec.range.write(self.patch[param]);
            // A spare slot of a choice is written as the default is.
            if value == spec.range.write(spec.default) {
                continue;
            }
            if std::mem::replace(&mut group, &spec.group) != spec.group {
                text.push('\n');
            }
            text += &format!("{} = {value}\n", spec.id);
        }
        format!("{text}\n{END}\n")
    }

    fn assign(&mut self, key: &str, value: &str) -> Result<(), String> {
        match label_fields(&mut self.labels).find(|(name, _)| name == key) {
            Some((_, label)) => *label = unquote(value),
            None => self.patch.assign(key, without_comment(value).trim_matches('"'))?,
        }
        Ok(())
    }
}

fn label_fields(labels: &mut Labels) -> impl Iterator<Item = (String, &mut String)> {
    let Labels { name, category, description, macros } = labels;
    let macro_keys = (1..=MACROS).map(|number| format!("macro{number}.name"));
    let keys = ["name", "category", "description"].map(String::from).into_iter().chain(macro_keys);
    keys.zip([name, category, description].into_iter().chain(macros))
}

/// The format number, and the lines between the header and the end.
fn read_settings(text: &str) -> Result<(usize, Vec<Setting>), String> {
    /// Far beyond any ID. A longer key is no typing mistake, so the nearest ID is not searched for.
    const LONGEST_KEY: usize = 100;

    let mut lines = text::lines(text).filter(|(_, line)| !without_comment(line).is_empty());
    let (mut last, header) = lines.next().ok_or("not a Setpoint preset: it is empty")?;
    let format = read_header(header).map_err(|cause| format!("line {last}: {cause}"))?;
    let mut settings = Vec::new();
    while let Some((line, content)) = lines.next() {
        last = line;
        if without_comment(content).eq_ignore_ascii_case(END) {
            return match lines.next() {
                Some((line, rest)) => {
                    Err(format!("line {line}: {} comes after '{END}'", excerpt(rest)))
                }
                None => Ok((format, settings)),
            };
        }
        let (key, value) = content
            .split_once('=')
            .filter(|(key, _)| key.len() <= LONGEST_KEY)
            .ok_or_else(|| format!("line {line}: {} is not 'ID = value'", excerpt(content)))?;
        let [key, value] = [key, value].map(text::trim);
        settings.push(Setting { line, key: key.to_lowercase(), value: value.into() });
    }
    Err(format!("line {last}: the preset is cut short: its last line must be '{END}'"))
}

fn read_header(line: &str) -> Result<usize, String> {
    let words: Vec<_> = without_comment(line).split_whitespace().collect();
    let format = words
        .split_last()
        .filter(|(_, title)| title.join(" ").eq_ignore_ascii_case(HEADER))
        .and_then(|(number, _)| number.parse::<usize>().ok());
    match format {
        Some(format @ 1..=FORMAT) => Ok(format),
        Some(format) if format > FORMAT => Err(format!(
            "this preset is in format {format}, and this version of Setpoint reads up to format \
             {FORMAT}: update Setpoint to load it"
        )),
        _ => Err(format!(
            "not a Setpoint preset: it starts with {} instead of '{HEADER} {FORMAT}'",
            excerpt(line)
        )),
    }
}

fn without_comment(line: &str) -> &str {
    let line = line.split(['#', ';']).next().unwrap_or_default();
    text::trim(line.split("//").next().unwrap_or_default())
}

/// Quotes a label as JSON does, but only if it would not read back otherwise.
fn quote(label: &str) -> String {
    if unquote(text::trim(label)) == label && !label.contains(text::is_unprintable) {
        label.into()
    } else {
        text::printable_json(&label.into())
    }
}

/// In a label, only a `#` with space on both sides starts a comment, so "C# Bell" is a name.
fn unquote(value: &str) -> String {
    let mut quoted = serde_json::Deserializer::from_str(value).into_iter::<String>();
    match quoted.next() {
        Some(Ok(label)) if without_comment(&value[quoted.byte_offset()..]).is_empty() => label,
        _ => {
            let comment = [" # ", "\t# "].iter().filter_map(|mark| value.find(mark)).min();
            text::trim(&value[..comment.unwrap_or(value.len())]).into()
        }
    }
}
