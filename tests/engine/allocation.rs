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

/// Lanes and the echo's older history are only reserved, and grow into that room as they are used.
#[test]
fn filling_every_lane_and_the_longest_echo_never_allocates() {
    let mut lanes = Rig::new(
        "polyphony=64 oversampling=8x osc1.unison=8 osc2.unison=8 osc3.unison=8 osc1.fm=1 osc2.fm=1",
    );
    let mut echo = Rig::at(8000.0, "oversampling=1x echo.on=on echo.sync=on echo.division=1/1");
    let (mut left, mut right) = ([0.0; 64], [0.0; 64]);
    let before = CALLS.get();
    // The second chord steals the first, and both sound while that fades.
    for chord in [0..64, 64..128] {
        chord.for_each(|key| _ = lanes.down(key));
        lanes.engine.process(&mut left, &mut right);
    }
    assert_eq!(lanes.engine.voices(), 128);

    echo.transport(20.0, None).down(60);
    (0..13 * 8000 / 64).for_each(|_| echo.engine.process(&mut left, &mut right));
    assert_eq!(CALLS.get(), before);
}
