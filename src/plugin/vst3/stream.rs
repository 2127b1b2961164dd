//! Reads a state from a VST3 host's stream.

use vst3::ComRef;
use vst3::Steinberg::{IBStream, IBStreamTrait};

/// The state's JSON: all from the stream's position on, since a host's own header may precede it.
///
/// # Safety
/// `stream` must be null or valid.
pub unsafe fn read_state(stream: *mut IBStream) -> Option<Vec<u8>> {
    // SAFETY: as the caller promises.
    let stream = unsafe { ComRef::from_raw(stream) }?;
    let (mut json, mut chunk) = (Vec::new(), [0; 4096]);
    loop {
        let mut count = 0;
        // Hosts differ in what they return for a short read, so only the count is looked at.
        // SAFETY: the buffer has the length that the host is told.
        unsafe { stream.read(chunk.as_mut_ptr().cast(), chunk.len() as i32, &mut count) };
        match chunk.get(..count as usize) {
            None | Some([]) => return Some(json),
            Some(bytes) => json.extend(bytes),
        }
    }
}
