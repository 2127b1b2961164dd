//! Reads Standard MIDI Files, damaged ones too, with a warning for each repair.
//!
//! The `midly` crate is not used because it forgets running status after a meta or system event,
//! which real files rely on, and cannot say where a damaged file goes wrong.

mod chunks;
mod note_offs;
mod reader;
mod repair;
mod timeline;
mod track;

use std::path::Path;

use super::score::Score;
use crate::patch::text::about;
use crate::storage::read::read_bytes;
use repair::Repair;
use timeline::Timeline;

/// The largest file that is read. A long orchestral piece is under 1 MiB.
const MAX_MEBIBYTES: u64 = 16;

/// The score, and a warning for each repair. A damaged file is refused only if no note is left.
pub(super) fn load(path: &Path) -> Result<(Score, Vec<String>), String> {
    let bytes = read_bytes(path, MAX_MEBIBYTES)?;
    let (score, repairs) = read(&bytes).map_err(|cause| about(path, cause))?;
    if score.last_note_time().is_none() {
        refuse_damage(&repairs).map_err(|cause| about(path, cause))?;
    }
    let warning = |Repair { fault, remedy, .. }| about(path, format!("{fault}; {remedy}"));
    Ok((score, repairs.into_iter().map(warning).collect()))
}

/// Reads a file for a caller that shows no warnings, so any damage is an error, which names the byte
/// and the cause.
pub fn parse(bytes: &[u8]) -> Result<Score, String> {
    let (score, repairs) = read(bytes)?;
    refuse_damage(&repairs).map(|()| score)
}

fn refuse_damage(repairs: &[Repair]) -> Result<(), String> {
    repairs.iter().find(|repair| repair.is_damage).map_or(Ok(()), |first| Err(first.fault.clone()))
}

/// Parses a file and lists its repairs. Fails only if the header cannot be read.
fn read(bytes: &[u8]) -> Result<(Score, Vec<Repair>), String> {
    let mut repairs = Vec::new();
    let header = chunks::header(bytes)?;
    let tracks = chunks::tracks(bytes, &header, &mut repairs);
    let mut timeline = Timeline::new(header.division);
    // In format 2 each track is a piece of its own, and they play in turn.
    for piece in tracks.chunks(if header.format == 2 { 1 } else { usize::MAX }) {
        timeline.append(piece);
    }
    let score = timeline.finish(&mut repairs);
    Ok((score, repairs))
}
