//! Reads a CLAP host's events in the framework's stead.
//!
//! nice-plug folds modulation into a parameter's value. It then reports that sum to the host, loses
//! a value that is set while the sum is at a limit, and cannot tell a note's own modulation from
//! that for all notes. It also drops the notes in a call without frames, and moves the position
//! of a transport event by the event's frame a second time.

use std::ptr;

use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use nice_plug::prelude::NoteEvent;

use crate::engine::{Address, Event, Expression};
use crate::patch::Param;
use crate::plugin::host_event::{HostEvent, address};
use crate::plugin::{Instrument, param_ids};

/// Queues all the input of one `process` call.
///
/// # Safety
/// Each pointer must be null or valid.
pub unsafe fn read(
    song: *const clap_event_transport,
    list: *const clap_input_events,
    instrument: &dyn Instrument,
) {
    // SAFETY: as the caller promises.
    unsafe {
        instrument.queue(0, song.as_ref().map_or(HostEvent::transport(None, None), transport));
        read_list(list, instrument);
    }
}

/// # Safety
/// `list` must be null or valid.
pub unsafe fn read_list(list: *const clap_input_events, instrument: &dyn Instrument) {
    // SAFETY: the list's functions are the host's, and each event is valid during this call.
    unsafe {
        let Some(&clap_input_events { size: Some(size), get: Some(get), .. }) = list.as_ref()
        else {
            return;
        };
        for header in (0..size(list)).map(|index| get(list, index)) {
            if !header.is_null()
                && let Some(event) = translate(header)
            {
                instrument.queue((*header).time, event);
            }
        }
    }
}

unsafe fn translate(header: *const clap_event_header) -> Option<HostEvent> {
    // SAFETY: a header begins the event that its space and type name.
    unsafe {
        if (*header).space_id != CLAP_CORE_EVENT_SPACE_ID {
            return None;
        }
        match (*header).type_ {
            kind @ (CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE) => {
                note(kind, &*header.cast())
            }
            CLAP_EVENT_NOTE_EXPRESSION => expression(&*header.cast()),
            CLAP_EVENT_PARAM_VALUE => value(&*header.cast()),
            CLAP_EVENT_PARAM_MOD => modulation(&*header.cast()),
            CLAP_EVENT_TRANSPORT => Some(transport(&*header.cast())),
            CLAP_EVENT_MIDI => {
                let bytes = (*header.cast::<clap_event_midi>()).data;
                HostEvent::from_midi(NoteEvent::from_midi(0, &bytes).ok()?)
            }
            _ => None,
        }
    }
}

fn note(kind: u16, event: &clap_event_note) -> Option<HostEvent> {
    let address = address(event.note_id.max(-1), event.channel, event.key)?;
    match kind {
        // Unlike in MIDI, velocity 0 does not make this a note-off.
        CLAP_EVENT_NOTE_ON => HostEvent::note_on(address, event.velocity as f32, 0.0),
        CLAP_EVENT_NOTE_OFF => Some(HostEvent::note_off(address, event.velocity as f32)),
        _ => Some(HostEvent::Play(Event::Choke(address))),
    }
}

fn expression(event: &clap_event_note_expression) -> Option<HostEvent> {
    let value = event.value as f32;
    let expression = match event.expression_id {
        CLAP_NOTE_EXPRESSION_VOLUME => Expression::Volume(value),
        CLAP_NOTE_EXPRESSION_PAN => Expression::Pan(2.0 * value - 1.0),
        CLAP_NOTE_EXPRESSION_TUNING => Expression::Tuning(value),
        CLAP_NOTE_EXPRESSION_VIBRATO => Expression::Vibrato(value),
        CLAP_NOTE_EXPRESSION_EXPRESSION => Expression::Swell(value),
        CLAP_NOTE_EXPRESSION_BRIGHTNESS => Expression::Timbre(value),
        CLAP_NOTE_EXPRESSION_PRESSURE => Expression::Pressure(value),
        _ => return None,
    };
    HostEvent::expression(address(event.note_id.max(-1), event.channel, event.key)?, expression)
}

/// The host's value at the end of the knob's travel: 1, or for a stepped parameter its steps.
fn host_range(param: Param) -> f32 {
    let range = &param.spec().range;
    let (min, max) = range.bounds();
    if range.is_continuous() { 1.0 } else { max - min }
}

/// A host's value or amount as a fraction of the knob's travel.
fn fraction(param: Param, value: f64) -> Option<f32> {
    value.is_finite().then(|| (value as f32 / host_range(param)).clamp(-1.0, 1.0))
}

fn value(event: &clap_event_param_value) -> Option<HostEvent> {
    let param = param_ids::param(event.param_id)?;
    Some(HostEvent::Value(param, fraction(param, event.value)?))
}

fn modulation(event: &clap_event_param_mod) -> Option<HostEvent> {
    let param = param_ids::param(event.param_id)?;
    let amount = fraction(param, event.amount)?;
    match address(event.note_id.max(-1), event.channel, event.key)? {
        every_note if every_note == Address::default() => {
            Some(HostEvent::Modulation(param, amount))
        }
        notes => HostEvent::expression(notes, Expression::Offset(param, amount)),
    }
}

fn transport(event: &clap_event_transport) -> HostEvent {
    let has = |flag| event.flags & flag != 0;
    let tempo = has(CLAP_TRANSPORT_HAS_TEMPO).then_some(event.tempo);
    let beats = if has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE) {
        Some(event.song_pos_beats as f64 / CLAP_BEATTIME_FACTOR as f64)
    } else {
        let seconds = event.song_pos_seconds as f64 / CLAP_SECTIME_FACTOR as f64;
        tempo.filter(|_| has(CLAP_TRANSPORT_HAS_SECONDS_TIMELINE)).map(|bpm| seconds * bpm / 60.0)
    };
    HostEvent::transport(tempo, beats.filter(|_| has(CLAP_TRANSPORT_IS_PLAYING)))
}

/// Tells the host which parameters learned controllers have moved. It is not to record them, since
/// it records the controllers themselves.
///
/// # Safety
/// `list` must be null or valid.
pub unsafe fn write_controller_moves(list: *const clap_output_events, instrument: &dyn Instrument) {
    // SAFETY: as the caller promises.
    let Some(push) = unsafe { list.as_ref() }.and_then(|list| list.try_push) else { return };
    instrument.take_controller_moves(&mut |param, position| {
        let value = position * host_range(param);
        let event = clap_event_param_value {
            header: clap_event_header {
                size: size_of::<clap_event_param_value>() as u32,
                // Output must be in time order, and all the rest is on frame 0.
                time: 0,
                space_id: CLAP_CORE_EVENT_SPACE_ID,
                type_: CLAP_EVENT_PARAM_VALUE,
                flags: CLAP_EVENT_DONT_RECORD,
            },
            param_id: param_ids::host_id(param),
            cookie: ptr::null_mut(),
            note_id: -1,
            port_index: -1,
            channel: -1,
            key: -1,
            value: if param.spec().range.is_continuous() { value } else { value.round() }.into(),
        };
        // SAFETY: the host copies the event before it returns.
        unsafe { push(list, ptr::from_ref(&event).cast()) };
    });
}
