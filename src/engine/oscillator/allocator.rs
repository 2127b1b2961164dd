//! Lanes for oscillators, kept packed so that no SIMD work is spent on gaps.

use crate::dsp::lanes::{LANES, Lanes, PerLane, Ramp, per_lane};
use crate::dsp::oscillator::bus::BusSends;
use crate::dsp::oscillator::dc::DcBlocker;
use crate::dsp::oscillator::generator::SetpointGenerator;
use crate::dsp::oscillator::pid_kernel::PidKernel;
use crate::dsp::plant::Plant;
use crate::dsp::plant::delay_pool::DelayPool;
use crate::dsp::plant::exciter::Exciter;
use crate::patch::table::MAX_UNISON;

/// The groups whose memory is filled ahead, so that ordinary playing meets no page fault. That of
/// the others is only reserved, as few patches reach them.
const READY_GROUPS: usize = 8;

/// The audio state of eight oscillators, one in each SIMD lane.
#[derive(Clone, Copy, Debug, Default)]
pub struct LaneGroup {
    pub generator: SetpointGenerator,
    pub pid_kernel: PidKernel,
    pub dc: DcBlocker,
    pub sends: BusSends,
    /// AM depth.
    pub am: Ramp,
    /// For a note that starts inside this block: its first step, and the setpoint until then.
    pub onsets: Lanes<(usize, f32)>,
    pub exciter: Exciter,
    pub plant: Plant,
}

per_lane!(LaneGroup: generator, pid_kernel, dc, sends, am, onsets, exciter, plant);

/// The voice whose oscillator a lane holds.
#[derive(Clone, Copy, Debug)]
pub struct LaneOwner {
    pub slot: usize,
    /// Which of its unison copies.
    pub copy: usize,
}

pub struct LaneAllocator {
    /// It grows as lanes are needed, within its capacity.
    pub groups: Vec<LaneGroup>,
    /// The owner of each lane in use.
    pub owners: Vec<LaneOwner>,
    /// For each voice: how many copies it has, and their lanes.
    allocations: Vec<(usize, [usize; MAX_UNISON])>,
    empty: LaneGroup,
}

impl LaneAllocator {
    pub fn new(slots: usize, most_copies: usize) -> Self {
        let most_groups = (slots * most_copies).div_ceil(LANES);
        let mut groups = Vec::with_capacity(most_groups);
        groups.resize(most_groups.min(READY_GROUPS), LaneGroup::default());
        Self {
            groups,
            owners: Vec::with_capacity(slots * most_copies),
            allocations: vec![Default::default(); slots],
            empty: LaneGroup::default(),
        }
    }

    pub fn lanes(&self, slot: usize) -> &[usize] {
        let (copies, lanes) = &self.allocations[slot];
        &lanes[..*copies]
    }

    /// Calls `action` with the group, lane and copy of each of a voice's oscillators.
    #[inline(always)]
    pub fn for_each(&mut self, slot: usize, mut action: impl FnMut(&mut LaneGroup, usize, usize)) {
        let (copies, lanes) = &self.allocations[slot];
        for (copy, lane) in lanes[..*copies].iter().enumerate() {
            action(&mut self.groups[lane / LANES], lane % LANES, copy);
        }
    }

    /// Gives fresh lanes to a voice that has none.
    pub fn allocate(&mut self, slot: usize, copies: usize) {
        self.allocations[slot] = (copies, std::array::from_fn(|copy| self.owners.len() + copy));
        self.owners.extend((0..copies).map(|copy| LaneOwner { slot, copy }));
        if self.owners.len() > self.groups.len() * LANES {
            self.groups.resize(self.owners.len().div_ceil(LANES), self.empty);
        }
    }

    /// Frees a voice's lanes and their delay lines. The last lanes in use move into the gaps.
    pub fn free(&mut self, slot: usize, delays: &mut DelayPool) {
        for copy in (0..std::mem::take(&mut self.allocations[slot].0)).rev() {
            let (gap, last) = (self.allocations[slot].1[copy], self.owners.len() - 1);
            self.give_back_line(gap, delays);
            self.owners.swap_remove(gap);
            if let Some(moved) = self.owners.get(gap) {
                self.allocations[moved.slot].1[moved.copy] = gap;
                let source = self.groups[last / LANES];
                self.groups[gap / LANES].copy_lane(gap, &source, last);
            }
            self.groups[last / LANES].copy_lane(last, &self.empty, 0);
        }
    }

    fn give_back_line(&self, lane: usize, delays: &mut DelayPool) {
        if let Some(line) = self.groups[lane / LANES].plant.waveguide.line(lane) {
            delays.give_back(line);
        }
    }

    pub fn clear(&mut self, delays: &mut DelayPool) {
        (0..self.owners.len()).for_each(|lane| self.give_back_line(lane, delays));
        self.groups[..self.owners.len().div_ceil(LANES)].fill(self.empty);
        self.owners.drain(..).for_each(|owner| self.allocations[owner.slot].0 = 0);
    }
}
