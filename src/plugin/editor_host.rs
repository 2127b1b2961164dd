//! The plugin's implementation of the editor's [`Host`] trait.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use nice_plug_egui::RepaintNotifier;

use super::editor_channel::{EditorQueues, EditorStatus};
use super::shared_state::SharedState;
use crate::editor::Host;
use crate::engine::{Event, Snapshot};
use crate::patch::session::Session;
use crate::patch::{KeyTable, Param};
use crate::plugin::Edit;
use crate::sync::lock;

/// The plugin as the editor sees it. The audio thread takes none of these locks.
pub(super) struct EditorHost {
    shared: Arc<SharedState>,
    status: Arc<EditorStatus>,
    queues: Mutex<EditorQueues>,
    /// Bit `k` is set while on-screen key `k` is down.
    held_keys: Mutex<u128>,
}

/// Keeps the editor connected while its window is open.
pub(super) struct WindowGuard(Arc<EditorHost>);

impl EditorHost {
    pub(super) fn new(
        shared: Arc<SharedState>,
        status: Arc<EditorStatus>,
        queues: EditorQueues,
    ) -> Self {
        Self { shared, status, queues: queues.into(), held_keys: Mutex::default() }
    }

    /// Asks for a repaint whenever the audio thread has something new to show.
    pub fn repaint(&self) -> RepaintNotifier {
        self.status.repaint.clone()
    }

    /// Sends the editor display data until the result is dropped. Call it on the main thread.
    pub fn open(self: &Arc<Self>) -> WindowGuard {
        // Discard display data that was queued for the previous window.
        self.receive(&mut Vec::new());
        self.take_peaks();
        self.shared.main_thread.adopt_thread();
        self.status.open_windows.fetch_add(1, Relaxed);
        WindowGuard(self.clone())
    }

    /// A value takes effect at once, because a host that is not processing never hands it back.
    fn edit(&self, param: Param, edit: Edit) {
        // Pushed first, so that no automation overwrites the value before the host has it.
        self.shared.main_thread.edits.push(param, edit);
        if let Edit::Set(position) = edit {
            self.shared.edit(param, position);
        }
        self.shared.main_thread.announce_edits();
    }
}

impl Drop for WindowGuard {
    fn drop(&mut self) {
        let editor_host = &self.0;
        // A host may open the next window before it has destroyed the last.
        if editor_host.status.open_windows.fetch_sub(1, Relaxed) == 1 {
            editor_host.learn(None);
        }
        // A host that has fetched no edits would close the project without offering to save them.
        let main_thread = &editor_host.shared.main_thread;
        if Param::all().any(|param| main_thread.edits.has_untold_value(param)) {
            main_thread.set_dirty();
        }
        let held_keys = *lock(&editor_host.held_keys);
        (0..128)
            .filter(|key| held_keys >> key & 1 == 1)
            .for_each(|key| editor_host.send(Event::key_up(key)));
    }
}

impl Host for EditorHost {
    fn position(&self, param: Param) -> f32 {
        self.shared.params.position(param)
    }

    fn begin_gesture(&self, param: Param) {
        self.edit(param, Edit::Begin);
    }

    fn set_position(&self, param: Param, position: f32) {
        self.edit(param, Edit::Set(position.clamp(0.0, 1.0)));
    }

    fn end_gesture(&self, param: Param) {
        self.edit(param, Edit::End);
    }

    fn begin_sound_change(&self) {
        self.shared.sound_changes.begin();
    }

    fn end_sound_change(&self) {
        self.shared.sound_changes.end();
    }

    fn session(&self) -> Session {
        self.shared.session()
    }

    fn session_revision(&self) -> u64 {
        // The editor asks every frame, so this is where it passes on that a controller was learned.
        self.shared.main_thread.request_delivery();
        self.shared.revision()
    }

    fn set_session(&self, session: Session) {
        // The window's size is saved too, but a resize should not mark the project as changed.
        let before = Session { window: session.window, ..self.shared.session() };
        let is_changed = session != before;
        self.shared.set_session(session);
        if is_changed {
            self.shared.main_thread.set_dirty();
            self.shared.main_thread.request_delivery();
        }
    }

    fn take_notice(&self) -> Option<String> {
        self.shared.take_notice()
    }

    fn learn(&self, param: Option<Param>) {
        self.shared.midi_learn.arm(param);
    }

    fn learning(&self) -> Option<Param> {
        self.shared.midi_learn.armed()
    }

    fn send(&self, event: Event) {
        let bit = |key: u8| 1 << (key & 127);
        match event {
            Event::NoteOn { note, .. } => *lock(&self.held_keys) |= bit(note.key),
            Event::NoteOff { address, .. } => {
                *lock(&self.held_keys) &= !address.key.map_or(!0, bit)
            }
            _ => {}
        }
        if lock(&self.queues).events.push(event).is_err() {
            self.status.overflowed.store(true, Relaxed);
        }
    }

    fn sample_rate(&self) -> f32 {
        self.status.sample_rate.load(Relaxed)
    }

    fn tempo(&self) -> f64 {
        self.status.tempo.load(Relaxed)
    }

    fn receive(&self, audio: &mut Vec<f32>) -> Option<Snapshot> {
        let mut queues = lock(&self.queues);
        let waiting = queues.audio.slots();
        audio.extend(queues.audio.read_chunk(waiting).into_iter().flatten());
        let waiting = queues.snapshots.slots();
        queues.snapshots.read_chunk(waiting).into_iter().flatten().last()
    }

    fn arp_step(&self) -> Option<usize> {
        self.status.arp_step.load(Relaxed).checked_sub(1)
    }

    fn has_mts_library(&self) -> bool {
        self.shared.mts.is_some()
    }

    fn mts_scale(&self) -> Option<(String, KeyTable)> {
        self.shared.mts.as_ref()?.scale()
    }

    fn take_peaks(&self) -> [f32; 2] {
        self.status.peaks.each_ref().map(|peak| peak.swap(0.0, Relaxed))
    }
}
