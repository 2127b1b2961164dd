//! Values as people type them into a field, which is looser than what a preset may hold.

use super::{display_number, split_number};
use crate::patch::range::{Range, Unit};
use crate::patch::text::excerpt;

/// A typed number, scaled to the base unit that its suffix names: "5 ms" is 0.005 seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quantity {
    pub number: f64,
    /// [`Unit::None`] for a bare number.
    pub unit: Unit,
}

impl Quantity {
    /// Reads a number with or without a unit, or a note's name as its frequency.
    pub fn parse(text: &str) -> Result<Self, String> {
        if let Some(number) = note_frequency(text.trim()) {
            return Ok(Self { number, unit: Unit::Hertz });
        }
        let (number, suffix) = split_number(&text.replace(char::is_whitespace, ""))
            .ok_or_else(|| format!("{} is not a number", excerpt(text.trim())))?;
        let (factor, unit) = match suffix.as_str() {
            "" | "x" | ":1" => (1.0, Unit::None),
            "k" => (1e3, Unit::None),
            "%" => (0.01, Unit::Percent),
            "db" => (1.0, Unit::Decibels),
            "hz" => (1.0, Unit::Hertz),
            "khz" => (1e3, Unit::Hertz),
            "ms" | "msec" => (1e-3, Unit::Seconds),
            "s" | "sec" | "secs" | "second" | "seconds" => (1.0, Unit::Seconds),
            "/s" => (1.0, Unit::PerSecond),
            "st" | "semi" | "semis" | "semitone" | "semitones" => (1.0, Unit::Semitones),
            "oct" | "octave" | "octaves" => (12.0, Unit::Semitones),
            "c" | "ct" | "cent" | "cents" => (1.0, Unit::Cents),
            "°" | "deg" | "degrees" => (1.0, Unit::Degrees),
            "rad" => (1.0, Unit::Radians),
            _ => return Err(format!("{} has no unit that is known", excerpt(text.trim()))),
        };
        Ok(Self { number: number * factor, unit })
    }

    /// The number in `unit`, if that measures the same thing.
    pub fn to(self, unit: Unit) -> Option<f64> {
        match (self.unit, unit) {
            (own, wanted) if own == wanted => Some(self.number),
            (Unit::Percent, Unit::None) => Some(self.number),
            (Unit::Semitones, Unit::Cents) => Some(self.number * 100.0),
            (Unit::Cents, Unit::Semitones) => Some(self.number / 100.0),
            (Unit::Degrees, Unit::Radians) => Some(self.number.to_radians()),
            (Unit::Radians, Unit::Degrees) => Some(self.number.to_degrees()),
            _ => None,
        }
    }
}

impl Range {
    /// Reads what was typed into a host's field, taking the nearest value in range. A bare number
    /// is a percentage above 1, and milliseconds where seconds would be out of range.
    pub fn parse_typed(&self, text: &str) -> Option<f32> {
        self.read_typed(text, None).ok().map(|value| self.constrain(value))
    }

    /// Reads typed text as a value, which may be out of range. A bare number is in the unit that
    /// the field displays for the value `shown`, where that is known.
    pub(crate) fn read_typed(&self, text: &str, shown: Option<f32>) -> Result<f32, String> {
        let (Self::Continuous { unit, .. } | Self::Integer { unit, .. }) = *self else {
            return self.read(text);
        };
        let (min, max) = self.bounds();
        match (unit, fraction(text)) {
            (Unit::None | Unit::Percent, Some(number)) => return Ok(number as f32),
            (Unit::Decibels, _) if text.trim().to_lowercase().starts_with("-inf") => {
                return Ok(min);
            }
            _ => {}
        }
        let typed = Quantity::parse(&self.without_thousands_comma(text))?;
        let number = match (typed.unit, unit) {
            (Unit::None, Unit::Percent) if shown.is_some() || typed.number.abs() > 1.0 => {
                typed.number / 100.0
            }
            (Unit::None, Unit::Seconds) => {
                let shows_millis = |value: f32| display_number(value.into(), unit).1 == "ms";
                let is_millis = shown.is_some_and(shows_millis) || typed.number > max.into();
                typed.number / if is_millis { 1e3 } else { 1.0 }
            }
            (Unit::None, _) => typed.number,
            (Unit::Seconds, Unit::Hertz) if typed.number > 0.0 => typed.number.recip(),
            _ => match typed.to(unit) {
                Some(number) => number,
                None if typed.unit == Unit::Percent => self.plain(typed.number as f32).into(),
                None => return Err(format!("{} is in the wrong unit", excerpt(text.trim()))),
            },
        };
        Ok(number as f32)
    }

    /// A comma is a decimal mark, except in "1,500" where the range holds 1500 and not 1.5.
    fn without_thousands_comma(&self, text: &str) -> String {
        let (min, max) = self.bounds();
        let holds = |text: &str| {
            Quantity::parse(text).is_ok_and(|typed| (min..=max).contains(&(typed.number as f32)))
        };
        let digits = |rest: &str| rest.chars().take_while(char::is_ascii_digit).count();
        let joined = text.replacen(',', "", 1);
        let is_grouped = text.split_once(',').is_some_and(|(_, rest)| digits(rest) == 3);
        if is_grouped && !holds(text) && holds(&joined) { joined } else { text.to_owned() }
    }
}

/// The value of a fraction such as "3/2".
pub(crate) fn fraction(text: &str) -> Option<f64> {
    let (top, bottom) = text.split_once('/')?;
    let value = top.trim().parse::<f64>().ok()? / bottom.trim().parse::<f64>().ok()?;
    value.is_finite().then_some(value)
}

/// The frequency of a note such as "A4", "c#3" or "Bb2".
fn note_frequency(text: &str) -> Option<f64> {
    let text = text.to_lowercase();
    let letter = text.chars().next().filter(char::is_ascii_lowercase)?;
    let step = "c d ef g a b".find(letter)? as f64;
    let (accidental, octave) = match &text[1..] {
        rest if rest.starts_with('#') => (1.0, &rest[1..]),
        rest if rest.starts_with('b') => (-1.0, &rest[1..]),
        rest => (0.0, rest),
    };
    let key = 12.0 * (f64::from(octave.parse::<i8>().ok()?) + 1.0) + step + accidental;
    Some(440.0 * ((key - 69.0) / 12.0).exp2())
}
