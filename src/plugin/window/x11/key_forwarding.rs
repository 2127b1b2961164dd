//! Reads the window's keys, and hands the host those that the editor does not use.
//!
//! A click gives the editor's window the keyboard, and on X11 baseview 0.4 drops the keys that it
//! is told to pass on. So a second connection listens too, and sends them to the host's window.

use std::collections::BTreeSet;
use std::{iter, mem};

use egui::{Context, Key, Modifiers};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, KEY_PRESS_EVENT, KEY_RELEASE_EVENT,
    KeyButMask, KeyPressEvent, NotifyDetail, NotifyMode,
};
use x11rb::rust_connection::RustConnection;

use super::keysyms;
use crate::plugin::window::key_router::{Action, KeyRouter, Keystroke, scan_code};

/// A keycode is the key's scan code plus this.
const FIRST_KEYCODE: u8 = 8;

pub struct KeyForwarder {
    pub router: KeyRouter,
    server: RustConnection,
    window: u32,
    /// The host's window as last seen, for when the editor's is gone. The app has none.
    parent: Option<u32>,
    /// The keys that are down. Each may be holding a note, in the host or in the app.
    held: BTreeSet<u8>,
    /// The model for a release that we make up.
    last_key: KeyPressEvent,
}

impl KeyForwarder {
    pub fn new(window: u32, is_app: bool) -> Option<Self> {
        let (server, _) = RustConnection::connect(None).ok()?;
        let events = EventMask::KEY_PRESS
            | EventMask::KEY_RELEASE
            | EventMask::FOCUS_CHANGE
            | EventMask::LEAVE_WINDOW
            | EventMask::KEYMAP_STATE;
        let listen = ChangeWindowAttributesAux::new().event_mask(events);
        server.change_window_attributes(window, &listen).ok()?.check().ok()?;
        let tree = server.query_tree(window).ok()?.reply().ok()?;
        Some(Self {
            router: KeyRouter::default(),
            server,
            window,
            parent: (!is_app).then_some(tree.parent),
            held: BTreeSet::new(),
            last_key: KeyPressEvent { root: tree.root, same_screen: true, ..Default::default() },
        })
    }

    /// Passes on the queued keys. Once a frame is enough, since every key causes a frame.
    pub fn before_frame(&mut self, ctx: &Context) {
        if self.read_events() {
            // A first click moves the focus from the pointer to the window, and must end no note.
            let is_loss = |event: &egui::Event| *event == egui::Event::WindowFocused(false);
            ctx.input_mut(|input| input.events.retain(|event| !is_loss(event)));
        }
        self.router.before_frame(ctx);
    }

    pub fn label(&self, position: Key) -> Option<char> {
        let keycode = scan_code(position)? as u8 + FIRST_KEYCODE;
        keysyms::character(keysyms::of_keycode(&self.server, keycode)[0])
    }

    /// Returns every event so far, and whether the window has the focus. Asking for the focus waits
    /// for the server, and that is repeated until nothing more comes, so that no pair is split.
    fn fetch_events(&self) -> (Vec<Event>, bool) {
        let mut events = Vec::new();
        loop {
            let focus = self.server.get_input_focus().ok().and_then(|asked| asked.reply().ok());
            let count = events.len();
            events.extend(iter::from_fn(|| self.server.poll_for_event().ok()?));
            if events.len() == count {
                return (events, focus.is_some_and(|reply| reply.focus == self.window));
            }
        }
    }

    /// Handles every event so far, and returns whether the window has the focus.
    fn read_events(&mut self) -> bool {
        let (events, has_focus) = self.fetch_events();
        let (mut events, mut is_keyboard_gone) = (events.into_iter().peekable(), false);
        while let Some(event) = events.next() {
            // A host may hand its keys to the editor, and must not get those back.
            let is_from_host = event.sent_event();
            let (key, action) = match event {
                Event::KeyPress(key) => (key, Action::Press),
                // Auto-repeat is a release and a press with the same time. X.Org sends a window's
                // second listener such a pair for a first press too.
                Event::KeyRelease(key) => {
                    let press = events.next_if(|next| {
                        matches!(next, Event::KeyPress(next)
                            if (next.detail, next.time) == (key.detail, key.time))
                    });
                    match press {
                        None => (key, Action::Release),
                        Some(_) if self.held.contains(&key.detail) => (key, Action::Repeat),
                        Some(_) => (key, Action::Press),
                    }
                }
                other => {
                    self.follow_keyboard(other, has_focus, &mut is_keyboard_gone);
                    continue;
                }
            };
            if is_from_host {
                let (stroke, _) = self.keystroke(key, action);
                self.router.queue_for_editor(&stroke);
            } else {
                self.handle_key(key, action);
            }
        }
        if is_keyboard_gone {
            self.release_all_but(&BTreeSet::new());
        }
        has_focus
    }

    /// Follows where the keys go. `is_gone` is set while neither we nor the host will get them.
    fn follow_keyboard(&mut self, event: Event, has_focus: bool, is_gone: &mut bool) {
        let is_to_host = match event {
            // This comes when the focus or the pointer enters, and has a bit for each key.
            Event::KeymapNotify(map) => {
                let is_down = |bit: &u8| map.keys[usize::from(bit / 8)] >> (bit % 8) & 1 == 1;
                let bits = (0..=u8::MAX - FIRST_KEYCODE).filter(is_down);
                let down = bits.map(|bit| bit + FIRST_KEYCODE).collect();
                self.release_all_but(&down);
                self.held = down;
                return self.router.forget_kept();
            }
            Event::FocusIn(_) => return *is_gone = false,
            Event::FocusOut(out) => {
                out.mode == NotifyMode::NORMAL && out.detail == NotifyDetail::ANCESTOR
            }
            // Without the focus, the window gets keys only while the pointer is in it.
            Event::LeaveNotify(out) if out.mode == NotifyMode::NORMAL && !has_focus => true,
            _ => return,
        };
        if is_to_host && self.parent.is_some() && !*is_gone {
            self.held.clear();
        } else {
            *is_gone = true;
        }
    }

    fn release_all_but(&mut self, down: &BTreeSet<u8>) {
        for &detail in mem::take(&mut self.held).difference(down) {
            self.handle_key(KeyPressEvent { detail, ..self.last_key }, Action::Release);
        }
    }

    /// The keystroke, and whether its key is for a function rather than a character.
    fn keystroke(&self, key: KeyPressEvent, action: Action) -> (Keystroke, bool) {
        let [plain, shifted] = keysyms::of_keycode(&self.server, key.detail);
        let [alt, ctrl, shift] = [KeyButMask::MOD1, KeyButMask::CONTROL, KeyButMask::SHIFT]
            .map(|modifier| key.state.contains(modifier));
        let stroke = Keystroke {
            code: key.detail.into(),
            scan_code: key.detail.saturating_sub(FIRST_KEYCODE).into(),
            key: keysyms::egui_key(shifted).filter(|_| shift).or(keysyms::egui_key(plain)),
            action,
            modifiers: Modifiers { alt, ctrl, shift, mac_cmd: false, command: ctrl },
            is_system: false,
        };
        (stroke, keysyms::is_function(plain))
    }

    fn handle_key(&mut self, key: KeyPressEvent, action: Action) {
        self.last_key = key;
        match action {
            Action::Release => self.held.remove(&key.detail),
            _ => self.held.insert(key.detail),
        };
        let (stroke, is_function) = self.keystroke(key, action);
        if !self.router.route(&stroke) {
            return;
        }
        match action {
            Action::Press => self.send(key, &[KEY_PRESS_EVENT]),
            Action::Release => self.send(key, &[KEY_RELEASE_EVENT]),
            Action::Repeat if is_function => self.send(key, &[KEY_RELEASE_EVENT, KEY_PRESS_EVENT]),
            // A host cannot tell our repeats from keystrokes, and would strike its note again.
            Action::Repeat => {}
        }
    }

    /// Sends the host's window one event of each kind for the key.
    fn send(&mut self, key: KeyPressEvent, kinds: &[u8]) {
        let Some(parent) = &mut self.parent else { return };
        if let Some(tree) =
            self.server.query_tree(self.window).ok().and_then(|ask| ask.reply().ok())
        {
            *parent = tree.parent;
        }
        for &response_type in kinds {
            let is_press = response_type == KEY_PRESS_EVENT;
            let mask = if is_press { EventMask::KEY_PRESS } else { EventMask::KEY_RELEASE };
            let key = KeyPressEvent { response_type, event: *parent, child: self.window, ..key };
            self.server.send_event(true, *parent, mask, key).ok();
        }
        // The wait makes sure of delivery before the connection closes.
        self.server.get_input_focus().ok().and_then(|asked| asked.reply().ok());
    }
}

/// The keyboard may go anywhere once the window has closed, so the host gets its releases now.
impl Drop for KeyForwarder {
    fn drop(&mut self) {
        self.read_events();
        self.release_all_but(&BTreeSet::new());
    }
}
