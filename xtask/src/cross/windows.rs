//! `windows`: builds the Windows archive with MinGW, and tests its contents under Wine.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::toolchain::Toolchain;
use super::wine::{C_COMPILER, Screen, Wine};
use super::{debian, windows_program};
use crate::files;
use crate::package::{self, Build};
use crate::project::{CLAP, PACKAGE, Project, VST3, run};

const TARGET: &str = "x86_64-pc-windows-gnu";
const PACKAGES: [&str; 11] = [
    "gcc-mingw-w64-x86-64-win32",
    "wine",
    "wine64",
    "fonts-droid-fallback",
    "xvfb",
    "libgl1",
    "libgl1-mesa-dri",
    "libglx-mesa0",
    "procps",
    "zip",
    "unzip",
];
const TESTS: [&str; 5] = ["editor", "engine", "files", "host", "win32"];
/// This test compiles a library as it runs, and Wine has no Rust compiler.
const NEEDS_RUSTC: &str = "mts::notes_follow_a_master";
/// Crates that are slow to optimise, and that nothing in the archive uses.
const TEST_ONLY_CRATES: [&str; 11] = [
    "accesskit_consumer",
    "criterion",
    "criterion-plot",
    "egui_kittest",
    "png",
    "proptest",
    "regex-automata",
    "regex-syntax",
    "toml",
    "toml_parser",
    "winnow",
];
/// Each screen, and the name filter for its window tests. At 150 % the editor's default size fits
/// the second screen, but not the third.
const SCREENS: [(Screen, &str); 3] = [
    (Screen { width: 1920, height: 1080, dpi: 96 }, "window::"),
    (Screen { width: 2560, height: 1440, dpi: 144 }, "window::"),
    (Screen { width: 1920, height: 1080, dpi: 144 }, "opens_uncropped"),
];

/// `test_args` go to the test harness.
pub fn build_and_test(project: &Project, test_args: &[&str]) -> Result<()> {
    debian::install(&PACKAGES)?;
    let mut toolchain = Toolchain::new(project, TARGET)?;
    toolchain.configure("LINKER", C_COMPILER);
    toolchain.configure("RUNNER", "wine");
    TEST_ONLY_CRATES.into_iter().for_each(|name| toolchain.skip_optimising(name));
    let archive = build_archive(project, &toolchain)?;

    let prefix = toolchain.target_dir.join("wine");
    let wine = Wine::start(&prefix, SCREENS[0].0)?;
    let folder = unpack(&archive, &wine.home())?;
    let test = |wine: &Wine| {
        let mut command = cargo(&toolchain, "test");
        command.envs(wine.env()).env("SETPOINT_CLAP", folder.join(CLAP));
        command.env("SETPOINT_VST3", folder.join(VST3)).arg("--no-fail-fast");
        command
    };
    // Every step runs, so that one run shows every failure.
    let mut results = vec![
        windows_program::render_and_match(&wine, &folder),
        windows_program::interrupt(&wine, &folder),
    ];
    results.push(run(test(&wine).args(["--", "--skip", NEEDS_RUSTC]).args(test_args)));
    drop(wine);
    for (screen, filter) in SCREENS {
        println!("The editor on a {}x{} screen at {} dpi", screen.width, screen.height, screen.dpi);
        let wine = Wine::start(&prefix, screen)?;
        let mut command = test(&wine);
        command.env("SETPOINT_TEST_DPI", screen.dpi.to_string());
        results.push(run(command.args(["--", "--ignored", "--test-threads=1", filter])));
    }
    results.into_iter().collect::<Result<()>>()?;
    println!("Passed under Wine: {}", archive.display());
    Ok(())
}

/// Every command names all the tests. Their dependencies switch on features in crates that the
/// product uses too, so a command without them would compile everything a second time.
fn cargo(toolchain: &Toolchain, subcommand: &str) -> Command {
    let mut command = toolchain.cargo(subcommand);
    command.args(["--features", "standalone"]);
    command.args(TESTS.map(|name| format!("--test={name}")));
    command
}

fn build_archive(project: &Project, toolchain: &Toolchain) -> Result<PathBuf> {
    run(cargo(toolchain, "build").args(["--lib", "--bins"]))?;
    let options = ["--release", "--target", TARGET].map(str::to_owned);
    nice_plug_xtask::bundle(&toolchain.target_dir, PACKAGE, &options, false)?;
    let build = Build {
        os: "windows",
        arch: "x86_64",
        target: TARGET,
        program: toolchain.target_dir.join(TARGET).join("release/setpoint.exe"),
        bundles: toolchain.target_dir.join("bundled"),
    };
    package::archive(project, &build)
}

/// Unpacks the archive in `parent`, and returns the folder that it held.
fn unpack(archive: &Path, parent: &Path) -> Result<PathBuf> {
    let folder = parent.join(archive.file_stem().unwrap_or_default());
    files::remove(&folder)?;
    run(Command::new("unzip").arg("-q").arg(archive).arg("-d").arg(parent))?;
    Ok(folder)
}
