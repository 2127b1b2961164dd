//! Checks a host's output buffers, which the framework takes on trust.

use std::slice;

/// Returns whether the first two of a bus's `count` channels are there to render into. Each channel
/// that will not be rendered is cleared. On an inactive bus, the pointers may be null.
///
/// # Safety
/// `channels` must be null or point to `count` pointers, each null or valid for `frames` samples.
pub unsafe fn prepare_stereo(channels: *const *mut f32, count: usize, frames: usize) -> bool {
    if channels.is_null() {
        return false;
    }
    // SAFETY: as the caller promises.
    let channels = unsafe { slice::from_raw_parts(channels, count) };
    let is_stereo = matches!(channels, [left, right, ..] if !left.is_null() && !right.is_null());
    let unused = &channels[if is_stereo { 2 } else { 0 }..];
    for channel in unused.iter().filter(|channel| !channel.is_null()) {
        // SAFETY: as the caller promises.
        unsafe { channel.write_bytes(0, frames) };
    }
    is_stereo
}
