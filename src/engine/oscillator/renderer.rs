//! One oscillator of every voice, rendered eight lanes at a time.

use fearless_simd::{Level, dispatch, prelude::*};

use super::allocator::{LaneAllocator, LaneGroup, LaneOwner};
use super::control::{OscillatorControl, VoiceOscillator};
use super::reader::{RenderContext, SettingsReader};
use crate::dsp::MAX_STEPS;
use crate::dsp::artist::Artist;
use crate::dsp::lanes::{LANES, Lanes, Ramp, Row};
use crate::dsp::oscillator::generator::{EMPTY_SETPOINTS, GeneratorInput, SetpointBuffer};
use crate::dsp::oscillator::pid_kernel::KernelInput;
use crate::dsp::plant::delay_pool::DelayPool;
use crate::dsp::plant::recycle::Recycle;
use crate::engine::dirty::DirtyFlags;
use crate::engine::settings::{Structure, WHITE_NOISE};
use crate::engine::voice::Voice;
use crate::patch::table::{MAX_POLYPHONY, MAX_UNISON, OSCILLATORS};

/// Delay lines that unison copies leave free, so that every voice can have a string on each oscillator.
const RESERVED_LINES: usize = MAX_POLYPHONY * OSCILLATORS;

/// Working memory that the renderers share.
pub struct Scratch {
    pub delays: DelayPool,
    setpoints: SetpointBuffer,
    output: [Row; MAX_STEPS],
    modulator: [Row; MAX_STEPS],
    speeds: [Lanes<i32>; MAX_STEPS],
    curvatures: [Row; MAX_STEPS + 1],
    recycled: [Row; 2 * MAX_STEPS],
}

impl Scratch {
    pub fn new(delays: DelayPool) -> Box<Self> {
        let (rows, speeds) = ([Row::ZERO; MAX_STEPS], [Lanes::default(); MAX_STEPS]);
        Box::new(Self {
            delays,
            setpoints: EMPTY_SETPOINTS,
            output: rows,
            modulator: rows,
            speeds,
            curvatures: [Row::ZERO; MAX_STEPS + 1],
            recycled: [Row::ZERO; 2 * MAX_STEPS],
        })
    }
}

pub struct OscillatorRenderer {
    pub structure: Structure,
    /// Falls to 0 ahead of a change of structure, and rises again after it.
    pub fade: f32,
    pub controls: Vec<OscillatorControl>,
    lanes: LaneAllocator,
    reader: SettingsReader,
    /// Each group's output in this block, for an oscillator that can feed another. It grows with
    /// the groups, within its capacity.
    outputs: Vec<Row>,
}

impl OscillatorRenderer {
    /// Oscillator `index` of the voices in `slots`.
    pub fn new(index: usize, slots: usize) -> Self {
        let lanes = LaneAllocator::new(slots, if index == WHITE_NOISE { 1 } else { MAX_UNISON });
        let rows_each = if (1..OSCILLATORS).contains(&index) { MAX_STEPS } else { 0 };
        let mut outputs = Vec::with_capacity(lanes.groups.capacity() * rows_each);
        outputs.resize(lanes.groups.len() * rows_each, Row::ZERO);
        Self {
            structure: Structure::default(),
            fade: 1.0,
            controls: vec![OscillatorControl::default(); slots],
            lanes,
            reader: SettingsReader::default(),
            outputs,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.lanes.owners.is_empty()
    }

    pub fn free(&mut self, slot: usize, delays: &mut DelayPool) {
        self.lanes.free(slot, delays);
    }

    pub fn clear(&mut self, delays: &mut DelayPool) {
        self.lanes.clear(delays);
    }

    pub fn begin_block(&mut self) {
        self.reader.begin_block();
    }

    /// Allocates, frees or updates one voice's lanes. `next` is the oscillator that feeds this one.
    #[inline(always)]
    pub fn update_voice(
        &mut self,
        context: &RenderContext,
        (slot, voice): (usize, &mut Voice),
        next: Option<&Self>,
        delays: &mut DelayPool,
    ) {
        let (control, lanes) = (&mut self.controls[slot], &mut self.lanes);
        let (is_used, is_new) =
            (voice.state.usage[context.oscillator].any, lanes.lanes(slot).is_empty());
        if !is_used && (is_new || control.faded_out) {
            return lanes.free(slot, delays);
        }
        let is_dirty = voice.values.is_dirty(DirtyFlags::oscillator(context.oscillator));
        let envelope = voice.state.amp_ramp;
        if is_new || is_dirty || !control.is_steady {
            if is_new {
                allocate(lanes, slot, context.structure, delays);
                let rows = (lanes.groups.len() * MAX_STEPS).min(self.outputs.capacity());
                self.outputs.resize(rows, Row::ZERO);
            }
            let next_mean = next.map_or(0.0, |next| next.controls[slot].removed);
            let mut target = VoiceOscillator {
                context,
                slot,
                voice,
                lanes,
                reader: &mut self.reader,
                next_mean,
            };
            if is_new { control.start(&mut target) } else { control.update(&mut target) }
        }
        control.faded_out = !is_used;
        if control.envelope.replace(envelope) != Some(envelope) {
            lanes.for_each(slot, |group, lane, _| group.sends.set_envelope(lane, envelope));
        }
    }

    /// Hands each group to `finish` with its owners, its setpoints and its output. `next` has been rendered already.
    #[inline(always)]
    pub fn render(
        &mut self,
        context: &RenderContext,
        next: Option<&Self>,
        scratch: &mut Scratch,
        mut finish: impl FnMut(&mut LaneGroup, &[LaneOwner], &mut [Row], &[Row]),
    ) {
        let (level, steps, artist) =
            (context.level, context.block.steps(), context.structure.artist);
        let stepped_fm = next.is_some_and(|next| next.structure.artist != Artist::Sine);
        for (index, (group, owners)) in
            self.lanes.groups.iter_mut().zip(self.lanes.owners.chunks(LANES)).enumerate()
        {
            let (fm, am) = (!group.generator.index.is_zero(), !group.am.is_zero());
            let cascade = group.exciter.has_cascade();
            let modulator = match next {
                Some(next) if fm || am || cascade => {
                    // A cascade is heard at its source's pitch, so it takes the middle copies.
                    let spare = next.structure.unison.saturating_sub(self.structure.unison);
                    let first = if fm || am { 0 } else { spare / 2 };
                    next.outputs_for(owners, index, first, &mut scratch.modulator[..steps])
                }
                _ => &[],
            };
            let speeds = &mut scratch.speeds[..if fm { modulator.len() } else { 0 }];
            let curvatures =
                &mut scratch.curvatures[..if fm && stepped_fm { steps + 1 } else { 0 }];
            if fm {
                group.generator.modulate(level, modulator, speeds, curvatures);
            }
            let mut morphs = [&self.controls[0].morph; LANES];
            for (morph, owner) in morphs.iter_mut().zip(owners) {
                *morph = &self.controls[owner.slot].morph;
            }
            let input =
                GeneratorInput { artist, morphs, steps, rate: context.rate, speeds, curvatures };
            group.generator.draw(level, input, &mut scratch.setpoints);
            let setpoints = &mut scratch.setpoints[..steps];
            for (lane, (step, rest)) in
                group.onsets.0.iter_mut().enumerate().filter(|(_, wait)| wait.0 > 0)
            {
                setpoints[..std::mem::take(step)].iter_mut().for_each(|row| row[lane] = *rest);
            }
            let scaled_peak =
                (group.exciter.is_needed() || group.plant.waveguide.is_used()).then(|| {
                    let next = if cascade { modulator } else { &[] };
                    group.exciter.run(level, group.pid_kernel.amplitude(), next, setpoints)
                });

            let output = self
                .outputs
                .get_mut(index * steps..(index + 1) * steps)
                .unwrap_or(&mut scratch.output[..steps]);
            let has_edges = artist != Artist::Noise;
            let input = KernelInput { setpoints, scaled_peak, remaining: steps, has_edges };
            let memory = (&mut scratch.delays, &mut scratch.recycled[..]);
            group.plant.run(level, &mut group.pid_kernel, input, memory, output);
            if am {
                modulate_amplitude(level, &mut group.am, modulator, output);
            }
            finish(group, owners, setpoints, output);
        }
    }

    /// This oscillator's output, lined up with the lanes of group `index` of the one that it feeds.
    /// Its copies are taken from the `first` on.
    fn outputs_for<'a>(
        &'a self,
        owners: &[LaneOwner],
        index: usize,
        first: usize,
        gathered: &'a mut [Row],
    ) -> &'a [Row] {
        let steps = gathered.len();
        let rows = |group: usize| &self.outputs[group * steps..][..steps];
        let source = |owner: &LaneOwner| {
            let lanes = self.lanes.lanes(owner.slot);
            lanes.get((first + owner.copy) % lanes.len().max(1)).copied()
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

/// Gives a voice its lanes, and each of them a delay line if it needs one. When lines run short,
/// unison gives way.
fn allocate(lanes: &mut LaneAllocator, slot: usize, structure: Structure, delays: &mut DelayPool) {
    if structure.recycle == Recycle::Off {
        return lanes.allocate(slot, structure.unison);
    }
    let has_room = delays.available() >= RESERVED_LINES + structure.unison;
    lanes.allocate(slot, if has_room { structure.unison } else { 1 });
    lanes.for_each(slot, |group, lane, _| {
        if let Some(line) = delays.take() {
            group.plant.waveguide.attach(lane, line);
        }
    });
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
