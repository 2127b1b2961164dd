//! Hands the host the keys that the editor does not use.
//!
//! A click gives the editor's window the keyboard, and on X11 baseview 0.4 drops the keys that it
//! is told to pass on. So a second connection listens too, and sends them to the host's window.

use std::collections::HashSet;

use egui::Context;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyButMask, KeyPressEvent,
};
use x11rb::rust_connection::RustConnection;

use crate::plugin::window::keys::{EditorKeys, KeyFilter};

pub struct KeyForwarder {
    server: RustConnection,
    window: u32,
    filter: KeyFilter,
    /// The keys whose press the host got. It must get their release too.
    forwarded: HashSet<u8>,
}

impl KeyForwarder {
    pub fn new(window: u32, kept: EditorKeys) -> Option<Self> {
        let (server, _) = RustConnection::connect(None).ok()?;
        let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
        let listen = ChangeWindowAttributesAux::new().event_mask(keys);
        server.change_window_attributes(window, &listen).ok()?.check().ok()?;
        Some(Self { server, window, filter: KeyFilter::new(kept), forwarded: HashSet::new() })
    }

    /// Forwards queued keys. Calling it once a frame is enough, since every key causes a frame.
    pub fn forward_keys(&mut self, ctx: &Context) {
        while let Ok(Some(event)) = self.server.poll_for_event() {
            match event {
                // A host may hand its keys to the editor, and must not get those back.
                _ if event.sent_event() => {}
                Event::KeyPress(key) if self.is_for_host(key) == Some(true) => {
                    self.forwarded.insert(key.detail);
                    self.send(key, EventMask::KEY_PRESS);
                }
                Event::KeyRelease(key) if self.forwarded.remove(&key.detail) => {
                    self.send(key, EventMask::KEY_RELEASE);
                }
                _ => {}
            }
        }
        self.filter.note_focus(ctx);
    }

    fn is_for_host(&self, key: KeyPressEvent) -> Option<bool> {
        let mapping = self.server.get_keyboard_mapping(key.detail, 1).ok()?.reply().ok()?;
        let symbol = *mapping.keysyms.first()?;
        Some(!self.filter.keeps(|key| key.1 == symbol, key.state.contains(KeyButMask::CONTROL)))
    }

    fn send(&self, key: KeyPressEvent, mask: EventMask) -> Option<()> {
        let parent = self.server.query_tree(self.window).ok()?.reply().ok()?.parent;
        let key = KeyPressEvent { event: parent, child: self.window, ..key };
        self.server.send_event(true, parent, mask, key).ok()?.check().ok()
    }
}
