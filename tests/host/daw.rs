//! A small CLAP host.

use std::ffi::{CStr, CString};
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};
use std::{env, iter};

use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfo, ParamInfoBuffer, PluginParams};
use clack_extensions::state::PluginState;
use clack_host::events::EventFlags;
use clack_host::events::event_types::{NoteEndEvent, ParamValueEvent};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use setpoint::patch::Param;

use crate::cue::{self, Cue};
use crate::handler::{Calls, Handler};
use crate::open_notes::OpenNotes;

pub const PLUGIN_ID: &CStr = c"setpoint.synthesizer";
pub const RATE: f64 = 48_000.0;
pub const MAX_BLOCK: usize = 4096;

/// The library under test, which holds both formats.
pub fn library_path() -> PathBuf {
    let name = format!("{}setpoint{}", env::consts::DLL_PREFIX, env::consts::DLL_SUFFIX);
    let built = env::current_exe().unwrap().with_file_name(name);
    std::path::absolute(env::var_os("SETPOINT_CLAP").map_or(built, PathBuf::from)).unwrap()
}

pub static BUNDLE: LazyLock<PluginEntry> = LazyLock::new(|| {
    let path = library_path();
    // SAFETY: the library is this project's own.
    unsafe { PluginEntry::load(&path) }.unwrap_or_else(|error| panic!("{path:?}: {error}"))
});

/// The main thread's side of one instance.
pub struct Daw {
    pub instance: PluginInstance<Handler>,
    /// The host's ID for each parameter.
    pub ids: Arc<[ClapId]>,
    pub track: Option<Track>,
    pub calls: Arc<Calls>,
}

/// The audio thread's side.
pub struct Track {
    pub processor: StartedPluginAudioProcessor<Handler>,
    pub rate: f64,
    /// The tempo, and the position in beats while the song plays.
    pub song: Option<(f64, f64)>,
    /// The start and end of the song's loop, in beats. Blocks are not split there.
    pub cycle: Option<(f64, f64)>,
    pub open_notes: OpenNotes,
    ids: Arc<[ClapId]>,
    ports: AudioPorts,
    input: EventBuffer,
    output: EventBuffer,
}

/// What the plugin rendered and reported.
#[derive(Default)]
pub struct Take {
    pub rate: f64,
    pub left: Vec<f32>,
    pub right: Vec<f32>,
    /// The notes whose voices were reported to have ended.
    pub ended: Vec<Pckn>,
}

impl Take {
    /// Renders `seconds` in blocks of the sizes that `block` gives. `process` gets each block's
    /// cues, each with its frame in the block, and the two channels to fill.
    pub fn record<C: Copy>(
        rate: f64,
        seconds: f64,
        cues: &[(f64, C)],
        mut block: impl FnMut() -> usize,
        mut process: impl FnMut(Vec<(usize, C)>, [&mut [f32]; 2]),
    ) -> Self {
        let frame = |seconds: f64| (seconds * rate).round() as usize;
        // The plugin has to overwrite what it is given.
        let [mut left, mut right] = [(); 2].map(|()| vec![f32::NAN; frame(seconds)]);
        let mut cues = cues.iter().map(|&(time, cue)| (frame(time), cue)).peekable();
        let mut start = 0;
        while start < left.len() {
            let end = left.len().min(start + block());
            let due = iter::from_fn(|| cues.next_if(|&(frame, _)| frame < end));
            let due = due.map(|(frame, cue)| (frame - start, cue)).collect();
            process(due, [&mut left[start..end], &mut right[start..end]]);
            start = end;
        }
        assert!(cues.next().is_none(), "a cue comes after the end");
        assert!(left.iter().chain(&right).all(|sample| sample.is_finite()));
        Self { rate, left, right, ended: Vec::new() }
    }
}

impl Daw {
    pub fn new() -> Self {
        Self::at(&BUNDLE, RATE)
    }

    /// With parameters set, each as `id=value`.
    pub fn with(settings: &str) -> Self {
        let mut daw = Self::new();
        let pairs = settings.split_whitespace().map(|pair| pair.split_once('=').unwrap());
        daw.play(0.001, &pairs.map(|(id, text)| (0.0, cue::set(id, text))).collect::<Vec<_>>());
        daw.track().processor.reset();
        daw
    }

    pub fn at(entry: &PluginEntry, rate: f64) -> Self {
        Self::hosted(entry, rate, Handler::default())
    }

    pub fn hosted(entry: &PluginEntry, rate: f64, handler: Handler) -> Self {
        let calls = handler.calls.clone();
        let host = HostInfo::new("Setpoint's tests", "", "", "1").unwrap();
        let instance = PluginInstance::<Handler>::new(
            |_| handler,
            |shared: &Handler| shared.clone(),
            entry,
            PLUGIN_ID,
            &host,
        );
        let mut daw = Self { instance: instance.unwrap(), ids: Arc::new([]), track: None, calls };
        daw.ids = Param::all().map(|param| daw.info(param, |info| info.id)).collect();
        daw.activate(rate);
        daw
    }

    pub fn activate(&mut self, rate: f64) {
        self.deactivate();
        let config = PluginAudioConfiguration {
            sample_rate: rate,
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK as u32,
        };
        let processor = self.instance.activate(|shared, _| shared.clone(), config).unwrap();
        self.track = Some(Track {
            processor: processor.start_processing().unwrap(),
            rate,
            song: None,
            cycle: None,
            open_notes: OpenNotes::new(),
            ids: self.ids.clone(),
            ports: AudioPorts::with_capacity(2, 1),
            input: EventBuffer::with_capacity(1024),
            output: EventBuffer::with_capacity(1024),
        });
    }

    pub fn deactivate(&mut self) {
        if let Some(track) = self.track.take() {
            self.instance.deactivate(track.processor.stop_processing());
        }
    }

    pub fn stop_and_start(&mut self) {
        let mut track = self.track.take().unwrap();
        track.processor = track.processor.stop_processing().start_processing().unwrap();
        self.track = Some(track);
    }

    /// Sends cues without processing.
    pub fn flush(&mut self, cues: &[Cue]) {
        let (params, mut input) = (self.extension::<PluginParams>(), EventBuffer::new());
        cues.iter().for_each(|cue| cue.push(0, &self.ids, &mut input));
        let (input, mut output) = (input.as_input(), OutputEvents::void());
        match &mut self.track {
            Some(track) => {
                cues.iter().for_each(|&cue| track.open_notes.follow(cue));
                params.flush_active(&mut track.processor.plugin_handle(), &input, &mut output)
            }
            None => params.flush(
                &mut self.instance.inactive_plugin_handle().unwrap(),
                &input,
                &mut output,
            ),
        }
    }

    /// In frames. CLAP allows the question on the main thread too, which clack has no call for.
    pub fn tail(&self) -> usize {
        let plugin = self.instance.raw_instance();
        // SAFETY: the extension's ID goes with its table.
        unsafe {
            let tail = plugin.get_extension.unwrap()(plugin, CLAP_EXT_TAIL.as_ptr());
            (*tail.cast::<clap_plugin_tail>()).get.unwrap()(plugin) as usize
        }
    }

    pub fn track(&mut self) -> &mut Track {
        self.track.as_mut().unwrap()
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.instance.plugin_shared_handle().get_extension().unwrap()
    }

    pub fn info<T>(&mut self, param: Param, read: impl FnOnce(ParamInfo) -> T) -> T {
        let (params, mut buffer) = (self.extension::<PluginParams>(), ParamInfoBuffer::new());
        let handle = self.instance.plugin_handle();
        read(params.get_info(&handle, param.index() as u32, &mut buffer).unwrap())
    }

    pub fn value(&mut self, param: Param) -> f64 {
        let params = self.extension::<PluginParams>();
        params.get_value(&self.instance.plugin_handle(), self.ids[param.index()]).unwrap()
    }

    pub fn text(&mut self, param: Param, value: f64) -> String {
        let (params, id) = (self.extension::<PluginParams>(), self.ids[param.index()]);
        let mut buffer = [0; 128];
        let text = params.value_to_text(&self.instance.plugin_handle(), id, value, &mut buffer);
        String::from_utf8(text.unwrap().to_vec()).unwrap()
    }

    /// The text that the host shows for a parameter now.
    pub fn shown(&mut self, id: &str) -> String {
        let value = self.value(cue::param(id));
        self.text(cue::param(id), value)
    }

    pub fn typed(&mut self, param: Param, text: &str) -> Option<f64> {
        let (params, id) = (self.extension::<PluginParams>(), self.ids[param.index()]);
        params.text_to_value(&self.instance.plugin_handle(), id, &CString::new(text).unwrap())
    }

    pub fn latency(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.instance.plugin_handle()) as usize
    }

    /// The state's JSON, without the length that CLAP states begin with.
    pub fn save(&mut self) -> String {
        let mut bytes = Vec::new();
        self.extension::<PluginState>().save(&self.instance.plugin_handle(), &mut bytes).unwrap();
        String::from_utf8(bytes.split_off(8)).unwrap()
    }

    /// Loads a state, and returns whether the plugin accepted it.
    pub fn load(&mut self, json: &str) -> bool {
        let bytes = [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat();
        let state = self.extension::<PluginState>();
        state.load(&self.instance.plugin_handle(), &mut bytes.as_slice()).is_ok()
    }

    /// Plays cues, each at a time in seconds, in order.
    pub fn play(&mut self, seconds: f64, cues: &[(f64, Cue)]) -> Take {
        self.play_in_blocks(seconds, cues, || 256)
    }

    pub fn play_in_blocks(
        &mut self,
        seconds: f64,
        cues: &[(f64, Cue)],
        block: impl FnMut() -> usize,
    ) -> Take {
        let (track, mut ended) = (self.track(), Vec::new());
        let take = Take::record(track.rate, seconds, cues, block, |cues, [left, right]| {
            cues.into_iter().for_each(|(frame, cue)| track.cue(frame, cue));
            track.process(left, right);
            ended.extend(track.ended());
        });
        Take { ended, ..take }
    }
}

impl Drop for Daw {
    fn drop(&mut self) {
        self.deactivate();
    }
}

/// A position that has run past the end of the loop, moved back into it.
pub fn wrapped(beats: f64, cycle: Option<(f64, f64)>) -> f64 {
    cycle.filter(|&(_, end)| beats >= end).map_or(beats, |(start, end)| beats - end + start)
}

impl Track {
    /// Adds a cue to the next block.
    pub fn cue(&mut self, frame: usize, cue: Cue) {
        self.open_notes.follow(cue);
        cue.push(frame as u32, &self.ids, &mut self.input);
    }

    /// Renders one block, and refuses the end of a note that is not open. The host allocates
    /// nothing here, so any allocation is the plugin's.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let transport = self.song.map(|(tempo, beats)| cue::transport(0, tempo, beats));
        let transport = transport.map(|transport| cue::looping(transport, self.cycle));
        if let Some((tempo, beats)) = &mut self.song {
            *beats += left.len() as f64 / self.rate * *tempo / 60.0;
            *beats = wrapped(*beats, self.cycle);
        }
        let channels = AudioPortBufferType::f32_output_only([left, right].into_iter());
        let mut audio = self.ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        self.output.clear();
        let (input, mut output) = (self.input.as_input(), self.output.as_output());
        let none = InputAudioBuffers::empty();
        self.processor
            .process(&none, &mut audio, &input, &mut output, None, transport.as_ref())
            .unwrap();
        self.input.clear();
        for has_id in [true, false] {
            let notes =
                ended_notes(&self.output).filter(|note| (note.raw_note_id() >= 0) == has_id);
            notes.for_each(|note| self.open_notes.end(note));
        }
    }

    /// The events that the last block reported.
    pub fn reported(&self) -> &EventBuffer {
        &self.output
    }

    /// The values that the last block reported, and asked the host not to record.
    pub fn unrecorded_values(&self) -> Vec<(ClapId, f64)> {
        let values = self.output.iter().filter_map(|event| event.as_event::<ParamValueEvent>());
        let unrecorded =
            values.filter(|value| value.header().flags().contains(EventFlags::DONT_RECORD));
        unrecorded.map(|value| (value.param_id().unwrap(), value.value())).collect()
    }

    /// The notes that the last block reported to have ended.
    pub fn ended(&self) -> impl Iterator<Item = Pckn> {
        ended_notes(&self.output)
    }
}

fn ended_notes(events: &EventBuffer) -> impl Iterator<Item = Pckn> {
    events.iter().filter_map(|event| Some(event.as_event::<NoteEndEvent>()?.pckn()))
}
