//! A value for every parameter.

use std::ops::Index;

use super::choices::Choice;
use super::table::Param;

/// A sound: one plain value for each parameter, always in range. The default is Init.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch(Box<[f32]>);

impl Default for Patch {
    fn default() -> Self {
        Self(Param::all().map(|param| param.spec().default).collect())
    }
}

impl Index<Param> for Patch {
    type Output = f32;

    fn index(&self, param: Param) -> &f32 {
        &self.0[param.index()]
    }
}

impl Patch {
    /// Takes the nearest value in range, and the default for NaN.
    pub fn set(&mut self, param: Param, value: f32) {
        self.put(param, param.spec().accept(value));
    }

    /// Sets a value that is known to be in range.
    pub(crate) fn put(&mut self, param: Param, value: f32) {
        self.0[param.index()] = value;
    }

    /// Sets values four at a time, as every voice does this for every block of automation.
    #[inline]
    pub(crate) fn put_all(&mut self, changes: &[(Param, f32)]) {
        let (values, (fours, rest)) = (&mut *self.0, changes.as_chunks::<4>());
        let mut put = |&(param, value): &(Param, f32)| values[param.index()] = value;
        fours.iter().for_each(|four| four.iter().for_each(&mut put));
        rest.iter().for_each(put);
    }

    /// Sets a parameter by its ID, from text. The error names the cause.
    pub fn assign(&mut self, id: &str, text: &str) -> Result<(), String> {
        let param = Param::from_id(id.trim())?;
        let spec = param.spec();
        let value = spec.range.parse(text).map_err(|cause| format!("{}: {cause}", spec.id))?;
        self.set(param, value);
        Ok(())
    }

    pub fn is_on(&self, param: Param) -> bool {
        self[param] >= 0.5
    }

    pub fn choice<T: Choice>(&self, param: Param) -> T {
        T::from_value(self[param])
    }

    /// A copy that does not allocate.
    pub fn copy_from(&mut self, other: &Self) {
        self.0.copy_from_slice(&other.0);
    }
}
