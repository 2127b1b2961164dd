//! Match: finds presets that sound like a recording, and imports single cycles.

mod job;
mod spectrogram;
mod view;

use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use crate::editor::files;
use crate::editor::model::Model;
use crate::matching::{Candidate, Spectrogram};
use crate::patch::Patch;
use crate::patch::session::Labels;
use job::{Goal, Job, Report};

/// The match that is being made, from the choice of a file until Keep or Cancel.
struct Attempt {
    path: PathBuf,
    seed: u64,
    /// `None` once the search has ended.
    job: Option<Job>,
    /// What the file holds, once it has been read.
    recording: Option<(Vec<String>, Arc<Spectrogram>)>,
    candidates: Vec<Candidate>,
    /// The candidate that the keyboard plays. It stays when the search finds better ones.
    playing: Option<Candidate>,
}

/// What Cancel puts back.
struct Original {
    patch: Patch,
    labels: Labels,
    saved: String,
}

/// The import of a single cycle, while it is in progress.
struct CycleImport {
    oscillator: usize,
    job: Job,
    /// What the user is told once it has ended.
    remarks: Vec<String>,
}

#[derive(Default)]
pub struct Matching {
    attempt: Option<Attempt>,
    original: Option<Original>,
    import: Option<CycleImport>,
}

impl Matching {
    pub fn start(&mut self, path: PathBuf) {
        self.search(path, 0);
    }

    pub fn import_cycle(&mut self, path: PathBuf, oscillator: usize) {
        let job = Job::start(path, Goal::Wave);
        self.import = Some(CycleImport { oscillator, job, remarks: Vec::new() });
    }

    /// Stops all searches. What they have found so far can still be kept or cancelled.
    pub fn stop(&mut self) {
        self.import = None;
        self.attempt.take_if(|attempt| attempt.candidates.is_empty() && self.original.is_none());
        self.attempt.iter_mut().for_each(|attempt| attempt.job = None);
    }

    /// Takes in what the searches have found. Call it in every frame, whichever tab is open.
    pub fn poll(&mut self, ui: &Ui, model: &mut Model) {
        // Once another preset has been loaded or this one saved, Cancel has nothing to put back.
        if self.original.is_some() && !model.sound.session().saved.is_empty() {
            self.original = None;
            self.attempt.iter_mut().for_each(|attempt| attempt.playing = None);
        }
        self.poll_import(model);
        self.poll_attempt(model);
        if self.import.is_some() || self.attempt.as_ref().is_some_and(|it| it.job.is_some()) {
            ui.ctx().request_repaint_after_secs(0.1);
        }
    }

    fn poll_import(&mut self, model: &mut Model) {
        while let Some(CycleImport { oscillator, job, remarks }) = &mut self.import
            && let Some(report) = job.next_report()
        {
            match report {
                Report::Opened(..) | Report::Found(_) => {}
                Report::Warning(warning) => remarks.push(warning),
                Report::Wave(import) => {
                    let mut patch = model.patch().clone();
                    remarks.extend(import.apply(&mut patch, *oscillator));
                    model.sound.finish();
                    model.sound.set_all(&patch);
                }
                Report::Ended(outcome) => {
                    remarks.extend(outcome.err());
                    if !remarks.is_empty() {
                        model.notice = Some(remarks.join(" "));
                    }
                    self.import = None;
                }
            }
        }
    }

    fn poll_attempt(&mut self, model: &mut Model) {
        while let Some(attempt) = &mut self.attempt
            && let Some(report) = attempt.job.as_ref().and_then(Job::next_report)
        {
            match report {
                Report::Opened(lines, spectrogram) => {
                    attempt.recording = Some((lines, spectrogram))
                }
                Report::Warning(warning) => model.notice = Some(warning),
                Report::Wave(_) => {}
                Report::Found(candidates) => attempt.candidates = candidates,
                Report::Ended(Ok(())) => attempt.job = None,
                Report::Ended(Err(cause)) => {
                    model.notice = Some(cause);
                    // A candidate from an earlier file plays on, to be kept or cancelled.
                    attempt.job = None;
                    if attempt.playing.is_none() {
                        self.cancel(model);
                    }
                }
            }
        }
    }

    fn search(&mut self, path: PathBuf, seed: u64) {
        // The old search ends first, so that two never run at once.
        let playing = self.attempt.take().and_then(|attempt| attempt.playing);
        let job = Some(Job::start(path.clone(), Goal::Preset { seed }));
        self.attempt =
            Some(Attempt { path, seed, job, recording: None, candidates: Vec::new(), playing });
    }

    /// Loads a candidate for the keyboard to play, without an undo step of its own.
    fn audition(&mut self, model: &mut Model, index: usize) {
        let Some(attempt) = &mut self.attempt else { return };
        let Some(candidate) = attempt.candidates.get(index) else { return };
        self.original.get_or_insert_with(|| {
            let session = model.sound.session();
            Original {
                patch: model.patch().clone(),
                labels: session.labels.clone(),
                saved: session.saved.clone(),
            }
        });
        model.sound.finish();
        files::load(model, &candidate.preset);
        // A candidate has no file yet, so it counts as unsaved.
        model.sound.edit_session(|session| session.saved.clear());
        model.sound.finish_as_audition();
        attempt.playing = Some(candidate.clone());
    }

    /// Keeps the candidate that is playing, or else the nearest.
    fn keep(&mut self, model: &mut Model) {
        if self.attempt.as_ref().is_some_and(|attempt| attempt.playing.is_none()) {
            self.audition(model, 0);
        }
        model.sound.keep_audition();
        (self.attempt, self.original) = (None, None);
    }

    fn cancel(&mut self, model: &mut Model) {
        self.attempt = None;
        let Some(Original { patch, labels, saved }) = self.original.take() else { return };
        model.sound.finish();
        model.sound.load(&patch);
        model.sound.edit_session(|session| (session.labels, session.saved) = (labels, saved));
        // This leaves no undo step, unless the candidate was edited: then undo brings that back.
        model.sound.finish_as_audition();
        model.sound.keep_audition();
    }
}
