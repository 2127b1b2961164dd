//! The command line.

mod listing;
mod play;
pub mod render;

use std::process::ExitCode;

use clap::Parser;

/// A polyphonic synthesizer whose oscillators and envelopes are PID control loops.
#[derive(Parser)]
#[command(name = "setpoint", version)]
enum Command {
    /// Render a MIDI file, or a few notes, to a WAV file
    Render(Box<render::Options>),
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

/// The exit status is 2 for a mistake in the arguments and 1 for any other failure.
pub fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Render(options) => render::run(&options),
        Command::Params { json } => listing::params(json),
        Command::Presets { json } => listing::presets(json),
        Command::Play { arguments } => play::run(arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            // It may quote a file, whose escape codes must not reach the terminal.
            eprintln!("error: {}", message.replace(|c: char| c.is_control() && c != '\n', " "));
            ExitCode::FAILURE
        }
    }
}
