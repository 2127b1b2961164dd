//! Fits the window layer's keys to the editor, in the ways that need nothing of the system.

use egui::{Event, Key, Ui};
use nice_plug_egui::KeyCapture;

use crate::editor::keys::{NAVIGATION, SHORTCUTS, hold_focus};

/// The keys that the editor captures. The window layer captures them only while a widget has the
/// focus, so the host gets every key until the user tabs into the editor.
pub fn key_capture(ui: &Ui) -> KeyCapture {
    if ui.ctx().text_edit_focused() {
        return KeyCapture::CaptureAll;
    }
    let mut keys = NAVIGATION.to_vec();
    if ui.input(|input| input.modifiers.command) {
        keys.extend(SHORTCUTS);
        hold_focus(ui);
    }
    KeyCapture::CaptureKeys(keys.into_iter().filter_map(|key| name(key).parse().ok()).collect())
}

/// A key's name in the window layer, which follows the W3C's UI Events.
fn name(key: Key) -> String {
    use Key::*;
    match key {
        ArrowLeft | ArrowUp | ArrowRight | ArrowDown => format!("Arrow{}", key.name()),
        Minus => "-".into(),
        _ if SHORTCUTS.contains(&key) => key.symbol_or_name().to_lowercase(),
        _ => key.name().into(),
    }
}

/// Turns the clipboard's text into a paste. With Ctrl or Cmd down the window layer reports no other
/// text. `is_command_down` carries that key's state from frame to frame.
pub fn mark_pastes(events: &mut [Event], is_command_down: &mut bool) {
    for event in events {
        match event {
            Event::ModifiersChanged(modifiers) => *is_command_down = modifiers.command,
            Event::Text(text) if *is_command_down => *event = Event::Paste(std::mem::take(text)),
            _ => {}
        }
    }
}

/// Hides Ctrl+S from the editor. In a host that key saves the project, and must not also write over
/// a preset.
pub fn drop_save_key(events: &mut Vec<Event>) {
    events.retain(
        |event| !matches!(event, Event::Key { key: Key::S, modifiers, .. } if modifiers.command),
    );
}

/// Letters and digits are the only characters that the window layer reports as keys.
pub fn is_letter_or_digit(key: Key) -> bool {
    key.name().len() == 1
}

/// Takes each key's letter for its position, where the system is not asked for that. The window
/// layer reports no release of a letter under Shift, Alt or Cmd, so any of those releases them all.
pub fn guess_positions(events: &mut Vec<Event>) {
    for mut event in std::mem::take(events) {
        match event {
            Event::Key { key, ref mut physical_key, .. } => *physical_key = Some(key),
            Event::ModifiersChanged(modifiers) if modifiers.any() => {
                let letters = Key::ALL.iter().copied().filter(|&key| is_letter_or_digit(key));
                events.extend(letters.map(|key| Event::Key {
                    key,
                    physical_key: Some(key),
                    pressed: false,
                    repeat: false,
                    modifiers,
                }));
            }
            _ => {}
        }
        events.push(event);
    }
}

#[cfg(test)]
mod tests {
    use egui::Modifiers;

    use super::*;

    #[test]
    fn only_text_that_comes_with_the_command_key_is_a_paste() {
        let (text, mut is_down) = (|text: &str| Event::Text(text.into()), false);
        let mut first = [text("a"), Event::ModifiersChanged(Modifiers::COMMAND)];
        let mut second = [text("sound"), Event::ModifiersChanged(Modifiers::NONE), text("b")];
        mark_pastes(&mut first, &mut is_down);
        mark_pastes(&mut second, &mut is_down);
        assert_eq!(
            [&first[0], &second[0], &second[2]],
            [&text("a"), &Event::Paste("sound".into()), &text("b")]
        );
    }

    #[test]
    fn without_positions_letters_stand_in_and_shift_releases_them() {
        let key = |physical_key, pressed, modifiers| Event::Key {
            key: Key::A,
            physical_key,
            pressed,
            repeat: false,
            modifiers,
        };
        let mut events =
            vec![key(None, true, Modifiers::NONE), Event::ModifiersChanged(Modifiers::SHIFT)];
        guess_positions(&mut events);
        assert_eq!(events[0], key(Some(Key::A), true, Modifiers::NONE));
        assert!(events.contains(&key(Some(Key::A), false, Modifiers::SHIFT)));
    }
}
