//! The project's tasks: `cargo xtask COMMAND`.

mod cross;
mod files;
mod install;
mod licences;
mod package;
mod project;

use std::process::ExitCode;

use anyhow::{Result, bail};

use project::Project;

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  install                    Build, install the CLAP and the VST3, and render a demo tune
  uninstall                  Remove the installed plugins; presets stay
  bundle setpoint [OPTIONS]  Build the plugins into target/bundled, with options for cargo build
  package [--universal]      Make an archive in target/package; --universal is for macOS
  windows [TEST OPTIONS]     On Debian: make the Windows archive, and test it under Wine
  arm [TEST OPTIONS]         On Debian: test the sound on 64-bit ARM, under QEMU
  typecheck [TARGETS]        On Debian: type-check for macOS and for Microsoft's tool chain
  screenshots                Draw the manual's pictures of the editor
  plots                      Draw the manual's plots
  docs                       Write the parameter reference";

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match run(&args.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(args: &[&str]) -> Result<()> {
    match args {
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        ["install"] => install::install(&Project::enter()?),
        ["uninstall"] => install::uninstall(),
        ["bundle", project::PACKAGE, options @ ..] | ["bundle", options @ ..] => {
            Project::enter()?.bundle(options)
        }
        ["package"] => package::package(&Project::enter()?, false),
        ["package", "--universal"] => package::package(&Project::enter()?, true),
        ["windows", args @ ..] => cross::windows::build_and_test(&Project::enter()?, args),
        ["arm", args @ ..] => cross::test_arm(&Project::enter()?, args),
        ["typecheck", targets @ ..] => cross::typecheck(&Project::enter()?, targets),
        [example @ ("screenshots" | "plots" | "docs"), args @ ..] => {
            Project::enter()?.run_example(example, args)
        }
        _ => bail!("unknown command '{}'\n\n{USAGE}", args.join(" ")),
    }
}
