//! One oscillator of every voice, rendered eight lanes at a time.

use fearless_simd::{Level, dispatch, prelude::*};

use crate::dsp::MAX_STEPS;
use crate::dsp::artist::Artist;
use crate::dsp::bus::Mixer;
use crate::dsp::generator::{EMPTY_SETPOINTS, GeneratorInput, SetpointBuffer};
use crate::dsp::lanes::{LANES, Lanes, Ramp, Row};
use crate::engine::oscillator::allocator::{LaneAllocator, LaneOwner};
use crate::engine::oscillator::control::OscillatorControl;
use crate::engine::oscillator::reader::{RenderContext, SettingsReader};
use crate::engine::settings::{Structure, WHITE_NOISE};
use crate::engine::voice::pool::{SLOTS, VoicePool};
use crate::patch::P;
use crate::patch::table::{MAX_UNISON, OSCILLATORS};

/// Working space that the banks share.
pub struct Scratch {
    setpoints: SetpointBuffer,
    output: [Row; MAX_STEPS],
    modulator: [Row; MAX_STEPS],
    speeds: [Lanes<i32>; MAX_STEPS],
}

impl Scratch {
    pub fn new() -> Box<Self> {
        let rows = [Row::ZERO; MAX_STEPS];
        Box::new(Self {
            setpoints: EMPTY_SETPOINTS,
            output: rows,
            modulator: rows,
            speeds: [Lanes::default(); MAX_STEPS],
        })
    }
}

pub struct OscillatorRenderer {
    pub structure: Structure,
    /// Falls to 0 ahead of a change of build, and rises again after it.
    pub fade: f32,
    lanes: LaneAllocator,
    controls: Vec<OscillatorControl>,
    reader: SettingsReader,
    /// Each group's output in this block, for a bank that can modulate another.
    outputs: Vec<Row>,
}

impl OscillatorRenderer {
    pub fn new(index: usize) -> Self {
        let lanes = LaneAllocator::new(if index == WHITE_NOISE { 1 } else { MAX_UNISON });
        let rows =
            if (1..OSCILLATORS).contains(&index) { lanes.groups.len() * MAX_STEPS } else { 0 };
        let (controls, outputs) =
            (vec![OscillatorControl::default(); SLOTS], vec![Row::ZERO; rows]);
        Self {
            structure: Structure::default(),
            fade: 1.0,
            lanes,
            controls,
            reader: SettingsReader::default(),
            outputs,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.lanes.owners.is_empty()
    }

    pub fn free(&mut self, slot: usize) {
        self.lanes.free(slot);
    }

    pub fn clear(&mut self) {
        self.lanes.clear();
    }

    /// Seats, frees and steers each voice's oscillators.
    pub fn update_controls(&mut self, context: &RenderContext, pool: &mut VoicePool) {
        self.reader.begin_block();
        for &slot in &pool.active {
            let (voice, control, lanes) =
                (&mut pool.voices[slot], &mut self.controls[slot], &mut self.lanes);
            match (voice.state.usage[context.oscillator].any, !lanes.lanes(slot).is_empty()) {
                (false, false) => continue,
                (false, true) if control.faded_out => {
                    lanes.free(slot);
                    continue;
                }
                (true, false) => {
                    lanes.allocate(slot, context.structure.unison);
                    control.start(context, slot, voice, lanes, &mut self.reader);
                }
                (needed, true) => {
                    control.update(context, slot, voice, lanes, &mut self.reader);
                    control.faded_out = !needed;
                }
            }
            control.update_dc_blocker(
                context,
                slot,
                voice.values.patch().is_on(P.main.dc_block),
                lanes,
            );
            lanes
                .for_each(slot, |group, lane, _| group.sends.set_envelope(lane, voice.state.slope));
        }
    }

    /// `next` is the bank that modulates this one. It has been rendered already.
    pub fn render(
        &mut self,
        context: &RenderContext,
        next: Option<&Self>,
        scratch: &mut Scratch,
        mixer: &mut Mixer,
    ) {
        let (level, block, steps) = (context.level, context.block, context.block.steps());
        let stepped_fm = next.is_some_and(|next| next.structure.artist != Artist::Sine);
        for (index, (group, owners)) in
            self.lanes.groups.iter_mut().zip(self.lanes.owners.chunks(LANES)).enumerate()
        {
            let (fm, am) = (!group.generator.index.is_zero(), !group.am.is_zero());
            let modulator = match next {
                Some(next) if fm || am => {
                    next.outputs_for(owners, index, &mut scratch.modulator[..steps])
                }
                _ => &[],
            };
            let speeds = &mut scratch.speeds[..if fm { modulator.len() } else { 0 }];
            if fm {
                group.generator.modulate(level, modulator, stepped_fm, speeds);
            }
            let mut morphs = [&self.controls[0].morph; LANES];
            morphs
                .iter_mut()
                .zip(owners)
                .for_each(|(morph, owner)| *morph = &self.controls[owner.slot].morph);
            let input = GeneratorInput {
                artist: context.structure.artist,
                morphs,
                steps,
                rate: context.rate,
                speeds,
                stepped_fm,
            };
            group.generator.draw(level, input, &mut scratch.setpoints);
            for (lane, (step, rest)) in
                group.waits.0.iter_mut().enumerate().filter(|(_, wait)| wait.0 > 0)
            {
                scratch.setpoints[..std::mem::take(step)]
                    .iter_mut()
                    .for_each(|row| row[lane] = *rest);
            }

            let output = self
                .outputs
                .get_mut(index * steps..(index + 1) * steps)
                .unwrap_or(&mut scratch.output[..steps]);
            group.pid_kernel.run(level, &scratch.setpoints, output);
            if am {
                modulate_amplitude(level, &mut group.am, modulator, output);
            }
            group.dc.run(level, output, &mut scratch.setpoints);
            mixer.add(level, block, &mut group.sends, &scratch.setpoints[..steps]);
        }
    }

    /// This bank's output, lined up with the lanes of group `index` of the bank that it modulates.
    fn outputs_for<'a>(
        &'a self,
        owners: &[LaneOwner],
        index: usize,
        gathered: &'a mut [Row],
    ) -> &'a [Row] {
        let steps = gathered.len();
        let rows = |group: usize| &self.outputs[group * steps..][..steps];
        let source = |owner: &LaneOwner| {
            let lanes = self.lanes.lanes(owner.slot);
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
        let mut depth = depth.take_steps(simd, carrier.len());
        for (carrier, m) in carrier.iter_mut().zip(modulator) {
            carrier.store(carrier.load(simd) * m.load(simd).mul_add(-0.5, -0.5).mul_add(depth.advance(), 1.0));
        }
    });
}
