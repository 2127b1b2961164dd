//! Runs the unpacked `setpoint.exe` as a user would.

use std::path::Path;
use std::process::Command;
use std::time::Duration;
use std::{fs, thread};

use anyhow::{Result, ensure};

use super::wine::Wine;
use crate::project::run;

/// Renders the demo and a note, matches the note, and renders the matched preset.
pub fn render_and_match(wine: &Wine, folder: &Path) -> Result<()> {
    let steps: [(&[&str], &str); 4] = [
        (&["render", "demo.mid", "--preset", "Tine Chaser"], "demo.wav"),
        (&["render", "--hold", "0.2", "--length", "0.4"], "note.wav"),
        (&["match", "note.wav", "--effort", "0.5"], "matched.setpoint"),
        (&["render", "--preset", "matched.setpoint"], "matched.wav"),
    ];
    for (args, result) in steps {
        run(wine.command("setpoint.exe").current_dir(folder).args(args).args(["-o", result]))?;
        ensure!(fs::metadata(folder.join(result))?.len() > 0, "{result} is empty");
    }
    println!("render and match ... ok");
    Ok(())
}

/// Checks that Ctrl+C ends a render and leaves no file. Wine turns SIGINT into that event.
pub fn interrupt(wine: &Wine, folder: &Path) -> Result<()> {
    let takes = folder.join("takes");
    fs::create_dir(&takes)?;
    let is_empty = || fs::read_dir(&takes).map(|mut entries| entries.next().is_none());
    let mut render = wine.command(folder.join("setpoint.exe"));
    render.current_dir(&takes).args(["render", "-o", "take.wav", "--hold", "9000"]);
    let mut render = render.spawn()?;
    while is_empty()? {
        ensure!(render.try_wait()?.is_none(), "the render ended before it began a file");
        thread::sleep(Duration::from_millis(20));
    }
    run(Command::new("kill").args(["-INT", &render.id().to_string()]))?;
    render.wait()?;
    ensure!(is_empty()?, "Ctrl+C left a file in {}", takes.display());
    println!("Ctrl+C ... ok");
    Ok(())
}
