//! The licence notices of everything that is built into the plugins and the program.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use cargo_metadata::{CargoOpt, DependencyKind, Metadata, MetadataCommand, Package};

const SEPARATOR: &str =
    "-------------------------------------------------------------------------------";

/// The notices for a build for the target triple `target`.
pub fn third_party_notices(target: &str) -> Result<String> {
    let metadata = MetadataCommand::new()
        .features(CargoOpt::AllFeatures)
        .other_options(["--filter-platform".to_owned(), target.to_owned()])
        .exec()?;
    let mut page = "Setpoint is built with these crates. Their notices follow the list. Where a \
                    crate comes\nwith none, the standard text of its licence applies. `cargo info \
                    NAME@VERSION` fetches\na crate's source.\n\n"
        .to_owned();
    // Many crates have the same licence text, so each text is printed once, under all their names.
    let mut crates_by_text: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for text in licence_texts(Path::new("assets"))? {
        crates_by_text.entry(text).or_default().push("Embedded assets".to_owned());
    }
    for package in linked_packages(&metadata)? {
        let name = format!("{} {}", package.name, package.version);
        let licence = package.license.as_deref().unwrap_or("see its notice");
        writeln!(page, "{name} ({licence}) {}", package.authors.join(", "))?;
        // The Mozilla Public License asks that recipients be told where the source is.
        if licence.contains("MPL") {
            let source = package.repository.as_deref().context("an MPL crate names no source")?;
            writeln!(
                page,
                "    Used unchanged. Its source is available under the MPL at {source}"
            )?;
        }
        let folder = package.manifest_path.parent().context("a crate has no folder")?;
        for text in licence_texts(folder.as_std_path())? {
            crates_by_text.entry(text).or_default().push(name.clone());
        }
    }
    for (text, names) in crates_by_text {
        write!(page, "\n{SEPARATOR}\n{}\n{SEPARATOR}\n\n{text}\n", names.join("\n"))?;
    }
    Ok(page)
}

/// The root package's dependencies, without those for tests and build scripts.
fn linked_packages(metadata: &Metadata) -> Result<Vec<&Package>> {
    let resolve = metadata.resolve.as_ref().context("cargo resolved no dependencies")?;
    let mut pending: Vec<_> = resolve.root.iter().collect();
    let mut found = BTreeSet::new();
    while let Some(id) = pending.pop() {
        for dependency in &resolve[id].deps {
            let normal = dependency.dep_kinds.iter().any(|it| it.kind == DependencyKind::Normal);
            if normal && found.insert(&dependency.pkg) {
                pending.push(&dependency.pkg);
            }
        }
    }
    Ok(found.into_iter().map(|id| &metadata[id]).collect())
}

/// The text of every licence file under `folder`. Fonts keep theirs in text files beside them.
fn licence_texts(folder: &Path) -> Result<BTreeSet<String>> {
    let mut texts = BTreeSet::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_licence = ["license", "licence", "copying", "copyright", "notice", "ofl"]
            .iter()
            .any(|word| name.contains(word) && !name.ends_with(".rs"));
        let holds_notices = folder.ends_with("fonts") || folder.ends_with("LICENSES");
        if path.is_dir() {
            texts.extend(licence_texts(&path)?);
        } else if is_licence || (holds_notices && name.ends_with(".txt")) {
            let text = String::from_utf8_lossy(&fs::read(&path)?).replace("\r\n", "\n");
            texts.insert(text.trim_matches('\n').to_owned());
        }
    }
    Ok(texts)
}
