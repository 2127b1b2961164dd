//! Loads the library of MTS-ESP, by which one master plugin tunes every instrument in a session.
//!
//! Masters and clients meet in ODDSound's libMTS, which the master's installer puts on the system.
//! Its queries only read shared memory, so the audio thread may make them. Loading it is I/O.

use std::env;
use std::ffi::{OsStr, c_char};
use std::path::PathBuf;
use std::sync::Arc;

use libloading::Library;

use crate::engine::MtsClient;
use crate::patch::KeyTable;

/// Names the library's file, in place of the usual places. Empty, it means that there is none.
const LIBRARY_VARIABLE: &str = "SETPOINT_MTS_LIBRARY";
const KEYS: u8 = 128;
/// Bytes of a scale's name that are read. The library has room for more.
const MAX_NAME: usize = 255;

/// A key and a channel from 0 to 15, or -1 for an unknown channel.
type FilterQuery = extern "C" fn(c_char, i8) -> bool;

/// Registered with the library until it is dropped.
pub(super) struct MtsLibrary {
    deregister: extern "C" fn(),
    has_master: extern "C" fn() -> bool,
    table: extern "C" fn() -> *const f64,
    filter: Option<FilterQuery>,
    scale_name: Option<extern "C" fn() -> *const c_char>,
    multi_channel: Option<MultiChannel>,
    /// Keeps the functions above loaded.
    _library: Library,
}

/// The queries for a master that gives channels their own tables.
struct MultiChannel {
    is_used: extern "C" fn(i8) -> bool,
    table: extern "C" fn(i8) -> *const f64,
    filter: FilterQuery,
}

/// Where the library is installed on this system.
fn library_paths() -> Vec<PathBuf> {
    if let Some(path) = env::var_os(LIBRARY_VARIABLE) {
        Vec::from_iter((!path.is_empty()).then(|| path.into()))
    } else if cfg!(windows) {
        let common = env::var_os("CommonProgramFiles").map(PathBuf::from);
        Vec::from_iter(common.map(|folder| folder.join("MTS-ESP").join("LIBMTS.dll")))
    } else if cfg!(target_os = "macos") {
        vec!["/Library/Application Support/MTS-ESP/libMTS.dylib".into()]
    } else {
        // The bare name finds a distribution's package.
        vec!["/usr/local/lib/libMTS.so".into(), "libMTS.so".into()]
    }
}

impl MtsLibrary {
    /// `None` where the library is not installed.
    pub fn connect() -> Option<Self> {
        library_paths().iter().find_map(|path| Self::load(path.as_os_str()))
    }

    fn load(path: &OsStr) -> Option<Self> {
        // SAFETY: the file is libMTS, whose initialiser only maps its shared memory.
        let library = unsafe { Library::new(path) }.ok()?;
        macro_rules! function {
            ($name:literal) => {
                // SAFETY: each field has the type that ODDSound's libMTSClient.cpp gives the
                // function, and the library stays loaded for as long as the fields exist.
                unsafe { library.get($name) }.ok().map(|symbol| *symbol)
            };
        }
        let multi_channel = || {
            Some(MultiChannel {
                is_used: function!(b"MTS_UseMultiChannelTuning")?,
                table: function!(b"MTS_GetMultiChannelTuningTable")?,
                filter: function!(b"MTS_ShouldFilterNoteMultiChannel")?,
            })
        };
        let register: extern "C" fn() = function!(b"MTS_RegisterClient")?;
        let client = Self {
            deregister: function!(b"MTS_DeregisterClient")?,
            has_master: function!(b"MTS_HasMaster")?,
            table: function!(b"MTS_GetTuningTable")?,
            filter: function!(b"MTS_ShouldFilterNote"),
            scale_name: function!(b"MTS_GetScaleName"),
            multi_channel: multi_channel(),
            _library: library,
        };
        register();
        Some(client)
    }

    /// The queries for an engine.
    pub fn client(self: &Arc<Self>) -> MtsClient {
        let (master, tables, filter) = (self.clone(), self.clone(), self.clone());
        MtsClient {
            has_master: Box::new(move || master.has_master()),
            frequency: Box::new(move |key, channel| tables.frequency(key, channel)),
            is_filtered: Box::new(move |key, channel| filter.is_filtered(key, channel)),
        }
    }

    fn has_master(&self) -> bool {
        (self.has_master)()
    }

    fn frequency(&self, key: u8, channel: Option<u8>) -> Option<f32> {
        let own = self.own_table(channel).map(|(multi, channel)| (multi.table)(channel));
        let table = own.filter(|table| !table.is_null()).unwrap_or_else(|| (self.table)());
        // SAFETY: a table has 128 entries and lives as long as the library. The master may write
        // to it at any time, even from another process, hence the volatile read.
        (key < KEYS && !table.is_null())
            .then(|| unsafe { table.add(key.into()).read_volatile() } as f32)
    }

    fn is_filtered(&self, key: u8, channel: Option<u8>) -> bool {
        let filter = self.own_table(channel).map(|(multi, _)| multi.filter).or(self.filter);
        let channel = channel.map_or(-1, |channel| channel as i8);
        key < KEYS && filter.is_some_and(|filter| filter(key as c_char, channel))
    }

    /// The master's scale, if there is a master: its name, and its keys on the first channel.
    pub fn scale(&self) -> Option<(String, KeyTable)> {
        let hertz = |key: u8| {
            let hertz = self.frequency(key, Some(0)).filter(|hertz| hertz.is_normal());
            hertz.filter(|&hertz| hertz > 0.0 && !self.is_filtered(key, Some(0)))
        };
        let keys = || KeyTable(std::array::from_fn(|key| hertz(key as u8)));
        self.has_master().then(|| (self.name(), keys()))
    }

    fn name(&self) -> String {
        let Some(text) = self.scale_name.map(|name| name()).filter(|text| !text.is_null()) else {
            return String::new();
        };
        // SAFETY: the text ends in a zero, and no byte after that is read.
        let bytes =
            (0..MAX_NAME).map(|index| unsafe { text.cast::<u8>().add(index).read_volatile() });
        let bytes: Vec<u8> = bytes.take_while(|&byte| byte != 0).collect();
        String::from_utf8_lossy(&bytes).replace(char::is_control, " ").trim().to_owned()
    }

    /// The multi-channel queries and their channel, if the master has a table for `channel`.
    fn own_table(&self, channel: Option<u8>) -> Option<(&MultiChannel, i8)> {
        let (multi, channel) = (self.multi_channel.as_ref()?, channel? as i8);
        (multi.is_used)(channel).then_some((multi, channel))
    }
}

impl Drop for MtsLibrary {
    fn drop(&mut self) {
        (self.deregister)();
    }
}

#[cfg(test)]
#[path = "../../tests/common/mts/mod.rs"]
mod test_master;

#[cfg(test)]
mod tests {
    use super::test_master::{Master, build_stand_in};
    use super::*;

    #[test]
    fn the_scale_is_there_with_its_name_and_keys_only_while_the_master_is() {
        let folder = tempfile::tempdir().unwrap();
        let path = build_stand_in(folder.path());
        let (master, client) = (Master::load(&path), MtsLibrary::load(path.as_os_str()).unwrap());
        assert_eq!(client.scale(), None);
        master.register();
        master.name_scale(c"Bohlen\nPierce \xff");
        (60..63).for_each(|key| master.tune(key, 300.0));
        master.tune(61, f64::INFINITY);
        master.filter(62);
        let (name, keys) = client.scale().unwrap();
        assert_eq!(name, "Bohlen Pierce \u{fffd}");
        assert_eq!(keys.0[60..63], [Some(300.0), None, None]);
        master.deregister();
        assert_eq!(client.scale(), None);
    }

    #[test]
    fn a_missing_or_damaged_library_is_no_library() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(libloading::library_filename("MTS"));
        assert!(MtsLibrary::load(path.as_os_str()).is_none());
        std::fs::write(&path, "not a library").unwrap();
        assert!(MtsLibrary::load(path.as_os_str()).is_none());
    }
}
