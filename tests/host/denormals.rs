//! The processor flushes denormal numbers to zero while the plugin processes, and only then.
//! x86 and ARM each have their own register for this.

use std::cell::Cell;
use std::hint::black_box;

use clack_host::events::UnknownEvent;
use clack_host::events::io::InputEventBuffer;
use clack_host::prelude::*;

use crate::daw::Daw;

fn denormals_are_flushed() -> bool {
    black_box(black_box(f32::MIN_POSITIVE) * black_box(0.5)).to_bits() == 0
}

/// An empty event list that tests the processor's mode when the plugin reads it.
struct Probe(Cell<Option<bool>>);

impl InputEventBuffer for Probe {
    fn len(&self) -> u32 {
        self.0.set(Some(denormals_are_flushed()));
        0
    }

    fn get(&self, _index: u32) -> Option<&UnknownEvent> {
        None
    }
}

#[test]
fn denormals_are_flushed_while_processing_and_the_hosts_mode_is_restored() {
    let (mut daw, probe) = (Daw::new(), Probe(Cell::new(None)));
    let (mut ports, mut samples) = (AudioPorts::with_capacity(2, 1), [[0.0; 64]; 2]);
    let channels = AudioPortBufferType::f32_output_only(samples.iter_mut().map(|it| &mut it[..]));
    let mut audio = ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
    let (input, mut output) = (InputEvents::from_buffer(&probe), OutputEvents::void());

    assert!(!denormals_are_flushed());
    let processor = &mut daw.track().processor;
    processor
        .process(&InputAudioBuffers::empty(), &mut audio, &input, &mut output, None, None)
        .unwrap();
    assert_eq!(probe.0.get(), Some(true));
    assert!(!denormals_are_flushed());
}
