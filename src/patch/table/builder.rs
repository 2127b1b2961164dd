//! Declares the table's rows, and gives them their host indices.

use super::{Param, Section, Spec};
use crate::patch::choices::Choice;
use crate::patch::range::{Range, Taper, Unit};

/// A range with its default.
pub(super) type Values = (Range, f32);

/// A parameter as it is declared.
pub(super) struct Declaration {
    pub param: Param,
    pub spec: Spec,
    pub section: Section,
    /// The file format of the release that added it.
    pub format: usize,
}

pub(super) struct Builder {
    /// In the order of declaration.
    pub rows: Vec<Declaration>,
    /// The host index of each row, or empty while the rows are only being counted.
    indices: Vec<u16>,
    format: usize,
    section: Section,
    prefix: String,
    group: String,
}

impl Builder {
    fn new(indices: Vec<u16>) -> Self {
        let (prefix, group) = Default::default();
        Self { rows: Vec::new(), indices, format: 1, section: Section::Main, prefix, group }
    }

    /// Runs `declare` twice: first to learn each row's release, and then to hand out indices in
    /// which every release's rows follow those of the releases before it.
    pub fn build<T>(declare: impl Fn(&mut Self) -> T) -> (T, Vec<Declaration>) {
        let mut survey = Self::new(Vec::new());
        declare(&mut survey);
        let mut host_order: Vec<usize> = (0..survey.rows.len()).collect();
        host_order.sort_by_key(|&row| survey.rows[row].format);
        let mut indices = vec![0; host_order.len()];
        host_order.into_iter().zip(0..).for_each(|(row, index)| indices[row] = index);
        let mut builder = Self::new(indices);
        (declare(&mut builder), builder.rows)
    }

    /// Marks the rows that `declare` adds as new in file format `format`.
    pub fn since<T>(&mut self, format: usize, declare: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.format, format);
        let params = declare(self);
        self.format = outer;
        params
    }

    /// Rows that follow belong to `section`, get IDs that start with `prefix`, and are shown under
    /// the heading `group`.
    pub fn section(&mut self, section: Section, prefix: &str, group: &str) {
        self.section = section;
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
        let spec = Spec {
            id: format!("{}{id}", self.prefix),
            name,
            label: label.to_owned(),
            group: self.group.clone(),
            help,
            range,
            default,
        };
        let param = Param(self.indices.get(self.rows.len()).copied().unwrap_or(0));
        self.rows.push(Declaration { param, spec, section: self.section, format: self.format });
        param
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
