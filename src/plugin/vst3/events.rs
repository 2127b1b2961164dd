//! Reads a VST3 host's events and parameter changes in the framework's stead.
//!
//! nice-plug follows the IDs of the last 32 notes only, ignores a note-on's tuning, swaps the
//! Expression and Brightness types, and drops what comes in a call without samples. For each
//! parameter change it also wakes a thread, which panics if the editor is opening just then.

use std::mem::MaybeUninit;

use vst3::ComRef;
use vst3::Steinberg::Vst::Event_::EventTypes_;
use vst3::Steinberg::Vst::{
    self, ControllerNumbers_, IEventListTrait, IMidiMappingTrait, IParamValueQueue,
    IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait, NoteExpressionTypeIDs_,
    NoteExpressionValueEvent, ProcessData,
};
use vst3::Steinberg::kResultOk;

use super::ramp::Ramp;
use super::rpn_order::{self, RpnOrder};
use crate::engine::{Address, Event, Expression, Note};
use crate::patch::Param;
use crate::plugin::host_event::{HostEvent, address, fourteen_bits, seven_bits, unit};
use crate::plugin::{Instrument, param_ids};

/// The controllers of one channel: MIDI's 128, then channel pressure and bend.
const CONTROLLERS: u32 = ControllerNumbers_::kCountCtrlNumber as u32;
const PRESSURE: u8 = ControllerNumbers_::kAfterTouch as u8;
const BEND: u8 = ControllerNumbers_::kPitchBend as u8;

pub struct EventReader {
    /// VST3 sends MIDI controllers as parameters. The framework numbers them from here on.
    first_controller_id: u32,
    rpn_order: RpnOrder,
}

impl EventReader {
    pub fn new(mapping: &impl IMidiMappingTrait) -> Self {
        let mut first_controller_id = 0;
        // SAFETY: the pointer is to a local.
        unsafe { mapping.getMidiControllerAssignment(0, 0, 0, &mut first_controller_id) };
        Self { first_controller_id, rpn_order: RpnOrder::new() }
    }

    /// Queues all the input of one `process` call, and tells `automated` of each parameter in it.
    ///
    /// On one frame, RPNs go first, then other controllers, then notes: VST3 keeps no order between
    /// them, and that is the one in which an MPE controller sets up a note.
    ///
    /// # Safety
    /// The pointers in `block` must be null or valid.
    pub unsafe fn read(
        &mut self,
        block: &ProcessData,
        instrument: &dyn Instrument,
        automated: impl Fn(Param),
    ) {
        let queue = |frame: u32, event| instrument.queue(frame, HostEvent::Play(event));
        // SAFETY: as the caller promises.
        unsafe {
            let frames = block.numSamples.max(1) as u32;
            let curves = queues(block.inputParameterChanges).count() as u32;
            for (id, points) in queues(block.inputParameterChanges) {
                if let Some(param) = param_ids::param(id) {
                    automated(param);
                    let ramp = Ramp::new(instrument.position(param), frames, curves);
                    queue_automation(instrument, param, points, ramp, frames);
                } else if let Some((channel, number)) = self.controller(id)
                    && rpn_order::is_involved(number)
                {
                    for (frame, value) in points.filter(|&(_, value)| !is_placeholder(value)) {
                        self.rpn_order.push(frame, channel, number, seven_bits(value));
                    }
                }
            }
            self.rpn_order.drain(|frame, channel, number, value| {
                queue(frame, Event::Controller { channel, number, value });
            });
            for (id, points) in queues(block.inputParameterChanges) {
                if let Some((channel, number)) = self.controller(id)
                    && !rpn_order::is_involved(number)
                {
                    for (frame, value) in points {
                        controller(channel, number, value)
                            .into_iter()
                            .for_each(|event| queue(frame, event));
                    }
                }
            }
            let Some(events) = ComRef::from_raw(block.inputEvents) else { return };
            for index in 0..events.getEventCount() {
                let mut event = MaybeUninit::<Vst::Event>::zeroed();
                if events.getEvent(index, event.as_mut_ptr()) == kResultOk
                    && let Some(translated) = translate(event.assume_init_ref())
                {
                    instrument
                        .queue(event.assume_init_ref().sampleOffset.max(0) as u32, translated);
                }
            }
        }
    }

    /// The channel and the controller number that a parameter ID stands for.
    fn controller(&self, id: u32) -> Option<(u8, u8)> {
        let index = id.checked_sub(self.first_controller_id).filter(|&at| at < 16 * CONTROLLERS)?;
        Some(((index / CONTROLLERS) as u8, (index % CONTROLLERS) as u8))
    }
}

/// Queues a parameter's points, and for a continuous one the lines between them.
fn queue_automation(
    instrument: &dyn Instrument,
    param: Param,
    points: impl Iterator<Item = (u32, f32)>,
    mut ramp: Ramp,
    frames: u32,
) {
    // Ardour ends a ramp on the frame after the block's last.
    let queue = |(frame, position): (u32, f32)| {
        instrument.queue(frame.min(frames - 1), HostEvent::Value(param, position));
    };
    for (frame, position) in points.map(|(frame, position)| (frame.min(frames), position)) {
        if instrument.is_echo(param, position) {
            ramp.hold_until(frame);
            continue;
        }
        if param.spec().range.is_continuous() {
            ramp.line_to(frame, position).for_each(queue);
        }
        queue((frame, position));
    }
}

/// Each parameter's ID and its points, as a frame and a value from 0 to 1.
unsafe fn queues<'a>(
    changes: *mut IParameterChanges,
) -> impl Iterator<Item = (u32, impl Iterator<Item = (u32, f32)> + 'a)> + 'a {
    // SAFETY: the caller uses the result only while the host's lists are valid.
    unsafe {
        let points = |queue: ComRef<'a, IParamValueQueue>| {
            (0..queue.getPointCount()).filter_map(move |index| {
                let (mut frame, mut value) = (0, 0.0);
                let found = queue.getPoint(index, &mut frame, &mut value) == kResultOk;
                Some((frame.max(0) as u32, unit(value as f32).filter(|_| found)?))
            })
        };
        ComRef::<'a>::from_raw(changes).into_iter().flat_map(move |changes| {
            (0..changes.getParameterCount())
                .filter_map(move |index| ComRef::from_raw(changes.getParameterData(index)))
                .map(move |queue| (queue.getParameterId(), points(queue)))
        })
    }
}

/// Whether a controller's value is the framework's default of 0.5, which no 7-bit value gives.
/// Ardour sends that back on loading a project.
fn is_placeholder(value: f32) -> bool {
    value == 0.5
}

fn controller(channel: u8, number: u8, value: f32) -> Option<Event> {
    match number {
        BEND => Some(Event::Bend { channel, value: fourteen_bits(value) }),
        _ if is_placeholder(value) => None,
        PRESSURE => Some(Event::ChannelPressure { channel, value }),
        _ => Some(Event::Controller { channel, number, value: seven_bits(value) }),
    }
}

fn translate(event: &Vst::Event) -> Option<HostEvent> {
    // SAFETY, for each field read: the type says which of the union's fields holds the event.
    match event.r#type as _ {
        EventTypes_::kNoteOnEvent => {
            let on = unsafe { event.__field0.noteOn };
            let address = address(on.noteId, on.channel, on.pitch)?;
            if on.velocity > 0.0 {
                return HostEvent::note_on(address, on.velocity, on.tuning / 100.0);
            }
            // As in MIDI, this is a note-off, and the engine takes it for one.
            let note = Note { id: address.id, channel: address.channel?, key: address.key? };
            Some(HostEvent::Play(Event::NoteOn { note, velocity: 0.0 }))
        }
        EventTypes_::kNoteOffEvent => {
            let off = unsafe { event.__field0.noteOff };
            Some(HostEvent::note_off(address(off.noteId, off.channel, off.pitch)?, off.velocity))
        }
        EventTypes_::kPolyPressureEvent => {
            let press = unsafe { event.__field0.polyPressure };
            let address = address(press.noteId, press.channel, press.pitch)?;
            HostEvent::expression(address, Expression::Pressure(press.pressure))
        }
        EventTypes_::kNoteExpressionValueEvent => {
            expression(unsafe { event.__field0.noteExpressionValue })
        }
        _ => None,
    }
}

fn expression(event: NoteExpressionValueEvent) -> Option<HostEvent> {
    let value = event.value as f32;
    let expression = match event.typeId {
        NoteExpressionTypeIDs_::kVolumeTypeID => Expression::Volume(4.0 * value),
        NoteExpressionTypeIDs_::kPanTypeID => Expression::Pan(2.0 * value - 1.0),
        NoteExpressionTypeIDs_::kTuningTypeID => Expression::Tuning(240.0 * (value - 0.5)),
        NoteExpressionTypeIDs_::kVibratoTypeID => Expression::Vibrato(value),
        NoteExpressionTypeIDs_::kExpressionTypeID => Expression::Swell(value),
        NoteExpressionTypeIDs_::kBrightnessTypeID => Expression::Timbre(value),
        _ => return None,
    };
    // The ID is all that names the note, so without one there is no note to address.
    let id = (event.noteId != -1).then_some(event.noteId)?;
    HostEvent::expression(Address { id: Some(id), ..Address::default() }, expression)
}

/// Tells the host that the plugin has moved a parameter.
///
/// # Safety
/// `changes` must be null or valid.
pub unsafe fn write_value(changes: *mut IParameterChanges, param: Param, position: f32) {
    let (id, mut index) = (param_ids::host_id(param), 0);
    // SAFETY: as the caller promises.
    unsafe {
        if let Some(changes) = ComRef::from_raw(changes)
            && let Some(queue) = ComRef::from_raw(changes.addParameterData(&id, &mut index))
        {
            queue.addPoint(0, position.into(), &mut index);
        }
    }
}
