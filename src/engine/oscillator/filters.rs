//! The filters that are in the path, packed into SIMD lanes with one voice in each.

use fearless_simd::Level;

use super::allocator::LaneOwner;
use crate::dsp::filter::kernel::FilterKernel;
use crate::dsp::filter::note_mix::{GroupOutput, NOTES, NoteMixer};
use crate::dsp::lanes::{LANES, PerLane, Row, per_lane};
use crate::dsp::oscillator::bus::{BusSends, Mixer};
use crate::dsp::{Block, MAX_STEPS};
use crate::engine::voice::Voice;
use crate::engine::voice::pool::SLOTS;
use crate::patch::P;

const _: () = assert!(SLOTS <= NOTES, "every voice needs a sum");

#[derive(Clone, Copy, Default)]
struct FilterGroup {
    kernel: FilterKernel,
    sends: BusSends,
}

per_lane!(FilterGroup: kernel, sends);

pub struct VoiceFilters {
    groups: Vec<FilterGroup>,
    /// The voice's slot for each lane in use, and the lane for each slot.
    slots: Vec<usize>,
    lanes: [Option<usize>; SLOTS],
    inputs: NoteMixer,
    signal: Box<[Row; MAX_STEPS]>,
}

impl VoiceFilters {
    pub fn new() -> Self {
        Self {
            groups: vec![FilterGroup::default(); SLOTS / LANES],
            slots: Vec::with_capacity(SLOTS),
            lanes: [None; SLOTS],
            inputs: NoteMixer::new(),
            signal: Box::new([Row::ZERO; MAX_STEPS]),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    pub fn clear(&mut self) {
        while let Some(&slot) = self.slots.last() {
            self.free(slot);
        }
    }

    /// Frees a voice's lane, if it has one. The last lane in use moves into the gap.
    pub fn free(&mut self, slot: usize) {
        let Some(gap) = self.lanes[slot].take() else { return };
        let last = self.slots.len() - 1;
        self.slots.swap_remove(gap);
        if let Some(&moved) = self.slots.get(gap) {
            self.lanes[moved] = Some(gap);
            let source = self.groups[last / LANES];
            self.groups[gap / LANES].copy_lane(gap, &source, last);
        }
        self.groups[last / LANES].copy_lane(last, &FilterGroup::default(), 0);
    }

    /// Allocates, frees or updates one voice's lane. `fade` is the gain around a change of `rate`.
    #[inline]
    pub fn update_voice(&mut self, slot: usize, voice: &Voice, rate: f32, fade: f32) {
        let state = &voice.state;
        if !state.filter.is_in_path() {
            return self.free(slot);
        }
        let is_new = self.lanes[slot].is_none();
        let lane = *self.lanes[slot].get_or_insert_with(|| {
            self.slots.push(slot);
            self.slots.len() - 1
        });
        let group = &mut self.groups[lane / LANES];
        if (is_new || state.filter.has_changed)
            && let Some(coefficients) = state.filter.coefficients(rate)
        {
            group.kernel.set(lane, coefficients, is_new);
        }
        group.sends.set_envelope(lane, state.amp_ramp);
        let gain = state.filter.output_gain() * fade;
        group.sends.set_stereo_gain(lane, gain, voice.values.patch()[P.voice.filter]);
        if is_new {
            group.sends.snap(lane);
        }
    }

    /// Adds a group of oscillators to the filters of their `owners`.
    pub fn feed(&mut self, level: Level, block: Block, group: GroupOutput, owners: &[LaneOwner]) {
        self.inputs.add(level, block, group, |lane| self.lanes[owners.get(lane)?.slot]);
    }

    /// Filters what has been fed in this block, and adds it to `mixer`.
    pub fn render(&mut self, level: Level, block: Block, mixer: &mut Mixer) {
        let signal = &mut self.signal[..block.steps()];
        for (index, group) in self.groups[..self.slots.len().div_ceil(LANES)].iter_mut().enumerate()
        {
            for channel in 0..2 {
                if self.inputs.has_signal(index, channel) || !group.kernel.is_at_rest(channel) {
                    self.inputs.take(level, index, channel, signal);
                    group.kernel.run(level, block, channel, signal);
                    mixer.add_channel(level, block, channel, &mut group.sends, signal);
                }
            }
            group.kernel.end_block();
            group.sends.end_block();
        }
    }
}
