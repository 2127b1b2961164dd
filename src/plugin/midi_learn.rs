//! MIDI learn: which controller moves which parameter. The audio thread reads and writes it.

use std::array;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::patch::Param;

/// An `Option<Param>` that threads can share.
struct AtomicParam(AtomicUsize);

impl AtomicParam {
    const EMPTY: usize = usize::MAX;

    fn new() -> Self {
        Self(AtomicUsize::new(Self::EMPTY))
    }

    fn get(&self) -> Option<Param> {
        Param::from_index(self.0.load(Relaxed))
    }

    fn replace(&self, param: Option<Param>) -> Option<Param> {
        Param::from_index(self.0.swap(param.map_or(Self::EMPTY, Param::index), Relaxed))
    }
}

pub(super) struct MidiLearn {
    bound: [AtomicParam; 128],
    armed: AtomicParam,
}

impl MidiLearn {
    pub fn new() -> Self {
        Self { bound: array::from_fn(|_| AtomicParam::new()), armed: AtomicParam::new() }
    }

    /// Chooses the parameter that the next controller is bound to. `None` cancels.
    pub fn arm(&self, param: Option<Param>) {
        self.armed.replace(param);
    }

    pub fn armed(&self) -> Option<Param> {
        self.armed.get()
    }

    /// Binds controller `number` to the armed parameter, replacing that parameter's old binding.
    /// Returns whether a binding was made.
    pub fn learn(&self, number: u8) -> bool {
        let Some(param) = is_learnable(number).then(|| self.armed.replace(None)).flatten() else {
            return false;
        };
        for slot in self.bound.iter().filter(|slot| slot.get() == Some(param)) {
            slot.replace(None);
        }
        self.bound[usize::from(number)].replace(Some(param));
        true
    }

    pub fn target(&self, number: u8) -> Option<Param> {
        self.bound.get(usize::from(number))?.get()
    }

    pub fn ids(&self) -> BTreeMap<u8, String> {
        (0..128)
            .filter_map(|number| Some((number, self.target(number)?.spec().id.clone())))
            .collect()
    }

    /// Replaces all bindings. Unknown parameter IDs are skipped.
    pub fn set_ids(&self, ids: &BTreeMap<u8, String>) {
        for (number, slot) in (0..128).zip(&self.bound) {
            let id = ids.get(&number).filter(|_| is_learnable(number));
            slot.replace(id.and_then(|id| Param::from_id(id).ok()));
        }
    }
}

/// Whether a controller can be learned. Bank select, data entry, parameter numbers and channel
/// modes cannot: they are not knobs.
fn is_learnable(number: u8) -> bool {
    !matches!(number, 0 | 32 | 6 | 38 | 96..=101 | 120..)
}

/// Whether a learned controller still reaches the engine: the mod wheel and the pedals do.
pub(super) fn passes_through(number: u8) -> bool {
    matches!(number, 1 | 64 | 66)
}

/// The knob position for a controller's value. A centre detent, 64, is exactly the middle.
pub(super) fn position(value: u8) -> f32 {
    let from_centre = f32::from(value) - 64.0;
    0.5 + from_centre / if value < 64 { 128.0 } else { 126.0 }
}
