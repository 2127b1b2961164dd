//! The keys that reach a host.

use std::collections::BTreeSet;
use std::time::Duration;

use super::{close, open, serve};
use crate::daw::Daw;
use crate::x11::key::*;
use crate::x11::{KP_VALUE, LOGO, Parent, take_display, wait_for};

/// Longer than the X server waits before it repeats a key.
pub const UNTIL_REPEAT: Duration = Duration::from_millis(1000);

/// The notes of a host's computer keyboard.
struct Notes<'a>(&'a Parent, BTreeSet<u8>);

impl Notes<'_> {
    #[track_caller]
    fn wait_for(&mut self, keys: &[u8]) {
        wait_for(BTreeSet::from_iter(keys.iter().copied()), || {
            for (key, is_press) in self.0.keys() {
                let _ = if is_press { self.1.insert(key) } else { self.1.remove(&key) };
            }
            self.1.clone()
        });
    }
}

/// Holds keys while the keyboard moves about. It ends with A and S down in the editor.
pub fn check_held_keys_are_released(parent: &Parent, mut serve: impl FnMut()) {
    let mut notes = Notes(parent, BTreeSet::new());
    for (place, order) in [(LOGO, [A, S, D]), (KP_VALUE, [D, A, S])] {
        parent.take_focus();
        parent.press(&[A, S, D]);
        notes.wait_for(&[A, S, D]);
        parent.click(place, &mut serve);
        for (index, &key) in order.iter().enumerate() {
            notes.wait_for(&order[index..]);
            parent.release(&[key]);
        }
        notes.wait_for(&[]);
    }

    // A key that was typed in the field, and let go elsewhere, is no longer the editor's.
    parent.press(&[A]);
    parent.wait(UNTIL_REPEAT, &mut serve);
    parent.take_focus();
    parent.release(&[A]);
    parent.press(&[A]);
    notes.wait_for(&[A]);
    parent.click(LOGO, &mut serve);
    parent.release(&[A]);
    notes.wait_for(&[]);

    let other_program = Parent::new(1, 1);
    parent.press(&[A, S]);
    notes.wait_for(&[A, S]);
    other_program.take_focus();
    notes.wait_for(&[]);
    parent.release(&[A, S]);

    parent.click(LOGO, &mut serve);
    parent.press(&[A, S]);
    notes.wait_for(&[A, S]);
}

#[test]
#[ignore = "needs an X display"]
fn no_note_hangs_in_the_host_wherever_the_keyboard_goes() {
    let _alone = take_display();
    let mut daw = Daw::new();
    let parent = open(&mut daw, Duration::ZERO);
    check_held_keys_are_released(&parent, || serve(&mut daw));
    close(&mut daw, &parent);
    Notes(&parent, BTreeSet::from([A, S])).wait_for(&[]);
    parent.release(&[A, S]);
}

#[test]
#[ignore = "needs an X display"]
fn the_host_gets_the_keys_that_the_editor_does_not_use_once_each() {
    let _alone = take_display();
    let mut daw = Daw::new();
    let parent = open(&mut daw, Duration::ZERO);
    parent.click(LOGO, || serve(&mut daw));
    parent.press(&[SPACE]);
    parent.wait(UNTIL_REPEAT, || serve(&mut daw));
    parent.release(&[SPACE]);
    assert_eq!(parent.keys_until(SPACE), [(SPACE, true), (SPACE, false)]);

    parent.click(KP_VALUE, || serve(&mut daw));
    [SPACE, ESCAPE, TAB, A].into_iter().for_each(|key| parent.tap(key, || serve(&mut daw)));
    assert_eq!(parent.keys_until(A), [(A, true), (A, false)]);

    parent.chord(&[CONTROL, Z, C, V, MINUS, EQUALS, ZERO, S]);
    assert_eq!(
        parent.keys_until(CONTROL),
        [(CONTROL, true), (S, true), (S, false), (CONTROL, false)]
    );
    // Had the editor taken Save too, its dialog would now keep the keys.
    parent.wait(UNTIL_REPEAT, || serve(&mut daw));
    parent.tap(D, || serve(&mut daw));
    assert_eq!(parent.keys_until(D), [(D, true), (D, false)]);
    close(&mut daw, &parent);
}
