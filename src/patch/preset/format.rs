//! Format numbers. Each format only adds parameters and choices to the one before, so every older
//! preset reads as it is, and a preset can be written for the oldest release that can play it.

use crate::patch::choices::Source;
use crate::patch::table::Section;
use crate::patch::{P, Param};

/// The highest format that this release reads.
pub const NEWEST: usize = 3;

/// The last modulation source of each format before the newest.
const LAST_SOURCES: [Source; NEWEST - 1] = [Source::Macro(7), Source::ArpStep];

/// The lowest format in which `param` can have `value`.
pub fn lowest(param: Param, value: f32) -> usize {
    let Section::Route(index) = param.section() else { return param.format() };
    let route = P.routes[index];
    let of_value = if param == route.target {
        Param::from_target(value).map_or(1, Param::format)
    } else if param == route.source || param == route.via {
        1 + LAST_SOURCES.iter().filter(|last| value > last.value()).count()
    } else {
        1
    };
    param.format().max(of_value)
}
