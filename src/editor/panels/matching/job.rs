//! A match that runs on threads of its own.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread::{self, JoinHandle};

use crate::matching::{
    Candidate, DEFAULT_EFFORT, Hints, Import, MAX_CYCLE_FRAMES, Progress, Settings, Sound,
    Spectrogram, Subject,
};
use crate::patch::table::OSCILLATORS;
use crate::patch::text::about;

pub const CANDIDATES: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// A whole sound, from a note or a cycle.
    Preset { seed: u64 },
    /// One oscillator's wave, from a cycle.
    Wave,
}

pub enum Report {
    /// What the file holds, in words and as a picture.
    Opened(Vec<String>, Arc<Spectrogram>),
    /// Something about the file that the user should know.
    Warning(String),
    /// The wave that [`Goal::Wave`] asks for.
    Wave(Box<Import>),
    /// The best candidates so far.
    Found(Vec<Candidate>),
    /// The search has ended or failed. This is always the last report.
    Ended(Result<(), String>),
}

/// A running match. Dropping it stops the search and joins its threads, so that none is left when
/// the host unloads the plugin.
pub struct Job {
    progress: Arc<Progress>,
    reports: Receiver<Report>,
    thread: Option<JoinHandle<()>>,
}

impl Job {
    pub fn start(path: PathBuf, goal: Goal) -> Self {
        let (progress, (sender, reports)) = (Arc::<Progress>::default(), channel());
        let shared = progress.clone();
        let work = move || _ = sender.send(Report::Ended(run(&path, goal, &shared, &sender)));
        let thread = thread::Builder::new().name("Setpoint match".into()).spawn(work).ok();
        Self { progress, reports, thread }
    }

    /// The search's progress, from 0 to 1.
    pub fn done(&self) -> f32 {
        self.progress.done()
    }

    pub fn next_report(&self) -> Option<Report> {
        match self.reports.try_recv() {
            Ok(report) => Some(report),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => {
                Some(Report::Ended(Err("The search could not run.".into())))
            }
        }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.progress.stop();
        // A panic on the thread is ignored here: `next_report` turns it into an error.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn run(
    path: &Path,
    goal: Goal,
    progress: &Progress,
    reports: &Sender<Report>,
) -> Result<(), String> {
    // Reading a pipe or a device may wait for ever, and closing the editor would wait with it.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Err(about(path, "not an audio file"));
    }
    let subject = Subject::open(path, Hints::default(), progress)?;
    if goal == Goal::Wave && matches!(subject.sound, Sound::Note(_)) {
        let cause = format!(
            "not a single cycle, which has at most {MAX_CYCLE_FRAMES} frames. The Match tab takes notes"
        );
        return Err(about(path, cause));
    }
    let report = |report| _ = reports.send(report);
    if !subject.warnings.is_empty() {
        let name = Path::new(path.file_name().unwrap_or_default());
        report(Report::Warning(about(name, subject.warnings.join("; ") + ".")));
    }
    // One core is left to the host.
    let threads = thread::available_parallelism().map_or(1, NonZero::get).max(2) - 1;
    let settings = |seed, oscillators| Settings {
        effort: DEFAULT_EFFORT,
        seed,
        threads,
        candidates: CANDIDATES,
        oscillators,
    };
    match goal {
        Goal::Preset { seed } => {
            report(Report::Opened(subject.describe(), subject.spectrogram()));
            let found = |candidates| report(Report::Found(candidates));
            let best = subject.search(settings(seed, OSCILLATORS), progress, Some(&found));
            best.into_iter().for_each(found);
        }
        Goal::Wave => {
            subject.excerpt.clone().into_iter().for_each(|it| report(Report::Warning(it)));
            let fit = |loops| {
                Some(subject.search(settings(0, loops), progress, None).ok()?.pop()?.preset.patch)
            };
            if let Some((traced, resonant)) = fit(0).zip(fit(1)) {
                report(Report::Wave(Box::new(Import { traced, resonant })));
            }
        }
    }
    Ok(())
}
