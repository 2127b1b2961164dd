//! The zoom that a new instance opens at. It is kept in a JSON object beside the user's presets.

use std::path::Path;
use std::{fs, io};

use serde_json::{Map, Value};

use crate::storage::atomic::AtomicFile;
use crate::storage::read::read_bytes;

const FILE: &str = "settings.json";
/// In percent.
const ZOOM: &str = "zoom";
const MAX_MEBIBYTES: u64 = 1;

fn read(path: &Path) -> Option<Map<String, Value>> {
    // Opening a named pipe would wait for ever.
    let bytes = path.is_file().then(|| read_bytes(path, MAX_MEBIBYTES).ok())??;
    serde_json::from_slice(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes)).ok()
}

/// The stored zoom as a factor, if there is one that makes sense.
pub fn zoom(folder: &Path) -> Option<f32> {
    let percent = read(&folder.join(FILE))?.get(ZOOM)?.as_f64()?;
    (10.0..=1000.0).contains(&percent).then_some(percent as f32 / 100.0)
}

/// Stores the zoom. A newer version's other settings stay, and an unreadable file is set aside.
pub fn store_zoom(folder: &Path, zoom: f32) -> io::Result<()> {
    let path = folder.join(FILE);
    let settings = read(&path);
    if settings.is_none() && path.exists() {
        fs::rename(&path, path.with_extension("unreadable.json"))?;
    }
    let mut settings = settings.unwrap_or_default();
    settings.insert(ZOOM.into(), ((100.0 * zoom).round() as u32).into());
    fs::create_dir_all(folder)?;
    AtomicFile::with_text(&path, &format!("{:#}\n", Value::Object(settings)))?.replace()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_zoom_is_stored_and_a_newer_versions_settings_stay() {
        let home = tempfile::tempdir().unwrap();
        let folder = home.path().join("Presets");
        assert_eq!(zoom(&folder), None);
        store_zoom(&folder, 1.25).unwrap();
        assert_eq!(zoom(&folder), Some(1.25));

        fs::write(folder.join(FILE), "\u{feff}{\"zoom\": 150,\r\n\"theme\": [\"light\"]}").unwrap();
        assert_eq!(zoom(&folder), Some(1.5));
        store_zoom(&folder, 0.75).unwrap();
        let expected = serde_json::json!({"zoom": 75, "theme": ["light"]});
        assert_eq!(read(&folder.join(FILE)).map(Value::Object), Some(expected));
    }

    #[test]
    fn a_damaged_file_gives_no_zoom_and_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        for text in [r#"{"zoom": "big"}"#, r#"{"zoom": -5}"#, r#"{"zoom": 1e300}"#, "", "{\"zo"] {
            fs::write(folder.join(FILE), text).unwrap();
            assert_eq!(zoom(folder), None, "{text}");
            store_zoom(folder, 2.0).unwrap();
            assert_eq!(zoom(folder), Some(2.0));
        }
        assert_eq!(fs::read(folder.join("settings.unreadable.json")).unwrap(), b"{\"zo");
    }
}
