//! `setpoint play`: the editor as an app of its own.

/// Runs until the window is closed. `args` are the options after `play`.
pub fn run(_args: Vec<String>) -> Result<(), String> {
    Err("this build has no standalone app. In Setpoint's source folder, run\n  \
         cargo run --release --features standalone -- play\n\
         On Debian and Ubuntu, first install pkg-config, libasound2-dev and libjack-jackd2-dev."
        .to_owned())
}
