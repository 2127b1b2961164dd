//! `setpoint play`: the editor as an app of its own.

#[cfg(feature = "standalone")]
pub(super) mod memory;

/// Runs until the window is closed. `args` are the options after `play`.
#[cfg(not(feature = "standalone"))]
pub fn run(_args: Vec<String>) -> Result<(), String> {
    Err("this build has no standalone app. In Setpoint's source folder, run \
         `cargo run --release --features standalone -- play`. \
         On Debian and Ubuntu, first install pkg-config, libasound2-dev and libjack-jackd2-dev."
        .to_owned())
}

/// Runs until the window is closed. `args` are the options after `play`.
#[cfg(feature = "standalone")]
pub fn run(mut args: Vec<String>) -> Result<(), String> {
    if !args.iter().any(|arg| arg == "--help" || arg == "-h") {
        devices::check_display()?;
        if let Some(port) = devices::midi_input(&args) {
            args.push(format!("--midi-input={port}"));
        }
    }
    args.insert(0, "setpoint play".to_owned());
    memory::start();
    if !nice_plug::prelude::nice_export_standalone_with_args::<crate::plugin::Setpoint, _>(args) {
        let advice = "`setpoint play --backend dummy` runs without audio or MIDI";
        return Err(format!("could not start. {advice}"));
    }
    memory::save()
}

#[cfg(feature = "standalone")]
mod devices {
    use crate::cli::terminal::printable;

    /// Fails if there is no display, as the framework would then wait for ever.
    pub fn check_display() -> Result<(), String> {
        #[cfg(target_os = "linux")]
        x11rb::connect(None).map_err(|cause| {
            format!(
                "no display to open the editor on ({cause}). It needs X11 or XWayland; \
                 `setpoint render` needs neither"
            )
        })?;
        Ok(())
    }

    /// The first MIDI input, unless the options choose one or a back end that takes none. By itself
    /// the framework would connect no input.
    pub fn midi_input(args: &[String]) -> Option<String> {
        let rules_out_default = |arg: &String| {
            arg.starts_with("--midi-input") || arg.ends_with("dummy") || arg.ends_with("jack")
        };
        if args.iter().any(rules_out_default) {
            return None;
        }
        let port = midir::MidiInput::new("Setpoint").ok().and_then(|midi| {
            let mut names = midi.ports().into_iter().filter_map(|port| midi.port_name(&port).ok());
            // ALSA always lists this loopback port, and lists it first.
            names.find(|name| !name.contains("Midi Through"))
        });
        match &port {
            Some(name) => {
                eprintln!("MIDI input: {}. Choose another with --midi-input.", printable(name))
            }
            None => eprintln!("No MIDI device was found. The on-screen keyboard still plays."),
        }
        port
    }
}
