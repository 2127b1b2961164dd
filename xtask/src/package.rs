//! `package`: one archive with the plugins, the program, the manual and the licences.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::project::{self, CLAP, MAC_TARGETS, PACKAGE, Project, VST3};
use crate::{files, licences};

const PROGRAM_OPTIONS: &[&str] = &["--release", "--locked", "--features", "standalone"];
/// The standalone app's audio library calls functions from macOS 14.2, so there the plugins get a
/// build without it. Elsewhere one build serves both.
const PLUGIN_OPTIONS: &[&str] =
    if cfg!(target_os = "macos") { &["--release", "--locked"] } else { PROGRAM_OPTIONS };
const DOCUMENTS: [&str; 5] = ["README.md", "CHANGELOG.md", "docs", "LICENSE-MIT", "LICENSE-APACHE"];

/// A finished release build for one system.
pub struct Build {
    pub os: &'static str,
    pub arch: &'static str,
    /// The target triple, which decides whose licences the archive lists.
    pub target: &'static str,
    pub program: PathBuf,
    /// The folder with the CLAP and the VST3.
    pub bundles: PathBuf,
}

/// Builds and archives for this system.
pub fn package(project: &Project, universal: bool) -> Result<()> {
    ensure!(!universal || OS == "macos", "--universal needs macOS");
    let program = if universal {
        build_universal(project)?
    } else {
        project.bundle(PLUGIN_OPTIONS)?;
        project::build(PROGRAM_OPTIONS)?;
        project::program_path(&project.target_dir.join("release"))
    };
    let arch = if universal { "universal" } else { ARCH };
    let build = Build { os: OS, arch, target: "host-tuple", program, bundles: project.bundles() };
    archive(project, &build).map(drop)
}

/// Builds for Intel and Apple silicon, and returns the path of the program that holds both.
fn build_universal(project: &Project) -> Result<PathBuf> {
    project.bundle_universal(PLUGIN_OPTIONS)?;
    project::build_for_macs(PROGRAM_OPTIONS)?;
    let folder = project.target_dir.join("universal");
    fs::create_dir_all(&folder)?;
    let program = project::program_path(&folder);
    let per_target = MAC_TARGETS
        .map(|target| project::program_path(&project.target_dir.join(target).join("release")));
    project::run(
        Command::new("lipo").arg("-create").args(per_target).arg("-output").arg(&program),
    )?;
    Ok(program)
}

/// Writes the archive into `target/package`, and returns its path.
pub fn archive(project: &Project, build: &Build) -> Result<PathBuf> {
    let name = format!("{PACKAGE}-{}-{}-{}", project.version, build.os, build.arch);
    let output = project.target_dir.join("package");
    let folder = output.join(&name);
    files::remove(&folder)?;
    fs::create_dir_all(&folder)?;

    let program_name = build.program.file_name().context("the program has no name")?;
    files::copy(&build.program, &folder.join(program_name))?;
    for bundle in [CLAP, VST3] {
        files::copy(&build.bundles.join(bundle), &folder.join(bundle))?;
    }
    for document in DOCUMENTS {
        files::copy(Path::new(document), &folder.join(document))?;
    }
    files::copy(Path::new("assets/demo.mid"), &folder.join("demo.mid"))?;
    let notices = licences::third_party_notices(build.target)?;
    fs::write(folder.join("LICENSES-THIRD-PARTY.txt"), notices)?;

    let is_zip = build.os == "windows";
    let archive = output.join(format!("{name}.{}", if is_zip { "zip" } else { "tar.gz" }));
    files::remove(&archive)?;
    project::run(archiver(is_zip).current_dir(&output).arg(&archive).arg(&name))?;
    println!("Packaged {}", archive.display());
    Ok(archive)
}

/// A command that takes an archive's path and the folder to put in it.
fn archiver(is_zip: bool) -> Command {
    let (program, options) = match env::var_os("SystemRoot") {
        // Windows' own tar writes zip files; Git's, which is often first on PATH, does not.
        Some(root) if cfg!(windows) => (Path::new(&root).join(r"System32\tar.exe"), "-acf"),
        _ if is_zip => ("zip".into(), "-qr"),
        _ => ("tar".into(), "-acf"),
    };
    let mut command = Command::new(program);
    command.arg(options);
    command
}
