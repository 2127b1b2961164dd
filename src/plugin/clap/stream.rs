//! Reads a state from a CLAP host's stream.

use std::io::{self, Read};

use clap_sys::stream::clap_istream;

struct Stream<'a>(&'a clap_istream);

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read.ok_or(io::ErrorKind::Unsupported)?;
        // SAFETY: the function is the host's own, and the buffer has the length that it is told.
        let count = unsafe { read(self.0, buffer.as_mut_ptr().cast(), buffer.len() as u64) };
        usize::try_from(count).map(|count| count.min(buffer.len())).map_err(io::Error::other)
    }
}

/// The state's JSON. The framework saves it after its length, a little-endian `u64`.
///
/// # Safety
/// `stream` must be null or valid.
pub unsafe fn read_state(stream: *const clap_istream) -> Option<Vec<u8>> {
    // SAFETY: as the caller promises.
    let mut stream = Stream(unsafe { stream.as_ref() }?);
    let (mut length, mut json) = ([0; 8], Vec::new());
    stream.read_exact(&mut length).ok()?;
    stream.take(u64::from_le_bytes(length)).read_to_end(&mut json).ok()?;
    Some(json)
}
