//! `install` and `uninstall`, for the current user.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::files;
use crate::project::{self, CLAP, Project, VST3};

pub fn install(project: &Project) -> Result<()> {
    let install_paths = install_paths()?;
    project.bundle(&["--release"])?;
    println!();
    for (name, path) in install_paths {
        files::replace(&project.bundles().join(name), &path)?;
        println!("Installed {}", path.display());
    }
    let program = project::program_path(&project.target_dir.join("release"));
    let demo = project.target_dir.join("demo.wav");
    let render = ["render", "assets/demo.mid", "--preset", "Pick and Bow", "-o"];
    project::run(Command::new(&program).args(render).arg(&demo))?;
    println!("Rendered the demo tune to {}", demo.display());
    println!("The command-line program is {}", program.display());
    Ok(())
}

pub fn uninstall() -> Result<()> {
    for (_, path) in install_paths()? {
        let outcome = if files::remove(&path)? { "Removed" } else { "Not installed:" };
        println!("{outcome} {}", path.display());
    }
    println!("Your presets were left where they are.");
    Ok(())
}

/// Each bundle's name, and its path in the per-user plugin folder that its format specifies.
fn install_paths() -> Result<[(&'static str, PathBuf); 2]> {
    let base = if cfg!(windows) { dirs::data_local_dir() } else { dirs::home_dir() };
    let base = base.context("could not find your home folder")?;
    let [clap, vst3] = if cfg!(windows) {
        [r"Programs\Common\CLAP", r"Programs\Common\VST3"]
    } else if cfg!(target_os = "macos") {
        ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"]
    } else {
        [".clap", ".vst3"]
    };
    Ok([(CLAP, base.join(clap).join(CLAP)), (VST3, base.join(vst3).join(VST3))])
}
