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

/// False if the options choose a MIDI input, or a back end that takes none.
#[cfg(any(feature = "standalone", test))]
fn needs_default_midi_input(args: &[String]) -> bool {
    let backend = args.iter().enumerate().find_map(|(index, arg)| {
        match arg.strip_prefix("--backend").or(arg.strip_prefix("-b"))? {
            "" => args.get(index + 1).map(String::as_str),
            attached => Some(attached.trim_start_matches('=')),
        }
    });
    !matches!(backend, Some("dummy" | "jack"))
        && !args.iter().any(|arg| arg.starts_with("--midi-input"))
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

    /// The first MIDI input, if the options need one. By itself the framework would connect none.
    pub fn midi_input(args: &[String]) -> Option<String> {
        if !super::needs_default_midi_input(args) {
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
            None => eprintln!("No MIDI device was found. The computer's keys still play."),
        }
        port
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_back_end_or_a_chosen_input_rules_out_the_default_midi_input() {
        let needs = |line: &str| {
            needs_default_midi_input(&line.split(' ').map(String::from).collect::<Vec<_>>())
        };
        for line in ["", "--backend alsa", "--output-device jack", "-b alsa --output-device=jack"] {
            assert!(needs(line), "{line}");
        }
        for line in ["--backend dummy", "--backend=jack", "-b jack", "-bdummy", "--midi-input=A"] {
            assert!(!needs(line), "{line}");
        }
    }
}
