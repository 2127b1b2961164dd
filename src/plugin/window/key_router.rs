//! Shares the keys between the editor and the host, on the systems where we read them ourselves.
//!
//! egui-baseview 0.9 reports no key's position, and drops every character but the small letters and
//! the digits. So the editor gets the character keys from here instead.

use std::collections::BTreeSet;
use std::mem;

use egui::{Context, Event, Key, Modifiers};

use super::input::is_letter_or_digit;
use crate::editor::keys::{NAVIGATION, SHORTCUTS};

/// The main rows of a US keyboard, each with the PC scan code (set 1) of its first key.
const ROWS: [(u16, &str); 4] =
    [(0x02, "1234567890-="), (0x10, "qwertyuiop[]"), (0x1e, "asdfghjkl;'"), (0x2c, "zxcvbnm,./")];

/// A character key's position, by its name on a US keyboard.
fn position(scan_code: u16) -> Option<Key> {
    ROWS.iter().find_map(|&(first, row)| {
        let column = usize::from(scan_code.checked_sub(first)?);
        Key::from_name(row.get(column..=column)?)
    })
}

pub fn scan_code(key: Key) -> Option<u16> {
    (0..128).find(|&code| position(code) == Some(key))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Press,
    Repeat,
    Release,
}

pub struct Keystroke {
    /// The system's number for the key, which pairs a release with its press.
    pub code: u16,
    pub scan_code: u16,
    /// The key's meaning in the user's layout, if the editor has a name for that.
    pub key: Option<Key>,
    pub action: Action,
    pub modifiers: Modifiers,
    /// A command to the host's window whatever has the focus, as Alt+F4 is on Windows.
    pub is_system: bool,
}

impl Keystroke {
    /// The key for shortcuts. Where the layout has no Latin letter, its position stands in.
    fn shortcut_key(&self) -> Option<Key> {
        self.key.or(position(self.scan_code))
    }
}

#[derive(Default)]
pub struct KeyRouter {
    /// Whether a text field had the focus in the last frame, and whether any widget had.
    typing: bool,
    navigating: bool,
    /// The keys whose press the editor kept. It keeps their repeats and their release too. Every
    /// other release goes to the host, which may have got the press before the editor had the
    /// keyboard, and would leave its note hanging.
    kept: BTreeSet<u16>,
    /// The key that repeats was not pressed for the editor, so it must not type into a field.
    is_note_repeating: bool,
    /// The character keys for the next frame.
    events: Vec<Event>,
    had_events: bool,
}

impl KeyRouter {
    /// Takes a keystroke for the editor, and returns whether the host is to get it too.
    pub fn route(&mut self, stroke: &Keystroke) -> bool {
        self.queue_for_editor(stroke);
        match stroke.action {
            Action::Press if self.keeps(stroke) => {
                self.kept.insert(stroke.code);
                false
            }
            Action::Press => {
                self.kept.remove(&stroke.code);
                true
            }
            Action::Repeat => {
                self.is_note_repeating = !self.kept.contains(&stroke.code);
                self.is_note_repeating && !self.keeps(stroke)
            }
            Action::Release => !self.kept.remove(&stroke.code),
        }
    }

    fn keeps(&self, stroke: &Keystroke) -> bool {
        let is_among = |keys: &[Key]| stroke.shortcut_key().is_some_and(|key| keys.contains(&key));
        !stroke.is_system
            && (self.typing
                || is_among(&[Key::Tab])
                || (self.navigating && is_among(&NAVIGATION))
                || (stroke.modifiers.command && is_among(&SHORTCUTS)))
    }

    /// Takes a keystroke that is for the editor alone.
    pub fn queue_for_editor(&mut self, stroke: &Keystroke) {
        self.is_note_repeating &= stroke.action != Action::Press;
        let physical_key = position(stroke.scan_code);
        // The keypad has shortcuts too, but no position in the rows.
        let is_character = |key: &Key| physical_key.is_some() || SHORTCUTS.contains(key);
        if let Some(key) = stroke.shortcut_key().filter(is_character)
            && !stroke.is_system
        {
            self.events.push(Event::Key {
                key,
                physical_key,
                pressed: stroke.action != Action::Release,
                repeat: stroke.action == Action::Repeat,
                modifiers: stroke.modifiers,
            });
        }
    }

    /// Call this when keys may have gone to another window. One that the editor kept may since have
    /// been released, and pressed again for the host.
    pub fn forget_kept(&mut self) {
        self.kept.clear();
    }

    /// Puts our character keys in place of the window layer's.
    pub fn before_frame(&mut self, ctx: &Context) {
        let ours = mem::take(&mut self.events);
        // The window layer's copy of a key may come a frame later. When we had none, its keys stay:
        // an X11 host can send it keys that we do not see.
        let replaces = mem::replace(&mut self.had_events, !ours.is_empty()) || !ours.is_empty();
        let is_replaced = |event: &Event| {
            replaces && matches!(event, Event::Key { key, .. } if is_letter_or_digit(*key))
        };
        let drops_text = self.typing && self.is_note_repeating;
        ctx.input_mut(|input| {
            let events = &mut input.events;
            events.retain(|event| !(drops_text && matches!(event, Event::Text(_))));
            let at = events.iter().position(is_replaced).unwrap_or(0);
            events.retain(|event| !is_replaced(event));
            events.splice(at..at, ours);
        });
    }

    /// Notes what has the keyboard focus.
    pub fn after_frame(&mut self, ctx: &Context) {
        self.typing = ctx.text_edit_focused();
        self.navigating = ctx.egui_wants_keyboard_input();
        if ctx.input(|input| input.events.contains(&Event::WindowFocused(false))) {
            self.forget_kept();
        }
    }
}
