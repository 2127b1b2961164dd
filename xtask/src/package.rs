//! `package`: one archive with the plugins, the program, the manual and the licences.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Result, ensure};

use crate::project::{self, CLAP, MAC_TARGETS, PACKAGE, Project, VST3};
use crate::{files, licences};

const BUILD_OPTIONS: &[&str] = &["--release", "--locked", "--features", "standalone"];
const DOCUMENTS: [&str; 4] = ["README.md", "docs", "LICENSE-MIT", "LICENSE-APACHE"];

pub fn package(project: &Project, universal: bool) -> Result<()> {
    ensure!(!universal || OS == "macos", "--universal needs macOS");
    let arch = if universal { "universal" } else { ARCH };
    let name = format!("{PACKAGE}-{}-{OS}-{arch}", project.version);
    let output = project.target_dir.join("package");
    let folder = output.join(&name);
    files::remove(&folder)?;
    fs::create_dir_all(&folder)?;

    let program = project::program_path(&folder);
    if universal {
        project.bundle_universal(BUILD_OPTIONS)?;
        let per_target = MAC_TARGETS.map(|target| project.target_dir.join(target).join("release"));
        let per_target = per_target.map(|folder| project::program_path(&folder));
        project::run(
            Command::new("lipo").arg("-create").args(per_target).arg("-output").arg(program),
        )?;
    } else {
        project.bundle(BUILD_OPTIONS)?;
        files::copy(&project::program_path(&project.target_dir.join("release")), &program)?;
    }
    for bundle in [CLAP, VST3] {
        files::copy(&project.bundled(bundle), &folder.join(bundle))?;
    }
    for document in DOCUMENTS {
        files::copy(Path::new(document), &folder.join(document))?;
    }
    files::copy(Path::new("assets/demo.mid"), &folder.join("demo.mid"))?;
    fs::write(folder.join("LICENSES-THIRD-PARTY.txt"), licences::third_party_notices()?)?;

    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    files::remove(&output.join(&archive))?;
    project::run(Command::new(tar()).current_dir(&output).args(["-acf", &archive, &name]))?;
    println!("Packaged {}", output.join(archive).display());
    Ok(())
}

/// Windows' own tar writes zip files; the one that comes with Git, often first on PATH, does not.
fn tar() -> PathBuf {
    match env::var_os("SystemRoot") {
        Some(root) if cfg!(windows) => Path::new(&root).join(r"System32\tar.exe"),
        _ => "tar".into(),
    }
}
