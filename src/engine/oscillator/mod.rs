//! Every voice's oscillators and filter, and the changes that they must fade out for: artist, unison, recycle
//! and oversampling.

mod allocator;
mod burst;
mod control;
mod filters;
mod plant_control;
pub mod probe;
mod reader;
mod renderer;
mod unison;
pub mod usage;

use fearless_simd::Level;

use crate::dsp::effects::Stereo;
use crate::dsp::filter::note_mix::GroupOutput;
use crate::dsp::oscillator::bus::Mixer;
use crate::dsp::plant::delay_pool::DelayPool;
use crate::dsp::{Block, approach};
use crate::engine::dirty::DirtyFlags;
use crate::engine::oscillator::control::DC_FOLLOW;
use crate::engine::oscillator::filters::VoiceFilters;
use crate::engine::oscillator::reader::RenderContext;
use crate::engine::oscillator::renderer::{OscillatorRenderer, Scratch};
use crate::engine::settings::{self, RENDERERS};
use crate::engine::voice::pool::{SLOTS, VoicePool};
use crate::patch::choices::Oversampling;
use crate::patch::table::OSCILLATORS;
use crate::patch::{P, Patch};

/// Seconds to fade out ahead of such a change, and as long to fade in.
const FADE_TIME: f32 = 0.005;
/// Delay lines at 8x oversampling, which take 24 MiB at 48 kHz. Lower factors get more.
const DELAY_LINES: usize = 382;

pub struct Oscillators {
    pub level: Level,
    /// Whether every renderer has the structure that the patch asks for, and is faded in.
    pub settled: bool,
    renderers: [OscillatorRenderer; RENDERERS],
    filters: VoiceFilters,
    mixer: Mixer,
    scratch: Box<Scratch>,
    block: Block,
    sample_rate: f32,
}

impl Oscillators {
    pub fn new(sample_rate: f32, frames: usize) -> Self {
        let mut delays = DelayPool::new(DELAY_LINES, 8.0 * sample_rate);
        delays.divide(sample_rate);
        Self {
            level: Level::new(),
            settled: false,
            renderers: std::array::from_fn(|index| OscillatorRenderer::new(index, SLOTS)),
            filters: VoiceFilters::new(),
            mixer: Mixer::new(sample_rate, frames),
            scratch: Scratch::new(delays),
            block: Block { frames, oversampling: 1 },
            sample_rate,
        }
    }

    pub fn reset(&mut self) {
        self.clear();
        self.mixer.reset();
    }

    fn clear(&mut self) {
        self.renderers.iter_mut().for_each(|renderer| renderer.clear(&mut self.scratch.delays));
        self.filters.clear();
    }

    pub fn is_silent(&self) -> bool {
        self.mixer.is_silent()
    }

    pub fn free_vacated(&mut self, pool: &mut VoicePool) {
        while let Some(slot) = pool.take_vacated() {
            self.filters.free(slot);
            self.renderers
                .iter_mut()
                .for_each(|oscillator| oscillator.free(slot, &mut self.scratch.delays));
        }
    }

    pub fn render(&mut self, patch: &Patch, pool: &mut VoicePool, [left, right]: &mut Stereo) {
        if !self.settled {
            self.rebuild(patch, pool);
        }
        let mut busy = self.renderers.each_ref().map(|oscillator| !oscillator.is_empty());
        let mut is_filtered = !self.filters.is_empty();
        for &slot in &pool.active {
            let state = &pool.voices[slot].state;
            busy.iter_mut().zip(state.usage).for_each(|(busy, used)| *busy |= used.any);
            is_filtered |= state.filter.is_in_path();
        }
        let rate = self.sample_rate * self.block.oversampling as f32;
        if is_filtered {
            // All oscillators fade together only for a change of oversampling. A filter's ring must too.
            let fade = self.renderers.iter().map(|oscillator| oscillator.fade).fold(0.0, f32::max);
            for &slot in &pool.active {
                self.filters.update_voice(slot, &pool.voices[slot], rate, fade);
            }
        }
        for index in (0..RENDERERS).rev().filter(|&index| busy[index]) {
            let (renderers, later) = self.renderers.split_at_mut(index + 1);
            let (oscillator, next) =
                (&mut renderers[index], later.first().filter(|_| index + 1 < OSCILLATORS));
            let context = RenderContext {
                oscillator: index,
                structure: oscillator.structure,
                level: self.level,
                block: self.block,
                rate,
                period: 1.0 / rate,
                dc_smoothing: (DC_FOLLOW * self.block.frames as f32 / self.sample_rate).min(1.0),
                longest_delay: self.scratch.delays.longest(),
                fades: [oscillator.fade, next.map_or(0.0, |next| next.fade)],
            };
            oscillator.begin_block();
            for &slot in &pool.active {
                let voice = (slot, &mut pool.voices[slot]);
                oscillator.update_voice(&context, voice, next, &mut self.scratch.delays);
            }
            let (level, block) = (self.level, self.block);
            oscillator.render(
                &context,
                next,
                &mut self.scratch,
                |group, owners, centred, signal| {
                    let (dc, sends) = (&mut group.dc, &mut group.sends);
                    if !is_filtered || !sends.feeds_a_filter() {
                        return self.mixer.add(level, block, (dc, sends), signal, centred);
                    }
                    let output = GroupOutput { signal, dc, centred, sends: &mut sends.filter };
                    self.filters.feed(level, block, output, owners);
                    if sends.feeds_a_bus() {
                        for channel in 0..2 {
                            self.mixer.add_channel(level, block, channel, sends, centred);
                        }
                    }
                },
            );
        }
        if is_filtered {
            self.filters.render(self.level, self.block, &mut self.mixer);
        }
        self.mixer.finish(self.level, self.block, left, right);
    }

    fn rebuild(&mut self, patch: &Patch, pool: &mut VoicePool) {
        let Oversampling(wanted) = patch.choice(P.main.oversampling);
        let faded =
            |oscillator: &OscillatorRenderer| oscillator.fade == 0.0 || oscillator.is_empty();
        if wanted != self.block.oversampling
            && self.mixer.is_silent()
            && self.renderers.iter().all(faded)
        {
            self.block.oversampling = wanted;
            self.clear();
            self.scratch.delays.divide(self.sample_rate * wanted as f32);
        }
        let sounding = pool.is_sounding();
        let step =
            if sounding { self.block.frames as f32 / self.sample_rate / FADE_TIME } else { 1.0 };
        let mut fading = false;
        self.settled = true;
        for (index, oscillator) in self.renderers.iter_mut().enumerate() {
            let structure = settings::structure(patch, index);
            if oscillator.structure != structure && faded(oscillator) {
                oscillator.clear(&mut self.scratch.delays);
                oscillator.structure = structure;
            }
            let goal =
                f32::from(oscillator.structure == structure && wanted == self.block.oversampling);
            fading |= oscillator.fade != goal;
            oscillator.fade = approach(oscillator.fade, goal, step);
            self.settled &= goal == 1.0 && oscillator.fade == 1.0;
        }
        if fading {
            pool.active.iter().for_each(|&slot| {
                pool.voices[slot].values.mark(DirtyFlags::ALL_MIXES | DirtyFlags::ALL_TONES)
            });
        }
    }
}
