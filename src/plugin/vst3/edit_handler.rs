//! The host's `IComponentHandler`, which is only ever called on its main thread.

use vst3::ComPtr;
use vst3::Steinberg::Vst::*;

use crate::patch::Param;
use crate::plugin::edits::Edit;
use crate::plugin::main_thread::HostCalls;
use crate::plugin::param_ids::host_id;

pub struct EditHandler(pub ComPtr<IComponentHandler>);

// SAFETY, for each call: the handler is kept alive by its counted reference.
impl EditHandler {
    pub fn latency_changed(&self) {
        unsafe { self.0.restartComponent(RestartFlags_::kLatencyChanged) };
    }
}

impl HostCalls for EditHandler {
    fn edit(&self, param: Param, edit: Edit) {
        let id = host_id(param);
        match edit {
            Edit::Begin => unsafe { self.0.beginEdit(id) },
            Edit::Set(position) => unsafe { self.0.performEdit(id, position.into()) },
            Edit::End => unsafe { self.0.endEdit(id) },
        };
    }

    fn mark_dirty(&self) {
        if let Some(handler) = self.0.cast::<IComponentHandler2>() {
            unsafe { handler.setDirty(1) };
        }
    }
}
