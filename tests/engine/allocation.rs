//! Playing never touches the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use setpoint::patch::KeyTable;

use crate::random::{patch_from, step};
use crate::rig::Rig;

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes on to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the caller upholds the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the caller upholds the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn processing_never_allocates() {
    let mut random = fastrand::Rng::with_seed(3);
    let patches: Vec<_> = (0..8).map(|_| patch_from(&mut random)).collect();
    let mut rig = Rig::new("");
    let before = CALLS.get();
    assert!(before > 0, "the allocator is being counted");
    for patch in &patches {
        rig.engine.load(patch);
        rig.engine.set_keys(&KeyTable::default());
        // More notes than there are voices, held keys or places in the queue of ended notes.
        (0..1200).for_each(|count| _ = rig.down((count % 128) as u8));
        rig.control(0, 120, 0);
        (0..150).for_each(|_| _ = step(&mut rig.engine, &mut random));
        std::hint::black_box((rig.engine.snapshot(), rig.engine.tail(), rig.engine.take_ended()));
    }
    rig.engine.reset();
    assert_eq!(CALLS.get(), before);
}
