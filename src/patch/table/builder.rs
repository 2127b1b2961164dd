//! The vocabulary that the table's rows are written in.

use super::{Param, Spec};
use crate::patch::choices::Choice;
use crate::patch::range::{Range, Taper, Unit};

/// A range with its default.
pub(super) type Values = (Range, f32);

#[derive(Default)]
pub(super) struct Builder {
    pub specs: Vec<Spec>,
    prefix: String,
    group: String,
}

impl Builder {
    /// Rows that follow get IDs that start with `prefix`, and belong to `group`.
    pub fn section(&mut self, prefix: &str, group: &str) {
        self.prefix = prefix.to_owned();
        self.group = group.to_owned();
    }

    pub fn add(
        &mut self,
        id: &str,
        label: &str,
        (range, default): Values,
        help: &'static str,
    ) -> Param {
        let name = if self.prefix.is_empty() {
            label.to_owned()
        } else {
            format!("{} {label}", self.group)
        };
        self.specs.push(Spec {
            id: format!("{}{id}", self.prefix),
            name,
            label: label.to_owned(),
            group: self.group.clone(),
            help,
            range,
            default,
        });
        Param(self.specs.len() as u16 - 1)
    }
}

pub(super) fn linear(min: f32, max: f32, unit: Unit, default: f32) -> Values {
    (Range::Continuous { min, max, taper: Taper::Linear, unit }, default)
}

pub(super) fn log(min: f32, max: f32, unit: Unit, default: f32) -> Values {
    (Range::Continuous { min, max, taper: Taper::log(min, max, 0.0), unit }, default)
}

/// Logarithmic from `max` down to about `knee`, then straight to zero.
pub(super) fn log_from_zero(knee: f64, max: f32, unit: Unit, default: f32) -> Values {
    (Range::Continuous { min: 0.0, max, taper: Taper::log(0.0, max, knee), unit }, default)
}

pub(super) fn fraction(default: f32) -> Values {
    linear(0.0, 1.0, Unit::Percent, default)
}

pub(super) fn bipolar() -> Values {
    linear(-1.0, 1.0, Unit::Percent, 0.0)
}

pub(super) fn integer(min: i32, max: i32, unit: Unit, default: i32) -> Values {
    (Range::Integer { min, max, unit }, default as f32)
}

pub(super) fn switch(default: bool) -> Values {
    (Range::Switch, f32::from(default))
}

pub(super) fn choice<T: Choice + PartialEq>(default: T) -> Values {
    let index = T::ALL.iter().position(|&choice| choice == default).unwrap_or(0);
    (Range::Choice { names: T::NAMES, slots: T::NAMES.len() }, index as f32)
}

/// A list with room to grow, whose first entry is the default.
pub(super) fn selector(names: &'static [&'static str], slots: usize) -> Values {
    (Range::Choice { names, slots }, 0.0)
}
