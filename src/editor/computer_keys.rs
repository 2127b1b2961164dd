//! Plays notes from the computer's keyboard, where there is no host to do that.
//!
//! Keys count by their position, and are named here as on a US keyboard.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;

use egui::{Context, Id, Key, Ui};

use super::Host;
use crate::engine::Event;

/// A semitone apart, from C: the home row is the white keys, and the row above it the black ones.
const NOTES: [Key; 18] = {
    use Key::*;
    [A, W, S, E, D, F, T, G, Y, H, U, J, K, O, L, P, Semicolon, Quote]
};
const OCTAVE_DOWN: Key = Key::Z;
const OCTAVE_UP: Key = Key::X;
/// The highest C from which all of `NOTES` are on the on-screen keyboard.
const HIGHEST_BASE: u8 = 96;
const VELOCITY: f32 = 0.8;

/// What is printed on each key that plays or shifts the octave.
type Labels = Arc<BTreeMap<Key, String>>;

fn labels_id() -> Id {
    Id::unique("computer keys")
}

/// Lets the computer's keys play the editor in `ctx`. Its key events must carry their
/// `physical_key`. `label` gives the character that the user's layout has at a position.
pub fn play_from_computer_keys(ctx: &Context, label: impl Fn(Key) -> Option<char>) {
    let labels = NOTES.into_iter().chain([OCTAVE_DOWN, OCTAVE_UP]).filter_map(|position| {
        let character = label(position).filter(|character| !character.is_control())?;
        Some((position, character.to_uppercase().to_string()))
    });
    let labels: Labels = Arc::new(labels.collect());
    ctx.data_mut(|data| data.insert_temp(labels_id(), labels));
}

/// Moves the note of the first key by whole octaves, within its range.
pub(super) fn shift_octave(base: u8, octaves: i8) -> u8 {
    base.saturating_add_signed(12 * octaves).min(HIGHEST_BASE)
}

#[derive(Default)]
pub(super) struct ComputerKeys {
    /// `None` in a plugin, whose host gets the keys.
    labels: Option<Labels>,
    /// The note that each held key started, which an octave shift does not change.
    held: BTreeMap<Key, u8>,
    /// Whether a text field had the focus in the last frame. It may have taken this frame's keys,
    /// and then closed.
    was_typing: bool,
}

impl ComputerKeys {
    /// Plays this frame's keys. `base` is the note of the first key, which the octave keys move.
    pub fn play(&mut self, ui: &Ui, host: &dyn Host, base: &mut u8) {
        self.labels = ui.data(|data| data.get_temp(labels_id()));
        if !self.is_enabled() {
            return;
        }
        let is_typing = ui.ctx().text_edit_focused();
        let is_typing = mem::replace(&mut self.was_typing, is_typing) || is_typing;
        for event in ui.input(|input| input.events.clone()) {
            match event {
                egui::Event::Key { physical_key: Some(key), pressed: false, .. } => {
                    self.held.remove(&key).inspect(|&note| host.send(Event::key_up(note)));
                }
                egui::Event::Key { physical_key: Some(key), repeat: false, modifiers, .. }
                    if !is_typing && !modifiers.ctrl && !modifiers.command =>
                {
                    self.press(host, key, base);
                }
                // The releases will go to another window.
                egui::Event::WindowFocused(false) => self.release(host),
                _ => {}
            }
        }
    }

    fn press(&mut self, host: &dyn Host, key: Key, base: &mut u8) {
        if key == OCTAVE_DOWN || key == OCTAVE_UP {
            *base = shift_octave(*base, if key == OCTAVE_UP { 1 } else { -1 });
        } else if let Some(semitones) = NOTES.iter().position(|&note| note == key)
            && !self.held.contains_key(&key)
        {
            let note = *base + semitones as u8;
            self.held.insert(key, note);
            host.send(Event::key_down(note, VELOCITY));
        }
    }

    /// Ends every note.
    pub fn release(&mut self, host: &dyn Host) {
        mem::take(&mut self.held).into_values().for_each(|note| host.send(Event::key_up(note)));
    }

    pub fn is_enabled(&self) -> bool {
        self.labels.is_some()
    }

    pub fn holds(&self, note: u8) -> bool {
        self.held.values().any(|&held| held == note)
    }

    /// The label of the key that plays this many semitones above the base, unless the keys are
    /// typing.
    pub fn label(&self, semitones: u8) -> Option<&str> {
        self.label_at(*NOTES.get(usize::from(semitones))?).filter(|_| !self.was_typing)
    }

    /// The label of the key that shifts the octave in this direction.
    pub fn octave_label(&self, octaves: i8) -> Option<&str> {
        self.label_at(if octaves > 0 { OCTAVE_UP } else { OCTAVE_DOWN })
    }

    fn label_at(&self, position: Key) -> Option<&str> {
        self.labels.as_ref()?.get(&position).map(String::as_str)
    }
}
