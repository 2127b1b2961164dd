//! A Wine prefix of the project's own, running on a virtual display.

use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::files;
use crate::project::run;

pub const C_COMPILER: &str = "x86_64-w64-mingw32-gcc";
/// No Windows code page holds all of this name, so paths that are not kept as Unicode break.
const USER: &str = "Zoë Ковач 音";
/// Windows comes with fonts for that name and Wine does not, so the editor is given this one to find.
const FALLBACK_FONT: &str = "/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf";
/// Wine would offer to download .NET and a browser, add menu entries, and hold a crash in a dialog.
const DISABLED: &str = "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=";

#[derive(Clone, Copy)]
pub struct Screen {
    pub width: u32,
    pub height: u32,
    /// 96 is a display scale of 100 %.
    pub dpi: u32,
}

/// Dropping this ends the prefix's programs and the display.
pub struct Wine {
    prefix: PathBuf,
    x_server: Child,
    display: String,
}

impl Wine {
    /// Creates the prefix if it does not exist.
    pub fn start(prefix: &Path, screen: Screen) -> Result<Self> {
        let geometry = format!("{}x{}x24", screen.width, screen.height);
        let x_server = Command::new("Xvfb")
            .args(["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", &geometry])
            .stdout(Stdio::piped())
            .spawn()
            .context("could not run Xvfb")?;
        let mut wine = Self { prefix: prefix.to_owned(), x_server, display: String::new() };
        let mut number = String::new();
        BufReader::new(wine.x_server.stdout.take().context("no pipe")?).read_line(&mut number)?;
        ensure!(!number.is_empty(), "Xvfb did not start");
        wine.display = format!(":{}", number.trim());

        // Wine fills a new prefix on its first run. Without a scaling version it would overrule the
        // DPI awareness that a program asks for, and the editor would ignore the scale.
        for (name, value) in [("LogPixels", screen.dpi), ("DpiScalingVer", 0x1000)] {
            let mut reg = wine.command("reg");
            reg.args(["add", r"HKCU\Control Panel\Desktop", "/f", "/t", "REG_DWORD", "/v", name]);
            run(reg.args(["/d", &value.to_string()]).stdout(Stdio::null()))?;
        }
        // The desktop reads the scale only when it starts.
        run(Command::new("wineserver").arg("--wait").envs(wine.env()))?;

        let library = prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
        if !library.exists() {
            let source = "xtask/src/cross/process_prng.c";
            run(Command::new(C_COMPILER).args(["-shared", source, "-o"]).arg(library))?;
        }
        files::copy(Path::new(FALLBACK_FONT), &prefix.join("drive_c/windows/Fonts/fallback.ttf"))?;
        Ok(wine)
    }

    /// The Windows user's home folder, as a Linux path.
    pub fn home(&self) -> PathBuf {
        self.prefix.join("drive_c/users").join(USER)
    }

    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new("wine");
        command.arg(program.as_ref()).envs(self.env());
        command
    }

    /// The environment in which `wine` uses this prefix and display.
    pub fn env(&self) -> [(&'static str, OsString); 6] {
        [
            ("WINEPREFIX", self.prefix.clone().into()),
            ("WINEDLLOVERRIDES", DISABLED.into()),
            ("WINEDEBUG", std::env::var_os("WINEDEBUG").unwrap_or_else(|| "-all".into())),
            ("DISPLAY", self.display.clone().into()),
            ("USER", USER.into()),
            ("LC_ALL", "C.UTF-8".into()),
        ]
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        for option in ["--kill", "--wait"] {
            Command::new("wineserver").arg(option).envs(self.env()).status().ok();
        }
        // SIGTERM, unlike `Child::kill`, lets the server remove its socket.
        if run(Command::new("kill").arg(self.x_server.id().to_string())).is_err() {
            self.x_server.kill().ok();
        }
        self.x_server.wait().ok();
    }
}
