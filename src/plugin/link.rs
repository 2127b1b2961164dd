//! The editor's end of the running plugin.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::ParamPtr;
use nice_plug_egui::RepaintNotifier;

use super::feed::{Ends, Signals};
use super::shared::{Shared, lock};
use crate::editor::Host;
use crate::engine::{Event, Snapshot};
use crate::patch::Param;
use crate::patch::session::Session;

/// The audio thread takes none of these locks.
pub(super) struct Link {
    shared: Arc<Shared>,
    signals: Arc<Signals>,
    ends: Mutex<Ends>,
    gui: Mutex<Option<GuiContext>>,
    /// Bit `k` is set while on-screen key `k` is down.
    held: Mutex<u128>,
}

/// Lives as long as the editor's window.
pub(super) struct Open(Arc<Link>);

impl Link {
    pub(super) fn new(shared: Arc<Shared>, signals: Arc<Signals>, ends: Ends) -> Self {
        Self { shared, signals, ends: ends.into(), gui: Mutex::default(), held: Mutex::default() }
    }

    /// Asks for a repaint whenever the audio thread has something new to show.
    pub fn repaint(&self) -> RepaintNotifier {
        self.signals.repaint.clone()
    }

    /// Edits reach the host, and display data flows, until the result is dropped.
    pub fn open(self: &Arc<Self>, gui: GuiContext) -> Open {
        // Whatever is left over was meant for the last window.
        self.receive(&mut Vec::new());
        self.take_peaks();
        *lock(&self.gui) = Some(gui);
        self.signals.windows.fetch_add(1, Relaxed);
        Open(self.clone())
    }

    fn edit(&self, param: Param, call: impl FnOnce(&GuiContext, ParamPtr)) {
        // Cloned, because the host may call back into the plugin before it returns.
        let gui = lock(&self.gui).clone();
        if let Some(gui) = gui {
            call(&gui, self.shared.params.pointer(param));
        }
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        let link = &self.0;
        // A host may open the next window before it has destroyed the last.
        if link.signals.windows.fetch_sub(1, Relaxed) == 1 {
            *lock(&link.gui) = None;
            link.learn(None);
        }
        let held = *lock(&link.held);
        (0..128).filter(|key| held >> key & 1 == 1).for_each(|key| link.send(Event::key_up(key)));
    }
}

impl Host for Link {
    fn position(&self, param: Param) -> f32 {
        self.shared.params.position(param)
    }

    fn begin_gesture(&self, param: Param) {
        // SAFETY: the pointer is into `self.shared`, which the framework got its own from.
        self.edit(param, |gui, pointer| unsafe { gui.raw_begin_set_parameter(pointer) });
    }

    fn set_position(&self, param: Param, position: f32) {
        let position = position.clamp(0.0, 1.0);
        // SAFETY: as in `begin_gesture`.
        self.edit(param, |gui, pointer| unsafe {
            gui.raw_set_parameter_normalized(pointer, position);
        });
    }

    fn end_gesture(&self, param: Param) {
        // SAFETY: as in `begin_gesture`.
        self.edit(param, |gui, pointer| unsafe { gui.raw_end_set_parameter(pointer) });
    }

    fn session(&self) -> Session {
        self.shared.session()
    }

    fn session_revision(&self) -> u64 {
        self.shared.revision()
    }

    fn set_session(&self, session: Session) {
        self.shared.set_session(session);
    }

    fn take_notice(&self) -> Option<String> {
        self.shared.take_notice()
    }

    fn learn(&self, param: Option<Param>) {
        self.shared.controllers.wait_for(param);
    }

    fn learning(&self) -> Option<Param> {
        self.shared.controllers.waiting()
    }

    fn send(&self, event: Event) {
        let bit = |key: u8| 1 << (key & 127);
        match event {
            Event::NoteOn { note, .. } => *lock(&self.held) |= bit(note.key),
            Event::NoteOff { address, .. } => *lock(&self.held) &= !address.key.map_or(!0, bit),
            _ => {}
        }
        if lock(&self.ends).events.push(event).is_err() {
            self.signals.overflowed.store(true, Relaxed);
        }
    }

    fn sample_rate(&self) -> f32 {
        self.signals.sample_rate.load(Relaxed)
    }

    fn receive(&self, audio: &mut Vec<f32>) -> Option<Snapshot> {
        let mut ends = lock(&self.ends);
        let waiting = ends.audio.slots();
        audio.extend(ends.audio.read_chunk(waiting).into_iter().flatten());
        let waiting = ends.snapshots.slots();
        ends.snapshots.read_chunk(waiting).into_iter().flatten().last()
    }

    fn take_peaks(&self) -> [f32; 2] {
        self.signals.peaks.each_ref().map(|peak| peak.swap(0.0, Relaxed))
    }
}
