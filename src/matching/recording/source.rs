//! Random access to the bytes of a file or a pipe.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use symphonia::core::io::{MediaSource, MediaSourceStream};

/// A pipe is read no further than this, so that an endless one cannot fill the disk.
const MAX_PIPED_BYTES: u64 = 1 << 29;

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub struct Source {
    /// The file itself, or a temporary copy of what the pipe has given so far.
    file: File,
    length: u64,
    pipe: Option<Box<dyn Read + Send + Sync>>,
}

impl Source {
    /// `-` is standard input.
    pub fn open(path: &Path) -> io::Result<Self> {
        if is_standard_input(path) {
            if io::stdin().is_terminal() {
                return Err(io::Error::other("it is a terminal; pipe an audio file into it"));
            }
            return Self::piped(io::stdin());
        }
        let metadata = path.metadata()?;
        if metadata.is_dir() {
            return Err(io::Error::other("it is a folder, not an audio file"));
        }
        let file = File::open(path)?;
        match metadata.is_file() {
            true => Ok(Self { file, length: metadata.len(), pipe: None }),
            false => Self::piped(file),
        }
    }

    fn piped(pipe: impl Read + Send + Sync + 'static) -> io::Result<Self> {
        let file = tempfile::tempfile().map_err(|cause| {
            io::Error::other(format!("no temporary file can be made to hold it: {cause}"))
        })?;
        Ok(Self { file, length: 0, pipe: Some(Box::new(pipe.take(MAX_PIPED_BYTES))) })
    }

    pub fn is_piped(&self) -> bool {
        self.pipe.is_some()
    }

    /// The length in bytes. This waits for a pipe to end.
    pub fn length(&mut self) -> io::Result<u64> {
        self.length_up_to(u64::MAX)
    }

    /// The length or `limit`, whichever is less. A pipe is read only that far.
    pub fn length_up_to(&mut self, limit: u64) -> io::Result<u64> {
        if let Some(pipe) = self.pipe.as_mut().filter(|_| limit > self.length) {
            self.file.seek(SeekFrom::Start(self.length))?;
            self.length += io::copy(&mut pipe.take(limit - self.length), &mut self.file)?;
        }
        Ok(self.length.min(limit))
    }

    /// Reads `count` bytes from offset `at`, or as many of them as there are.
    pub fn read(&mut self, at: u64, count: u64) -> io::Result<Vec<u8>> {
        let end = self.length_up_to(at.saturating_add(count))?;
        let mut bytes = vec![0; end.saturating_sub(at) as usize];
        self.file.seek(SeekFrom::Start(at.min(end)))?;
        self.file.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// A range of the bytes, as a whole file for Symphonia to read.
    pub fn into_stream(self, range: Range<u64>, is_seekable: bool) -> MediaSourceStream<'static> {
        let excerpt = Excerpt { source: self, range, position: 0, is_seekable };
        MediaSourceStream::new(Box::new(excerpt), Default::default())
    }
}

struct Excerpt {
    source: Source,
    range: Range<u64>,
    /// Counted from the start of `range`.
    position: u64,
    is_seekable: bool,
}

impl Excerpt {
    fn length(&self) -> u64 {
        self.range.end.saturating_sub(self.range.start)
    }
}

impl Read for Excerpt {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.length().saturating_sub(self.position).min(buffer.len() as u64);
        let bytes = self.source.read(self.range.start.saturating_add(self.position), count)?;
        buffer[..bytes.len()].copy_from_slice(&bytes);
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }
}

impl Seek for Excerpt {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.length().checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl MediaSource for Excerpt {
    fn is_seekable(&self) -> bool {
        self.is_seekable
    }

    fn byte_len(&self) -> Option<u64> {
        self.is_seekable.then(|| self.length())
    }
}
