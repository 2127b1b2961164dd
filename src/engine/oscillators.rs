//! All the banks, and the changes that they must fade out for: artist, unison and oversampling.

use fearless_simd::Level;

use super::bank::{Bank, Scratch};
use super::drive::DC_FOLLOW;
use super::pool::Pool;
use super::reading::Setting;
use super::settings::{self, BANKS};
use super::stale;
use crate::dsp::bus::Mixer;
use crate::dsp::effects::Stereo;
use crate::dsp::{Block, approach};
use crate::patch::choices::Oversampling;
use crate::patch::table::OSCILLATORS;
use crate::patch::{P, Patch};

/// Seconds to fade out ahead of such a change, and as long to fade in.
const FADE_TIME: f32 = 0.005;

pub struct Oscillators {
    pub level: Level,
    /// Whether the banks are built as the patch says, and faded in.
    pub settled: bool,
    banks: [Bank; BANKS],
    mixer: Mixer,
    scratch: Box<Scratch>,
    block: Block,
    sample_rate: f32,
}

impl Oscillators {
    pub fn new(sample_rate: f32, frames: usize) -> Self {
        Self {
            level: Level::new(),
            settled: false,
            banks: std::array::from_fn(Bank::new),
            mixer: Mixer::new(sample_rate, frames),
            scratch: Scratch::new(),
            block: Block { frames, oversampling: 1 },
            sample_rate,
        }
    }

    pub fn reset(&mut self) {
        self.banks.iter_mut().for_each(Bank::clear);
        self.mixer.reset();
    }

    pub fn is_silent(&self) -> bool {
        self.mixer.is_silent()
    }

    pub fn free_vacated(&mut self, pool: &mut Pool) {
        while let Some(slot) = pool.take_vacated() {
            self.banks.iter_mut().for_each(|bank| bank.free(slot));
        }
    }

    pub fn render(&mut self, patch: &Patch, pool: &mut Pool, [left, right]: &mut Stereo) {
        if !self.settled {
            self.rebuild(patch, pool);
        }
        let mut busy = self.banks.each_ref().map(|bank| !bank.is_empty());
        for &slot in &pool.active {
            busy.iter_mut()
                .zip(pool.voices[slot].state.needs)
                .for_each(|(busy, need)| *busy |= need.any);
        }
        let rate = self.sample_rate * self.block.oversampling as f32;
        for index in (0..BANKS).rev().filter(|&index| busy[index]) {
            let (banks, later) = self.banks.split_at_mut(index + 1);
            let (bank, next) =
                (&mut banks[index], later.first().filter(|_| index + 1 < OSCILLATORS));
            let setting = Setting {
                bank: index,
                build: bank.build,
                level: self.level,
                block: self.block,
                rate,
                period: 1.0 / rate,
                dc_share: (DC_FOLLOW * self.block.frames as f32 / self.sample_rate).min(1.0),
                fades: [bank.fade, next.map_or(0.0, |next| next.fade)],
            };
            bank.steer(&setting, pool);
            bank.render(&setting, next, &mut self.scratch, &mut self.mixer);
        }
        self.mixer.finish(self.level, self.block, left, right);
    }

    fn rebuild(&mut self, patch: &Patch, pool: &mut Pool) {
        let Oversampling(wanted) = patch.choice(P.main.oversampling);
        let faded = |bank: &Bank| bank.fade == 0.0 || bank.is_empty();
        if wanted != self.block.oversampling
            && self.mixer.is_silent()
            && self.banks.iter().all(faded)
        {
            self.block.oversampling = wanted;
            self.banks.iter_mut().for_each(Bank::clear);
        }
        let sounding = pool.is_sounding();
        let step =
            if sounding { self.block.frames as f32 / self.sample_rate / FADE_TIME } else { 1.0 };
        let mut fading = false;
        self.settled = true;
        for (index, bank) in self.banks.iter_mut().enumerate() {
            let build = settings::build(patch, index);
            if bank.build != build && faded(bank) {
                bank.clear();
                bank.build = build;
            }
            let goal = f32::from(bank.build == build && wanted == self.block.oversampling);
            fading |= bank.fade != goal;
            bank.fade = approach(bank.fade, goal, step);
            self.settled &= goal == 1.0 && bank.fade == 1.0;
        }
        if fading {
            pool.active.iter().for_each(|&slot| pool.voices[slot].values.mark(stale::ALL_MIXES));
        }
    }
}
