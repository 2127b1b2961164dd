//! The effects' charts. Each runs the effect's own code, or asks it for its response.

mod frequency;
mod time;
mod waves;

use std::sync::Arc;

use egui::{Align2, Painter, Rect, Ui, vec2};
pub use frequency::{equalizer, phaser};
pub use time::{chorus, echo, regulator, reverb};
pub use waves::{drive, servo};

use crate::dsp::MAX_FRAMES;
use crate::dsp::effects::{Effect, Insert, Routing, SILENT};
use crate::editor::model::{Cached, Model, group};
use crate::editor::paint::layout::Cut;
use crate::editor::paint::{chart, text};
use crate::patch::Param;
use crate::patch::table::effects::EffectParams;

/// An effect's left and right output.
pub type Traces = [Vec<f32>; 2];

pub struct Chart<'a> {
    pub ui: &'a Ui,
    /// Dimmed while the effect is off.
    pub painter: Painter,
    pub rect: Rect,
    pub model: &'a mut Model,
    pub traces: &'a mut Cached<Traces>,
}

impl Chart<'_> {
    /// The effect's settings, with the newest note's modulation.
    fn settings<T: EffectParams>(&self, params: &T) -> <T::Effect as Effect>::Settings {
        params.settings(&self.model.modulated, self.model.sound.host.tempo())
    }

    fn mix(&self, params: &impl EffectParams) -> f32 {
        params.controls().mix.map_or(1.0, |mix| self.model.modulated[mix])
    }

    /// The cached result of `compute`, renewed when a parameter of the effect changes. `on` is that
    /// effect's switch.
    fn cached(&mut self, on: Param, compute: impl FnOnce() -> Traces) -> Arc<Traces> {
        self.traces.get(group(on).map(|param| self.model.modulated[param]).collect(), compute)
    }

    /// Draws the background. Returns the line above the plot, and the plot.
    fn frame(&self) -> (Rect, Rect) {
        let mut plot =
            chart::perforated_background(&self.painter, self.rect).shrink2(vec2(10.0, 3.0));
        (plot.cut_top(19.0), plot)
    }

    /// Draws the background, a caption and a grid, and returns the plot.
    fn captioned(&self, caption: &str) -> Rect {
        let (line, plot) = self.frame();
        text::tick(&self.painter, line.left_center(), Align2::LEFT_CENTER, caption);
        chart::grid(&self.painter, plot, [16, 8], 4);
        plot
    }
}

/// Plays `input` through a new effect, on both sides.
fn play<E: Effect>(settings: E::Settings, mix: f32, sample_rate: f32, input: &[f32]) -> Traces
where
    E::Settings: Copy,
{
    const FRAMES: usize = MAX_FRAMES / 2;
    let (mut effect, mut output) = (Insert::<E>::new(sample_rate, FRAMES), Traces::default());
    for (index, block) in input.chunks_exact(FRAMES).enumerate() {
        let mut audio = SILENT;
        audio.iter_mut().for_each(|side| side[..FRAMES].copy_from_slice(block));
        effect.process(|| settings, Routing::Mix(mix), index == 0, &mut audio);
        output.iter_mut().zip(audio).for_each(|(output, side)| output.extend(&side[..FRAMES]));
    }
    output
}
