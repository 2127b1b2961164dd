//! The processor flushes denormal numbers to zero while the plugin processes, and only then.
//! x86 and ARM each have their own register for this. The test is among the engine's because those
//! are the ones that run on ARM.

use std::hint::black_box;

use clack_host::events::UnknownEvent;
use clack_host::events::event_types::{NoteEndEvent, NoteOffEvent, NoteOnEvent};
use clack_host::events::io::{OutputEventBuffer, TryPushError};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;

fn denormals_are_flushed() -> bool {
    black_box(black_box(f32::MIN_POSITIVE) * black_box(0.5)).to_bits() == 0
}

/// Notes the processor's mode as the plugin reports a note's end, which it does while processing.
struct Probe(Option<bool>);

impl OutputEventBuffer for Probe {
    fn try_push(&mut self, event: &UnknownEvent) -> Result<(), TryPushError> {
        if event.as_event::<NoteEndEvent>().is_some() {
            self.0 = Some(denormals_are_flushed());
        }
        Ok(())
    }
}

fn start_plugin() -> (PluginInstance<()>, StartedPluginAudioProcessor<()>) {
    // SAFETY: this is the entry that the plugin exports.
    let entry = unsafe { PluginEntry::load_from_raw(&setpoint::plugin::clap_entry, c"") }.unwrap();
    let (id, host) = (c"setpoint.synthesizer", HostInfo::new("Tests", "", "", "1").unwrap());
    let mut instance = PluginInstance::new(|_| (), |_| (), &entry, id, &host).unwrap();
    let config =
        PluginAudioConfiguration { sample_rate: 48e3, min_frames_count: 1, max_frames_count: 64 };
    let processor = instance.activate(|_, _| (), config).unwrap();
    (instance, processor.start_processing().unwrap())
}

#[test]
fn denormals_are_flushed_while_processing_and_the_hosts_mode_is_restored() {
    let (mut instance, mut processor) = start_plugin();
    let (mut ports, mut samples) = (AudioPorts::with_capacity(2, 1), [[0.0; 64]; 2]);
    let (mut events, mut probe) = (EventBuffer::new(), Probe(None));
    let note = Pckn::new(0u16, 0u16, 60u16, 1u32);
    events.push(&NoteOnEvent::new(0, note, 1.0));
    events.push(&NoteOffEvent::new(32, note, 1.0));

    // One second is longer than the note's release.
    for _ in 0..750 {
        let channels = samples.iter_mut().map(|channel| &mut channel[..]);
        let channels = AudioPortBufferType::f32_output_only(channels);
        let mut audio = ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let (input, mut output) = (events.as_input(), OutputEvents::from_buffer(&mut probe));
        let none = InputAudioBuffers::empty();
        processor.process(&none, &mut audio, &input, &mut output, None, None).unwrap();
        events.clear();
        assert!(!denormals_are_flushed());
    }
    assert_eq!(probe.0, Some(true));
    instance.deactivate(processor.stop_processing());
}
