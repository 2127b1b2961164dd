//! What the plugin can ask of the test host.

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::*;
use clack_extensions::voice_info::{HostVoiceInfo, HostVoiceInfoImpl};
use clack_host::prelude::*;

/// Grants every request, and acts on none: the tests call back and flush by themselves.
pub struct Handler;

impl SharedHandler<'_> for Handler {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl MainThreadHandler<'_> for Handler {}

impl HostParamsImplShared for Handler {
    fn request_flush(&self) {}
}

impl HostParamsImplMainThread for Handler {
    fn rescan(&self, _flags: ParamRescanFlags) {}
    fn clear(&self, _param: ClapId, _flags: ParamClearFlags) {}
}

impl HostLatencyImpl for Handler {
    fn changed(&self) {}
}

impl HostVoiceInfoImpl for Handler {
    fn changed(&self) {}
}

impl HostGuiImpl for Handler {
    fn resize_hints_changed(&self) {}
    fn request_resize(&self, _size: GuiSize) -> Result<(), HostError> {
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
    type MainThread<'a> = Self;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _shared: &Self) {
        builder.register::<HostParams>().register::<HostGui>();
        builder.register::<HostLatency>().register::<HostVoiceInfo>();
    }
}
