//! Hands the host the keys that the editor does not use.
//!
//! A click gives the editor's window the keyboard. baseview 0.4 then takes every key message out
//! of the thread's queue with a hook, whatever the editor says of it. A hook of our own runs first,
//! and readdresses the unused keys to the host's window. They go through the host's message loop as
//! if that window had the focus, so its shortcuts and its computer keyboard work.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::ptr::null_mut;

use egui::Context;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::Foundation::{LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;

use crate::plugin::window::keys::{EditorKeys, KeyFilter};

/// In a key message's `lParam`: the key was down already, so this is an auto-repeat.
const REPEAT: LPARAM = 1 << 30;

// A hook belongs to a thread, and its procedure takes no pointer of ours.
thread_local! {
    /// The open editors, by window handle.
    static EDITORS: RefCell<BTreeMap<isize, Keyboard>> = RefCell::default();
    /// One hook serves all of them, and is set while there are any.
    static HOOK: Cell<HHOOK> = const { Cell::new(null_mut()) };
}

struct Keyboard {
    filter: KeyFilter,
    /// The keys whose press the editor kept. It keeps their repeats and their release too. Every
    /// other release goes to the host, whose computer keyboard would otherwise leave a note stuck.
    kept: BTreeSet<VIRTUAL_KEY>,
}

impl Keyboard {
    fn keeps(&mut self, message: &MSG) -> bool {
        let key = message.wParam as VIRTUAL_KEY;
        if matches!(message.message, WM_KEYUP | WM_SYSKEYUP) {
            return self.kept.remove(&key);
        }
        if message.lParam & REPEAT == 0 {
            // SAFETY: this only reads the thread's keyboard state.
            let control = unsafe { GetKeyState(VK_CONTROL.into()) } < 0;
            let name = key_name(key);
            // Alt with any key, as in Alt+F4, is a command to the host's window.
            if message.message == WM_KEYDOWN && self.filter.keeps(|key| key.0 == name, control) {
                self.kept.insert(key);
            } else {
                self.kept.remove(&key);
            }
        }
        self.kept.contains(&key)
    }
}

/// A key's name in the window layer, or an empty string for one that only a text field uses.
fn key_name(key: VIRTUAL_KEY) -> String {
    let name = match key {
        VK_A..=VK_Z => return char::from(key as u8).to_ascii_lowercase().into(),
        VK_TAB => "Tab",
        VK_RETURN => "Enter",
        VK_ESCAPE => "Escape",
        VK_INSERT => "Insert",
        VK_DELETE => "Delete",
        VK_HOME => "Home",
        VK_END => "End",
        VK_PRIOR => "PageUp",
        VK_NEXT => "PageDown",
        VK_LEFT => "ArrowLeft",
        VK_UP => "ArrowUp",
        VK_RIGHT => "ArrowRight",
        VK_DOWN => "ArrowDown",
        _ => "",
    };
    name.to_owned()
}

/// Forwards one window's keys until it is dropped. It must stay on the window's thread.
pub struct KeyForwarder {
    window: isize,
}

impl KeyForwarder {
    /// Call this after baseview has set its hook, as the newest hook runs first.
    pub fn new(window: &impl HasWindowHandle, keys: EditorKeys) -> Option<Self> {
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
        let keyboard = Keyboard { filter: KeyFilter::new(keys), kept: BTreeSet::new() };
        EDITORS.with_borrow_mut(|editors| editors.insert(window, keyboard));
        Some(Self { window })
    }

    /// Notes what has the keyboard focus. Call this after each frame.
    pub fn after_frame(&mut self, ctx: &Context) {
        EDITORS.with_borrow_mut(|editors| {
            editors.entry(self.window).and_modify(|keyboard| keyboard.filter.note_focus(ctx));
        });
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
    let is_kept = |editors: &RefCell<BTreeMap<isize, Keyboard>>| {
        Some(editors.borrow_mut().get_mut(&(message.hwnd as isize))?.keeps(&message))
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
