//! `.scl`: the pitches of a scale.

use super::{cut_short, decimal, split_value, statements};
use crate::patch::text::excerpt;

/// The pitch of each degree above the first, in octaves. The last is the period.
pub(super) struct Scale(Vec<f64>);

impl Default for Scale {
    fn default() -> Self {
        Self((1..=12).map(|semitones| f64::from(semitones) / 12.0).collect())
    }
}

impl Scale {
    pub fn parse(text: &str) -> Result<Self, String> {
        let lines: Vec<_> = statements(text).filter(|(_, line)| !line.is_empty()).collect();
        let starts_blank = statements(text).next().is_some_and(|(_, line)| line.is_empty());
        let mut lines = lines.iter().skip(usize::from(has_description(&lines, starts_blank)));
        let (number, line) = lines.next().ok_or_else(|| cut_short(text, "the number of notes"))?;
        let count = count(line).filter(|&count| count > 0).ok_or_else(|| {
            format!("line {number}: {} is not a number of notes, from 1 up", excerpt(line))
        })?;
        let pitches = (1..=count).map(|degree| {
            let missing = || cut_short(text, format_args!("note {degree} of {count}"));
            let (number, line) = lines.next().ok_or_else(missing)?;
            pitch(line).ok_or_else(|| {
                let line = excerpt(line);
                format!("line {number}: {line} is neither cents, as 701.955, nor a ratio, as 3/2")
            })
        });
        pitches.collect::<Result<_, _>>().map(Self)
    }

    pub fn notes(&self) -> i64 {
        self.0.len() as i64
    }

    /// How far any degree, in any period, lies above degree 0.
    pub fn octaves(&self, degree: i64) -> f64 {
        let step = degree.rem_euclid(self.notes()) as usize;
        let within = step.checked_sub(1).map_or(0.0, |index| self.0[index]);
        degree.div_euclid(self.notes()) as f64 * self.0[self.0.len() - 1] + within
    }
}

/// True if the first line is a description, which may be blank, left out or start with a number.
fn has_description(lines: &[(usize, &str)], starts_blank: bool) -> bool {
    let line = |index: usize| lines.get(index).map_or("", |(_, line)| line);
    let is_bare = split_value(line(0)).1.is_empty();
    let signs = [starts_blank, is_bare, count(line(1)).is_none()];
    count(line(0)).is_none() || signs.into_iter().filter(|&sign| sign).count() < 2
}

fn count(line: &str) -> Option<usize> {
    split_value(line).0.parse().ok()
}

/// A pitch line in octaves. A number with a decimal mark is in cents; any other is a ratio.
fn pitch(line: &str) -> Option<f64> {
    let (value, label) = split_value(line);
    let value = value.trim_end_matches(',');
    let named_cents = [value, split_value(label).0].iter().any(|word| word.ends_with("cents"));
    if !value.contains('/') && (value.contains(['.', ',']) || named_cents) {
        return Some(decimal(value)? / 1200.0);
    }
    let spaced = format!("{value} {label}");
    let (above, below) = match spaced.split_once('/') {
        Some((above, rest)) if above.trim_end().len() <= value.len() => {
            (above.trim_end(), split_value(rest.trim_start()).0)
        }
        _ => (value, "1"),
    };
    // Ratios in the Scala archive outgrow 64 bits.
    let whole = |digits: &str| {
        digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse::<f64>().ok())?
    };
    let octaves = (whole(above)? / whole(below)?).log2();
    octaves.is_finite().then_some(octaves)
}
