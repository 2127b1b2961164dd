//! Presets, tunings, MIDI and WAV files, the command line and the factory bank.

mod cli;
mod library;
mod mangled;
mod midi;
mod presets;
mod reference;
mod support;
mod tuning;
