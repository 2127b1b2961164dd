//! Writes the events for a CLAP host: the editor's edits, learned controllers' moves and ended notes.
//!
//! nice-plug applies an edit only as it sends it, from a queue that overflows while the host neither
//! processes nor flushes.

use std::ptr;

use clap_sys::events::*;

use super::events::host_range;
use crate::patch::Param;
use crate::plugin::{Edit, Instrument, param_ids};

/// A host's list of output events, during one call.
pub struct Output<'a>(&'a clap_output_events);

fn header<T>(kind: u16, time: u32, flags: u32) -> clap_event_header {
    let size = size_of::<T>() as u32;
    clap_event_header { size, time, space_id: CLAP_CORE_EVENT_SPACE_ID, type_: kind, flags }
}

impl Output<'_> {
    /// # Safety
    /// `list` must be null, or valid for as long as the result is used.
    pub unsafe fn new(list: *const clap_output_events) -> Option<Self> {
        // SAFETY: as the caller promises.
        unsafe { list.as_ref() }.map(Self)
    }

    /// Reports, on frame 0, what the editor and learned controllers have moved. The host is not to
    /// record the latter, since it records the controllers themselves.
    pub fn write_values(&self, instrument: &dyn Instrument) {
        instrument.main_thread().edits.take(|param, edit| match edit {
            Edit::Begin => self.gesture(param, CLAP_EVENT_PARAM_GESTURE_BEGIN),
            Edit::Set(position) => self.value(param, position, CLAP_EVENT_IS_LIVE),
            Edit::End => self.gesture(param, CLAP_EVENT_PARAM_GESTURE_END),
        });
        instrument.take_controller_moves(&mut |param, position| {
            self.value(param, position, CLAP_EVENT_DONT_RECORD);
        });
    }

    /// Reports the notes that have ended, on the block's last frame. A block later, the host could
    /// have struck the key again, and would take the end for the new note's.
    pub fn write_ended_notes(&self, instrument: &dyn Instrument, frames: u32) {
        instrument.take_ended_notes(&mut |note| {
            self.push(&clap_event_note {
                header: header::<clap_event_note>(CLAP_EVENT_NOTE_END, frames.saturating_sub(1), 0),
                note_id: note.id.unwrap_or(-1),
                port_index: 0,
                channel: note.channel.into(),
                key: note.key.into(),
                velocity: 0.0,
            });
        });
    }

    fn gesture(&self, param: Param, kind: u16) -> bool {
        self.push(&clap_event_param_gesture {
            header: header::<clap_event_param_gesture>(kind, 0, CLAP_EVENT_IS_LIVE),
            param_id: param_ids::host_id(param),
        })
    }

    fn value(&self, param: Param, position: f32, flags: u32) -> bool {
        let value = position * host_range(param);
        self.push(&clap_event_param_value {
            header: header::<clap_event_param_value>(CLAP_EVENT_PARAM_VALUE, 0, flags),
            param_id: param_ids::host_id(param),
            cookie: ptr::null_mut(),
            note_id: -1,
            port_index: -1,
            channel: -1,
            key: -1,
            value: if param.spec().range.is_continuous() { value } else { value.round() }.into(),
        })
    }

    /// Returns whether the host had room for `event`, which begins with its header.
    fn push<T>(&self, event: &T) -> bool {
        // SAFETY: the host copies the event before it returns.
        self.0.try_push.is_some_and(|push| unsafe { push(self.0, ptr::from_ref(event).cast()) })
    }
}
