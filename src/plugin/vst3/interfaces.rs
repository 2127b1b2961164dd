//! The component's interfaces that only describe it. The framework answers nearly all of them.

use nice_plug::prelude::Vst3Plugin;
use vst3::Steinberg::Vst::ChannelContext::IInfoListenerTrait;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{FUnknown, IBStream, IPluginBaseTrait, kResultOk, tresult};

use super::component::Component;
use super::forward::forward;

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
        getNoteExpressionStringByValue(
            bus: i32, channel: i16, id: u32, value: f64, text: *mut String128
        ) -> tresult;
        getNoteExpressionValueByString(
            bus: i32, channel: i16, id: u32, text: *const TChar, value: *mut f64
        ) -> tresult;
    }

    /// A host starts a note's curve from the default, so that must be the value that changes nothing.
    unsafe fn getNoteExpressionInfo(
        &self,
        bus: i32,
        channel: i16,
        index: i32,
        info: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        use NoteExpressionTypeIDs_::*;
        // SAFETY: the host's arguments go on as they came, and `info` is checked for null.
        let result = unsafe { self.inner.getNoteExpressionInfo(bus, channel, index, info) };
        if let Some(info) = unsafe { info.as_mut() }.filter(|_| result == kResultOk) {
            let is_bipolar = [kPanTypeID, kTuningTypeID].contains(&info.typeId);
            info.valueDesc.defaultValue = match info.typeId {
                _ if is_bipolar => 0.5,
                id if id == kVolumeTypeID => 0.25,
                id if id == kExpressionTypeID => 1.0,
                _ => 0.0,
            };
            if is_bipolar {
                info.flags |= NoteExpressionTypeInfo_::NoteExpressionTypeFlags_::kIsBipolar as i32;
            }
        }
        result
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
