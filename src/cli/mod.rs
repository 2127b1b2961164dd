//! The command line.

mod interrupt;
mod listing;
mod matching;
mod output;
mod play;
pub mod render;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

/// A polyphonic synthesizer whose oscillators and envelopes are PID control loops.
#[derive(Parser)]
#[command(name = "setpoint", version)]
enum Command {
    /// Render a MIDI file, or a few notes, to a WAV file
    Render(Box<render::Options>),
    /// Find a preset that sounds like a recorded note, or like a single-cycle wave
    Match(matching::Options),
    /// List the parameters
    Params {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List the factory presets and your own
    Presets {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Open the editor as an app, with audio and MIDI devices
    #[command(disable_help_flag = true)]
    Play {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
}

/// The exit status is 2 for arguments that cannot be parsed, and 1 for any other failure.
pub fn main() -> ExitCode {
    interrupt::watch();
    let outcome = match parse_arguments() {
        Command::Render(options) => render::run(&options),
        Command::Match(options) => matching::run(&options),
        Command::Params { json } => listing::params(json),
        Command::Presets { json } => listing::presets(json),
        Command::Play { arguments } => play::run(arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            terminal::error(message);
            ExitCode::FAILURE
        }
    }
}

/// Exits on a mistake. clap's message quotes the argument, which may be a file name that a shell's
/// wildcard brought in, so the message is made from printable copies.
fn parse_arguments() -> Command {
    Command::try_parse().unwrap_or_else(|mistake| {
        let copies = std::env::args_os().map(|word| terminal::printable(&word.to_string_lossy()));
        let plain = || clap::Error::new(mistake.kind());
        Command::try_parse_from(copies).err().unwrap_or_else(plain).exit()
    })
}
