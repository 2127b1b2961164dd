//! Reads a CLAP host's events in the framework's stead.
//!
//! nice-plug folds modulation into a parameter's value. It then reports that sum to the host, loses
//! a value that is set while the sum is at a limit, and cannot tell a note's own modulation from
//! that for all notes. It also drops the notes in a call without frames, and moves the position
//! of a transport event by the event's frame a second time.

use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use clap_sys::process::clap_process;
use nice_plug::prelude::NoteEvent;

use crate::engine::{Address, Event, Expression};
use crate::patch::Param;
use crate::plugin::host_event::{HostEvent, address};
use crate::plugin::song::Song;
use crate::plugin::{Instrument, param_ids};

/// Queues all the input of one `process` call.
///
/// # Safety
/// The pointers in `block` must be null or valid.
pub unsafe fn read(block: &clap_process, instrument: &dyn Instrument) {
    let queue_song = |song: Song, frames| {
        let events = song.events(frames, instrument.sample_rate());
        events.for_each(|(frame, event)| instrument.queue(frame, event));
    };
    // SAFETY: as the caller promises, and a header begins the event that its type names.
    unsafe {
        let (mut start, mut playing) = (0, block.transport.as_ref().map_or(Song::default(), song));
        let is_transport =
            |&header: &*const clap_event_header| (*header).type_ == CLAP_EVENT_TRANSPORT;
        for header in core_events(block.in_events).filter(is_transport) {
            // A host that reports the loop's wrap itself may round it to the frame after ours.
            queue_song(playing, start..(*header).time.min(block.frames_count).saturating_sub(1));
            (start, playing) = ((*header).time, song(&*header.cast()));
        }
        queue_song(playing, start..block.frames_count);
        read_list(block.in_events, instrument);
    }
}

/// Queues all of a list's events but the transport's.
///
/// # Safety
/// `list` must be null or valid.
pub unsafe fn read_list(list: *const clap_input_events, instrument: &dyn Instrument) {
    // SAFETY: as the caller promises.
    unsafe {
        for header in core_events(list) {
            match translate(header) {
                Some(HostEvent::Value(param, position)) if instrument.is_echo(param, position) => {}
                Some(event) => instrument.queue((*header).time, event),
                None => {}
            }
        }
    }
}

/// The events that CLAP itself defines.
unsafe fn core_events(
    list: *const clap_input_events,
) -> impl Iterator<Item = *const clap_event_header> {
    // SAFETY: the list's functions are the host's, and the caller uses the events during its call.
    unsafe {
        let functions = list.as_ref().and_then(|list| list.size.zip(list.get));
        let headers = functions
            .into_iter()
            .flat_map(move |(size, get)| (0..size(list)).map(move |index| get(list, index)));
        headers
            .filter(|&header| !header.is_null() && (*header).space_id == CLAP_CORE_EVENT_SPACE_ID)
    }
}

unsafe fn translate(header: *const clap_event_header) -> Option<HostEvent> {
    // SAFETY: a header begins the event that its type names.
    unsafe {
        match (*header).type_ {
            kind @ (CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE) => {
                note(kind, &*header.cast())
            }
            CLAP_EVENT_NOTE_EXPRESSION => expression(&*header.cast()),
            CLAP_EVENT_PARAM_VALUE => value(&*header.cast()),
            CLAP_EVENT_PARAM_MOD => modulation(&*header.cast()),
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
pub fn host_range(param: Param) -> f32 {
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

fn song(event: &clap_event_transport) -> Song {
    let has = |flag| event.flags & flag != 0;
    let tempo = has(CLAP_TRANSPORT_HAS_TEMPO).then_some(event.tempo);
    let in_beats = |beats: i64, seconds: i64| {
        if has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE) {
            return Some(beats as f64 / CLAP_BEATTIME_FACTOR as f64);
        }
        let seconds = seconds as f64 / CLAP_SECTIME_FACTOR as f64;
        tempo.filter(|_| has(CLAP_TRANSPORT_HAS_SECONDS_TIMELINE)).map(|bpm| seconds * bpm / 60.0)
    };
    let beats = in_beats(event.song_pos_beats, event.song_pos_seconds);
    let start = in_beats(event.loop_start_beats, event.loop_start_seconds);
    let end = in_beats(event.loop_end_beats, event.loop_end_seconds);
    Song {
        tempo,
        beats: beats.filter(|_| has(CLAP_TRANSPORT_IS_PLAYING)),
        cycle: start.zip(end).filter(|_| has(CLAP_TRANSPORT_IS_LOOP_ACTIVE)),
    }
}
