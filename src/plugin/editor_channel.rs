//! Lock-free queues between the audio thread and the editor: on-screen keys one way, audio and
//! snapshots the other.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use atomic_float::{AtomicF32, AtomicF64};
use nice_plug_egui::RepaintNotifier;
use rtrb::{Consumer, Producer, RingBuffer};

use crate::engine::{Engine, Event, Snapshot, Transport};

/// The audio queue's length: a sixth of a second at 192 kHz, or several frames of a slow editor.
const AUDIO_CAPACITY: usize = 1 << 15;
const SNAPSHOT_CAPACITY: usize = 8;
const EVENT_CAPACITY: usize = 1024;
const SNAPSHOTS_PER_SECOND: f32 = 90.0;
/// How long silence is still sent, so that the displays empty.
const LINGER_SECONDS: f32 = 0.5;
const ALL_NOTES_OFF: Event = Event::Controller { channel: 0, number: 123, value: 0 };

/// Atomics that both the audio thread and the editor use.
#[derive(Default)]
pub(super) struct EditorStatus {
    /// How many editor windows are open.
    pub open_windows: AtomicUsize,
    pub repaint: RepaintNotifier,
    pub sample_rate: AtomicF32,
    /// In quarter notes per minute.
    pub tempo: AtomicF64,
    /// The arpeggiator's step that is playing, counted from 1, or 0 for none.
    pub arp_step: AtomicUsize,
    pub peaks: [AtomicF32; 2],
    /// An event from the editor found the queue full, and may have been a note-off.
    pub overflowed: AtomicBool,
}

/// The editor's ends of the queues.
pub(super) struct EditorQueues {
    pub events: Producer<Event>,
    pub audio: Consumer<f32>,
    pub snapshots: Consumer<Snapshot>,
}

/// The audio thread's ends of the queues.
pub(super) struct EditorChannel {
    pub status: Arc<EditorStatus>,
    events: Consumer<Event>,
    audio: Producer<f32>,
    snapshots: Producer<Snapshot>,
    /// Frames until the next snapshot is due.
    until_snapshot: usize,
    /// Frames of silence still to send.
    until_idle: usize,
}

impl EditorChannel {
    pub fn new() -> (Self, EditorQueues) {
        let (event_sender, events) = RingBuffer::new(EVENT_CAPACITY);
        let (audio, audio_receiver) = RingBuffer::new(AUDIO_CAPACITY);
        let (snapshots, snapshot_receiver) = RingBuffer::new(SNAPSHOT_CAPACITY);
        // An editor can open before the host has given a rate or a tempo.
        let status = Arc::new(EditorStatus {
            sample_rate: 48_000.0.into(),
            tempo: Transport::default().tempo.into(),
            ..EditorStatus::default()
        });
        (
            Self { status, events, audio, snapshots, until_snapshot: 0, until_idle: 0 },
            EditorQueues {
                events: event_sender,
                audio: audio_receiver,
                snapshots: snapshot_receiver,
            },
        )
    }

    /// The next event from the on-screen keyboard.
    pub fn next_event(&mut self) -> Option<Event> {
        let overflowed = &self.status.overflowed;
        self.events.pop().ok().or_else(|| {
            (overflowed.load(Relaxed) && overflowed.swap(false, Relaxed)).then_some(ALL_NOTES_OFF)
        })
    }

    /// Passes a block to the editor, if it is open. Data that does not fit in a queue is dropped.
    pub fn publish(&mut self, engine: &Engine, left: &[f32], right: &[f32]) {
        if self.status.open_windows.load(Relaxed) == 0 {
            self.until_idle = 0;
            return;
        }
        let step = engine.arp_step().map_or(0, |step| step + 1);
        self.status.repaint.request_repaint_with(self.status.arp_step.swap(step, Relaxed) != step);
        let rate = self.status.sample_rate.load(Relaxed);
        // A sound can begin and end within one block.
        if !engine.is_silent() || left.iter().chain(right).any(|&sample| sample != 0.0) {
            self.until_idle = (LINGER_SECONDS * rate) as usize;
        } else if self.until_idle == 0 {
            return;
        }
        self.until_idle = self.until_idle.saturating_sub(left.len());

        if let Ok(room) = self.audio.write_chunk_uninit(self.audio.slots().min(left.len())) {
            room.fill_from_iter(left.iter().zip(right).map(|(left, right)| 0.5 * (left + right)));
        }
        for (peak, channel) in self.status.peaks.iter().zip([left, right]) {
            peak.fetch_max(
                channel.iter().fold(0.0, |peak, sample| sample.abs().max(peak)),
                Relaxed,
            );
        }
        self.until_snapshot = self.until_snapshot.saturating_sub(left.len());
        if self.until_snapshot == 0 && !self.snapshots.is_full() {
            self.snapshots.push(engine.snapshot()).ok();
            self.until_snapshot = (rate / SNAPSHOTS_PER_SECOND) as usize;
        }
        self.status.repaint.request_repaint();
    }
}
