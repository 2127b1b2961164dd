//! Makes the host's window fit the editor on a scaled display.
//!
//! A VST3 host asks for the size before the editor's window exists, and nice-plug 0.4 refuses the
//! host's scale until it does. baseview asks for the scaled size while the window opens, but
//! nice-plug drops requests made that early. So the first size uses the system's scale, and the
//! host is told the real size from its message loop, once the window is open.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::error::Error;
use std::ptr::null_mut;
use std::rc::Rc;

use egui::{Vec2, vec2};
use nice_plug::editor::dpi::Size;
use nice_plug::editor::{HostCallbacks, HostMethods, ParentWindowHandle};
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::Graphics::Gdi::{
    GetMonitorInfoW, MONITOR_DEFAULTTOPRIMARY, MONITORINFO, MonitorFromWindow,
};
use windows_sys::Win32::UI::HiDpi::{GetDpiForSystem, GetDpiForWindow};
use windows_sys::Win32::UI::WindowsAndMessaging::*;

const POLL_MILLISECONDS: u32 = 15;

/// The main display's scale. It is 1 in a host that leaves scaling to Windows.
pub fn system_scale() -> f32 {
    // SAFETY: this only reads a setting.
    unsafe { GetDpiForSystem() as f32 / USER_DEFAULT_SCREEN_DPI as f32 }
}

/// The scale of the host's window. In a host with per-monitor DPI awareness version 1, baseview
/// would size the window by this scale but draw as if it were 1.
pub fn parent_scale(parent: Option<&ParentWindowHandle>) -> Option<f64> {
    let ParentWindowHandle::Win32Hwnd(window) = parent? else { return None };
    // SAFETY: a handle that is not a window's gives 0.
    let dpi = unsafe { GetDpiForWindow(window.get() as HWND) };
    (dpi > 0).then(|| f64::from(dpi) / f64::from(USER_DEFAULT_SCREEN_DPI))
}

/// The size of a window's display without the taskbar, in physical pixels. Without a window, it is
/// the display of the one that the user is working in.
pub fn work_area(window: Option<isize>) -> Option<Vec2> {
    let mut info = MONITORINFO { cbSize: size_of::<MONITORINFO>() as u32, ..Default::default() };
    // SAFETY: a handle that is not a window's gives the main display, and `info` states its size.
    let is_found = unsafe {
        let window = window.map_or(GetForegroundWindow(), |window| window as HWND);
        GetMonitorInfoW(MonitorFromWindow(window, MONITOR_DEFAULTTOPRIMARY), &raw mut info) != 0
    };
    let area = info.rcWork;
    is_found.then(|| vec2((area.right - area.left) as f32, (area.bottom - area.top) as f32))
}

thread_local! {
    /// What each running timer calls. A timer procedure takes no pointer of ours.
    static TIMERS: RefCell<BTreeMap<usize, Rc<dyn Fn(usize)>>> = RefCell::default();
}

/// Polls `open_size` until it gives the editor's size and scale, and then asks the host for that
/// size. This happens between frames, as the host may answer by resizing the editor.
pub fn report_size_when_open(
    host: HostMethods,
    open_size: impl Fn() -> Option<(Size, f64)> + 'static,
) -> HostMethods {
    let callbacks = Rc::new(RefCell::new(host.callbacks));
    // SAFETY: the timer is this thread's, and ends at the latest when the window is dropped.
    let timer = unsafe { SetTimer(null_mut(), 0, POLL_MILLISECONDS, Some(on_timer)) };
    let for_timer = callbacks.clone();
    let poll = move |timer| {
        if let (Some((size, scale)), Ok(mut host)) = (open_size(), for_timer.try_borrow_mut()) {
            stop(timer);
            host.request_resize(size, scale).ok();
        }
    };
    TIMERS.with_borrow_mut(|timers| timers.insert(timer, Rc::new(poll)));
    HostMethods { callbacks: Box::new(SharedCallbacks { callbacks, timer }), ..host }
}

extern "system" fn on_timer(_: HWND, _: u32, timer: usize, _: u32) {
    if let Some(poll) = TIMERS.with_borrow(|timers| timers.get(&timer).cloned()) {
        poll(timer);
    }
}

fn stop(timer: usize) {
    // A host may close its windows as the thread ends, when the list is gone already.
    if let Ok(Some(_)) = TIMERS.try_with(|timers| timers.borrow_mut().remove(&timer)) {
        // SAFETY: the timer is ours, as it was still listed.
        unsafe { KillTimer(null_mut(), timer) };
    }
}

/// The host's callbacks, shared by the window and the timer. A call from the window during the
/// timer's resize request is dropped, since the host itself caused it.
struct SharedCallbacks {
    callbacks: Rc<RefCell<Box<dyn HostCallbacks>>>,
    timer: usize,
}

impl HostCallbacks for SharedCallbacks {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        self.callbacks.try_borrow_mut().map_or(Ok(()), |mut host| host.request_resize(size, scale))
    }

    fn destroyed(&mut self) {
        if let Ok(mut host) = self.callbacks.try_borrow_mut() {
            host.destroyed();
        }
    }
}

impl Drop for SharedCallbacks {
    fn drop(&mut self) {
        stop(self.timer);
    }
}
