//! Building for other systems on Linux, and testing there under Wine and QEMU.

mod debian;
mod toolchain;
pub mod windows;
mod windows_program;
mod wine;

use anyhow::Result;

use crate::project::{self, Project};
use toolchain::Toolchain;

/// `arm`: runs the engine's tests on NEON, under QEMU. `test_args` go to the test harness.
pub fn test_arm(project: &Project, test_args: &[&str]) -> Result<()> {
    debian::install(&["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross", "qemu-user"])?;
    let mut toolchain = Toolchain::new(project, "aarch64-unknown-linux-gnu")?;
    toolchain.configure("LINKER", "aarch64-linux-gnu-gcc");
    toolchain.configure("RUNNER", "qemu-aarch64 -L /usr/aarch64-linux-gnu");
    toolchain.skip_optimising("*");
    project::run(toolchain.cargo("test").args(["--test", "engine", "--"]).args(test_args))
}

/// `typecheck`: checks the code for the systems whose linkers are not to be had on Linux.
pub fn typecheck(project: &Project, targets: &[&str]) -> Result<()> {
    let default = ["aarch64-apple-darwin", "x86_64-pc-windows-msvc"];
    for target in if targets.is_empty() { &default } else { targets } {
        let toolchain = Toolchain::new(project, target)?;
        project::run(toolchain.cargo("check").args(["--features", "standalone"]))?;
        println!("Type-checked for {target}");
    }
    Ok(())
}
