//! The checkout, and building it.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cargo_metadata::MetadataCommand;

pub const PACKAGE: &str = "setpoint";
pub const CLAP: &str = "Setpoint.clap";
pub const VST3: &str = "Setpoint.vst3";
pub const MAC_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

pub struct Project {
    pub target_dir: PathBuf,
    pub version: String,
}

impl Project {
    /// Makes the checkout's root the working directory.
    pub fn enter() -> Result<Self> {
        let metadata = MetadataCommand::new().no_deps().exec()?;
        env::set_current_dir(&metadata.workspace_root)?;
        let package = metadata.packages.iter().find(|package| package.name.as_str() == PACKAGE);
        let version = package.context("this is not Setpoint's checkout")?.version.to_string();
        Ok(Self { target_dir: metadata.target_directory.into(), version })
    }

    /// Builds the library and the program, and bundles the library as CLAP and VST3.
    pub fn bundle(&self, options: &[&str]) -> Result<()> {
        build(options)?;
        nice_plug_xtask::bundle(&self.target_dir, PACKAGE, &to_strings(options), false)
    }

    /// Builds universal macOS bundles, for Intel and Apple silicon.
    pub fn bundle_universal(&self, options: &[&str]) -> Result<()> {
        build_for_macs(options)?;
        nice_plug_xtask::bundle(&self.target_dir, PACKAGE, &to_strings(options), true)
    }

    /// The folder that bundling writes to.
    pub fn bundles(&self) -> PathBuf {
        self.target_dir.join("bundled")
    }

    pub fn run_example(&self, name: &str, args: &[&str]) -> Result<()> {
        run(cargo().args(["run", "--example", name, "--"]).args(args))
    }
}

/// The path of the command-line program in `folder`.
pub fn program_path(folder: &Path) -> PathBuf {
    folder.join(format!("{PACKAGE}{}", env::consts::EXE_SUFFIX))
}

pub fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().display().to_string();
    let status = command.status().with_context(|| format!("could not run {name}"))?;
    ensure!(status.success(), "{name} failed ({status})");
    Ok(())
}

/// Runs a command and returns its standard output, trimmed.
pub fn output(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("could not run {name}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{name} failed: {}", errors.trim());
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

pub fn build_for_macs(options: &[&str]) -> Result<()> {
    MAC_TARGETS.iter().try_for_each(|target| build(&[options, &["--target", target]].concat()))
}

pub fn build(options: &[&str]) -> Result<()> {
    run(cargo().args(["build", "--package", PACKAGE]).args(options))
}

pub fn cargo() -> Command {
    Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

fn to_strings(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}
