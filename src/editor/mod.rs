//! The editor.
//!
//! `app` lays out `panels` and `files`, which are made of `graphs` and `widgets`, which draw with
//! `paint` and change the sound through `model`.

mod app;
pub(crate) mod computer_keys;
mod files;
mod graphs;
mod host;
pub(crate) mod keys;
mod model;
mod paint;
mod panels;
pub mod size;
mod widgets;

pub use app::Editor;
pub use computer_keys::play_from_computer_keys;
pub use host::Host;
pub use paint::theme::install;

// These are in `plugin`, but were released under this path. Nothing in the editor uses them.
pub use crate::plugin::window::{Window, key_capture};
