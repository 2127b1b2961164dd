//! One voice's own copy of the patch, with modulation applied.

use crate::dsp::curve::bend;
use crate::engine::dirty::DirtyFlags;
use crate::engine::modulation::matrix::Matrix;
use crate::engine::modulation::smoothing::SmoothedParams;
use crate::engine::modulation::sources::Sources;
use crate::patch::choices::Source;
use crate::patch::table::ROUTES;
use crate::patch::{Param, Patch};

/// How many parameters a host can modulate on one note.
const OFFSETS: usize = 64;

pub struct ModulatedPatch {
    patch: Patch,
    dirty: DirtyFlags,
    /// The dirty flags of every parameter that a route or a host offset modulates.
    modulated: DirtyFlags,
    /// The [`Matrix::revision`] that the unmodulated parameters were last copied at.
    revision: Option<u64>,
    /// Each target's knob position when its value was last worked out.
    positions: [f32; ROUTES],
    /// The host's modulation of this note, which replaces that for all notes. `None` where only an
    /// earlier note on this voice had any.
    offsets: Vec<(Param, Option<f32>)>,
}

impl ModulatedPatch {
    pub fn new(patch: &Patch) -> Self {
        Self {
            patch: patch.clone(),
            dirty: DirtyFlags::ALL,
            revision: None,
            modulated: DirtyFlags::NONE,
            positions: [f32::NAN; ROUTES],
            offsets: Vec::with_capacity(OFFSETS),
        }
    }

    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    /// Replaces every value with `patch`'s, and marks everything dirty.
    pub fn copy_from(&mut self, patch: &Patch) {
        self.patch.copy_from(patch);
        (self.dirty, self.positions, self.revision) = (DirtyFlags::ALL, [f32::NAN; ROUTES], None);
    }

    /// Drops the last note's modulation. The whole patch is copied only if a parameter has changed.
    pub fn restart(&mut self, params: &SmoothedParams, matrix: &Matrix) {
        if self.revision.replace(matrix.revision) != Some(matrix.revision) {
            self.patch.copy_from(params.now());
        }
        matrix.targets.iter().for_each(|&(param, _)| self.patch.put(param, params.now()[param]));
        (self.dirty, self.positions) = (DirtyFlags::ALL, [f32::NAN; ROUTES]);
    }

    /// Whether any parameter that feeds `flags` is modulated.
    pub fn is_modulated(&self, flags: DirtyFlags) -> bool {
        self.modulated.intersects(flags)
    }

    pub fn is_dirty(&self, flags: DirtyFlags) -> bool {
        self.dirty.intersects(flags)
    }

    pub fn mark(&mut self, flags: DirtyFlags) {
        self.dirty |= flags;
    }

    /// Clears `flags`, and returns whether any of them was set.
    pub fn take(&mut self, flags: DirtyFlags) -> bool {
        let was = self.dirty.intersects(flags);
        self.dirty.remove(flags);
        was
    }

    pub fn has_offsets(&self) -> bool {
        !self.offsets.is_empty()
    }

    pub fn clear_offsets(&mut self) {
        self.revision = self.revision.filter(|_| self.offsets.is_empty());
        self.offsets.clear();
    }

    /// Cancels the host's offsets, for a voice that moves to another note.
    pub fn zero_offsets(&mut self) {
        self.offsets.iter_mut().for_each(|(_, offset)| *offset = None);
    }

    pub fn set_offset(&mut self, param: Param, offset: f32) {
        match self.offsets.iter().position(|&(known, _)| known == param) {
            Some(index) => self.offsets[index].1 = Some(offset),
            None if self.offsets.len() < OFFSETS && param.spec().range.is_continuous() => {
                self.offsets.push((param, Some(offset)))
            }
            None => {}
        }
    }

    /// Copies the unmodulated parameters that changed in this block.
    #[inline]
    pub fn follow(&mut self, matrix: &Matrix) {
        self.revision = Some(matrix.revision);
        if matrix.rewired {
            self.positions = [f32::NAN; ROUTES];
            self.dirty |= DirtyFlags::USAGE;
        }
        self.patch.put_all(&matrix.changes);
        self.dirty |= matrix.changed;
    }

    /// Applies the routes and the host's offsets. Amounts and macros are read as the last block left
    /// them, so a cycle among routes is only a delay.
    #[inline]
    pub fn apply(&mut self, params: &SmoothedParams, matrix: &Matrix, sources: &Sources) {
        self.modulated = matrix.routed;
        if matrix.routes.is_empty() && self.offsets.is_empty() {
            return;
        }
        self.modulated |= DirtyFlags::of(self.offsets.iter().map(|offset| offset.0));
        let mut turns = [0.0; ROUTES];
        for route in &matrix.routes {
            let connection = route.connection;
            let via = if connection.via == Source::None {
                1.0
            } else {
                sources.get(connection.via, &self.patch)
            };
            let source = sources.get(connection.source, &self.patch);
            turns[route.place] += bend(source, self.patch[connection.curve])
                * via
                * self.patch[connection.amount]
                * route.weight;
        }
        for index in 0..self.offsets.len() {
            let (param, offset) = self.offsets[index];
            let range = &param.spec().range;
            let base =
                if offset.is_some() { params.unmodulated(param) } else { params.now()[param] };
            let (base, offset) = (range.normalize(base), offset.unwrap_or(0.0));
            match matrix.place(param) {
                Some(place) => turns[place] += offset + (base - matrix.targets[place].1),
                None => self.put(param, range.plain(base + offset)),
            }
        }
        for (place, &(param, knob)) in matrix.targets.iter().enumerate() {
            let position = (knob + turns[place]).clamp(0.0, 1.0);
            if std::mem::replace(&mut self.positions[place], position) != position {
                self.put(param, param.spec().range.plain(position));
            }
        }
    }

    fn put(&mut self, param: Param, value: f32) {
        self.patch.put(param, value);
        self.dirty |= DirtyFlags::of([param]);
    }
}
