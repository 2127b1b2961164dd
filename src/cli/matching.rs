//! `setpoint match`: a recording through the search, into a preset file.

use std::io::{self, Write};
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::output::{self, Output};
use super::render::options::{key, seconds};
use super::terminal;
use crate::matching::{
    self, Candidate, DEFAULT_EFFORT, FORMATS, Hints, MAX_CYCLE_FRAMES, Progress, Settings, Subject,
    about_input,
};
use crate::patch::table::OSCILLATORS;

const BAR_STEPS: f32 = 1000.0;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Options {
    #[arg(value_name = "IN", help = input_help())]
    input: PathBuf,
    /// The preset file to write
    #[arg(short, long, value_name = "OUT.setpoint")]
    output: PathBuf,
    /// The key that was played, as a number or a name such as F#3 [default: detected]
    #[arg(long, value_name = "KEY", value_parser = key)]
    note: Option<u8>,
    /// When the key was released, counted from the start of the note [default: detected]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    hold: Option<f64>,
    /// How long to search: 1 for a quick sketch, up to 1000
    #[arg(long, value_name = "N", value_parser = effort, default_value_t = DEFAULT_EFFORT)]
    effort: f32,
    /// Another seed finds another preset. The same one gives the same preset on any number of cores
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

fn input_help() -> String {
    format!(
        "One note, one cycle of at most {MAX_CYCLE_FRAMES} frames, or a wavetable: {FORMATS}. `-` is standard input"
    )
}

fn effort(text: &str) -> Result<f32, String> {
    let effort = text.trim().parse().ok().filter(|&effort: &f32| effort > 0.0 && effort <= 1000.0);
    effort.ok_or_else(|| "it must be a number above 0, and at most 1000".into())
}

pub(super) fn run(options: &Options) -> Result<(), String> {
    let Options { input, output: path, .. } = options;
    output::protect_inputs(path, [input.as_path()])?;
    let (hints, progress) =
        (Hints { key: options.note, hold: options.hold.map(|it| it as f32) }, Progress::default());
    let mut subject = Subject::open(input, hints, &progress)?;
    subject.warnings.iter().for_each(|warning| terminal::warn(about_input(input, warning)));
    let mut file = Output::create(path).map_err(|cause| output::describe(path, cause))?;
    // If the preset goes to a stream, that may be standard output, so messages go to standard
    // error.
    let is_stream = matches!(file, Output::Stream { .. });
    if matching::is_standard_input(input) {
        let name = path.file_stem().filter(|_| !is_stream).unwrap_or("Match".as_ref());
        subject.name = terminal::printable(name.to_string_lossy().trim());
    }
    let say = |line: &str| match is_stream {
        true => writeln!(io::stderr(), "{line}").map_err(|cause| cause.to_string()),
        false => terminal::print(&format!("{line}\n")),
    };
    subject.describe().iter().try_for_each(|line| say(line))?;

    let threads = thread::available_parallelism().map_or(1, NonZero::get);
    let settings = Settings {
        effort: options.effort,
        seed: options.seed,
        threads,
        candidates: 1,
        oscillators: OSCILLATORS,
    };
    let found = with_progress_bar(&progress, || subject.search(settings, &progress, None));
    let Some(Candidate { preset, distance, .. }) = found.into_iter().flatten().next() else {
        return Err(about_input(input, "no preset was found"));
    };
    let written = file.write_all(preset.to_text().as_bytes()).and_then(|()| file.finish());
    written.map_err(|cause| output::describe(path, cause))?;
    say(&match subject.sound {
        matching::Sound::Note(_) => format!("Distance: {distance:.2} dB"),
        matching::Sound::Cycle(_) => {
            format!("Distance: {distance:.1} dB of error in the harmonics")
        }
    })
}

/// Runs `search` with a progress bar, which is drawn only on a terminal.
fn with_progress_bar<T>(progress: &Progress, search: impl FnOnce() -> T) -> T {
    let style = ProgressStyle::with_template("Matching {wide_bar} {percent:>3} %")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar =
        ProgressBar::new(BAR_STEPS as u64).with_style(style).with_finish(ProgressFinish::AndClear);
    thread::scope(|scope| {
        // Dropping the sender ends the drawing.
        let (_searching, ended) = channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                bar.set_position((progress.done() * BAR_STEPS) as u64);
            }
        });
        search()
    })
}
