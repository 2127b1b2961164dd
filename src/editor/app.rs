//! The whole window, one frame at a time.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Key, Modifiers, Pos2, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::Host;
use super::files::{AudioUse, Files};
use super::model::{Direction, Model};
use super::paint::icons::Icon;
use super::paint::layout::{Cut, GAP};
use super::paint::text;
use super::paint::theme::{ACCENT, ALARM, BACKGROUND, MUTED, PANEL};
use super::panels::effects::Effects;
use super::panels::envelope::Envelopes;
use super::panels::keyboard::Keyboard;
use super::panels::lfo::Lfos;
use super::panels::matching::Matching;
use super::panels::mixer::Mixer;
use super::panels::oscillator::Oscillators;
use super::panels::voice::Voice;
use super::panels::{arpeggiator, filter, header, output, routes, sources};
use super::size::Size;
use super::widgets::{button, control, panel, routes as route_widgets};
use crate::patch::P;
use crate::patch::choices::Source;
use crate::patch::table::ROUTES;

/// The width of the left column, which holds the oscilloscope, the macros and the sources.
const SIDEBAR_WIDTH: f32 = 164.0;
/// The time to read a notice. After it, the next press of the pointer dismisses the notice.
const NOTICE_SECONDS: f64 = 4.0;

/// What the lower half of the window shows.
#[derive(Clone, Copy, Default, PartialEq)]
enum Page {
    #[default]
    Modulators,
    Mixer,
    Voice,
    Arpeggiator,
    Effects,
    Routes,
    Match,
}

/// The editor's state. It outlives its window, so that the view and the undo history are there when it reopens.
pub struct Editor {
    model: Model,
    files: Files,
    size: Size,
    page: Page,
    /// Which four macros are shown.
    macro_page: usize,
    /// The notice that is shown, and the time when it appeared.
    shown_notice: Option<(String, f64)>,
    oscillators: Oscillators,
    envelopes: Envelopes,
    lfos: Lfos,
    mixer: Mixer,
    effects: Effects,
    voice: Voice,
    matching: Matching,
    keyboard: Keyboard,
}

impl Editor {
    /// `presets` is the user's preset folder.
    pub fn new(host: Arc<dyn Host>, presets: PathBuf) -> Self {
        Self {
            model: Model::new(host),
            files: Files::new(presets),
            size: Size::default(),
            page: Page::default(),
            macro_page: 0,
            shown_notice: None,
            oscillators: Oscillators::default(),
            envelopes: Envelopes::default(),
            lfos: Lfos::default(),
            mixer: Mixer::default(),
            effects: Effects::default(),
            voice: Voice::default(),
            matching: Matching::default(),
            keyboard: Keyboard::default(),
        }
    }

    /// `window` is in logical pixels, whatever the zoom.
    pub fn show(&mut self, ui: &mut Ui, window: Vec2) {
        let whole = Rect::from_min_size(Pos2::ZERO, window / ui.ctx().zoom_factor());
        let ui = &mut panel::scope(ui, whole, "Setpoint");
        ui.set_clip_rect(whole);
        ui.painter().rect_filled(whole, 0, BACKGROUND);
        let (now, elapsed) = ui.input(|input| (input.time, input.stable_dt.min(0.1)));
        self.model.begin_frame(now, elapsed);
        self.dismiss_old_notice(ui, now);
        self.shortcuts(ui);
        self.run_matches(ui);

        // A host may ignore the minimum size. The layout is then cropped, not squeezed.
        self.lay_out(ui, whole.union(Rect::from_min_size(Pos2::ZERO, super::size::DEFAULT)));
        route_widgets::list(ui, &mut self.model);
        self.files.dialog(ui, &mut self.model);
        sources::show_dragged(ui, &mut self.model);
        self.size.resize_corner(ui, whole);
        self.size.update(ui, &mut self.model.sound, window);

        if let Some(seconds) = self.model.sound.end_frame() {
            ui.ctx().request_repaint_after_secs(seconds as f32);
        }
        if self.model.live.is_moving() {
            ui.ctx().request_repaint_after_secs(1.0 / 30.0);
        }
    }

    /// Ends every gesture, note and search that the window had begun.
    pub fn close(&mut self) {
        self.matching.stop();
        self.model.close();
        self.keyboard.release(&*self.model.sound.host);
        self.size = Size::default();
        self.shown_notice = None;
    }

    /// Starts a match for a file that was chosen or dropped, and follows those that are running.
    fn run_matches(&mut self, ui: &Ui) {
        if let Some(oscillator) = self.model.cycle_import.take() {
            self.files.pick_audio(AudioUse::Cycle(oscillator));
        }
        let dropped = ui.input(|input| Some(input.raw.dropped_files.first()?.path().to_owned()));
        if let Some(path) = dropped {
            self.files.open_dropped(&mut self.model, &path);
        }
        match self.files.take_audio() {
            Some((AudioUse::Cycle(oscillator), path)) => {
                self.matching.import_cycle(path, oscillator)
            }
            Some((AudioUse::Match, path)) => {
                self.page = Page::Match;
                self.matching.start(path);
            }
            None => {}
        }
        self.matching.poll(ui, &mut self.model);
    }

    fn lay_out(&mut self, ui: &mut Ui, whole: Rect) {
        let (model, mut rest) = (&mut self.model, whole.shrink2(vec2(8.0, 0.0)));
        header::show(ui, model, &mut self.files, &mut self.size, rest.cut_top(46.0), SIDEBAR_WIDTH);
        rest.cut_bottom(8.0);
        let keys = rest.take_bottom(54.0);
        let mut side = rest.take_left(SIDEBAR_WIDTH);
        let upper = (0.533 * rest.height()).round();

        if self.files.is_browsing() {
            self.files.browser(ui, model, rest);
        } else {
            let mut top = rest.cut_top(upper);
            let right = top.take_right((0.258 * top.width()).round());
            self.oscillators.show(ui, model, top);
            let amount = model.patch()[P.filter.envelope];
            filter::show(ui, model, right, self.oscillators.ring(model));
            // Whoever turns up the filter's envelope wants its shape next.
            if amount == 0.0 && model.patch()[P.filter.envelope] != 0.0 {
                self.envelopes.selected = 1;
            }
            self.tabs(ui, rest.take_top(28.0));
            self.page(ui, rest);
        }
        let mut top = side.take_top(upper);
        let macros = top.take_bottom((0.55 * upper).round());
        output::show(ui, &self.model, top);
        sources::macros(ui, &mut self.model, macros, &mut self.macro_page);
        match sources::show(ui, &mut self.model, side) {
            Some(Source::Lfo(index)) => (self.page, self.lfos.selected) = (Page::Modulators, index),
            Some(Source::Envelope(index) | Source::Error(index)) => {
                (self.page, self.envelopes.selected) = (Page::Modulators, index);
            }
            Some(Source::ArpStep) => self.page = Page::Arpeggiator,
            _ => {}
        }
        self.keyboard.show(ui, &self.model, keys, SIDEBAR_WIDTH);
        self.notice(ui, whole);
    }

    fn tabs(&mut self, ui: &Ui, mut rect: Rect) {
        rect.cut_left(8.0);
        rect.cut_top(4.0);
        for (page, label, width) in [
            (Page::Modulators, "Envelopes + LFOs", 144.0),
            (Page::Mixer, "Mixer + FM", 104.0),
            (Page::Voice, "Voice + Tuning", 130.0),
            (Page::Arpeggiator, "Arp", 52.0),
            (Page::Effects, "Effects", 80.0),
            (Page::Routes, "Routes", 76.0),
            (Page::Match, "Match", 72.0),
        ] {
            let dragging_source = self.model.dragged_source.is_some();
            if button::tab(
                ui,
                rect.take_left(width),
                label,
                self.page == page,
                ACCENT,
                dragging_source,
            ) {
                self.page = page;
            }
        }
        rect.cut_right(8.0);
        let (words, colour) = match self.model.sound.host.learning() {
            Some(param) => {
                (format!("Move a MIDI control for {}. Esc cancels.", param.spec().name), ALARM)
            }
            None => (format!("{} of {ROUTES} routes", self.model.routes.len()), MUTED),
        };
        text::right(ui.painter(), rect, &words, 11.0, colour);
    }

    fn page(&mut self, ui: &mut Ui, rect: Rect) {
        let model = &mut self.model;
        match self.page {
            Page::Modulators => {
                let [left, right] = rect.columns(GAP);
                self.envelopes.show(ui, model, left);
                self.lfos.show(ui, model, right);
            }
            Page::Mixer => self.mixer.show(ui, model, rect),
            Page::Voice => self.voice.show(ui, model, &mut self.files, rect),
            Page::Arpeggiator => arpeggiator::show(ui, model, rect),
            Page::Effects => self.effects.show(ui, model, rect),
            Page::Match => self.matching.show(ui, model, &mut self.files, rect),
            Page::Routes => routes::show(ui, model, rect),
        }
    }

    fn dismiss_old_notice(&mut self, ui: &Ui, now: f64) {
        let notice = &mut self.model.notice;
        self.shown_notice.take_if(|(shown, _)| Some(&*shown) != notice.as_ref());
        let Some(words) = notice else { return };
        let (_, since) = self.shown_notice.get_or_insert_with(|| (words.clone(), now));
        if now - *since > NOTICE_SECONDS && ui.input(|input| input.pointer.any_pressed()) {
            (*notice, self.shown_notice) = (None, None);
        }
    }

    fn notice(&mut self, ui: &mut Ui, whole: Rect) {
        let Some(notice) = self.model.notice.clone() else { return };
        // Over the back of the keys, where it hides no control that it may be about.
        let mut rect =
            Rect::from_center_size(whole.center_bottom() - vec2(0.0, 46.0), vec2(760.0, 42.0));
        let cover = ui.interact(rect, ui.scope_id().with("cover"), Sense::CLICK | Sense::DRAG);
        cover.widget_info(|| WidgetInfo {
            current_text_value: Some(notice.clone()),
            ..WidgetInfo::labeled(Role::Alert, true, "Notice")
        });
        ui.painter().rect_filled(rect, 4, PANEL.lerp_to_gamma(ALARM, 0.12));
        control::outline(ui, rect, ALARM);
        if button::flat_icon(
            ui,
            rect.cut_right(40.0).band(28.0).shrink2(vec2(6.0, 0.0)),
            Icon::Cross,
            "Dismiss",
            true,
        )
        .clicked()
        {
            self.model.notice = None;
        }
        text::message(ui.painter(), rect.shrink2(vec2(14.0, 3.0)), &notice);
        cover.on_hover_text(notice);
    }

    fn shortcuts(&mut self, ui: &Ui) {
        if ui.ctx().text_edit_focused() {
            return;
        }
        let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
        // Space is the host's transport, and must not also press the focused button.
        pressed(Modifiers::NONE, Key::Space);
        if pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
            || pressed(Modifiers::COMMAND, Key::Y)
        {
            self.model.sound.undo_or_redo(Direction::Redo);
        } else if pressed(Modifiers::COMMAND, Key::Z) {
            self.model.sound.undo_or_redo(Direction::Undo);
        }
        if ui.input(|input| input.key_pressed(Key::Escape)) {
            self.model.sound.host.learn(None);
            self.model.notice = None;
        }
    }
}
