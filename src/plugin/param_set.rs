//! A set of parameters that threads can share without locking.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::patch::Param;

pub(super) struct AtomicParamSet(Box<[AtomicU64]>);

impl AtomicParamSet {
    pub fn new() -> Self {
        Self((0..Param::all().len().div_ceil(64)).map(|_| AtomicU64::new(0)).collect())
    }

    pub fn insert(&self, param: Param) {
        self.0[param.index() / 64].fetch_or(1 << (param.index() % 64), Ordering::Release);
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|bits| bits.load(Ordering::Relaxed) == 0)
    }

    /// Visits each parameter in the set, and removes it.
    pub fn take(&self, mut visit: impl FnMut(Param)) {
        for (word, bits) in self.0.iter().enumerate() {
            if bits.load(Ordering::Relaxed) == 0 {
                continue;
            }
            let mut bits = bits.swap(0, Ordering::Acquire);
            while bits != 0 {
                if let Some(param) = Param::from_index(word * 64 + bits.trailing_zeros() as usize) {
                    visit(param);
                }
                bits &= bits - 1;
            }
        }
    }
}
