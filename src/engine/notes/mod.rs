//! Note handling: which voice plays which key, and the controllers and pedals that reach it.

pub mod channels;
pub mod handler;
pub mod state;
