//! `setpoint render`: a score through the engine, into a file.

pub mod midi;
pub(super) mod options;
pub mod score;
mod sequencer;
mod wav;

use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{output, terminal};
use crate::engine::Engine;
use crate::patch::preset::Preset;
use crate::patch::session::{ScalaFile, Tuning};
use crate::patch::{KeyTable, Patch};
use crate::storage::library::Library;
pub(super) use options::Options;
use score::Score;
use sequencer::Sequencer;
use wav::{Format, Writer};

/// How long a render runs before it shows a progress bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);
/// The most warnings that are printed. A badly damaged song or preset folder could fill the screen.
const MAX_WARNINGS: usize = 20;

pub(super) fn run(options: &Options) -> Result<(), String> {
    let inputs = [&options.song, &options.preset, &options.scl, &options.kbm];
    output::protect_inputs(&options.output, inputs.into_iter().filter_map(Option::as_deref))?;
    let (patch, keys, score) = (patch(options)?, keys(options)?, score(options)?);
    let mut engine = Engine::new(options.rate as f32, &patch);
    engine.set_keys(&keys);
    match render_to_wav(&mut engine, &score, options) {
        // A reader such as `head` may stop early.
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => {}
        outcome => outcome.map_err(|cause| output::describe(&options.output, cause))?,
    }
    if score.last_note_time().is_none() {
        terminal::warn("there are no notes to play, so the output is silent");
    }
    Ok(())
}

fn warn_of(warnings: &[String]) {
    warnings.iter().take(MAX_WARNINGS).for_each(terminal::warn);
    if warnings.len() > MAX_WARNINGS {
        terminal::warn(format_args!("and {} more", warnings.len() - MAX_WARNINGS));
    }
}

fn patch(options: &Options) -> Result<Patch, String> {
    let mut patch = options.preset.as_deref().map(preset).transpose()?.unwrap_or_default().patch;
    for (id, value) in &options.set {
        patch.assign(id, value)?;
    }
    Ok(patch)
}

fn preset(wanted: &Path) -> Result<Preset, String> {
    if wanted.exists() && !wanted.is_dir() {
        return Preset::load(wanted);
    }
    let library = Library::open(Library::user_folder());
    let name = wanted.to_string_lossy();
    if let others @ [_, ..] = &library.namesakes(&name)[..] {
        let others = others.join("', '");
        terminal::warn(format_args!("other presets are called '{name}' too: ask for '{others}'"));
    }
    library.find(&name).or_else(|unknown| {
        // A name may hold dots and slashes too, so names are tried before a missing path is reported.
        if wanted.extension().is_some() || wanted.components().count() > 1 {
            return Preset::load(wanted);
        }
        // One of the unreadable files may be the preset that was meant.
        warn_of(library.problems());
        Err(unknown)
    })
}

fn keys(options: &Options) -> Result<KeyTable, String> {
    let load = |path: &Path| {
        ScalaFile::load(path).map(|file| ScalaFile { name: path.display().to_string(), ..file })
    };
    let [scale, mapping] = [&options.scl, &options.kbm].map(|path| path.as_deref().map(load));
    Tuning { scale: scale.transpose()?, mapping: mapping.transpose()? }.keys()
}

fn score(options: &Options) -> Result<Score, String> {
    let Some(song) = &options.song else {
        return Ok(Score::chord(&options.note, options.velocity, options.hold, options.tempo));
    };
    let (mut score, warnings) = midi::load(song)?;
    warn_of(&warnings);
    score.keep_channels(options.channels.unwrap_or(!0) & !options.skip_channels.unwrap_or(0));
    Ok(score)
}

fn render_to_wav(engine: &mut Engine, score: &Score, options: &Options) -> io::Result<()> {
    let format = Format { rate: options.rate, depth: options.bits };
    let frame = |seconds: f64| (seconds * f64::from(format.rate)).round() as u64;
    let length = options.length.map(frame);
    let shortest = length.unwrap_or(frame(score.last_note_time().unwrap_or(0.0)));
    format.check_length(shortest)?;
    let mut wav = Writer::create(&options.output, format, length)?;

    let latency = engine.latency() as u64;
    let stop = length.map_or(u64::MAX, |length| length + latency);
    let (mut left, mut right) =
        (vec![0.0; options.block as usize], vec![0.0; options.block as usize]);
    let (mut cues, mut sequencer) = (score.0.iter().peekable(), Sequencer::default());
    let (started, mut bar) = (io::stderr().is_terminal().then(Instant::now), None);
    let mut now = 0;
    while now < stop {
        while let Some(cue) = cues.next_if(|cue| frame(cue.seconds) <= now) {
            sequencer.apply(cue.action, engine);
        }
        if now >= shortest && length.is_none() && engine.is_silent() {
            break;
        }
        let next = cues.peek().map_or(stop, |cue| frame(cue.seconds).min(stop));
        let count = (next - now).min(options.block.into()) as usize;
        engine.process(&mut left[..count], &mut right[..count]);
        while engine.take_ended().is_some() {}

        // Silence is written only once sound follows it, so the file ends with its last sound
        // whatever the block size.
        let early = latency.saturating_sub(now) as usize;
        if let Some(last) = (early..count).rfind(|&n| left[n] != 0.0 || right[n] != 0.0) {
            wav.pad_to(now + early as u64 - latency)?;
            wav.write(&left[early..=last], &right[early..=last])?;
        }
        now += count as u64;
        if length.is_none() {
            format.check_length(now.saturating_sub(latency))?;
        }
        if started.is_some_and(|started| started.elapsed() > PROGRESS_DELAY) {
            bar.get_or_insert_with(|| progress_bar(shortest)).set_position(now.min(shortest));
        }
    }
    wav.pad_to(shortest)?;
    wav.finish()
}

fn progress_bar(frames: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("Rendering {wide_bar} {percent:>3} %, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(frames).with_style(style).with_finish(ProgressFinish::AndClear)
}
