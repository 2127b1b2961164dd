//! The events of one block, collected in any order and played in time order.

use crate::plugin::HostEvent;

/// Room for the largest known burst: on loading a project, Ardour sends every parameter and 16
/// channels of controllers at once.
const CAPACITY: usize = 1 << 15;

struct Entry {
    frame: u32,
    /// The order of arrival. It breaks ties in an unstable sort, since the stable sort allocates.
    arrival: u32,
    event: HostEvent,
}

pub(super) struct EventQueue(Vec<Entry>);

impl EventQueue {
    pub fn new() -> Self {
        Self(Vec::with_capacity(CAPACITY))
    }

    pub fn is_full(&self) -> bool {
        self.0.len() == CAPACITY
    }

    /// The queue must not be full.
    pub fn push(&mut self, frame: u32, event: HostEvent) {
        self.0.push(Entry { frame, arrival: self.0.len() as u32, event });
    }

    /// Empties the queue in time order, giving each event with its frame.
    pub fn drain(&mut self) -> impl Iterator<Item = (usize, HostEvent)> {
        self.0.sort_unstable_by_key(|entry| {
            (entry.frame, !entry.event.precedes_notes(), entry.arrival)
        });
        self.0.drain(..).map(|entry| (entry.frame as usize, entry.event))
    }
}
