//! The lines of a preset file: its header, settings, comments and quoting.

use super::format::NEWEST;
use crate::patch::text::{self, excerpt};

pub const HEADER: &str = "Setpoint preset";
/// Only what differs from the defaults is listed, so nothing else would show a file cut short.
pub const END: &str = "end";

/// One `key = value` line.
pub struct Setting<'a> {
    pub line: usize,
    pub key: String,
    pub value: &'a str,
}

/// The lines between the header and the end.
pub fn read_settings(text: &str) -> Result<Vec<Setting<'_>>, String> {
    /// Far beyond any ID. A longer key is no typing mistake, so the nearest ID is not searched for.
    const LONGEST_KEY: usize = 100;

    let mut lines = text::lines(text).filter(|(_, line)| !without_comment(line).is_empty());
    let (mut last, header) = lines.next().ok_or("not a Setpoint preset: it is empty")?;
    check_header(header).map_err(|cause| format!("line {last}: {cause}"))?;
    let mut settings = Vec::new();
    while let Some((line, content)) = lines.next() {
        last = line;
        if without_comment(content).eq_ignore_ascii_case(END) {
            return match lines.next() {
                Some((line, rest)) => {
                    Err(format!("line {line}: {} comes after '{END}'", excerpt(rest)))
                }
                None => Ok(settings),
            };
        }
        let (key, value) = content
            .split_once('=')
            .filter(|(key, _)| key.len() <= LONGEST_KEY)
            .ok_or_else(|| format!("line {line}: {} is not 'ID = value'", excerpt(content)))?;
        let [key, value] = [key, value].map(text::trim);
        settings.push(Setting { line, key: key.to_lowercase(), value });
    }
    Err(format!("line {last}: the preset is cut short: its last line must be '{END}'"))
}

/// The lines from the first header to its end, without the marks that quote them in a message.
pub fn first_preset(text: &str) -> Option<String> {
    let lines = text::lines(text).map(|(_, line)| line.trim_start_matches(['>', '`', ' ']));
    let mut preset = String::new();
    for line in lines.skip_while(|line| format_in(line).is_none()) {
        if without_comment(line).trim_end_matches('`').eq_ignore_ascii_case(END) {
            return Some(preset + END);
        }
        preset.extend([line, "\n"]);
    }
    (!preset.is_empty()).then_some(preset)
}

/// The format that `line` gives, if it is a header.
fn format_in(line: &str) -> Option<usize> {
    let words: Vec<_> = without_comment(line).split_whitespace().collect();
    words
        .split_last()
        .filter(|(_, title)| title.join(" ").eq_ignore_ascii_case(HEADER))
        .and_then(|(number, _)| number.parse().ok())
}

fn check_header(line: &str) -> Result<(), String> {
    match format_in(line) {
        Some(1..=NEWEST) => Ok(()),
        Some(format) if format > NEWEST => Err(format!(
            "this preset is in format {format}, and this version of Setpoint reads up to format \
             {NEWEST}: update Setpoint to load it"
        )),
        _ => Err(format!(
            "not a Setpoint preset: it starts with {} instead of '{HEADER} 1'",
            excerpt(line)
        )),
    }
}

pub fn without_comment(line: &str) -> &str {
    let line = line.split(['#', ';']).next().unwrap_or_default();
    text::trim(line.split("//").next().unwrap_or_default())
}

/// Quotes a label as JSON does, but only if it would not read back otherwise.
pub fn quote(label: &str) -> String {
    if unquote(text::trim(label)) == label && !label.contains(text::is_unprintable) {
        label.into()
    } else {
        text::printable_json(&label.into())
    }
}

/// In a label, only a `#` with space on both sides starts a comment, so "C# Bell" is a name.
pub fn unquote(value: &str) -> String {
    let mut quoted = serde_json::Deserializer::from_str(value).into_iter::<String>();
    match quoted.next() {
        Some(Ok(label)) if without_comment(&value[quoted.byte_offset()..]).is_empty() => label,
        _ => {
            let comment = [" # ", "\t# "].iter().filter_map(|mark| value.find(mark)).min();
            text::trim(&value[..comment.unwrap_or(value.len())]).into()
        }
    }
}
