//! Lanes for oscillators, kept packed so that no SIMD work is spent on gaps.

use crate::dsp::bus::Fader;
use crate::dsp::chaser::Chaser;
use crate::dsp::dc::DcBlocker;
use crate::dsp::lanes::{LANES, Lanes, PerLane, Ramp, per_lane};
use crate::dsp::pen::Pen;
use crate::patch::table::MAX_UNISON;

use super::pool::SLOTS;

/// Eight oscillators.
#[derive(Clone, Copy, Debug, Default)]
pub struct Group {
    pub pen: Pen,
    pub chaser: Chaser,
    pub dc: DcBlocker,
    pub fader: Fader,
    /// AM depth.
    pub am: Ramp,
    /// For a note that starts inside this block: its first step, and the setpoint until then.
    pub waits: Lanes<(usize, f32)>,
}

per_lane!(Group: pen, chaser, dc, fader, am, waits);

/// Whose oscillator a lane holds.
#[derive(Clone, Copy, Debug)]
pub struct Owner {
    pub slot: usize,
    /// Which of its unison copies.
    pub copy: usize,
}

pub struct Rack {
    pub groups: Vec<Group>,
    /// For each lane in use.
    pub owners: Vec<Owner>,
    /// For each voice: how many copies it has, and their lanes.
    seats: Vec<(usize, [usize; MAX_UNISON])>,
    empty: Group,
}

impl Rack {
    pub fn new(most_copies: usize) -> Self {
        Self {
            groups: vec![Group::default(); SLOTS * most_copies / LANES],
            owners: Vec::with_capacity(SLOTS * most_copies),
            seats: vec![Default::default(); SLOTS],
            empty: Group::default(),
        }
    }

    pub fn lanes(&self, slot: usize) -> &[usize] {
        let (copies, lanes) = &self.seats[slot];
        &lanes[..*copies]
    }

    /// Calls `action` with the group, lane and copy of each of a voice's oscillators.
    #[inline(always)]
    pub fn for_each(&mut self, slot: usize, mut action: impl FnMut(&mut Group, usize, usize)) {
        let (copies, lanes) = &self.seats[slot];
        for (copy, lane) in lanes[..*copies].iter().enumerate() {
            action(&mut self.groups[lane / LANES], lane % LANES, copy);
        }
    }

    /// Gives fresh lanes to a voice that has none.
    pub fn seat(&mut self, slot: usize, copies: usize) {
        self.seats[slot] = (copies, std::array::from_fn(|copy| self.owners.len() + copy));
        self.owners.extend((0..copies).map(|copy| Owner { slot, copy }));
    }

    pub fn free(&mut self, slot: usize) {
        for copy in (0..std::mem::take(&mut self.seats[slot].0)).rev() {
            let (gap, last) = (self.seats[slot].1[copy], self.owners.len() - 1);
            self.owners.swap_remove(gap);
            if let Some(moved) = self.owners.get(gap) {
                self.seats[moved.slot].1[moved.copy] = gap;
                let source = self.groups[last / LANES];
                self.groups[gap / LANES].copy_lane(gap, &source, last);
            }
            self.groups[last / LANES].copy_lane(last, &self.empty, 0);
        }
    }

    pub fn clear(&mut self) {
        self.groups[..self.owners.len().div_ceil(LANES)].fill(self.empty);
        self.owners.drain(..).for_each(|owner| self.seats[owner.slot].0 = 0);
    }
}
