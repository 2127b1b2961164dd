//! The VST3 interfaces that go to the framework unchanged.

use nice_plug::prelude::Vst3Plugin;
use vst3::Steinberg::Vst::ChannelContext::IInfoListenerTrait;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{FUnknown, IBStream, IPluginBaseTrait, tresult};

use super::component::Component;

/// Writes methods of `$interface` that call the same method of `self.inner`.
macro_rules! forward {
    ($interface:ident: $($method:ident($($name:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $method(&self $(, $name: $type)*) -> $result {
            // SAFETY: the host's arguments go on as they came.
            unsafe { $interface::$method(&self.inner $(, $name)*) }
        }
    )+};
}
pub(super) use forward;

impl<P: Vst3Plugin> IPluginBaseTrait for Component<P> {
    forward! { IPluginBaseTrait:
        initialize(context: *mut FUnknown) -> tresult;
        terminate() -> tresult;
    }
}

impl<P: Vst3Plugin> IMidiMappingTrait for Component<P> {
    forward! { IMidiMappingTrait:
        getMidiControllerAssignment(bus: i32, channel: i16, number: i16, id: *mut u32) -> tresult;
    }
}

impl<P: Vst3Plugin> INoteExpressionControllerTrait for Component<P> {
    forward! { INoteExpressionControllerTrait:
        getNoteExpressionCount(bus: i32, channel: i16) -> i32;
        getNoteExpressionInfo(
            bus: i32, channel: i16, index: i32, info: *mut NoteExpressionTypeInfo
        ) -> tresult;
        getNoteExpressionStringByValue(
            bus: i32, channel: i16, id: u32, value: f64, text: *mut String128
        ) -> tresult;
        getNoteExpressionValueByString(
            bus: i32, channel: i16, id: u32, text: *const TChar, value: *mut f64
        ) -> tresult;
    }
}

impl<P: Vst3Plugin> IProcessContextRequirementsTrait for Component<P> {
    forward! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> u32;
    }
}

impl<P: Vst3Plugin> IUnitInfoTrait for Component<P> {
    forward! { IUnitInfoTrait:
        getUnitCount() -> i32;
        getUnitInfo(index: i32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> i32;
        getProgramListInfo(index: i32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: i32, index: i32, name: *mut String128) -> tresult;
        getProgramInfo(list: i32, index: i32, key: CString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: i32, index: i32) -> tresult;
        getProgramPitchName(list: i32, index: i32, key: i16, name: *mut String128) -> tresult;
        getSelectedUnit() -> i32;
        selectUnit(unit: i32) -> tresult;
        getUnitByBus(media: i32, direction: i32, bus: i32, channel: i32, unit: *mut i32) -> tresult;
        setUnitProgramData(list: i32, index: i32, data: *mut IBStream) -> tresult;
    }
}

impl<P: Vst3Plugin> IInfoListenerTrait for Component<P> {
    forward! { IInfoListenerTrait:
        setChannelContextInfos(list: *mut IAttributeList) -> tresult;
    }
}
