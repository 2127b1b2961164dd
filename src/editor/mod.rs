//! The editor.
//!
//! `app` lays out `panels` and `files`, which are made of `graphs` and `widgets`, which draw with
//! `paint` and change the sound through `model`.

mod app;
mod files;
mod graphs;
mod host;
mod keys;
mod model;
mod paint;
mod panels;
pub mod size;
mod widgets;
mod window;

pub use app::Editor;
pub use host::Host;
pub use keys::key_capture;
pub use paint::theme::install;
pub use window::Window;
