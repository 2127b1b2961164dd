//! The object that VST3 hosts get: the framework's wrapper, with some methods replaced.

use std::ptr;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::Wrapper;
use try_lock::TryLock;
use vst3::Steinberg::Vst::ChannelContext::IInfoListener;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{
    FIDString, IBStream, IPlugView, TBool, TUID, kInvalidArgument, kResultFalse, kResultOk, tresult,
};
use vst3::{Class, ComPtr, ComRef};

use super::automation_guard::AutomationGuard;
use super::edit_handler::EditHandler;
use super::events::{self, EventReader};
use super::forward::forward;
use super::stream;
use super::view::SharedView;
use crate::plugin::host_event::unit;
use crate::plugin::instrument::{Instrument, capture};
use crate::plugin::output_bus::prepare_stereo;
use crate::plugin::param_ids;
use crate::sync::lock;

pub struct Component<P: Vst3Plugin> {
    pub inner: Wrapper<P>,
    instrument: Arc<dyn Instrument>,
    reader: TryLock<EventReader>,
    automation: AutomationGuard,
    handler: Mutex<Option<Arc<EditHandler>>>,
    /// `None` inside where no editor can open.
    view: OnceLock<Option<SharedView>>,
    /// The latency that the host last read, or 0 if it has read none.
    reported_latency: AtomicU32,
}

impl<P: Vst3Plugin> Class for Component<P> {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        INoteExpressionController,
        IProcessContextRequirements,
        IUnitInfo,
        IInfoListener,
    );
}

impl<P: Vst3Plugin> Component<P> {
    pub fn new() -> Option<Self> {
        param_ids::prepare();
        let (inner, instrument) = capture(Wrapper::<P>::new)?;
        Some(Self {
            reader: TryLock::new(EventReader::new(&inner)),
            inner,
            instrument,
            automation: AutomationGuard::new(),
            handler: Mutex::default(),
            view: OnceLock::new(),
            reported_latency: 0.into(),
        })
    }
}

impl<P: Vst3Plugin> Drop for Component<P> {
    fn drop(&mut self) {
        self.instrument.main_thread().set_host(None);
    }
}

// SAFETY, for every block below: the pointers are the host's, valid during its call, and checked
// for null.
impl<P: Vst3Plugin> IComponentTrait for Component<P> {
    forward! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: i32) -> tresult;
        getBusCount(media: i32, direction: i32) -> i32;
        getBusInfo(media: i32, direction: i32, index: i32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: i32, direction: i32, index: i32, on: TBool) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        let Some(json) = (unsafe { stream::read_state(stream) }) else { return kInvalidArgument };
        if self.instrument.load_state(&json) { kResultOk } else { kResultFalse }
    }

    /// Asks for a restart only if the host holds a wrong latency. The framework knows the latency
    /// only from here on, so it would ask on every first activation.
    unsafe fn setActive(&self, on: TBool) -> tresult {
        let result = unsafe { self.inner.setActive(on) };
        let (reported, latency) = (self.reported_latency.load(Relaxed), self.instrument.latency());
        if on != 0 && result == kResultOk && reported != 0 && reported != latency {
            // The host may restart from within this call, and must not be asked again then.
            self.reported_latency.store(latency, Relaxed);
            let handler = lock(&self.handler).clone();
            handler.inspect(|handler| handler.latency_changed());
        }
        result
    }
}

impl<P: Vst3Plugin> IEditControllerTrait for Component<P> {
    forward! { IEditControllerTrait:
        setComponentState(stream: *mut IBStream) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
        getParameterCount() -> i32;
        getParameterInfo(index: i32, info: *mut ParameterInfo) -> tresult;
        getParamStringByValue(id: u32, value: f64, text: *mut String128) -> tresult;
        getParamValueByString(id: u32, text: *mut TChar, value: *mut f64) -> tresult;
        normalizedParamToPlain(id: u32, value: f64) -> f64;
        plainParamToNormalized(id: u32, value: f64) -> f64;
        getParamNormalized(id: u32) -> f64;
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        let create =
            || unsafe { ComPtr::from_raw(self.inner.createView(name)) }.map(SharedView::new);
        let shared = self.view.get_or_init(create).as_ref();
        shared.and_then(SharedView::create_view).unwrap_or(ptr::null_mut())
    }

    unsafe fn setParamNormalized(&self, id: u32, value: f64) -> tresult {
        let Some(param) = param_ids::param(id) else {
            return unsafe { self.inner.setParamNormalized(id, value) };
        };
        let Some(position) = unit(value as f32) else { return kInvalidArgument };
        if !self.automation.is_automated(param, Instant::now())
            && !self.instrument.is_echo(param, position)
        {
            self.instrument.set_position(param, position);
        }
        kResultOk
    }

    /// The framework does not get the handler, so it cannot call it from another thread.
    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        let handler = unsafe { ComRef::from_raw(handler) };
        let handler = handler.map(|handler| Arc::new(EditHandler(handler.to_com_ptr())));
        self.instrument.main_thread().set_host(handler.clone().map(|handler| handler as _));
        *lock(&self.handler) = handler;
        kResultOk
    }
}

impl<P: Vst3Plugin> IAudioProcessorTrait for Component<P> {
    forward! { IAudioProcessorTrait:
        getBusArrangement(direction: i32, index: i32, speakers: *mut u64) -> tresult;
        canProcessSampleSize(size: i32) -> tresult;
    }

    /// The framework wants a pointer even for no buses.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut u64,
        ins: i32,
        outputs: *mut u64,
        outs: i32,
    ) -> tresult {
        let mut none = SpeakerArr::kEmpty;
        let inputs = if ins == 0 { &raw mut none } else { inputs };
        unsafe { self.inner.setBusArrangements(inputs, ins, outputs, outs) }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        if let Some(setup) = unsafe { setup.as_ref() } {
            self.instrument.set_sample_rate(setup.sampleRate as f32);
        }
        unsafe { self.inner.setupProcessing(setup) }
    }

    unsafe fn setProcessing(&self, on: TBool) -> tresult {
        self.automation.clear();
        unsafe { self.inner.setProcessing(on) }
    }

    unsafe fn getLatencySamples(&self) -> u32 {
        let latency = self.instrument.latency();
        self.reported_latency.store(latency, Relaxed);
        latency
    }

    unsafe fn getTailSamples(&self) -> u32 {
        self.instrument.tail()
    }

    unsafe fn process(&self, block: *mut ProcessData) -> tresult {
        let Some(block) = (unsafe { block.as_ref() }) else { return kInvalidArgument };
        let now = Instant::now();
        let touch = |param| self.automation.touch(param, now);
        if let Some(mut reader) = self.reader.try_lock() {
            unsafe { reader.read(block, &*self.instrument, touch) };
        }
        let result = unsafe { stereo_output(block) }.map_or(kResultOk, |mut bus| {
            let mut audio = ProcessData {
                inputParameterChanges: ptr::null_mut(),
                inputEvents: ptr::null_mut(),
                numOutputs: 1,
                outputs: &raw mut bus,
                ..*block
            };
            unsafe { self.inner.process(&mut audio) }
        });
        self.instrument.finish_block(block.numSamples > 0);
        self.instrument.take_controller_moves(&mut |param, position| {
            touch(param);
            unsafe { events::write_value(block.outputParameterChanges, param, position) };
        });
        result
    }
}

/// The bus to render into, if the block has frames and two channels for them.
unsafe fn stereo_output(block: &ProcessData) -> Option<AudioBusBuffers> {
    if block.numSamples <= 0 || block.numOutputs <= 0 {
        return None;
    }
    // SAFETY: the host's buffers are as many and as long as it says.
    unsafe {
        let bus = *block.outputs.as_ref()?;
        let count = bus.numChannels.max(0) as usize;
        prepare_stereo(bus.__field0.channelBuffers32, count, block.numSamples as usize)
            .then_some(AudioBusBuffers { numChannels: 2, ..bus })
    }
}
