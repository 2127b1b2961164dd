//! Hands the host the keys that the editor does not use.
//!
//! A click gives the editor's window the keyboard. baseview 0.4 then takes every key message out
//! of the thread's queue with a hook, whatever the editor says of it. A hook of our own runs first,
//! and readdresses the unused keys to the host's window. They go through the host's message loop as
//! if that window had the focus, so its shortcuts and its computer keyboard work.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ptr::null_mut;

use egui::{Context, Key, Modifiers, Vec2};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::Foundation::{LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;

use crate::plugin::window::key_router::{Action, KeyRouter, Keystroke, scan_code};

/// In a key message's `lParam`: the key was down already, so this is an auto-repeat.
const REPEAT: LPARAM = 1 << 30;
/// In a key message's `lParam`, from bit 16: the scan code, and the flag of an extended key.
const SCAN_CODE: LPARAM = 0x1ff;

// A hook belongs to a thread, and its procedure takes no pointer of ours.
thread_local! {
    /// The open editors, by window handle.
    static EDITORS: RefCell<BTreeMap<isize, KeyRouter>> = RefCell::default();
    /// One hook serves all of them, and is set while there are any.
    static HOOK: Cell<HHOOK> = const { Cell::new(null_mut()) };
}

fn keystroke(message: &MSG) -> Keystroke {
    // SAFETY: this only reads the thread's keyboard state.
    let is_down = |key: VIRTUAL_KEY| unsafe { GetKeyState(key.into()) < 0 };
    let (code, alt) = (message.wParam as VIRTUAL_KEY, is_down(VK_MENU));
    // Ctrl with Alt is AltGr, which types characters.
    let ctrl = is_down(VK_CONTROL) && !alt;
    Keystroke {
        code,
        scan_code: ((message.lParam >> 16) & SCAN_CODE) as u16,
        key: egui_key(code),
        action: match message.message {
            WM_KEYUP | WM_SYSKEYUP => Action::Release,
            _ if message.lParam & REPEAT == 0 => Action::Press,
            _ => Action::Repeat,
        },
        modifiers: Modifiers { alt, ctrl, shift: is_down(VK_SHIFT), mac_cmd: false, command: ctrl },
        is_system: message.message == WM_SYSKEYDOWN,
    }
}

fn egui_key(key: VIRTUAL_KEY) -> Option<Key> {
    Some(match key {
        VK_A..=VK_Z | VK_0..=VK_9 => return Key::from_name(&char::from(key as u8).to_string()),
        VK_OEM_PLUS | VK_ADD => Key::Plus,
        VK_OEM_MINUS | VK_SUBTRACT => Key::Minus,
        VK_NUMPAD0 => Key::Num0,
        VK_TAB => Key::Tab,
        VK_RETURN => Key::Enter,
        VK_ESCAPE => Key::Escape,
        VK_INSERT => Key::Insert,
        VK_DELETE => Key::Delete,
        VK_HOME => Key::Home,
        VK_END => Key::End,
        VK_LEFT => Key::ArrowLeft,
        VK_UP => Key::ArrowUp,
        VK_RIGHT => Key::ArrowRight,
        VK_DOWN => Key::ArrowDown,
        _ => return None,
    })
}

/// Forwards one window's keys until it is dropped. It must stay on the window's thread.
pub struct KeyForwarder {
    window: isize,
}

impl KeyForwarder {
    /// Call this after baseview has set its hook, as the newest hook runs first.
    pub fn new(window: &impl HasWindowHandle, _is_app: bool) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = window.window_handle().ok()?.as_raw() else {
            return None;
        };
        if HOOK.get().is_null() {
            // SAFETY: the hook is for this thread alone, and the last forwarder's `drop` removes it.
            HOOK.set(unsafe {
                SetWindowsHookExW(WH_GETMESSAGE, Some(on_message), null_mut(), GetCurrentThreadId())
            });
        }
        let window = handle.hwnd.get();
        EDITORS.with_borrow_mut(|editors| editors.insert(window, KeyRouter::default()));
        Some(Self { window })
    }

    /// Gives the editor the keys that came since the last frame.
    pub fn before_frame(&mut self, ctx: &Context) {
        EDITORS.with_borrow_mut(|editors| {
            editors.entry(self.window).and_modify(|router| router.before_frame(ctx));
        });
    }

    /// Notes what has the keyboard focus. Call this after each frame.
    pub fn after_frame(&mut self, ctx: &Context) {
        EDITORS.with_borrow_mut(|editors| {
            editors.entry(self.window).and_modify(|router| router.after_frame(ctx));
        });
    }

    /// The character that the user's layout has at a key's position.
    pub fn label(&self, position: Key) -> Option<char> {
        let scan_code = u32::from(scan_code(position)?);
        // SAFETY: these only read the thread's keyboard layout.
        let character =
            unsafe { MapVirtualKeyW(MapVirtualKeyW(scan_code, MAPVK_VSC_TO_VK), MAPVK_VK_TO_CHAR) };
        // The top bit marks a dead key.
        char::from_u32(character & 0xffff)
    }

    /// The work area of the window's display, in physical pixels.
    pub fn work_area(&self) -> Option<Vec2> {
        super::work_area(Some(self.window))
    }
}

impl Drop for KeyForwarder {
    fn drop(&mut self) {
        // A host may close its windows as the thread ends, when the list is gone already.
        let was_last = EDITORS.try_with(|editors| {
            editors.borrow_mut().remove(&self.window);
            editors.borrow().is_empty()
        });
        if was_last.unwrap_or(true) {
            // SAFETY: the handle is this thread's hook, or null, which the call refuses.
            unsafe { UnhookWindowsHookEx(HOOK.replace(null_mut())) };
        }
    }
}

/// The message as the host is to get it, if it is a key for an editor that does not use it.
fn for_host(message: MSG) -> Option<MSG> {
    let is_key = matches!(message.message, WM_KEYDOWN | WM_KEYUP | WM_SYSKEYDOWN | WM_SYSKEYUP);
    let is_kept = |editors: &RefCell<BTreeMap<isize, KeyRouter>>| {
        Some(!editors.borrow_mut().get_mut(&(message.hwnd as isize))?.route(&keystroke(&message)))
    };
    if !is_key || EDITORS.try_with(is_kept).ok()?? {
        return None;
    }
    // SAFETY: the window is an open editor's. The standalone app's has no parent.
    let parent = unsafe { GetParent(message.hwnd) };
    (!parent.is_null()).then_some(MSG { hwnd: parent, ..message })
}

unsafe extern "system" fn on_message(code: i32, removal: WPARAM, pointer: LPARAM) -> LRESULT {
    let message = pointer as *mut MSG;
    let is_delivered = code == HC_ACTION as i32 && removal & PM_REMOVE as WPARAM != 0;
    // SAFETY: with `HC_ACTION`, `pointer` is to a message that the hook may change.
    unsafe {
        let Some(forwarded) = is_delivered.then(|| for_host(*message)).flatten() else {
            return CallNextHookEx(null_mut(), code, removal, pointer);
        };
        // The editor sees the key as well, as on other systems. With Alt it must not: baseview
        // would act on Alt+F4 too, and the host's window would be closed twice.
        if forwarded.message == WM_SYSKEYDOWN {
            *message = forwarded;
        }
        let result = CallNextHookEx(null_mut(), code, removal, pointer);
        *message = forwarded;
        result
    }
}
