//! Scala tunings: from a scale and a keyboard mapping to the pitch of every key.

mod mapping;
mod scale;

use std::path::Path;

use super::KeyTable;
use super::session::{ScalaFile, Tuning};
use super::text;
use mapping::Mapping;
use scale::Scale;

/// A wide scale sends distant keys far beyond hearing. Keys outside this range are silent.
const PLAYABLE_HERTZ: std::ops::RangeInclusive<f64> = 0.01..=100_000.0;

impl ScalaFile {
    fn parse<T>(&self, parse: fn(&str) -> Result<T, String>) -> Result<T, String> {
        parse(&self.text).map_err(|cause| text::about(Path::new(&self.name), cause))
    }
}

impl Tuning {
    /// The error names the file, the line and the cause.
    pub fn keys(&self) -> Result<KeyTable, String> {
        if self.scale.is_none() && self.mapping.is_none() {
            return Ok(KeyTable::default());
        }
        let scale = self.scale.as_ref().map(|file| file.parse(Scale::parse)).transpose()?;
        let mapping = self.mapping.as_ref().map(|file| file.parse(Mapping::parse)).transpose()?;
        let (scale, mapping) = (scale.unwrap_or_default(), mapping.unwrap_or_default());
        Ok(KeyTable(std::array::from_fn(|key| {
            let hertz = mapping.hertz(key as i64, &scale)?;
            PLAYABLE_HERTZ.contains(&hertz).then_some(hertz as f32)
        })))
    }
}

/// The numbered lines that are not comments.
fn statements(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text::lines(text).filter(|(_, line)| !line.starts_with('!'))
}

/// A line's value, and the label that may follow it.
fn split_value(line: &str) -> (&str, &str) {
    let line = line.split(['!', '#', ';']).next().unwrap_or_default();
    let (value, label) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (value, label.trim())
}

/// A plain decimal, as any locale writes it, with an optional unit such as "Hz" attached.
fn decimal(value: &str) -> Option<f64> {
    let digits = value.trim_end_matches(|c: char| c.is_alphabetic() || matches!(c, '¢' | ','));
    let number: f64 = digits.replace(',', ".").replace('\u{2212}', "-").parse().ok()?;
    number.is_finite().then_some(number)
}

/// The message for a file that ends too soon.
fn cut_short(text: &str, missing: impl std::fmt::Display) -> String {
    format!("line {}: the file ends before {missing}", text::lines(text).count().max(1))
}
