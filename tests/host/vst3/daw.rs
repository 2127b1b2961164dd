//! A small VST3 host, which loads the same library as the CLAP host.

use std::cell::Cell;
use std::ffi::c_void;
use std::sync::LazyLock;
use std::{mem, ptr};

use libloading::Library;
use vst3::Steinberg::Vst::Event_::EventTypes_;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use super::lists::{Changes, Events, Handler, Stream, pointer};
use crate::cue::param;
use crate::daw::{MAX_BLOCK, RATE, Take, library_path, wrapped};

type GetFactory = extern "system" fn() -> *mut c_void;

// SAFETY, throughout this file: the library is this project's own, and every pointer that it is
// given outlives the call.
static LIBRARY: LazyLock<Library> = LazyLock::new(|| unsafe {
    let path = library_path();
    let library =
        Library::new(if path.is_dir() { path.join("Contents/MacOS/Setpoint") } else { path })
            .unwrap();
    if cfg!(windows) {
        assert!(library.get::<extern "system" fn() -> bool>(b"InitDll").unwrap()());
    } else {
        let name: &[u8] = if cfg!(target_os = "macos") { b"bundleEntry" } else { b"ModuleEntry" };
        assert!(library.get::<extern "C" fn(*mut c_void) -> bool>(name).unwrap()(ptr::null_mut()));
    }
    library
});

/// What a test tells the plugin. Notes are on the first channel.
#[derive(Clone, Copy, Debug)]
pub enum Cue {
    On {
        key: i16,
        id: i32,
        velocity: f32,
        cents: f32,
    },
    Off {
        key: i16,
        id: i32,
    },
    Express {
        id: i32,
        kind: u32,
        value: f64,
    },
    /// A channel, a controller number as VST3 has them, and a value from 0 to 1.
    Controller(u8, i16, f64),
    /// Automation of a parameter, by its ID, to a value as it is typed.
    Set(&'static str, &'static str),
    /// An automation point, as the host's ID and a knob position.
    Point(u32, f64),
}

pub fn on(key: i16, id: i32) -> Cue {
    Cue::On { key, id, velocity: 1.0, cents: 0.0 }
}

pub fn cc(channel: u8, number: u8, value: u8) -> Cue {
    Cue::Controller(channel, number.into(), f64::from(value) / 127.0)
}

pub fn bend(channel: u8, value: u16) -> Cue {
    Cue::Controller(channel, ControllerNumbers_::kPitchBend as i16, f64::from(value) / 16383.0)
}

/// The knob position of a value as it is typed.
pub fn position(id: &str, text: &str) -> f64 {
    let range = &param(id).spec().range;
    range.normalize(range.parse(text).unwrap()).into()
}

pub struct Daw {
    pub component: ComPtr<IComponent>,
    pub processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    pub handler: ComWrapper<Handler>,
    /// The parameter changes that the plugin has reported.
    pub reported: ComWrapper<Changes>,
    /// As in the SDK's own host code, a point replaces an earlier one on the same frame.
    pub keeps_last_point_only: bool,
    /// The channel that notes are played on.
    pub channel: i16,
    /// The tempo, and the position in beats while the song plays.
    pub song: Cell<Option<(f64, f64)>>,
    /// The start and end of the song's loop, in beats. Blocks are not split there.
    pub cycle: Option<(f64, f64)>,
    /// The frames in each block of [`Self::play`].
    pub block: usize,
    events: ComWrapper<Events>,
    changes: ComWrapper<Changes>,
    rate: f64,
}

impl Daw {
    /// An instance that is processing, with parameters set, each as `id=value`.
    pub fn with(settings: &str) -> Self {
        let mut daw = Self::inactive(*unsafe { LIBRARY.get(b"GetPluginFactory") }.unwrap());
        for (id, text) in settings.split_whitespace().map(|pair| pair.split_once('=').unwrap()) {
            daw.set(id, text);
        }
        daw.activate(RATE);
        daw
    }

    pub fn inactive(get_factory: GetFactory) -> Self {
        unsafe {
            let factory = ComPtr::<IPluginFactory>::from_raw(get_factory().cast()).unwrap();
            let (mut class, mut object) = (mem::zeroed::<PClassInfo>(), ptr::null_mut());
            assert_eq!(factory.getClassInfo(0, &mut class), kResultOk);
            factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            );
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            assert_eq!(component.initialize(ptr::null_mut()), kResultOk);
            let daw = Self {
                processor: component.cast().unwrap(),
                controller: component.cast().unwrap(),
                component,
                handler: ComWrapper::new(Handler::default()),
                reported: ComWrapper::new(Changes::default()),
                keeps_last_point_only: false,
                channel: 0,
                song: Cell::new(None),
                cycle: None,
                block: 256,
                events: ComWrapper::new(Events::default()),
                changes: ComWrapper::new(Changes::default()),
                rate: RATE,
            };
            daw.controller.setComponentHandler(pointer(&daw.handler));
            daw
        }
    }

    pub fn deactivate(&self) {
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
        }
    }

    pub fn set_up(&mut self, rate: f64) {
        self.deactivate();
        self.rate = rate;
        let mut setup = ProcessSetup {
            maxSamplesPerBlock: MAX_BLOCK as i32,
            sampleRate: rate,
            ..unsafe { mem::zeroed() }
        };
        assert_eq!(unsafe { self.processor.setupProcessing(&mut setup) }, kResultOk);
    }

    pub fn activate(&mut self, rate: f64) {
        self.set_up(rate);
        assert_eq!(unsafe { self.component.setActive(1) }, kResultOk);
        assert_eq!(unsafe { self.processor.setProcessing(1) }, kResultOk);
    }

    /// The host's ID for a parameter.
    pub fn id(&self, id: &str) -> u32 {
        let mut info: ParameterInfo = unsafe { mem::zeroed() };
        unsafe { self.controller.getParameterInfo(param(id).index() as i32, &mut info) };
        info.id
    }

    /// Gives a value to the edit controller alone.
    pub fn set(&self, id: &str, text: &str) {
        let result = unsafe { self.controller.setParamNormalized(self.id(id), position(id, text)) };
        assert_eq!(result, kResultOk);
    }

    pub fn value(&self, host_id: u32) -> f64 {
        unsafe { self.controller.getParamNormalized(host_id) }
    }

    pub fn save(&self) -> String {
        let stream = ComWrapper::new(Stream::default());
        assert_eq!(unsafe { self.component.getState(pointer(&stream)) }, kResultOk);
        String::from_utf8(stream.bytes.take()).unwrap()
    }

    pub fn load(&self, json: &str) {
        let stream = ComWrapper::new(Stream { bytes: Vec::from(json).into(), ..Stream::default() });
        assert_eq!(unsafe { self.component.setState(pointer(&stream)) }, kResultOk);
    }

    /// Adds a cue to the next block.
    pub fn cue(&self, frame: usize, cue: Cue) {
        let (channel, frame) = (self.channel, frame as i32);
        let event = |kind, body| {
            let blank = unsafe { mem::zeroed() };
            let event = Event { sampleOffset: frame, r#type: kind as u16, __field0: body, ..blank };
            self.events.0.borrow_mut().push(event);
        };
        let point = |id, value| {
            let queue = self.changes.queue(id);
            let mut points = queue.points.borrow_mut();
            points.pop_if(|last| self.keeps_last_point_only && last.0 == frame);
            points.push((frame, value));
        };
        match cue {
            Cue::On { key, id, velocity, cents } => {
                let on = NoteOnEvent {
                    channel,
                    pitch: key,
                    tuning: cents,
                    velocity,
                    length: 0,
                    noteId: id,
                };
                event(EventTypes_::kNoteOnEvent, Event__type0 { noteOn: on });
            }
            Cue::Off { key, id } => {
                let off =
                    NoteOffEvent { channel, pitch: key, velocity: 0.5, noteId: id, tuning: 0.0 };
                event(EventTypes_::kNoteOffEvent, Event__type0 { noteOff: off });
            }
            Cue::Express { id, kind, value } => {
                let body = NoteExpressionValueEvent { typeId: kind, noteId: id, value };
                event(
                    EventTypes_::kNoteExpressionValueEvent,
                    Event__type0 { noteExpressionValue: body },
                );
            }
            Cue::Controller(channel, number, value) => {
                let (mapping, mut id) = (self.controller.cast::<IMidiMapping>().unwrap(), 0);
                unsafe { mapping.getMidiControllerAssignment(0, channel.into(), number, &mut id) };
                point(id, value);
            }
            Cue::Set(id, text) => point(self.id(id), position(id, text)),
            Cue::Point(id, value) => point(id, value),
        }
    }

    /// One call. Without `channels` it has no output, as when a host bypasses or only flushes.
    pub fn process(&self, frames: usize, channels: Option<[&mut [f32]; 2]>) {
        let mut pointers = channels.map(|both| both.map(|channel| channel[..frames].as_mut_ptr()));
        self.process_pointers(frames, pointers.as_mut().map(|both| &mut both[..]));
    }

    /// One call, with any number of channel pointers, which may be null.
    pub fn process_pointers(&self, frames: usize, pointers: Option<&mut [*mut f32]>) {
        let mut context = self.advance_song(frames);
        let mut bus: AudioBusBuffers = unsafe { mem::zeroed() };
        let mut block = ProcessData {
            numSamples: frames as i32,
            inputParameterChanges: pointer(&self.changes),
            outputParameterChanges: pointer(&self.reported),
            inputEvents: pointer(&self.events),
            processContext: context.as_mut().map_or(ptr::null_mut(), ptr::from_mut),
            ..unsafe { mem::zeroed() }
        };
        if let Some(pointers) = pointers {
            (bus.numChannels, bus.__field0.channelBuffers32) =
                (pointers.len() as i32, pointers.as_mut_ptr());
            (block.numOutputs, block.outputs) = (1, &raw mut bus);
        }
        assert_eq!(unsafe { self.processor.process(&mut block) }, kResultOk);
    }

    /// Describes the playing song at the start of a block, and moves it to the block's end.
    fn advance_song(&self, frames: usize) -> Option<ProcessContext> {
        use ProcessContext_::StatesAndFlags_::*;
        let (tempo, beats) = self.song.get()?;
        let after = beats + frames as f64 / self.rate * tempo / 60.0;
        self.song.set(Some((tempo, wrapped(after, self.cycle))));
        let looping = self.cycle.map_or(0, |_| kCycleActive | kCycleValid);
        let (start, end) = self.cycle.unwrap_or_default();
        Some(ProcessContext {
            state: (kPlaying | kTempoValid | kProjectTimeMusicValid | looping) as u32,
            sampleRate: self.rate,
            projectTimeMusic: beats,
            cycleStartMusic: start,
            cycleEndMusic: end,
            tempo,
            ..unsafe { mem::zeroed() }
        })
    }

    /// Empties the next block's lists.
    pub fn clear_cues(&self) {
        self.events.0.borrow_mut().clear();
        self.changes.0.borrow_mut().clear();
    }

    /// Plays cues, each at a time in seconds, in order.
    pub fn play(&self, seconds: f64, cues: &[(f64, Cue)]) -> Take {
        let process = |cues: Vec<_>, channels: [&mut [f32]; 2]| {
            cues.into_iter().for_each(|(frame, cue)| self.cue(frame, cue));
            self.process(channels[0].len(), Some(channels));
            self.clear_cues();
        };
        Take::record(self.rate, seconds, cues, || self.block, process)
    }
}

impl Drop for Daw {
    fn drop(&mut self) {
        self.deactivate();
        unsafe { self.component.terminate() };
    }
}
