//! Format numbers. Each format only adds parameters and choices to the one before, so every older
//! preset reads as it is, and a preset can be written for the oldest release that can play it.

use crate::patch::range::Range;
use crate::patch::{Param, choices};

/// The highest format that this release reads.
pub const NEWEST: usize = 3;

/// The format that added tags.
pub const TAGS: usize = 3;

/// The lowest format in which `param` can have `value`.
pub fn lowest(param: Param, value: f32) -> usize {
    let range = &param.spec().range;
    let of_value = match range {
        _ if range.chooses_a_parameter() => Param::from_target(value).map_or(1, Param::format),
        Range::Choice { names, .. } => choices::format_of(names, value as usize).unwrap_or(NEWEST),
        _ => 1,
    };
    param.format().max(of_value)
}
