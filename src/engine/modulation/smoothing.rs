//! The parameters as the host set them, smoothed.

use crate::engine::modulation::host::UnmodulatedValues;
use crate::patch::{P, Param, Patch};

/// The ramp time in seconds: long enough to join up automation that a host sends once per buffer.
const SMOOTHING: f32 = 0.02;

pub struct SmoothedParams {
    now: Patch,
    target: Patch,
    unmodulated: UnmodulatedValues,
    /// For each parameter, the blocks left until it is on its target.
    remaining: Vec<u16>,
    moving: Vec<Param>,
    /// The parameters that the last [`Self::advance`] moved.
    moved: Vec<Param>,
    /// Whether a stepped parameter is in `moving`, and in `moved`.
    stepping: bool,
    stepped: bool,
    blocks: u16,
}

impl SmoothedParams {
    pub fn new(patch: &Patch, block_seconds: f32) -> Self {
        let count = Param::all().len();
        Self {
            now: patch.clone(),
            target: patch.clone(),
            unmodulated: UnmodulatedValues::new(),
            remaining: vec![0; count],
            moving: Vec::with_capacity(count),
            moved: Vec::with_capacity(count),
            stepping: false,
            stepped: false,
            blocks: (SMOOTHING / block_seconds).max(1.0) as u16,
        }
    }

    pub fn now(&self) -> &Patch {
        &self.now
    }

    /// The values without smoothing. Note handling reads these, so that it never lags an event.
    pub fn target(&self) -> &Patch {
        &self.target
    }

    /// The value now, without the host's modulation for all notes.
    pub fn unmodulated(&self, param: Param) -> f32 {
        self.unmodulated.get(param).unwrap_or(self.now[param])
    }

    /// Records a parameter's value without the host's modulation, if the last [`Self::set`]
    /// included any.
    pub fn set_unmodulated(&mut self, param: Param, value: Option<f32>) {
        if value.is_some() || self.unmodulated.get(param).is_some() {
            let value = value.unwrap_or(self.target[param]);
            self.unmodulated.set(param, self.now[param], value, self.blocks);
        }
    }

    pub fn moved(&self) -> &[Param] {
        &self.moved
    }

    /// Whether the last [`Self::advance`] moved a switch, a choice or a whole number.
    pub fn has_stepped(&self) -> bool {
        self.stepped
    }

    /// Whether the last [`Self::advance`] moved nothing, and the next has nothing to move.
    pub fn is_settled(&self) -> bool {
        self.moving.is_empty() && self.moved.is_empty() && self.unmodulated.is_settled()
    }

    /// Sets a parameter's target. Returns whether that changed a stepped parameter.
    #[inline]
    pub fn set(&mut self, param: Param, value: f32) -> bool {
        let (spec, before) = (param.spec(), self.target[param]);
        let value = spec.accept(value);
        if value == before {
            return false;
        }
        self.target.put(param, value);
        let jumps = !spec.range.is_continuous();
        self.stepping |= jumps;
        let blocks = if jumps { 1 } else { self.blocks };
        if std::mem::replace(&mut self.remaining[param.index()], blocks) == 0 {
            self.moving.push(param);
        }
        jumps
    }

    /// Advances the ramps by one block, or with `at_once` to their ends.
    pub fn advance(&mut self, at_once: bool) {
        self.unmodulated.advance(at_once);
        self.stepped = std::mem::take(&mut self.stepping);
        std::mem::swap(&mut self.moved, &mut self.moving);
        self.moving.clear();
        let cutoff = P.filter.cutoff;
        for &param in &self.moved {
            let remaining = &mut self.remaining[param.index()];
            *remaining = if at_once { 0 } else { *remaining - 1 };
            let (now, target) = (self.now[param], self.target[param]);
            let left = f32::from(*remaining) / f32::from(*remaining + 1);
            // A straight line in Hz would cross the cutoff's low octaves in one block, and click.
            let value = match param == cutoff {
                true => target * (now / target).powf(left),
                false => target + (now - target) * left,
            };
            self.now.put(param, value);
            if *remaining > 0 {
                self.moving.push(param);
            }
        }
    }
}
