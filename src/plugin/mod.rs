//! The host adapter: CLAP, VST3 and the standalone app.

mod editor_channel;
mod editor_host;
mod events;
mod midi_learn;
mod params;
mod processor;
mod remote_controls;
mod shared_state;
#[cfg(any(test, feature = "standalone"))]
pub(crate) mod standalone;
mod state;
#[cfg(test)]
mod tests;

use std::iter;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::*;

use crate::editor::Window;
use crate::patch::table::MAX_POLYPHONY;
use crate::workarounds::teardown::JoinOnClose;
use editor_channel::EditorChannel;
use editor_host::EditorHost;
use processor::Processor;
use shared_state::SharedState;

pub struct Setpoint {
    shared: Arc<SharedState>,
    editor_host: Arc<EditorHost>,
    channel: EditorChannel,
    /// Present while the host has the plugin activated.
    processor: Option<Processor>,
}

impl Default for Setpoint {
    fn default() -> Self {
        let shared = Arc::new(SharedState::new());
        #[cfg(feature = "standalone")]
        standalone::instance::created(shared.clone());
        let (channel, queues) = EditorChannel::new();
        let editor_host = Arc::new(EditorHost::new(shared.clone(), channel.status.clone(), queues));
        Self { shared, editor_host, channel, processor: None }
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
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// On loading a project, Ardour sends every parameter and 16 channels of controllers at once.
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = JoinOnClose<Window>;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.shared.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        let editor_host = self.editor_host.clone();
        Some(JoinOnClose(Window::new(editor_host.clone(), editor_host.repaint(), move |gui| {
            editor_host.open(gui)
        })))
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
        let processor =
            self.processor.insert(Processor::new(self.shared.clone(), config.sample_rate));
        self.channel.status.sample_rate.store(config.sample_rate, Relaxed);
        context.set_latency_samples(processor.engine.latency() as u32);
        context.set_current_voice_capacity(processor.voice_count());
        true
    }

    fn deactivate(&mut self) {
        self.processor = None;
    }

    fn reset(&mut self) {
        // Keys pressed on screen while the host was not processing must not sound now.
        while self.channel.next_event().is_some() {}
        if let Some(processor) = &mut self.processor {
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
        let (Some(processor), [left, right]) = (&mut self.processor, buffer.as_slice()) else {
            buffer.as_slice().iter_mut().for_each(|channel| channel.fill(0.0));
            return ProcessStatus::Normal;
        };
        // Output events must be in time order, and the framework adds the editor's at frame 0 after
        // these, so a voice's end is told at the start of the next block.
        while let Some(note) = processor.engine.take_ended() {
            context.try_send_event(events::voice_terminated(note)).ok();
        }
        processor.engine.set_transport(events::transport(context.transport()));
        let api = context.plugin_api();
        let events = iter::from_fn(|| context.next_event())
            .filter_map(|event| Some((event.timing() as usize, events::translate(event, api)?)));
        processor.play(&mut self.channel, events, left, right);

        context.set_current_voice_capacity(processor.voice_count());
        // Never `Normal`, on which a CLAP host may put the plugin to sleep: the on-screen keyboard
        // could not wake it, and waking resets the wheel and the pedals. Silence costs little.
        let tail = processor.engine.tail().saturating_add(processor.engine.latency());
        ProcessStatus::Tail(tail.min(i32::MAX as usize) as u32)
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

nice_export_clap!(Setpoint);
nice_export_vst3!(Setpoint);
