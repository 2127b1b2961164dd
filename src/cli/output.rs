//! Where `-o` sends a command's result: a file, standard output, a pipe or a device.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Seek, SeekFrom, Write};
use std::path::Path;

use crate::patch::text::about;
use crate::storage::atomic::AtomicFile;
use crate::storage::paths;

pub enum Output {
    File(AtomicFile),
    /// Standard output, a pipe or a device. It is written in place, as the bytes come.
    Stream {
        file: File,
        written: u64,
    },
}

impl Output {
    /// `-` is standard output. A file at `path` stays as it is until [`Self::finish`].
    pub fn create(path: &Path) -> io::Result<Self> {
        if is_standard_output(path) {
            return Ok(Self::Stream { file: standard_output()?, written: 0 });
        }
        if is_stream(path) {
            let file = File::options().write(true).open(path)?;
            return Ok(Self::Stream { file, written: 0 });
        }
        let file = AtomicFile::new(path)?;
        file.check_replaceable()?;
        Ok(Self::File(file))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Stream { file, .. } if file.is_terminal())
    }

    /// Overwrites the first bytes that were written. A pipe cannot be rewound, and keeps them.
    pub fn rewrite_start(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::File(atomic) => {
                atomic.file().rewind()?;
                atomic.file().write_all(bytes)
            }
            Self::Stream { file, written } => {
                // Only a stream that is really a file can be rewound. Windows calls a pipe a file
                // too, so the length is checked as well.
                let length = file.metadata().ok().filter(fs::Metadata::is_file).map(|it| it.len());
                let end = file.stream_position().ok();
                let Some(end) = end.filter(|&end| Some(end) == length && end >= *written) else {
                    return Ok(());
                };
                file.seek(SeekFrom::Start(end - *written))?;
                file.write_all(bytes)?;
                // A file opened with `>>` appends every write, so the appended copy is cut off
                // again.
                if file.metadata()?.len() > end {
                    file.set_len(end)?;
                }
                file.seek(SeekFrom::Start(end)).map(drop)
            }
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::File(atomic) => atomic.replace(),
            Self::Stream { .. } => Ok(()),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(atomic) => atomic.file().write(bytes),
            Self::Stream { file, written } => {
                file.write(bytes).inspect(|&count| *written += count as u64)
            }
        }
    }

    /// Nothing is buffered here.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// An error message that names the output.
pub fn describe(path: &Path, cause: io::Error) -> String {
    about(if is_standard_output(path) { Path::new("standard output") } else { path }, cause)
}

/// Fails if writing to `output` would replace one of `inputs`.
pub fn protect_inputs<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), String> {
    let output = output.canonicalize().ok().filter(|_| !is_standard_output(output));
    match inputs.into_iter().find(|input| output.is_some() && input.canonicalize().ok() == output) {
        Some(input) => Err(about(input, "the output would overwrite this input")),
        None => Ok(()),
    }
}

fn is_standard_output(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn is_stream(path: &Path) -> bool {
    let text = path.to_string_lossy();
    let is_bare_device = paths::is_windows_device(&text) && !text.contains('.');
    if cfg!(windows) && (is_bare_device || text.starts_with(r"\\.\")) {
        return true;
    }
    // `/dev/stdout` may lead to an open file that has no name to replace.
    let has_name = || paths::destination(path).map_or(true, |path| path.exists());
    fs::metadata(path).is_ok_and(|existing| !existing.is_file() || !has_name())
}

/// Standard output as a `File`, which unlike [`io::Stdout`] can seek and is not line-buffered.
fn standard_output() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}
