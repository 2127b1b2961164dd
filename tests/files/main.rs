//! Presets, tunings, MIDI and WAV files, the command line and the factory bank.

mod bank;
mod cli;
mod library;
mod mangled;
mod matching;
mod measure;
mod mel;
mod midi;
mod presets;
mod randomiser;
mod reference;
mod support;
mod tuning;
