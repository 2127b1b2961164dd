//! Getting tools from Debian's packages.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::files;
use crate::project::{output, run};

/// Installs those of `packages` that are missing, with sudo unless the user is root.
pub fn install(packages: &[&str]) -> Result<()> {
    let missing: Vec<_> = packages.iter().copied().filter(|name| !is_installed(name)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    println!("Installing {}", missing.join(" "));
    update_index()
        .and_then(|()| run(apt_get()?.args(["install", "--no-install-recommends"]).args(&missing)))
        .with_context(|| format!("this needs Debian's packages {}", missing.join(" ")))
}

pub fn update_index() -> Result<()> {
    run(apt_get()?.arg("update"))
}

/// Unpacks `packages` into `folder` without installing them. The folder appears only when complete.
pub fn unpack(packages: &[&str], folder: &Path) -> Result<()> {
    let [downloads, partial] = ["downloads", "partial"].map(|end| folder.with_extension(end));
    for scratch in [&downloads, &partial] {
        files::remove(scratch)?;
        fs::create_dir_all(scratch)?;
    }
    run(Command::new("apt-get").current_dir(&downloads).args(["-qq", "download"]).args(packages))?;
    for package in fs::read_dir(&downloads)? {
        run(Command::new("dpkg").arg("--extract").arg(package?.path()).arg(&partial))?;
    }
    fs::rename(&partial, folder)?;
    files::remove(&downloads).map(drop)
}

/// The dependency of `package` whose name starts with `prefix`, for names that end in a version.
pub fn dependency(package: &str, prefix: &str) -> Result<String> {
    let listing = output(Command::new("apt-cache").args(["depends", "--important", package]))?;
    let name = listing.split_whitespace().skip(1).find(|word| word.starts_with(prefix));
    name.map(str::to_owned).with_context(|| format!("{package} does not depend on {prefix}*"))
}

fn is_installed(package: &str) -> bool {
    let query = ["--show", "--showformat=${db:Status-Status}\n", package];
    output(Command::new("dpkg-query").args(query))
        .is_ok_and(|states| states.lines().any(|state| state == "installed"))
}

fn apt_get() -> Result<Command> {
    let is_root = output(Command::new("id").arg("-u"))? == "0";
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]);
    Ok(command)
}
