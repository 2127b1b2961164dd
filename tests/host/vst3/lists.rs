//! The objects that a VST3 host hands to a plugin.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::sync::Mutex;
use std::thread::{self, ThreadId};
use std::{ptr, slice};

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper, Interface};

/// A pointer that is valid for as long as `object` lives.
pub fn pointer<I: Interface>(object: &ComWrapper<impl Class>) -> *mut I {
    object.as_com_ref::<I>().unwrap().as_ptr()
}

#[derive(Default)]
pub struct Events(pub RefCell<Vec<Event>>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

// SAFETY, throughout this file: the pointers are the plugin's, and valid during its call.
impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> i32 {
        self.0.borrow().len() as i32
    }
    unsafe fn getEvent(&self, index: i32, event: *mut Event) -> tresult {
        unsafe { event.write(self.0.borrow()[index as usize]) };
        kResultOk
    }
    unsafe fn addEvent(&self, _event: *mut Event) -> tresult {
        kResultFalse
    }
}

/// One parameter's points, each a frame and a value.
pub struct Queue {
    pub id: u32,
    pub points: RefCell<Vec<(i32, f64)>>,
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> u32 {
        self.id
    }
    unsafe fn getPointCount(&self) -> i32 {
        self.points.borrow().len() as i32
    }
    unsafe fn getPoint(&self, index: i32, frame: *mut i32, value: *mut f64) -> tresult {
        unsafe { (*frame, *value) = self.points.borrow()[index as usize] };
        kResultOk
    }
    unsafe fn addPoint(&self, frame: i32, value: f64, _index: *mut i32) -> tresult {
        self.points.borrow_mut().push((frame, value));
        kResultOk
    }
}

#[derive(Default)]
pub struct Changes(pub RefCell<Vec<ComWrapper<Queue>>>);

impl Changes {
    /// The queue of a parameter, which is added if it has none.
    pub fn queue(&self, id: u32) -> ComWrapper<Queue> {
        let mut queues = self.0.borrow_mut();
        if queues.iter().all(|queue| queue.id != id) {
            queues.push(ComWrapper::new(Queue { id, points: RefCell::default() }));
        }
        queues.iter().find(|queue| queue.id == id).unwrap().clone()
    }
}

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.borrow().len() as i32
    }
    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        self.0.borrow().get(index as usize).map_or(ptr::null_mut(), pointer)
    }
    unsafe fn addParameterData(&self, id: *const u32, _index: *mut i32) -> *mut IParamValueQueue {
        pointer(&self.queue(unsafe { *id }))
    }
}

#[derive(Default)]
pub struct Stream {
    pub bytes: RefCell<Vec<u8>>,
    pub position: Cell<usize>,
}

impl Class for Stream {
    type Interfaces = (IBStream,);
}

unsafe fn report<T>(target: *mut T, value: T) -> tresult {
    if !target.is_null() {
        unsafe { target.write(value) };
    }
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, most: i32, done: *mut i32) -> tresult {
        let rest = &self.bytes.borrow()[self.position.get()..];
        let count = rest.len().min(most as usize);
        self.position.update(|position| position + count);
        unsafe { buffer.cast::<u8>().copy_from(rest.as_ptr(), count) };
        unsafe { report(done, count as i32) }
    }
    unsafe fn write(&self, buffer: *mut c_void, count: i32, done: *mut i32) -> tresult {
        let bytes: &[u8] = unsafe { slice::from_raw_parts(buffer.cast(), count as usize) };
        self.bytes.borrow_mut().extend(bytes);
        unsafe { report(done, count) }
    }
    unsafe fn seek(&self, offset: i64, from: i32, position: *mut i64) -> tresult {
        let origin = [0, self.position.get(), self.bytes.borrow().len()][from as usize];
        self.position.set((origin as i64 + offset) as usize);
        unsafe { self.tell(position) }
    }
    unsafe fn tell(&self, position: *mut i64) -> tresult {
        unsafe { report(position, self.position.get() as i64) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Begin(u32),
    Edit(u32, f64),
    End(u32),
    Restart(i32),
    Dirty,
}

/// Records each call and its thread.
#[derive(Default)]
pub struct Handler(Mutex<Vec<(Call, ThreadId)>>);

impl Handler {
    fn record(&self, call: Call) -> tresult {
        self.0.lock().unwrap().push((call, thread::current().id()));
        kResultOk
    }

    /// The calls since the last time, all of which must have come on this thread.
    pub fn take(&self) -> Vec<Call> {
        let calls = std::mem::take(&mut *self.0.lock().unwrap());
        assert!(calls.iter().all(|call| call.1 == thread::current().id()), "{calls:?}");
        calls.into_iter().map(|call| call.0).collect()
    }
}

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2);
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, id: u32) -> tresult {
        self.record(Call::Begin(id))
    }
    unsafe fn performEdit(&self, id: u32, value: f64) -> tresult {
        self.record(Call::Edit(id, value))
    }
    unsafe fn endEdit(&self, id: u32) -> tresult {
        self.record(Call::End(id))
    }
    unsafe fn restartComponent(&self, flags: i32) -> tresult {
        self.record(Call::Restart(flags))
    }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, is_dirty: TBool) -> tresult {
        if is_dirty != 0 { self.record(Call::Dirty) } else { kResultOk }
    }
    unsafe fn requestOpenEditor(&self, _name: FIDString) -> tresult {
        kResultFalse
    }
    unsafe fn startGroupEdit(&self) -> tresult {
        kResultFalse
    }
    unsafe fn finishGroupEdit(&self) -> tresult {
        kResultFalse
    }
}
