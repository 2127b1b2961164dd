//! Opens the VST3's editor as most hosts do: ask for the size, make the window, then attach.
//!
//! SAFETY, for the whole file: the library is this project's own and stays loaded, and each call
//! follows `pluginterfaces/gui/iplugview.h` of the VST3 SDK.

use std::os::windows::ffi::OsStrExt;
use std::ptr::null_mut;
use std::sync::LazyLock;

use vst3::Steinberg::Vst::{IComponent, IEditController, IEditControllerTrait, ViewType};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::System::LibraryLoader::{GetProcAddress, LoadLibraryW};
use windows_sys::s;

use crate::host_window::{self, HostWindow};

static FACTORY: LazyLock<ComPtr<IPluginFactory>> = LazyLock::new(|| unsafe {
    let mut path = crate::plugin_path("SETPOINT_VST3");
    if path.is_dir() {
        path.push(r"Contents\x86_64-win\Setpoint.vst3");
    }
    let wide: Vec<u16> = path.as_os_str().encode_wide().chain([0]).collect();
    let library = LoadLibraryW(wide.as_ptr());
    assert!(!library.is_null(), "could not load {path:?}");
    // Both functions take nothing, and return a value in the same register.
    let [init, factory] =
        [s!("InitDll"), s!("GetPluginFactory")].map(|name| GetProcAddress(library, name).unwrap());
    assert_eq!(init() as u8, 1);
    ComPtr::from_raw(factory() as *mut IPluginFactory).unwrap()
});

struct PlugFrame(HWND);

impl Class for PlugFrame {
    type Interfaces = (IPlugFrame,);
}

impl IPlugFrameTrait for PlugFrame {
    unsafe fn resizeView(&self, view: *mut IPlugView, rect: *mut ViewRect) -> tresult {
        unsafe {
            host_window::resize(self.0, size_of_rect(&*rect));
            ComRef::from_raw(view).unwrap().onSize(rect)
        }
    }
}

fn size_of_rect(rect: &ViewRect) -> [i32; 2] {
    [rect.right - rect.left, rect.bottom - rect.top]
}

pub struct Vst3Editor {
    view: ComPtr<IPlugView>,
    component: ComPtr<IComponent>,
    _frame: ComPtr<IPlugFrame>,
}

impl Vst3Editor {
    pub fn open(window: &HostWindow) -> Self {
        let frame = ComWrapper::new(PlugFrame(window.0)).to_com_ptr::<IPlugFrame>().unwrap();
        unsafe {
            let (mut class, mut object) = (std::mem::zeroed::<PClassInfo>(), null_mut());
            assert_eq!(FACTORY.getClassInfo(0, &mut class), kResultOk);
            FACTORY.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            );
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            assert_eq!(component.initialize(null_mut()), kResultOk);
            let controller = component.cast::<IEditController>().unwrap();
            let view = ComPtr::from_raw(controller.createView(ViewType::kEditor)).unwrap();
            view.setFrame(frame.as_ptr());
            let scale = host_window::display_scale() as f32;
            view.cast::<IPlugViewContentScaleSupport>().unwrap().setContentScaleFactor(scale);
            let mut rect = std::mem::zeroed();
            assert_eq!(view.getSize(&mut rect), kResultOk);
            host_window::resize(window.0, size_of_rect(&rect));
            assert_eq!(view.attached(window.0, kPlatformTypeHWND), kResultOk);
            Self { view, component, _frame: frame }
        }
    }
}

impl Drop for Vst3Editor {
    fn drop(&mut self) {
        unsafe {
            self.view.removed();
            self.view.setFrame(null_mut());
            self.component.terminate();
        }
    }
}
