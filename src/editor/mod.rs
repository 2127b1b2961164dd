//! The editor.
//!
//! `app` lays out `panels` and `files`, which are made of `graphs` and `widgets`, which draw with
//! `paint` and change the sound through `model`.

mod app;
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
pub use host::Host;
pub use keys::key_capture;
pub use paint::theme::install;

// The window is in `plugin`, but was released under this path.
pub use crate::plugin::window::Window;
