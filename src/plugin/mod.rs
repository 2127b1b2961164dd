//! The host adapter: CLAP, VST3 and the standalone app.
//!
//! `clap` and `vst3` are the formats' event layers. They export the framework's function tables with
//! some entries replaced, read the host's events and states themselves, and reach the plugin through
//! [`Instrument`]. The framework does the rest: ports, buffers, parameter lists and saving.
//!
//! On updating nice-plug 0.4.2, check each row here and in `window`, and delete what is no longer
//! needed.
//!
//! | upstream fault | workaround |
//! |---|---|
//! | Both: the tail is 0 until a block has run, and CLAP hosts never hear that it changed | `clap/plugin.rs`, `vst3/component.rs` |
//! | Both: setting the latency on activation asks for a restart | `clap/plugin.rs`, `vst3/component.rs` |
//! | Both: notes and controllers in a call without frames are dropped | `clap/events.rs`, `vst3/events.rs` |
//! | Both: the audio thread cannot report a parameter that it has moved | `clap/output.rs`, `vst3/events.rs` |
//! | Both: there is no call to mark the project as changed | `main_thread.rs` |
//! | Both: an edit takes effect only once the host processes, and CLAP's queue of them overflows | `edits.rs`, `clap/output.rs` |
//! | Both: one unreadable value refuses a whole state | `state/json.rs` |
//! | Both: the audio thread can see half of a state | `sound_change.rs`, `shared_state.rs` |
//! | Both: a null channel pointer crashes the host | `output_bus.rs` |
//! | Both: a loop that ends inside a block does not wrap there | `song.rs` |
//! | CLAP: modulation is folded into the value, which is then reported wrongly or lost | `clap/events.rs` |
//! | CLAP: a transport event inside a block has its frame added to its position twice | `clap/events.rs` |
//! | CLAP: opening the editor aborts if the host has no gui extension | `clap/host_proxy.rs` |
//! | CLAP: changing the render mode asks for a restart | `clap/host_proxy.rs` |
//! | CLAP: `get_info` aborts on the index after the last | `clap/plugin.rs` |
//! | VST3: note expressions reach the last 32 notes only, and two types are swapped | `vst3/events.rs` |
//! | VST3: every note expression claims a default of 0.5 | `vst3/interfaces.rs` |
//! | VST3: a note-on's tuning is ignored | `vst3/events.rs` |
//! | VST3: every controller is said to stand at 0.5 | `vst3/events.rs` |
//! | VST3: automation points are steps, where the format has ramps | `vst3/ramp.rs` |
//! | VST3: automation while the editor opens can panic the framework's worker thread | `vst3/events.rs` |
//! | VST3: RPN messages on one frame lose their order | `vst3/rpn_order.rs` |
//! | VST3: edits reach the host on the editor's thread | `main_thread.rs`, `vst3/edit_handler.rs` |
//! | VST3: values are lost while a host pauses its `process` calls | `vst3/automation_guard.rs` |
//! | VST3: `setBusArrangements` refuses a null pointer for no inputs | `vst3/component.rs` |
//! | VST3: a second view takes the calls of the one that is open | `vst3/view.rs` |
//! | VST3: on Linux each view leaks a run-loop handler and two descriptors | `vst3/frame.rs` |

mod clap;
mod echo_guard;
mod editor_channel;
mod editor_host;
mod edits;
mod entry;
mod event_queue;
mod host_event;
mod instance;
mod instrument;
mod main_thread;
mod midi_learn;
mod mts;
mod output_bus;
mod param_ids;
mod param_set;
mod params;
mod processor;
mod remote_controls;
mod shared_state;
mod song;
mod sound_change;
#[cfg(any(test, feature = "standalone"))]
pub(crate) mod standalone;
mod state;
#[cfg(test)]
mod tests;
mod vst3;
pub(crate) mod window;

use std::sync::Arc;

use nice_plug::prelude::*;

use crate::patch::table::MAX_POLYPHONY;
use editor_channel::EditorChannel;
use editor_host::EditorHost;
use edits::Edit;
pub use entry::*;
use host_event::HostEvent;
use instance::{AudioState, Instance};
use instrument::{Instrument, register};
use main_thread::MainThreadQueue;
use shared_state::SharedState;
use song::Song;
use window::Window;
use window::editor_support::editor_can_open;
use window::teardown::JoinOnClose;

pub struct Setpoint {
    shared: Arc<SharedState>,
    editor_host: Arc<EditorHost>,
    instance: Arc<Instance>,
}

impl Default for Setpoint {
    fn default() -> Self {
        let shared = Arc::new(SharedState::new());
        #[cfg(feature = "standalone")]
        standalone::instance::created(shared.clone());
        let (channel, queues) = EditorChannel::new();
        let editor_host = Arc::new(EditorHost::new(shared.clone(), channel.status.clone(), queues));
        let instance = Arc::new(Instance::new(shared.clone(), channel));
        register(instance.clone());
        Self { shared, editor_host, instance }
    }
}

impl Plugin for Setpoint {
    const NAME: &'static str = "Setpoint";
    const VENDOR: &'static str = "Setpoint";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[AudioIOLayout {
        main_input_channels: None,
        main_output_channels: NonZeroU32::new(2),
        ..AudioIOLayout::const_default()
    }];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;

    type Editor = JoinOnClose<Window>;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.shared.clone()
    }

    /// The only task is to make the calls that are waiting for the host's main thread.
    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let main_thread = self.shared.main_thread.clone();
        Box::new(move |()| main_thread.deliver())
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        if !editor_can_open() {
            return None;
        }
        let (host, main_thread) = (self.editor_host.clone(), self.shared.main_thread.clone());
        main_thread.set_waker(move || executor.execute_gui(()));
        let window = Window::new(host.clone(), host.repaint(), move |_| host.open());
        Some(JoinOnClose::new(window, main_thread))
    }

    fn filter_state(state: &mut PluginState) {
        state::filter(state);
    }

    fn activate(
        &mut self,
        _layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        if !config.sample_rate.is_finite() || config.sample_rate <= 0.0 {
            return false;
        }
        // The CLAP and VST3 layers report the latency and the tail themselves.
        self.instance.activate(config.sample_rate);
        if let Some(processor) = self.instance.audio().as_ref().and_then(|a| a.processor.as_ref()) {
            context.set_current_voice_capacity(processor.voice_count());
        }
        true
    }

    fn deactivate(&mut self) {
        self.instance.deactivate();
    }

    fn reset(&mut self) {
        let Some(mut audio) = self.instance.audio() else { return };
        // Keys pressed on screen while the host was not processing must not sound now.
        while audio.channel.next_event().is_some() {}
        if let Some(processor) = &mut audio.processor {
            processor.apply_changes();
            processor.engine.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        // The CLAP layer has queued the transport, and both layers all the events. Only the
        // standalone app's come through the framework.
        let api = context.plugin_api();
        if api != PluginApi::Clap {
            let host = context.transport();
            let beats = host.pos_beats().filter(|_| host.playing);
            let song = Song { tempo: host.tempo, beats, cycle: host.loop_range_beats() };
            for (frame, event) in song.events(0..buffer.samples() as u32, host.sample_rate) {
                self.instance.queue(frame, event);
            }
        }
        while let Some(message) = context.next_event() {
            if let Some(event) = HostEvent::from_midi(message) {
                self.instance.queue(message.timing(), event);
            }
        }
        let mut audio = self.instance.audio();
        let (Some(AudioState { processor: Some(processor), channel, events, .. }), [left, right]) =
            (audio.as_deref_mut(), buffer.as_slice())
        else {
            buffer.as_slice().iter_mut().for_each(|channel| channel.fill(0.0));
            return ProcessStatus::Normal;
        };
        processor.play(channel, events.drain(), left, right);

        context.set_current_voice_capacity(processor.voice_count());
        // Only CLAP lets the audio thread wake the main thread without I/O. In VST3 the editor does.
        if processor.take_learned() && api == PluginApi::Clap {
            context.execute_gui(());
        }
        // Never `Normal`, on which a CLAP host may put the plugin to sleep: the on-screen keyboard
        // could not wake it, and waking resets the wheel and the pedals. Silence costs little.
        ProcessStatus::KeepAlive
    }
}

impl ClapPlugin for Setpoint {
    const CLAP_ID: &'static str = "setpoint.synthesizer";
    const CLAP_DESCRIPTION: Option<&'static str> = Some(env!("CARGO_PKG_DESCRIPTION"));
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo];
    const CLAP_POLY_MODULATION_CONFIG: Option<PolyModulationConfig> = Some(PolyModulationConfig {
        max_voice_capacity: MAX_POLYPHONY as u32,
        supports_overlapping_voices: true,
    });

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        remote_controls::define(&self.shared.params, context);
    }
}

impl Vst3Plugin for Setpoint {
    const VST3_CLASS_ID: [u8; 16] = *b"SetpointPIDSynth";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth, Vst3SubCategory::Stereo];
}
