//! A Rust compiler that has a standard library for another target.

use std::env::consts::OS;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::debian;
use crate::project::{self, PACKAGE, Project};

pub struct Toolchain {
    /// Cargo's target directory for all cross builds.
    pub target_dir: PathBuf,
    target: String,
    env: Vec<(String, OsString)>,
    options: Vec<String>,
}

impl Toolchain {
    /// Uses rustup's standard library for `target` if it is installed. Otherwise Debian's compiler
    /// builds one from its source package.
    pub fn new(project: &Project, target: &str) -> Result<Self> {
        ensure!(OS == "linux", "this command cross-compiles from Linux");
        let target_dir = project.target_dir.join("cross");
        let mut toolchain =
            Self { target_dir, target: target.to_owned(), env: Vec::new(), options: Vec::new() };
        if !has_standard_library(target)? {
            toolchain.use_debian_compiler().with_context(|| {
                format!("no standard library for {target}; try `rustup target add {target}`")
            })?;
        }
        Ok(toolchain)
    }

    /// Sets one of Cargo's settings for the target, such as `LINKER` or `RUNNER`.
    pub fn configure(&mut self, setting: &str, value: &str) {
        let target = self.target.to_uppercase().replace('-', "_");
        self.set_env(&format!("CARGO_TARGET_{target}_{setting}"), value);
    }

    /// Compiles a dependency without optimising it, to save time. `*` names all of them.
    pub fn skip_optimising(&mut self, package: &str) {
        self.options.push(format!("--config=profile.release.package.\"{package}\".opt-level=0"));
    }

    /// A Cargo command for the target. All use the release profile, and so share their macro crates.
    pub fn cargo(&self, subcommand: &str) -> Command {
        let mut command = project::cargo();
        command.args([subcommand, "--locked", "--package", PACKAGE, "--target", &self.target]);
        command.arg("--release").args(&self.options);
        command.env("CARGO_TARGET_DIR", &self.target_dir).envs(self.env.iter().cloned());
        command
    }

    fn use_debian_compiler(&mut self) -> Result<()> {
        let root = self.target_dir.join("rust");
        if !root.exists() {
            println!("Unpacking Debian's Rust compiler into {}", root.display());
            debian::update_index()?;
            let runtime = debian::dependency("libstd-rust-web-dev", "libstd-rust-web-")?;
            debian::install(&[&debian::dependency(&runtime, "libllvm")?])?;
            // Installing these would remove Debian's `rustc` and `rustup`, which they conflict with.
            debian::unpack(&["rustc-web", "rust-web-src", "libstd-rust-web-dev", &runtime], &root)?;
        }
        let multiarch = format!("{}-linux-gnu", std::env::consts::ARCH);
        self.set_env("RUSTC", root.join("usr/bin/rustc"));
        self.set_env("LD_LIBRARY_PATH", root.join("usr/lib").join(multiarch));
        // Building the standard library is an unstable feature of Cargo.
        self.set_env("RUSTC_BOOTSTRAP", "1");
        self.set_env("CARGO_UNSTABLE_BUILD_STD", "std,panic_unwind");
        Ok(())
    }

    fn set_env(&mut self, name: &str, value: impl Into<OsString>) {
        self.env.push((name.to_owned(), value.into()));
    }
}

fn has_standard_library(target: &str) -> Result<bool> {
    let query = ["--print", "target-libdir", "--target", target];
    Ok(Path::new(&project::output(Command::new("rustc").args(query))?).is_dir())
}
