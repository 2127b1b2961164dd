//! The charts.

mod axes;
mod breakpoints;
pub mod contour;
pub mod cycle;
pub mod effects;
pub mod filter;
pub mod loop_map;
pub mod output;
mod overview;
pub mod process;
mod stages;
mod timeline;
