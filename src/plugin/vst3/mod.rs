//! The VST3 factory, and the event layer over the interfaces of nice-plug's VST3 wrapper.

// The SDK's enums are signed on Windows and unsigned elsewhere, so a cast is needed on some only.
#![allow(clippy::unnecessary_cast)]

mod automation_guard;
mod component;
mod edit_handler;
mod events;
mod forward;
mod frame;
mod interfaces;
mod ramp;
mod rpn_order;
mod stream;
mod view;

use std::ffi::c_void;
use std::marker::PhantomData;
use std::ptr;

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

use component::Component;

/// A new factory whose only class is `P`. It takes the place of `nice_export_vst3!`'s.
pub fn factory<P: Vst3Plugin>() -> *mut c_void {
    let factory = ComWrapper::new(Factory::<P>(PluginInfo::for_plugin::<P>(), PhantomData));
    factory.to_com_ptr::<IPluginFactory>().map_or(ptr::null_mut(), |owned| owned.into_raw().cast())
}

struct Factory<P>(PluginInfo, PhantomData<fn() -> P>);

impl<P: Vst3Plugin> Class for Factory<P> {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Fills in a host's struct for class `index`, of which only 0 exists.
unsafe fn answer<T>(index: i32, target: *mut T, info: T) -> tresult {
    if index != 0 || target.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: the host has room for a `T` there.
    unsafe { target.write(info) };
    kResultOk
}

// SAFETY, for all three: the pointers are the host's, and are checked for null.
impl<P: Vst3Plugin> IPluginFactoryTrait for Factory<P> {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        unsafe { answer(0, info, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, info: *mut PClassInfo) -> tresult {
        unsafe { answer(index, info, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        let ours = unsafe { class.cast::<[u8; 16]>().as_ref() } == Some(self.0.cid);
        if !ours || interface.is_null() || object.is_null() {
            return kInvalidArgument;
        }
        let component = Component::<P>::new().map(ComWrapper::new);
        let Some(unknown) = component.and_then(|component| component.to_com_ptr::<FUnknown>())
        else {
            return kInternalError;
        };
        let unknown = unknown.as_ptr();
        unsafe { ((*(*unknown).vtbl).queryInterface)(unknown, interface.cast(), object) }
    }
}

impl<P: Vst3Plugin> IPluginFactory2Trait for Factory<P> {
    unsafe fn getClassInfo2(&self, index: i32, info: *mut PClassInfo2) -> tresult {
        unsafe { answer(index, info, self.0.create_class_info_2()) }
    }
}

impl<P: Vst3Plugin> IPluginFactory3Trait for Factory<P> {
    unsafe fn getClassInfoUnicode(&self, index: i32, info: *mut PClassInfoW) -> tresult {
        unsafe { answer(index, info, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _context: *mut FUnknown) -> tresult {
        kResultOk
    }
}
