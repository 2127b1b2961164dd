//! MIDI learn: which controller moves which parameter. The audio thread reads and writes it.

use std::array;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::patch::Param;

/// An `Option<Param>` that threads can share.
struct Slot(AtomicUsize);

impl Slot {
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

pub(super) struct Controllers {
    bound: [Slot; 128],
    waiting: Slot,
}

impl Controllers {
    pub fn new() -> Self {
        Self { bound: array::from_fn(|_| Slot::new()), waiting: Slot::new() }
    }

    pub fn wait_for(&self, param: Option<Param>) {
        self.waiting.replace(param);
    }

    pub fn waiting(&self) -> Option<Param> {
        self.waiting.get()
    }

    /// Binds `number` to the parameter that is waiting, in place of any other, and says if it did.
    pub fn learn(&self, number: u8) -> bool {
        let Some(param) = is_learnable(number).then(|| self.waiting.replace(None)).flatten() else {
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

    /// Unknown parameters are left out.
    pub fn set_ids(&self, ids: &BTreeMap<u8, String>) {
        for (number, slot) in (0..128).zip(&self.bound) {
            let id = ids.get(&number).filter(|_| is_learnable(number));
            slot.replace(id.and_then(|id| Param::from_id(id).ok()));
        }
    }
}

/// Bank select, data entry, parameter numbers and channel modes are messages, not knobs.
fn is_learnable(number: u8) -> bool {
    !matches!(number, 0 | 32 | 6 | 38 | 96..=101 | 120..)
}

/// Whether a controller still does its usual job once learned: the wheel and the pedals do.
pub(super) fn keeps_its_job(number: u8) -> bool {
    matches!(number, 1 | 64 | 66)
}

/// The knob position for a controller's value. A centre detent, 64, is exactly the middle.
pub(super) fn position(value: u8) -> f32 {
    let from_centre = f32::from(value) - 64.0;
    0.5 + from_centre / if value < 64 { 128.0 } else { 126.0 }
}
