//! Offers no editor where opening one would crash the host, which then shows its own controls.

/// `SETPOINT_NO_EDITOR` has the same effect anywhere, for a graphics driver that cannot draw it.
pub fn editor_can_open() -> bool {
    std::env::var_os("SETPOINT_NO_EDITOR").is_none() && window_layer_can_run()
}

/// baseview 0.4 calls this method as it opens a view, and macOS has it from version 14. Asking for
/// the method is surer than asking for the version, which macOS misreports to old programs.
#[cfg(target_os = "macos")]
fn window_layer_can_run() -> bool {
    objc2::runtime::AnyClass::get(c"NSView")
        .is_some_and(|view| view.responds_to(objc2::sel!(displayLinkWithTarget:selector:)))
}

#[cfg(not(target_os = "macos"))]
fn window_layer_can_run() -> bool {
    true
}
