//! Parameter values as people read and type them.

mod typed;

pub(crate) use typed::{Quantity, fraction};

use super::range::{Range, Unit};

impl Unit {
    /// The symbol after a value.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Percent => "%",
            Self::Decibels => "dB",
            Self::Hertz => "Hz",
            Self::Seconds => "s",
            Self::PerSecond => "/s",
            Self::Semitones => "st",
            Self::Cents => "ct",
            Self::Degrees => "°",
            Self::Radians => "rad",
        }
    }

    /// What a number followed by `suffix`, in lower case, is multiplied by.
    fn factor(self, suffix: &str) -> Option<f64> {
        match (self, suffix) {
            (_, "") => Some(1.0),
            (Self::None | Self::Percent, "%") => Some(0.01),
            (Self::Seconds, "ms") => Some(0.001),
            (Self::Hertz, "khz") => Some(1000.0),
            (Self::Seconds, "sec")
            | (Self::Degrees, "deg")
            | (Self::Cents, "c" | "cent" | "cents")
            | (Self::Semitones, "semitone" | "semitones") => Some(1.0),
            _ => suffix.eq_ignore_ascii_case(self.symbol()).then_some(1.0),
        }
    }
}

impl Range {
    /// The value as a knob shows it, with its unit.
    pub fn display(&self, value: f32) -> String {
        let value = self.constrain(value);
        let (number, symbol) = match *self {
            Self::Switch | Self::Choice { .. } => return self.write(value),
            Self::Integer { unit, .. } => (decimal(value.into(), 0), unit.symbol()),
            Self::Continuous { unit, .. } => display_number(value.into(), unit),
        };
        match symbol {
            "" | "°" => format!("{number}{symbol}"),
            _ => format!("{number} {symbol}"),
        }
    }

    /// The value as a preset stores it: exact, and without a unit.
    pub fn write(&self, value: f32) -> String {
        match *self {
            Self::Switch => if value >= 0.5 { "on" } else { "off" }.to_owned(),
            Self::Choice { names, .. } => {
                (*names.get(value as usize).unwrap_or(&names[0])).to_owned()
            }
            _ => (value + 0.0).to_string(),
        }
    }

    /// Reads a value from a file or the command line, where one out of range is a mistake.
    pub fn parse(&self, text: &str) -> Result<f32, String> {
        let value = self.read(text)?;
        let (min, max) = self.bounds();
        if !(min..=max).contains(&value) {
            Err(format!("{} is outside the range {min} to {max}", text.trim()))
        } else if self.constrain(value) != value {
            Err(format!("{} is not a whole number", text.trim()))
        } else {
            Ok(value)
        }
    }

    fn read(&self, text: &str) -> Result<f32, String> {
        let text = text.trim();
        match *self {
            Self::Switch => match text.to_lowercase().as_str() {
                "on" | "true" | "yes" | "1" => Ok(1.0),
                "off" | "false" | "no" | "0" => Ok(0.0),
                _ => Err(format!("'{text}' is neither on nor off")),
            },
            Self::Choice { names, .. } => parse_choice(names, text),
            Self::Integer { unit, .. } | Self::Continuous { unit, .. } => {
                let (number, suffix) =
                    split_number(text).ok_or_else(|| format!("'{text}' is not a number"))?;
                match unit.factor(&suffix) {
                    Some(factor) => Ok((number * factor) as f32),
                    None if suffix == "%" => Ok(self.plain((number / 100.0) as f32)),
                    None => Err(format!("'{text}' has a unit that does not fit: '{suffix}'")),
                }
            }
        }
    }
}

/// Middle C is C4.
pub(crate) fn key_name(key: i32) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    format!("{}{}", NAMES[key.rem_euclid(12) as usize], key.div_euclid(12) - 1)
}

/// The candidate with the least edit distance from `text`, to suggest for a typing mistake.
pub fn nearest<'a>(text: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let text = text.to_lowercase();
    candidates
        .into_iter()
        .min_by_key(|name| strsim::damerau_levenshtein(&text, &name.to_lowercase()))
}

fn parse_choice(names: &[&str], text: &str) -> Result<f32, String> {
    // A saved preset has the exact name, and a library holds thousands of routes.
    if let Some(index) = names.iter().position(|&name| name == text) {
        return Ok(index as f32);
    }
    // "lfo1", "LFO 1" and "lfo_1" are one name. Dots are kept, so "1/4." is not "1/4".
    let letters = |name: &str| name.to_lowercase().replace([' ', '_', '-'], "");
    let wanted = letters(text);
    if let Some(index) = names.iter().position(|name| letters(name) == wanted) {
        return Ok(index as f32);
    }
    Err(match nearest(text, names.iter().copied()) {
        Some(name) if names.len() > 8 => {
            format!("'{text}' is not a choice; the nearest is '{name}'")
        }
        _ => format!("'{text}' is not one of {}", names.join(", ")),
    })
}

/// The longest leading number, and the rest in lower case.
fn split_number(text: &str) -> Option<(f64, String)> {
    let text = text.replace(',', ".").replace('\u{2212}', "-").to_lowercase();
    let numeric = |c: char| c.is_ascii_digit() || "+-.e".contains(c);
    let end = text.find(|c: char| !numeric(c)).unwrap_or(text.len());
    let number: f64 = text[..end].parse().ok()?;
    number.is_finite().then(|| (number, text[end..].trim().to_owned()))
}

fn display_number(value: f64, unit: Unit) -> (String, &'static str) {
    let number = match unit {
        Unit::Percent => decimal(value * 100.0, 1),
        Unit::Decibels | Unit::Cents | Unit::Degrees => decimal(value, 1),
        Unit::Semitones | Unit::Radians => decimal(value, 2),
        Unit::Seconds if value < 0.9995 => return (significant(value * 1000.0, 3), "ms"),
        Unit::Seconds | Unit::Hertz | Unit::PerSecond => significant(value, 3),
        Unit::None => significant(value, if value.abs() < 1.0 { 3 } else { 4 }),
    };
    (number, unit.symbol())
}

fn significant(value: f64, digits: i32) -> String {
    let magnitude = value.abs().max(1e-9).log10().floor() as i32;
    decimal(value, (digits - 1 - magnitude).clamp(0, 6) as usize)
}

fn decimal(value: f64, places: usize) -> String {
    let text = format!("{value:.places$}");
    let text = if places > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0" } else { text }.to_owned()
}
