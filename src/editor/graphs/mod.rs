//! The charts.

mod breakpoints;
pub mod contour;
pub mod cycle;
pub mod effects;
pub mod loop_map;
pub mod output;
