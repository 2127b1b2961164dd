//! A stand-in for libMTS, with the functions that a client and the tests' master call. The tests
//! compile it on its own, as a dynamic library.

use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU8, AtomicU64};

/// The tables of the sixteen channels, and then the general one.
const GENERAL: usize = 16;

static CLIENTS: AtomicI32 = AtomicI32::new(0);
static HAS_MASTER: AtomicBool = AtomicBool::new(false);
static TABLES: [[AtomicU64; 128]; 17] = [const { [const { AtomicU64::new(0) }; 128] }; 17];
static FILTERED: [[AtomicBool; 128]; 17] = [const { [const { AtomicBool::new(false) }; 128] }; 17];
static OWN_TABLE: [AtomicBool; 16] = [const { AtomicBool::new(false) }; 16];
static NAME: [AtomicU8; 256] = [const { AtomicU8::new(0) }; 256];

macro_rules! export {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $output:ty)? $body:block)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name($($argument: $type),*) $(-> $output)? $body
    )*};
}

export! {
    fn MTS_RegisterClient() { CLIENTS.fetch_add(1, Relaxed); }
    fn MTS_DeregisterClient() { CLIENTS.fetch_sub(1, Relaxed); }
    fn MTS_HasMaster() -> bool { HAS_MASTER.load(Relaxed) }
    fn MTS_GetTuningTable() -> *const f64 { TABLES[GENERAL].as_ptr().cast() }
    fn MTS_GetScaleName() -> *const c_char { NAME.as_ptr().cast() }
    fn MTS_ShouldFilterNote(key: c_char, _channel: i8) -> bool {
        FILTERED[GENERAL][key as usize].load(Relaxed)
    }
    fn MTS_UseMultiChannelTuning(channel: i8) -> bool { OWN_TABLE[channel as usize].load(Relaxed) }
    fn MTS_GetMultiChannelTuningTable(channel: i8) -> *const f64 {
        TABLES[channel as usize].as_ptr().cast()
    }
    fn MTS_ShouldFilterNoteMultiChannel(key: c_char, channel: i8) -> bool {
        FILTERED[channel as usize][key as usize].load(Relaxed)
    }

    fn MTS_GetNumClients() -> i32 { CLIENTS.load(Relaxed) }
    fn MTS_RegisterMaster(_reserved: *mut c_void) { HAS_MASTER.store(true, Relaxed) }
    fn MTS_DeregisterMaster() { HAS_MASTER.store(false, Relaxed) }
    fn MTS_SetNoteTuning(hertz: f64, key: c_char) {
        TABLES[GENERAL][key as usize].store(hertz.to_bits(), Relaxed)
    }
    fn MTS_FilterNote(filtered: bool, key: c_char, _channel: i8) {
        FILTERED[GENERAL][key as usize].store(filtered, Relaxed)
    }
    fn MTS_SetMultiChannel(own: bool, channel: i8) { OWN_TABLE[channel as usize].store(own, Relaxed) }
    fn MTS_SetMultiChannelNoteTuning(hertz: f64, key: c_char, channel: i8) {
        TABLES[channel as usize][key as usize].store(hertz.to_bits(), Relaxed)
    }
    fn MTS_SetScaleName(name: *const c_char) {
        // SAFETY: the master passes a C string.
        let bytes = unsafe { CStr::from_ptr(name) }.to_bytes_with_nul();
        NAME.iter().zip(bytes).for_each(|(stored, &byte)| stored.store(byte, Relaxed));
    }
}
