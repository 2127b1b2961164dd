//! The look: colours, type, layout arithmetic and drawing that takes no input.

pub mod chart;
pub mod fonts;
pub mod icons;
pub mod layout;
pub mod text;
pub mod theme;
pub mod trace;
