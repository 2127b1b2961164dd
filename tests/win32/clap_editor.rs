//! Opens the CLAP's editor, in the order of calls that `clap/ext/gui.h` gives.

use std::sync::LazyLock;

use clack_extensions::gui::*;
use clack_host::prelude::*;

use crate::host_window::{self, HostWindow};

static BUNDLE: LazyLock<PluginEntry> = LazyLock::new(|| {
    // SAFETY: the library is this project's own.
    unsafe { PluginEntry::load(crate::plugin_path("SETPOINT_CLAP")) }.unwrap()
});

/// Resizes the host's window when asked. The handle is a number so that it is `Sync`.
struct Handler(usize);

impl SharedHandler<'_> for Handler {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostGuiImpl for Handler {
    fn resize_hints_changed(&self) {}
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        host_window::resize(self.0 as _, [size.width as i32, size.height as i32]);
        Ok(())
    }
    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
    fn closed(&self, _was_destroyed: bool) {}
}

impl HostHandlers for Handler {
    type Shared<'a> = Self;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _shared: &Self) {
        builder.register::<HostGui>();
    }
}

pub struct ClapEditor {
    instance: PluginInstance<Handler>,
    gui: PluginGui,
}

impl ClapEditor {
    pub fn open(window: &HostWindow) -> Self {
        let host = HostInfo::new("Setpoint's tests", "", "", "1").unwrap();
        let (id, handler) = (c"setpoint.synthesizer", Handler(window.0 as usize));
        let mut instance =
            PluginInstance::<Handler>::new(|_| handler, |_| (), &BUNDLE, id, &host).unwrap();
        let gui: PluginGui = instance.plugin_shared_handle().get_extension().unwrap();
        let plugin = instance.plugin_handle();
        let embedded = GuiConfiguration { api_type: GuiApiType::WIN32, is_floating: false };
        gui.create(&plugin, embedded).unwrap();
        gui.set_scale(&plugin, host_window::display_scale()).unwrap();
        let size = gui.get_size(&plugin).unwrap();
        host_window::resize(window.0, [size.width as i32, size.height as i32]);
        // SAFETY: the tests drop the editor before the window.
        unsafe { gui.set_parent(&plugin, Window::from_win32_hwnd(window.0)) }.unwrap();
        gui.show(&plugin).unwrap();
        Self { instance, gui }
    }
}

impl Drop for ClapEditor {
    fn drop(&mut self) {
        self.gui.destroy(&self.instance.plugin_handle());
    }
}
