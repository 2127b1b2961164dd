//! Printing. Text from a file or a file name goes through here, so that no escape code in it reaches
//! the terminal.

use std::fmt::Display;
use std::io::{self, Write};

pub use crate::patch::text::printable;

/// Writes one line to standard error.
pub fn warn(message: impl Display) {
    report("warning", message);
}

/// Writes one line to standard error.
pub fn error(message: impl Display) {
    report("error", message);
}

fn report(kind: &str, message: impl Display) {
    // With standard error closed there is nowhere to say so.
    let _ = writeln!(io::stderr(), "{kind}: {}", printable(&message.to_string()));
}

/// Writes lines to standard output. Line breaks are kept, so foreign text in them must already be
/// [`printable`].
pub fn print(text: &str) -> Result<(), String> {
    let lines: Vec<_> = text.split('\n').map(printable).collect();
    match io::stdout().write_all(lines.join("\n").as_bytes()) {
        // A reader such as `head` may stop early.
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("standard output: {cause}"))
        }
        _ => Ok(()),
    }
}
