//! The effects page: the chain at the left, and the chosen effect's chart and controls beside it.

mod chain;

use egui::{Align2, Rect, Ui, vec2};

use crate::editor::files;
use crate::editor::graphs::effects::{self as graphs, Chart, Traces};
use crate::editor::model::{Cached, Model};
use crate::editor::paint::layout::{CONTROL, Cut, GAP};
use crate::editor::paint::text;
use crate::editor::paint::theme::{ACCENT, DIMMED, MUTED};
use crate::editor::widgets::panel::{self, Panel};
use crate::editor::widgets::{choice, knob, labels};
use crate::patch::table::effects::EFFECTS;
use crate::patch::{P, Param};

const CHAIN_WIDTH: f32 = 226.0;
const KNOB_WIDTH: f32 = 86.0;

/// Each effect's panel, in the order of the parameter table's effects.
const PANELS: [fn(&mut EffectPanel); EFFECTS] =
    [drive, servo, equalizer, regulator, phaser, chorus, echo, reverb];

#[derive(Default)]
pub struct Effects {
    /// Until one is chosen, the first effect that is on is shown, or else the last in the chain.
    selected: Option<usize>,
    traces: [Cached<Traces>; EFFECTS],
}

impl Effects {
    pub fn show(&mut self, ui: &mut Ui, model: &mut Model, mut rect: Rect) {
        let order = P.effects.order(model.patch());
        let is_on = |&effect: &usize| model.patch().is_on(P.effects.controls[effect].on);
        let selected = self
            .selected
            .get_or_insert_with(|| order.into_iter().find(is_on).unwrap_or(order[EFFECTS - 1]));
        chain::show(ui, model, rect.take_left(CHAIN_WIDTH), selected);

        let on = P.effects.controls[*selected].on;
        let mut panel = Panel::titled(ui, rect, &on.spec().group);
        files::section_menu(&mut panel.ui, model, panel.bar.take_right(22.0), on.section());
        text::left(ui.painter(), panel.bar, labels::of_effect(on), 11.0, MUTED);
        PANELS[*selected](&mut EffectPanel {
            panel,
            model,
            on,
            traces: &mut self.traces[*selected],
        });
    }
}

/// One effect's panel. Controls take their room from the right, and the chart gets what is left.
struct EffectPanel<'a> {
    panel: Panel,
    model: &'a mut Model,
    on: Param,
    traces: &'a mut Cached<Traces>,
}

impl EffectPanel<'_> {
    fn switch(&mut self, param: Param, width: f32) {
        choice::switch(&self.panel.ui, self.model, self.panel.bar.take_right(width), param, ACCENT);
    }

    /// Draws the Sync switch, and returns the parameter in use: the free time or the note value.
    fn synced(&mut self, sync: Param, free: Param, division: Param) -> Param {
        self.switch(sync, 54.0);
        if self.model.patch().is_on(sync) { division } else { free }
    }

    fn knobs(&mut self, rows: [&[Param]; 2]) {
        let columns = rows[0].len().max(rows[1].len());
        let rect = self.panel.body.take_right(columns as f32 * KNOB_WIDTH + 2.0 * GAP);
        for (rect, row) in rect.rows::<2>(GAP).into_iter().zip(rows) {
            panel::inset(self.panel.ui.painter(), rect);
            knob::row(&mut self.panel.ui, self.model, rect.shrink(GAP), row, ACCENT);
        }
    }

    fn chart(&mut self, draw: fn(&mut Chart)) {
        let mut painter = self.panel.ui.painter().clone();
        if !self.model.patch().is_on(self.on) {
            painter.multiply_opacity(DIMMED);
        }
        let (ui, rect) = (&self.panel.ui, self.panel.body);
        draw(&mut Chart { ui, painter, rect, model: self.model, traces: self.traces });
    }
}

fn drive(panel: &mut EffectPanel) {
    let drive = &P.effects.drive;
    let curves = panel.panel.bar.take_right(2.0 * (KNOB_WIDTH + GAP) + 40.0);
    choice::segments(&panel.panel.ui, panel.model, curves, drive.curve, ACCENT);
    panel.knobs([&[drive.amount], &[drive.tone, drive.mix]]);
    panel.chart(graphs::drive);
}

fn servo(panel: &mut EffectPanel) {
    let servo = &P.effects.servo;
    panel.knobs([
        &[servo.shift, servo.kp, servo.ki, servo.kd],
        &[servo.tap, servo.slew, servo.stiction, servo.mix],
    ]);
    panel.chart(graphs::servo);
}

fn equalizer(panel: &mut EffectPanel) {
    let Panel { ui, body, .. } = &mut panel.panel;
    let rows = body.take_right(104.0 + 3.0 * KNOB_WIDTH).rows::<3>(3.0);
    for (mut row, band) in rows.into_iter().zip(&P.effects.eq.bands) {
        panel::inset(ui.painter(), row);
        let side = row.cut_left(104.0).shrink2(vec2(GAP, 0.0)).band(2.0 * CONTROL);
        let [name, shape] = side.rows(0.0);
        text::heading(ui.painter(), name, Align2::LEFT_CENTER, band.name, MUTED);
        choice::list(ui, panel.model, shape, band.shape);
        let knobs = [(band.frequency, "Frequency"), (band.gain, "Gain"), (band.q, "Q")];
        for (cell, (param, label)) in row.shrink(1.0).columns::<3>(0.0).into_iter().zip(knobs) {
            knob::knob(ui, panel.model, cell, param, label, ACCENT);
        }
    }
    panel.chart(graphs::equalizer);
}

fn regulator(panel: &mut EffectPanel) {
    let regulator = &P.effects.regulator;
    panel.knobs([
        &[regulator.target, regulator.ratio, regulator.boost, regulator.makeup, regulator.mix],
        &[regulator.kp, regulator.ki, regulator.kd, regulator.release],
    ]);
    panel.chart(graphs::regulator);
}

fn phaser(panel: &mut EffectPanel) {
    let phaser = &P.effects.phaser;
    let rate = panel.synced(phaser.sync, phaser.rate, phaser.division);
    panel.knobs([
        &[rate, phaser.depth, phaser.spread],
        &[phaser.centre, phaser.notches, phaser.feedback, phaser.mix],
    ]);
    panel.chart(graphs::phaser);
}

fn chorus(panel: &mut EffectPanel) {
    panel.knobs([&[P.chorus.rate, P.chorus.depth], &[P.chorus.mix]]);
    panel.chart(graphs::chorus);
}

fn echo(panel: &mut EffectPanel) {
    let echo = &P.echo;
    panel.switch(echo.ping_pong, 82.0);
    let time = panel.synced(echo.sync, echo.time, echo.division);
    panel.knobs([&[time, echo.feedback], &[echo.damping, echo.mix]]);
    panel.chart(graphs::echo);
}

fn reverb(panel: &mut EffectPanel) {
    let reverb = &P.reverb;
    panel.knobs([&[reverb.predelay, reverb.decay, reverb.size], &[reverb.damping, reverb.mix]]);
    panel.chart(graphs::reverb);
}
