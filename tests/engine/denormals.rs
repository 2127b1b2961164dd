//! The processor flushes denormal numbers to zero while the plugin processes, and only then.
//! x86 and ARM each have their own register for this. The test is among the engine's because those
//! are the ones that run on ARM.

use std::hint::black_box;

use clack_host::events::event_types::{NoteExpressionEvent, NoteExpressionType, NoteOnEvent};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use setpoint::engine::{Address, Engine, Event, Expression};
use setpoint::patch::Patch;

/// A note's volume at which its peaks are normal numbers, and its zero crossings denormal.
const FAINT: f32 = 1e-35;
const FRAMES: usize = 4096;

fn denormals_are_flushed() -> bool {
    black_box(black_box(f32::MIN_POSITIVE) * black_box(0.5)).to_bits() == 0
}

fn has_denormals(audio: &[f32]) -> bool {
    audio.iter().any(|sample| sample.is_subnormal())
}

fn start_plugin() -> (PluginInstance<()>, StartedPluginAudioProcessor<()>) {
    // SAFETY: this is the entry that the plugin exports.
    let entry = unsafe { PluginEntry::load_from_raw(&setpoint::plugin::clap_entry, c"") }.unwrap();
    let (id, host) = (c"setpoint.synthesizer", HostInfo::new("Tests", "", "", "1").unwrap());
    let mut instance = PluginInstance::new(|_| (), |_| (), &entry, id, &host).unwrap();
    let config = PluginAudioConfiguration {
        sample_rate: 48e3,
        min_frames_count: 1,
        max_frames_count: FRAMES as u32,
    };
    let processor = instance.activate(|_, _| (), config).unwrap();
    (instance, processor.start_processing().unwrap())
}

#[test]
fn denormals_are_flushed_while_processing_and_the_hosts_mode_is_restored() {
    // The engine alone leaves the mode as it is, and then this note has denormals.
    let (mut engine, mut samples) = (Engine::new(48e3, &Patch::default()), [[0.0; FRAMES]; 2]);
    engine.send(Event::key_down(60, 1.0));
    engine.send(Event::Expression(Address::default(), Expression::Volume(FAINT)));
    let [left, right] = &mut samples;
    engine.process(left, right);
    assert!(has_denormals(left));

    let (mut instance, mut processor) = start_plugin();
    let (mut ports, mut events) = (AudioPorts::with_capacity(2, 1), EventBuffer::new());
    let note = Pckn::new(0u16, 0u16, 60u16, 1u32);
    events.push(&NoteOnEvent::new(0, note, 1.0));
    events.push(&NoteExpressionEvent::new(0, note, NoteExpressionType::Volume, FAINT.into()));
    let channels = samples.iter_mut().map(|channel| &mut channel[..]);
    let channels = AudioPortBufferType::f32_output_only(channels);
    let mut audio = ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
    let (none, mut output) = (InputAudioBuffers::empty(), OutputEvents::void());
    processor.process(&none, &mut audio, &events.as_input(), &mut output, None, None).unwrap();

    assert!(!denormals_are_flushed());
    assert!(samples[0].iter().any(|sample| sample.is_normal()) && !has_denormals(&samples[0]));
    assert!(samples[0].iter().all(|sample| sample.abs() < 10.0 * FAINT));
    instance.deactivate(processor.stop_processing());
}
