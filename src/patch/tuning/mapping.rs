//! `.kbm`: which key plays which degree, and one key's frequency.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::scale::Scale;
use super::{cut_short, decimal, split_value, statements};
use crate::patch::text::excerpt;

pub(super) struct Mapping {
    /// Keys in one repeat of the pattern. At 0, each key plays the next degree.
    size: i64,
    keys: RangeInclusive<i64>,
    /// The key at which the pattern starts.
    middle: i64,
    reference_key: i64,
    reference_hertz: f64,
    /// The degrees by which each repeat rises. At 0 it is the scale's period.
    formal_octave: i64,
    /// Unmapped keys at the end may be left out.
    degrees: Vec<Option<i64>>,
    highest: i64,
    /// True if the map uses exactly the degrees below its formal octave and has more keys than
    /// that, as a map of the white keys does.
    spreads_a_scale: bool,
}

impl Default for Mapping {
    /// The scale starts on middle C, at its usual pitch.
    fn default() -> Self {
        Self {
            size: 0,
            keys: 0..=127,
            middle: 60,
            reference_key: 60,
            reference_hertz: 440.0 * (-0.75f64).exp2(),
            formal_octave: 0,
            degrees: Vec::new(),
            highest: 0,
            spreads_a_scale: false,
        }
    }
}

impl Mapping {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut lines = statements(text).filter(|(_, line)| !line.is_empty());
        let mut next = |what| match lines.next() {
            Some((number, line)) => Ok(Field { number, line, what }),
            None => Err(cut_short(text, what)),
        };
        let size = next("the size of the map")?.read(natural)?;
        let first = next("the first key")?.read(integer)?;
        let last = next("the last key, at or above the first")?
            .read(|value| integer(value).filter(|&last| last >= first))?;
        let middle = next("the middle key")?.read(integer)?;
        let reference = next("the reference key")?;
        let mut mapping = Self {
            size,
            keys: first..=last,
            middle,
            reference_key: reference.read(integer)?,
            reference_hertz: next("the reference frequency")?
                .read(|value| decimal(value).filter(|&hertz| hertz > 0.0))?,
            formal_octave: next("the degree of the formal octave")?.read(natural)?,
            degrees: lines
                .take(size as usize)
                .map(|(number, line)| Field { number, line, what: "a degree or x" }.read(degree))
                .collect::<Result<_, _>>()?,
            ..Self::default()
        };
        let used: BTreeSet<i64> = mapping.degrees.iter().flatten().copied().collect();
        mapping.highest = used.last().copied().unwrap_or(0);
        mapping.spreads_a_scale = (1..size).contains(&mapping.formal_octave)
            && used.into_iter().eq(0..mapping.formal_octave);
        if size > 0 && mapping.degrees.is_empty() {
            return Err(cut_short(text, "the first key's degree"));
        }
        match mapping.octaves(mapping.reference_key, &Scale::default()) {
            Some(_) => Ok(mapping),
            None => Err(format!("line {}: the reference key is unmapped", reference.number)),
        }
    }

    pub fn hertz(&self, key: i64, scale: &Scale) -> Option<f64> {
        let octaves = self.octaves(key, scale)? - self.octaves(self.reference_key, scale)?;
        self.keys.contains(&key).then(|| self.reference_hertz * octaves.exp2())
    }

    fn octaves(&self, key: i64, scale: &Scale) -> Option<f64> {
        let offset = key - self.middle;
        if self.size == 0 {
            return Some(scale.octaves(offset));
        }
        let degree = (*self.degrees.get(offset.rem_euclid(self.size) as usize)?)?;
        let (repeat, notes) = (offset.div_euclid(self.size), scale.notes());
        let start = match self.formal_octave {
            // A pattern that reaches past the scale's period repeats after whole periods.
            formal if formal == 0 || formal == notes => {
                repeat * notes * ((self.highest - 1).max(0) / notes + 1)
            }
            // The map was made for a shorter scale. This follows Surge XT, to stay in tune with it.
            formal if self.spreads_a_scale && formal < notes => {
                let is_top = degree == 0 && key != self.reference_key;
                repeat * notes + if is_top { formal - notes } else { 0 }
            }
            formal => repeat * formal,
        };
        Some(scale.octaves(start + degree))
    }
}

/// A line of the file, with a description of the value expected on it.
struct Field<'a> {
    number: usize,
    line: &'a str,
    what: &'static str,
}

impl Field<'_> {
    fn read<T>(&self, parse: impl Fn(&str) -> Option<T>) -> Result<T, String> {
        let Self { number, line, what } = self;
        parse(split_value(line).0)
            .ok_or_else(|| format!("line {number}: {} cannot be {what}", excerpt(line)))
    }
}

/// Reads an integer within 32 bits, so that products and sums of them cannot overflow.
fn integer(value: &str) -> Option<i64> {
    value.parse::<i32>().ok().map(i64::from)
}

fn natural(value: &str) -> Option<i64> {
    integer(value).filter(|&number| number >= 0)
}

fn degree(value: &str) -> Option<Option<i64>> {
    if value.eq_ignore_ascii_case("x") { Some(None) } else { integer(value).map(Some) }
}
