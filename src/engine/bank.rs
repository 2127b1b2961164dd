//! One oscillator of every voice, rendered eight lanes at a time.

use fearless_simd::{Level, dispatch, prelude::*};

use super::drive::Drive;
use super::pool::{Pool, SLOTS};
use super::rack::{Owner, Rack};
use super::reading::{Reader, Setting};
use super::settings::{Build, WHITE_NOISE};
use crate::dsp::MAX_STEPS;
use crate::dsp::artist::Artist;
use crate::dsp::bus::Mixer;
use crate::dsp::lanes::{LANES, Lanes, Ramp, Row};
use crate::dsp::pen::{BLANK, Sheet, Stroke};
use crate::patch::P;
use crate::patch::table::{MAX_UNISON, OSCILLATORS};

/// Working space that the banks share.
pub struct Scratch {
    sheet: Sheet,
    output: [Row; MAX_STEPS],
    modulator: [Row; MAX_STEPS],
    speeds: [Lanes<i32>; MAX_STEPS],
}

impl Scratch {
    pub fn new() -> Box<Self> {
        let rows = [Row::ZERO; MAX_STEPS];
        Box::new(Self {
            sheet: BLANK,
            output: rows,
            modulator: rows,
            speeds: [Lanes::default(); MAX_STEPS],
        })
    }
}

pub struct Bank {
    pub build: Build,
    /// Falls to 0 ahead of a change of build, and rises again after it.
    pub fade: f32,
    rack: Rack,
    drives: Vec<Drive>,
    reader: Reader,
    /// Each group's output in this block, for a bank that can modulate another.
    outputs: Vec<Row>,
}

impl Bank {
    pub fn new(index: usize) -> Self {
        let rack = Rack::new(if index == WHITE_NOISE { 1 } else { MAX_UNISON });
        let rows =
            if (1..OSCILLATORS).contains(&index) { rack.groups.len() * MAX_STEPS } else { 0 };
        let (drives, outputs) = (vec![Drive::default(); SLOTS], vec![Row::ZERO; rows]);
        Self {
            build: Build::default(),
            fade: 1.0,
            rack,
            drives,
            reader: Reader::default(),
            outputs,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rack.owners.is_empty()
    }

    pub fn free(&mut self, slot: usize) {
        self.rack.free(slot);
    }

    pub fn clear(&mut self) {
        self.rack.clear();
    }

    /// Seats, frees and steers each voice's oscillators.
    pub fn steer(&mut self, setting: &Setting, pool: &mut Pool) {
        self.reader.begin_block();
        for &slot in &pool.active {
            let (voice, drive, rack) =
                (&mut pool.voices[slot], &mut self.drives[slot], &mut self.rack);
            match (voice.state.needs[setting.bank].any, !rack.lanes(slot).is_empty()) {
                (false, false) => continue,
                (false, true) if drive.spare => {
                    rack.free(slot);
                    continue;
                }
                (true, false) => {
                    rack.seat(slot, setting.build.unison);
                    drive.start(setting, slot, voice, rack, &mut self.reader);
                }
                (needed, true) => {
                    drive.update(setting, slot, voice, rack, &mut self.reader);
                    drive.spare = !needed;
                }
            }
            drive.steer_dc(setting, slot, voice.values.patch().is_on(P.main.dc_block), rack);
            rack.for_each(slot, |group, lane, _| group.fader.set_envelope(lane, voice.state.slope));
        }
    }

    /// `next` is the bank that modulates this one. It has been rendered already.
    pub fn render(
        &mut self,
        setting: &Setting,
        next: Option<&Self>,
        scratch: &mut Scratch,
        mixer: &mut Mixer,
    ) {
        let (level, block, steps) = (setting.level, setting.block, setting.block.steps());
        let jerky = next.is_some_and(|next| next.build.artist != Artist::Sine);
        for (index, (group, owners)) in
            self.rack.groups.iter_mut().zip(self.rack.owners.chunks(LANES)).enumerate()
        {
            let (fm, am) = (!group.pen.index.is_zero(), !group.am.is_zero());
            let modulator = match next {
                Some(next) if fm || am => {
                    next.outputs_for(owners, index, &mut scratch.modulator[..steps])
                }
                _ => &[],
            };
            let speeds = &mut scratch.speeds[..if fm { modulator.len() } else { 0 }];
            if fm {
                group.pen.modulate(level, modulator, jerky, speeds);
            }
            let mut morphs = [&self.drives[0].morph; LANES];
            morphs
                .iter_mut()
                .zip(owners)
                .for_each(|(morph, owner)| *morph = &self.drives[owner.slot].morph);
            let stroke = Stroke {
                artist: setting.build.artist,
                morphs,
                steps,
                rate: setting.rate,
                speeds,
                jerky,
            };
            group.pen.draw(level, stroke, &mut scratch.sheet);
            for (lane, (step, rest)) in
                group.waits.0.iter_mut().enumerate().filter(|(_, wait)| wait.0 > 0)
            {
                scratch.sheet[..std::mem::take(step)].iter_mut().for_each(|row| row[lane] = *rest);
            }

            let output = self
                .outputs
                .get_mut(index * steps..(index + 1) * steps)
                .unwrap_or(&mut scratch.output[..steps]);
            group.chaser.run(level, &scratch.sheet, output);
            if am {
                modulate_amplitude(level, &mut group.am, modulator, output);
            }
            group.dc.run(level, output, &mut scratch.sheet);
            mixer.add(level, block, &mut group.fader, &scratch.sheet[..steps]);
        }
    }

    /// This bank's output, lined up with the lanes of group `index` of the bank that it modulates.
    fn outputs_for<'a>(
        &'a self,
        owners: &[Owner],
        index: usize,
        gathered: &'a mut [Row],
    ) -> &'a [Row] {
        let steps = gathered.len();
        let rows = |group: usize| &self.outputs[group * steps..][..steps];
        let source = |owner: &Owner| {
            let lanes = self.rack.lanes(owner.slot);
            lanes.get(owner.copy % lanes.len().max(1)).copied()
        };
        if owners.iter().zip(index * LANES..).all(|(owner, lane)| source(owner) == Some(lane)) {
            return rows(index);
        }
        gathered.fill(Row::ZERO);
        for (lane, source) in owners.iter().map(source).enumerate() {
            let Some(source) = source else { continue };
            gathered
                .iter_mut()
                .zip(rows(source / LANES))
                .for_each(|(to, from)| to[lane] = from[source]);
        }
        gathered
    }
}

/// `carrier * (1 - depth * (m + 1) / 2)`.
fn modulate_amplitude(level: Level, depth: &mut Ramp, modulator: &[Row], carrier: &mut [Row]) {
    dispatch!(level, simd => {
        let mut depth = depth.slide(simd, carrier.len());
        for (carrier, m) in carrier.iter_mut().zip(modulator) {
            carrier.store(carrier.load(simd) * m.load(simd).mul_add(-0.5, -0.5).mul_add(depth.advance(), 1.0));
        }
    });
}
