//! Copying and removing bundles, which are a file on some systems and a folder on others.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result};

pub fn copy(from: &Path, to: &Path) -> Result<()> {
    let failed = || format!("could not copy {} to {}", from.display(), to.display());
    if from.is_dir() {
        fs::create_dir_all(to).with_context(failed)?;
        for entry in fs::read_dir(from).with_context(failed)? {
            let name = entry.with_context(failed)?.file_name();
            copy(&from.join(&name), &to.join(&name))?;
        }
    } else {
        fs::copy(from, to).with_context(failed)?;
    }
    Ok(())
}

/// Removes a file, a folder or a link (not its target). Returns false if `path` did not exist.
pub fn remove(path: &Path) -> Result<bool> {
    let removed = match fs::symlink_metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(false),
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        _ => fs::remove_file(path),
    };
    removed.with_context(|| format!("could not remove {}; is a DAW using it?", path.display()))?;
    Ok(true)
}

/// Replaces `to` with a copy of `from`, removing `to` only once the copy is complete. Overwriting
/// it in place would crash a DAW that has it loaded.
pub fn replace(from: &Path, to: &Path) -> Result<()> {
    if let Some(folder) = to.parent() {
        fs::create_dir_all(folder)
            .with_context(|| format!("could not create {}", folder.display()))?;
    }
    let partial = to.with_added_extension("partial");
    remove(&partial)?;
    let replaced = copy(from, &partial).and_then(|()| remove(to)).and_then(|_| {
        fs::rename(&partial, to).with_context(|| format!("could not create {}", to.display()))
    });
    remove(&partial).and(replaced)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replace_removes_the_old_bundle_only_on_success() -> Result<()> {
        let root = tempfile::tempdir()?;
        let (new, installed) = (root.path().join("new"), root.path().join("a b/Synth.vst3"));
        fs::create_dir_all(new.join("Contents"))?;
        fs::write(new.join("Contents/library"), "new")?;
        fs::create_dir_all(&installed)?;
        fs::write(installed.join("stale"), "old")?;

        assert!(replace(&root.path().join("missing"), &installed).is_err());
        assert!(installed.join("stale").exists());

        replace(&new, &installed)?;
        assert_eq!(fs::read_to_string(installed.join("Contents/library"))?, "new");
        assert!(!installed.join("stale").exists());
        assert_eq!(fs::read_dir(root.path().join("a b"))?.count(), 1);

        assert!(remove(&installed)?);
        assert!(!remove(&installed)?);
        Ok(())
    }
}
