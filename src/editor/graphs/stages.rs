//! The handles on an envelope's chart: attack, decay, sustain and release.

use egui::{
    Align2, Color32, CursorIcon, Id, Key, Pos2, Rect, RectAlign, Response, Role, Sense, Ui, Vec2,
    WidgetInfo, pos2, vec2,
};

use super::timeline::Timeline;
use crate::dsp::leader::LeaderKind;
use crate::editor::model::{Model, companions, times};
use crate::editor::paint::theme::TEXT;
use crate::editor::paint::{chart, text};
use crate::editor::widgets::{GESTURE_TIMEOUT, arrow_keys, control, dragged_from};
use crate::patch::table::EnvParams;
use crate::patch::{Param, Patch};

const SIZE: f32 = 19.0;
const POINTS_TO_DOUBLE: f32 = 50.0;
const NO_STAGES: &str = "This leader has no stages of its own. Dragging makes it a Trapezoid.";

#[derive(Clone, Copy, Debug, Hash, PartialEq)]
enum Stage {
    Attack,
    Decay,
    Sustain,
    Release,
}

impl Stage {
    const ALL: [Self; 4] = [Self::Attack, Self::Decay, Self::Sustain, Self::Release];

    fn name(self) -> &'static str {
        ["Attack", "Decay", "Sustain", "Release"][self as usize]
    }

    /// The parameters that the handle moves sideways, and up and down.
    fn params(self, patch: &Patch, env: &EnvParams) -> [Option<Param>; 2] {
        let [attack, decay, release] = times::stages(patch, env).map(Some);
        match self {
            Self::Attack => [attack, None],
            Self::Decay => [decay, Some(env.sustain)],
            Self::Sustain => [None, Some(env.sustain)],
            Self::Release => [release, None],
        }
    }

    fn id(self, ui: &Ui) -> Id {
        ui.scope_id().with(self)
    }
}

pub fn is_dragging(ui: &Ui) -> bool {
    ui.ctx().dragged_id().is_some_and(|id| Stage::ALL.iter().any(|stage| stage.id(ui) == id))
}

pub struct Handles<'a> {
    pub env: &'a EnvParams,
    pub timeline: &'a Timeline,
    pub colour: Color32,
}

impl Handles<'_> {
    pub fn show(&self, ui: &Ui, model: &mut Model) {
        for stage in Stage::ALL {
            let rect = Rect::from_center_size(self.place(model.patch(), stage), Vec2::splat(SIZE));
            let response = ui.interact(rect, stage.id(ui), Sense::click_and_drag());
            self.steer(ui, model, &response, stage);
            self.paint(ui, model, response, stage);
        }
    }

    /// For a leader without stages, the decay that its handle stands for.
    fn spare_decay(&self) -> f32 {
        self.timeline.down.seconds / 2.0
    }

    /// The share of the release time that the fall from the sustain level takes, as a straight fall
    /// is timed from full level. Near no sustain the handle would have no travel, and so ignores it.
    fn fall_share(&self, patch: &Patch) -> f32 {
        let leader = patch.choice(self.env.leader);
        let is_straight = matches!(leader, LeaderKind::Trapezoid | LeaderKind::Staircase);
        Some(patch[self.env.sustain]).filter(|&level| is_straight && level >= 0.1).unwrap_or(1.0)
    }

    /// A handle's place, moved aside where it would lie on another.
    fn place(&self, patch: &Patch, stage: Stage) -> Pos2 {
        let Timeline { down, up, .. } = self.timeline;
        let ([attack, decay, release], sustain) = match times::seconds(patch, self.env) {
            Some(seconds) => (seconds, patch[self.env.sustain]),
            None => ([0.0, self.spare_decay(), 0.0], 1.0),
        };
        let [top, held, bottom] = [1.0, sustain, 0.0].map(|level| self.timeline.y(level));
        let room = |y: f32| if (y - held).abs() < SIZE { SIZE } else { 0.0 };
        let key_up = down.span.max;
        let peak = down.x(attack).min(key_up - SIZE - room(top));
        match stage {
            Stage::Attack => pos2(peak, top),
            Stage::Decay => {
                pos2(down.x(attack + decay).max(peak + room(top)).min(key_up - SIZE), held)
            }
            Stage::Sustain => pos2(key_up, held),
            Stage::Release => {
                pos2(up.x(release * self.fall_share(patch)).max(key_up + room(bottom)), bottom)
            }
        }
    }

    fn steer(&self, ui: &Ui, model: &mut Model, response: &Response, stage: Stage) {
        let sound = &mut model.sound;
        if response.double_clicked()
            || response.has_focus() && ui.input(|input| input.key_pressed(Key::Delete))
        {
            let params = stage.params(sound.patch(), self.env);
            return params.into_iter().flatten().for_each(|param| sound.reset(param));
        }
        let (arrows, dragged) =
            (arrow_keys(ui, response), response.dragged_by(egui::PointerButton::Primary));
        if !dragged && arrows == Vec2::ZERO {
            return;
        }
        sound.keep_edit_open(response.id, if dragged { 0.0 } else { GESTURE_TIMEOUT });
        companions::prepare_for_stages(sound, self.env, self.spare_decay());

        let (patch, Timeline { plot, down, up }) = (sound.patch(), self.timeline);
        let [time, level] = stage.params(patch, self.env);
        let seconds = time.map_or(0.0, |param| times::convert(patch, param, patch[param]));
        let now = vec2(seconds, patch[self.env.sustain]);
        let (span, whole) = match stage {
            Stage::Release => (up.span, up.seconds / self.fall_share(patch)),
            _ => (down.span, down.seconds),
        };
        // Past the end of its axis a time doubles every few points, so one drag reaches any.
        let stretched = |seconds: f32| match seconds / whole {
            ..=1.0 => seconds,
            share => whole * ((share - 1.0) * span.span() / POINTS_TO_DOUBLE).exp2(),
        };
        let wanted =
            dragged_from(ui, response, now, vec2(whole / span.span(), -1.0 / plot.height()))
                .map(|at| vec2(stretched(at.x), at.y))
                .unwrap_or(vec2(now.x * 1.1f32.powf(arrows.x), now.y + 0.01 * arrows.y));
        if let Some(param) = time.filter(|_| wanted.x != now.x) {
            times::set_seconds(sound, param, wanted.x);
        }
        if let Some(param) = level.filter(|_| wanted.y != now.y) {
            sound.turn(param, wanted.y);
        }
    }

    fn paint(&self, ui: &Ui, model: &Model, response: Response, stage: Stage) {
        let (patch, plot) = (model.patch(), self.timeline.plot);
        let (centre, lit) = (self.place(patch, stage), response.hovered() || response.dragged());
        let has_stages = times::seconds(patch, self.env).is_some();
        chart::small_handle(ui.painter(), centre, lit, lit.then_some(self.colour));
        let reading = || {
            let params = stage.params(patch, self.env).into_iter().flatten();
            let values: Vec<_> = params.map(|param| model.display(param)).collect();
            if has_stages { values.join(", ") } else { "none".to_owned() }
        };
        if lit && has_stages {
            let words = format!("{} {}", stage.name(), reading());
            let x = centre.x.clamp(plot.left() + 54.0, plot.right() - 46.0);
            let (offset, align) = match centre.y < plot.center().y {
                true => (10.0, Align2::CENTER_TOP),
                false => (-10.0, Align2::CENTER_BOTTOM),
            };
            text::tag(ui.painter(), pos2(x, centre.y + offset), align, &words, TEXT);
        }
        response.widget_info(|| {
            let name = format!("{} {} handle", self.env.leader.spec().group, stage.name());
            let current_text_value = Some(reading());
            WidgetInfo { current_text_value, ..WidgetInfo::labeled(Role::Slider, true, name) }
        });
        control::focus_ring(ui, &response);
        if !has_stages {
            control::help(&response, RectAlign::TOP, NO_STAGES);
        }
        response.on_hover_cursor(match stage {
            Stage::Attack | Stage::Release => CursorIcon::ResizeHorizontal,
            Stage::Decay => CursorIcon::Move,
            Stage::Sustain => CursorIcon::ResizeVertical,
        });
    }
}
