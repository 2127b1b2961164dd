//! The Match tab.

use std::sync::Arc;

use egui::{Rect, Ui, vec2};

use super::job::CANDIDATES;
use super::{Attempt, Matching, spectrogram};
use crate::editor::files::{AudioUse, Files};
use crate::editor::model::Model;
use crate::editor::paint::layout::{CONTROL, Cut, GAP};
use crate::editor::paint::text;
use crate::editor::paint::theme::{ACCENT, INSET, MUTED, TEXT};
use crate::editor::widgets::panel::Panel;
use crate::editor::widgets::{button, control};
use crate::matching::{Candidate, FORMATS};

impl Matching {
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model, files: &mut Files, rect: Rect) {
        let Panel { ui, mut bar, mut body } = Panel::titled(ui, rect, "Match");
        let Some(attempt) = &self.attempt else {
            if introduction(&ui, body) {
                files.pick_audio(AudioUse::Match);
            }
            return;
        };
        let again = button::text(&ui, bar.take_right(104.0), "Search again");
        let again = again.on_hover_text("Searches from other starting points.").clicked();
        if button::text(&ui, bar.take_right(104.0), "Other file…").clicked() {
            files.pick_audio(AudioUse::Match);
        }
        progress(&ui, bar.take_right(240.0), attempt);
        let name = attempt.path.file_name().unwrap_or_default().to_string_lossy();
        text::left(ui.painter(), bar, &name, 12.0, TEXT);

        let mut side = body.take_right(240.0);
        let [cancel, keep] = side.take_bottom(28.0).columns(GAP);
        let chosen = candidates(&ui, side, attempt);
        comparison(&ui, body, attempt);
        let can_keep = attempt.playing.is_some() || !attempt.candidates.is_empty();
        if button::text(&ui, cancel, "Cancel").on_hover_text("Puts your sound back.").clicked() {
            self.cancel(model);
        } else if can_keep && button::primary(&ui, keep, "Keep", ACCENT).clicked() {
            self.keep(model);
        } else if again {
            self.search(attempt.path.clone(), attempt.seed + 1);
        } else if let Some(index) = chosen {
            self.audition(model, index);
        }
    }
}

/// Draws the empty tab. Returns whether its button was clicked.
fn introduction(ui: &Ui, rect: Rect) -> bool {
    let mut rect = rect.band(100.0);
    let button = Rect::from_center_size(rect.cut_top(40.0).center(), vec2(200.0, 34.0));
    rect.cut_top(10.0);
    let lines = [
        "Finds a preset that sounds like a recording of one note, or like a single-cycle wave.",
        &format!("{FORMATS}. Your sound stays until you play or keep a result."),
    ];
    for line in lines {
        text::centred(ui.painter(), rect.cut_top(20.0), line, 12.0, MUTED);
    }
    button::primary(ui, button, "Match a recording…", ACCENT).clicked()
}

fn progress(ui: &Ui, mut rect: Rect, attempt: &Attempt) {
    let done = attempt.job.as_ref().map(|job| job.done());
    let words = done.map_or("Finished".into(), |done| format!("{:.0} %", 100.0 * done));
    control::readout(ui, rect, "Progress", || words.clone());
    if let Some(done) = done {
        text::right(ui.painter(), rect.take_right(44.0), &words, 11.0, MUTED);
        let mut track = rect.band(6.0);
        ui.painter().rect_filled(track, 3, INSET);
        ui.painter().rect_filled(track.cut_left(done * track.width()), 3, ACCENT);
    }
}

fn is_playing(attempt: &Attempt, candidate: &Candidate) -> bool {
    let playing = attempt.playing.as_ref();
    playing.is_some_and(|it| {
        Arc::ptr_eq(&it.spectrogram, &candidate.spectrogram) || it.preset == candidate.preset
    })
}

/// Draws the list of candidates. Returns the index of the one that was clicked.
fn candidates(ui: &Ui, mut rect: Rect, attempt: &Attempt) -> Option<usize> {
    let hint = if attempt.candidates.is_empty() {
        "Searching…"
    } else {
        "Click one, and play it on the keyboard"
    };
    text::left(ui.painter(), rect.cut_top(CONTROL).shrink2(vec2(8.0, 0.0)), hint, 11.0, MUTED);
    let mut clicked = None;
    for (index, candidate) in attempt.candidates.iter().enumerate() {
        let row = rect.cell(1, CANDIDATES, 4.0, index);
        let (name, playing) = (format!("Candidate {}", index + 1), is_playing(attempt, candidate));
        let response = button::area(ui, row, &name, egui::Role::ListBoxOption, Some(playing));
        button::led(ui.painter(), &response, candidate.structure, playing.then_some(ACCENT));
        let distance = format!("{:.1} dB", candidate.distance);
        text::right(ui.painter(), row.shrink2(vec2(8.0, 0.0)), &distance, 12.0, TEXT);
        control::focus_ring(ui, &response);
        if response.on_hover_text("Its distance from the recording: lower is nearer.").clicked() {
            clicked = Some(index);
        }
    }
    clicked
}

/// The recording beside the candidate that is playing, or else beside the best so far.
fn comparison(ui: &Ui, mut rect: Rect, attempt: &Attempt) {
    let (lines, recording) = attempt.recording.as_ref().map(|(lines, it)| (lines, &**it)).unzip();
    let (caption, words) =
        (rect.cut_bottom(CONTROL), lines.map(|lines| lines.join(" · ")).unwrap_or_default());
    let brief: Vec<_> =
        lines.into_iter().flatten().filter_map(|line| line.split(". ").next()).collect();
    text::left(ui.painter(), caption, &brief.join(" · "), 11.0, MUTED);
    control::readout(ui, caption, "Recording", || words.clone()).on_hover_text(&words);
    let [left, right] = rect.columns(GAP);
    spectrogram::show(ui.painter(), left, "Recording", recording);
    let (title, shown) = match &attempt.playing {
        Some(playing) => ("Playing", Some(playing)),
        None => {
            (if attempt.job.is_some() { "Best so far" } else { "Best" }, attempt.candidates.first())
        }
    };
    spectrogram::show(ui.painter(), right, title, shown.map(|candidate| &*candidate.spectrogram));
}
