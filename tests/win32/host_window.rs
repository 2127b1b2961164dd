//! The window that a DAW gives a plugin, with its message loop and a user's input.
//!
//! SAFETY, for the whole file: each call gets live window handles and pointers to local values.

use std::cell::RefCell;
use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};
use std::{env, thread};

use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, RECT, WPARAM};
use windows_sys::Win32::UI::HiDpi::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

/// A key message that reached the host's window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    Down(VIRTUAL_KEY),
    Up(VIRTUAL_KEY),
}

thread_local! {
    static KEYS: RefCell<Vec<Key>> = const { RefCell::new(Vec::new()) };
}

extern "system" fn window_proc(window: HWND, message: u32, key: WPARAM, flags: LPARAM) -> LRESULT {
    match message {
        WM_KEYDOWN | WM_SYSKEYDOWN => KEYS.with_borrow_mut(|keys| keys.push(Key::Down(key as u16))),
        WM_KEYUP | WM_SYSKEYUP => KEYS.with_borrow_mut(|keys| keys.push(Key::Up(key as u16))),
        _ => return unsafe { DefWindowProcW(window, message, key, flags) },
    }
    0
}

/// Makes the process DPI-aware, as a current DAW is, and returns the display's scale.
pub fn display_scale() -> f64 {
    let dpi = unsafe {
        SetProcessDpiAwarenessContext(DPI_AWARENESS_CONTEXT_SYSTEM_AWARE);
        GetDpiForSystem()
    };
    if let Ok(expected) = env::var("SETPOINT_TEST_DPI") {
        assert_eq!(dpi.to_string(), expected, "the display's DPI");
    }
    f64::from(dpi) / 96.0
}

pub fn screen_size() -> [i32; 2] {
    [SM_CXSCREEN, SM_CYSCREEN].map(|side| unsafe { GetSystemMetrics(side) })
}

/// Runs the message loop for long enough that the editor draws several frames, even on a busy CPU.
pub fn run_message_loop() {
    let (start, mut turns) = (Instant::now(), 0);
    while turns < 30 || start.elapsed() < Duration::from_millis(300) {
        let mut message = MSG::default();
        // An animated editor never lets the queue run empty.
        for _ in 0..4 {
            unsafe {
                if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0 {
                    TranslateMessage(&message);
                    DispatchMessageW(&message);
                }
            }
        }
        thread::sleep(Duration::from_millis(10));
        turns += 1;
    }
}

pub fn resize(window: HWND, [width, height]: [i32; 2]) {
    unsafe { SetWindowPos(window, null_mut(), 0, 0, width, height, SWP_NOZORDER) };
}

fn client_size(window: HWND) -> [i32; 2] {
    let mut rect = RECT::default();
    assert_ne!(unsafe { GetClientRect(window, &mut rect) }, 0);
    [rect.right, rect.bottom]
}

fn send(input: INPUT) {
    assert_eq!(unsafe { SendInput(1, &input, size_of::<INPUT>() as i32) }, 1);
}

/// A borderless window at the screen's top left corner.
pub struct HostWindow(pub HWND);

impl HostWindow {
    pub fn new() -> Self {
        display_scale();
        // The editor keeps its zoom in the preset folder, which must not be the user's. Setting a
        // variable is always safe on Windows.
        let presets = concat!(env!("CARGO_TARGET_TMPDIR"), "/window-presets");
        std::fs::remove_dir_all(presets).ok();
        unsafe { env::set_var("SETPOINT_PRESETS", presets) };
        let name = w!("Setpoint's tests");
        let class =
            WNDCLASSW { lpfnWndProc: Some(window_proc), lpszClassName: name, ..Default::default() };
        let (style, none) = (WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, null_mut());
        unsafe {
            RegisterClassW(&class);
            let window =
                CreateWindowExW(0, name, name, style, 0, 0, 100, 100, none, none, none, null());
            assert!(!window.is_null());
            SetForegroundWindow(window);
            Self(window)
        }
    }

    pub fn size(&self) -> [i32; 2] {
        client_size(self.0)
    }

    fn editor(&self) -> HWND {
        unsafe { GetWindow(self.0, GW_CHILD) }
    }

    pub fn editor_size(&self) -> [i32; 2] {
        client_size(self.editor())
    }

    /// Clicks at a point of the editor's layout, which is 1200 points wide.
    pub fn click(&self, point: [i32; 2]) {
        let [x, y] = point.map(|side| side * self.editor_size()[0] / 1200);
        unsafe { SetCursorPos(x, y) };
        run_message_loop();
        for flags in [MOUSEEVENTF_LEFTDOWN, MOUSEEVENTF_LEFTUP] {
            let mi = MOUSEINPUT { dwFlags: flags, ..Default::default() };
            send(INPUT { r#type: INPUT_MOUSE, Anonymous: INPUT_0 { mi } });
        }
        run_message_loop();
        assert_eq!(unsafe { GetFocus() }, self.editor(), "a click gives the editor the keyboard");
    }

    /// Sends key events, and returns the messages that the host's window got.
    pub fn type_keys(&self, keys: &[Key]) -> Vec<Key> {
        KEYS.take();
        for &key in keys {
            let (code, flags) = match key {
                Key::Down(code) => (code, 0),
                Key::Up(code) => (code, KEYEVENTF_KEYUP),
            };
            let scan = unsafe { MapVirtualKeyW(code.into(), MAPVK_VK_TO_VSC) } as u16;
            let ki = KEYBDINPUT { wVk: code, wScan: scan, dwFlags: flags, ..Default::default() };
            send(INPUT { r#type: INPUT_KEYBOARD, Anonymous: INPUT_0 { ki } });
            run_message_loop();
        }
        KEYS.take()
    }
}

impl Drop for HostWindow {
    fn drop(&mut self) {
        unsafe { DestroyWindow(self.0) };
    }
}
