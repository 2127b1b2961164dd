//! The size of the editor's first window, and the keys that reach the host.

use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;

use crate::clap_editor::ClapEditor;
use crate::host_window::Key::{self, Down, Up};
use crate::host_window::{self, HostWindow, run_message_loop};
use crate::vst3_editor::Vst3Editor;

/// A click on the logo only gives the editor the keyboard. One on Kp's value opens a text field.
const LOGO: [i32; 2] = [100, 22];
const KP_VALUE: [i32; 2] = [699, 378];

fn tap(code: VIRTUAL_KEY) -> [Key; 2] {
    [Down(code), Up(code)]
}

fn check_first_size<Editor>(open: fn(&HostWindow) -> Editor) {
    let window = HostWindow::new();
    let _editor = open(&window);
    let announced = window.size();
    run_message_loop();
    let (size, screen) = (window.editor_size(), host_window::screen_size());
    assert_eq!(window.size(), size, "the host's window, and the editor in it");
    assert_eq!(announced, size, "the size given before opening, and the editor's");

    let default = [1200.0, 760.0].map(|side| (side * host_window::display_scale()) as i32);
    if default[1] < screen[1] * 5 / 6 {
        assert_eq!(size, default);
    } else {
        assert!((screen[1] * 3 / 4..screen[1]).contains(&size[1]), "{size:?} on {screen:?}");
    }
}

/// A host's window starts at the wrong size when it is on a monitor with a scale of its own.
fn check_size_is_corrected<Editor>(open: fn(&HostWindow) -> Editor) {
    let window = HostWindow::new();
    let _editor = open(&window);
    host_window::resize(window.0, [800, 500]);
    run_message_loop();
    assert_eq!(window.size(), window.editor_size());
}

fn check_keys<Editor>(open: fn(&HostWindow) -> Editor) {
    let window = HostWindow::new();
    let _editor = open(&window);
    let assert_host_gets = |typed: &[Key], expected: &[Key]| {
        assert_eq!(window.type_keys(typed), expected, "typed {typed:?}");
    };
    // A note on the host's computer keyboard must end, though the editor was clicked meanwhile.
    assert_host_gets(&[Down(VK_S)], &[Down(VK_S)]);
    window.click(LOGO);
    assert_host_gets(&[Up(VK_S)], &[Up(VK_S)]);
    for code in [VK_SPACE, VK_A, VK_Z, VK_F10] {
        assert_host_gets(&tap(code), &tap(code));
    }
    // Undo is the editor's, and Save is the host's.
    assert_host_gets(
        &[Down(VK_CONTROL), Down(VK_Z), Up(VK_Z), Down(VK_S), Up(VK_S), Up(VK_CONTROL)],
        &[Down(VK_CONTROL), Down(VK_S), Up(VK_S), Up(VK_CONTROL)],
    );

    assert_host_gets(&[Down(VK_A)], &[Down(VK_A)]);
    window.click(KP_VALUE);
    assert_host_gets(&[Up(VK_A)], &[Up(VK_A)]);
    assert_host_gets(&[tap(VK_SPACE), tap(VK_1), tap(VK_ESCAPE)].concat(), &[]);
    assert_host_gets(&tap(VK_SPACE), &tap(VK_SPACE));
    // Tab gives a widget the focus, and with it the arrow keys.
    assert_host_gets(&[tap(VK_TAB), tap(VK_DOWN), tap(VK_A)].concat(), &tap(VK_A));
}

#[test]
#[ignore = "needs a display"]
fn the_clap_opens_uncropped() {
    check_first_size(ClapEditor::open);
    check_size_is_corrected(ClapEditor::open);
}

#[test]
#[ignore = "needs a display"]
fn the_vst3_opens_uncropped() {
    check_first_size(Vst3Editor::open);
    check_size_is_corrected(Vst3Editor::open);
}

#[test]
#[ignore = "needs a display"]
fn the_clap_passes_unused_keys_to_the_host() {
    check_keys(ClapEditor::open);
}

#[test]
#[ignore = "needs a display"]
fn the_vst3_passes_unused_keys_to_the_host() {
    check_keys(Vst3Editor::open);
}

#[test]
#[ignore = "needs a display"]
fn keys_are_shared_alike_with_other_editors_open_or_closed() {
    let open = || {
        let window = HostWindow::new();
        (ClapEditor::open(&window), window)
    };
    let (first, _second, (_editor, window)) = (open(), open(), &open());
    let keys = [tap(VK_TAB), tap(VK_A)].concat();
    run_message_loop();
    window.click(LOGO);
    assert_eq!(window.type_keys(&keys), tap(VK_A));
    drop(first);
    window.click(LOGO);
    assert_eq!(window.type_keys(&keys), tap(VK_A));
}
