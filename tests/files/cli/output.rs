//! Where a render goes, what it leaves behind, and what reaches the terminal.

use std::fs::{self, File};
use std::io::Cursor;
use std::process::Stdio;

use hound::WavReader;
use tempfile::{TempDir, tempdir};

use super::{command, setpoint};
use crate::support::{WAV_HEADER, assert_mentions, smf, write};

/// Over the 8 MiB that are held back from a pipe, and quick because it is mostly silence.
const LONG_SILENCE: &[u8] = &[0, 0x90, 60, 100, 1, 60, 0, 0x98, 0, 60, 100, 1, 60, 0];

fn as_file(folder: &TempDir, arguments: &str) -> Vec<u8> {
    assert!(setpoint(folder, &format!("render -o file.wav {arguments}")).status.success());
    fs::read(folder.path().join("file.wav")).unwrap()
}

fn file_names(folder: &TempDir) -> Vec<String> {
    let items = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        items.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_dash_is_standard_output_with_the_bytes_of_a_file() {
    for arguments in ["--length 0.1", "--hold 0.1", "--hold 0.3 --bits 16"] {
        let folder = tempdir().unwrap();
        let piped = setpoint(&folder, &format!("render -o - {arguments}")).stdout;
        assert!(file_names(&folder).is_empty());
        // A text mode would have changed these bytes.
        assert!(piped.contains(&b'\n') && piped == as_file(&folder, arguments), "{arguments}");
        assert!(WavReader::new(Cursor::new(piped)).unwrap().duration() >= 4800);
    }
}

#[test]
fn a_long_stream_gets_its_true_length_if_standard_output_can_be_rewound() {
    let folder = tempdir().unwrap();
    write(&folder, "song.mid", smf(0, 50, &[LONG_SILENCE]));
    let expected = as_file(&folder, "song.mid");
    assert!(expected.len() > 9 << 20);
    let redirected = |append: bool| {
        let path = write(&folder, "redirected.wav", "");
        let file = File::options().write(true).append(append).open(&path).unwrap();
        assert!(command(&folder, "render -o - song.mid").stdout(file).status().unwrap().success());
        fs::read(path).unwrap()
    };
    assert!(redirected(false) == expected);
    let piped = setpoint(&folder, "render -o - song.mid").stdout;
    assert!(piped[WAV_HEADER..] == expected[WAV_HEADER..] && piped[WAV_HEADER - 1] == 0xff);
    #[cfg(unix)]
    assert!(redirected(true) == piped);
}

#[test]
fn a_reader_that_stops_early_ends_the_render_quietly() {
    let folder = tempdir().unwrap();
    let mut render = command(&folder, "render -o - --hold 3600 --length 3600");
    let mut child = render.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &[][..]));
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_render() {
    let folder = tempdir().unwrap();
    let locked = write(&folder, "locked.wav", "precious");
    let mut permissions = fs::metadata(&locked).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&locked, permissions).unwrap();
    for (path, cause) in [("locked.wav", "read-only"), ("new/", "folder"), ("no/a.wav", "a.wav: ")]
    {
        let output = setpoint(&folder, &format!("render --hold 9000 -o {path}"));
        assert_mentions(String::from_utf8_lossy(&output.stderr), &[path, cause]);
        assert!(!output.status.success(), "{path}");
        assert_eq!(file_names(&folder), ["locked.wav"]);
        assert_eq!(fs::read_to_string(&locked).unwrap(), "precious");
    }
}

#[cfg(unix)]
#[test]
fn a_chain_of_links_is_written_through_and_a_loop_is_refused() {
    use std::os::unix::fs::symlink;

    let folder = tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("links")).unwrap();
    for (link, target) in [
        ("latest.wav", "links/next.wav"),
        ("links/next.wav", "../take.wav"),
        ("a.wav", "b.wav"),
        ("b.wav", "a.wav"),
    ] {
        symlink(target, path(link)).unwrap();
    }
    // The first time there is no target yet.
    for arguments in ["--length 0.1", "--length 0.2"] {
        setpoint(&folder, &format!("render -o latest.wav {arguments}"));
        assert!(fs::read(path("take.wav")).unwrap() == as_file(&folder, arguments));
    }
    let refusal = setpoint(&folder, "render -o a.wav").stderr;
    assert_mentions(String::from_utf8_lossy(&refusal), &["a.wav", "loop"]);
    for link in ["latest.wav", "links/next.wav", "a.wav", "b.wav"] {
        assert!(path(link).is_symlink(), "{link}");
    }
}

#[cfg(target_os = "linux")]
mod signals {
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::Child;
    use std::time::Duration;

    use super::*;

    /// Starts a long render with `signal` set to `action`, and waits until it has written audio.
    fn start(folder: &TempDir, signal: i32, action: libc::sighandler_t) -> Child {
        let mut render = command(folder, "render -o take.wav --hold 9000 --set osc1.unison=8");
        // SAFETY: `signal` is safe to call between fork and exec.
        unsafe { render.pre_exec(move || Ok(_ = libc::signal(signal, action))) };
        let mut child = render.spawn().unwrap();
        let open_files = format!("/proc/{}/fd", child.id());
        // The kernel lists real paths, and the temporary folder may lie behind a link.
        let folder = folder.path().canonicalize().unwrap();
        let is_output = |open: fs::DirEntry| {
            fs::read_link(open.path()).is_ok_and(|path| path.starts_with(&folder))
                && fs::metadata(open.path()).is_ok_and(|file| file.len() > 0)
        };
        while !fs::read_dir(&open_files).unwrap().flatten().any(is_output) {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(Duration::from_millis(5));
        }
        child
    }

    fn send(child: &Child, signal: i32) {
        // SAFETY: the child has not been waited for, so the ID is still its own.
        assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
    }

    #[test]
    fn an_interrupted_render_dies_of_the_signal_and_leaves_nothing() {
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGKILL] {
            let folder = tempdir().unwrap();
            let old = write(&folder, "take.wav", "an earlier take");
            let mut child = start(&folder, signal, libc::SIG_DFL);
            // A file system without unnamed files cannot be kept clean of SIGKILL.
            let is_named = file_names(&folder).len() > 1;
            send(&child, signal);
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            assert_eq!(fs::read_to_string(old).unwrap(), "an earlier take");
            if signal != libc::SIGKILL || !is_named {
                assert_eq!(file_names(&folder), ["take.wav"], "signal {signal}");
            }
        }
    }

    #[test]
    fn a_signal_that_was_ignored_stays_ignored() {
        let folder = tempdir().unwrap();
        let mut child = start(&folder, libc::SIGHUP, libc::SIG_IGN);
        send(&child, libc::SIGHUP);
        send(&child, libc::SIGTERM);
        assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    }
}

#[test]
fn no_control_character_from_a_file_or_its_name_reaches_the_terminal() {
    // Windows allows no ASCII control character in a file name.
    let in_name = if cfg!(windows) { "\u{9b}2J\u{202e}" } else { "\x1b[2J\n\r\x07\u{9b}\u{202e}" };
    let in_text = "\x1b]0;x\x07\x08\x7f\u{9b}2J\u{202e}";
    let folder = tempdir().unwrap();
    let name = |ending: &str| format!("a{in_name}forged.{ending}");
    let preset = |line: String| format!("Setpoint preset 1\n{line}\nend\n");
    write(&folder, &name("setpoint"), "broken");
    write(&folder, &format!("pack{in_name}forged/Twin.setpoint"), preset(String::new()));
    write(&folder, "Twin.setpoint", preset(String::new()));
    write(&folder, "id.setpoint", preset(format!("{in_text} = 1")));
    write(&folder, "value.setpoint", preset(format!("volume = {in_text}")));
    write(&folder, "choice.setpoint", preset(format!("osc1.artist = {in_text}")));
    let labels = format!("name = Lead{in_text}\ncategory = {in_text}\ndescription = \"\\nforged\"");
    write(&folder, "labels.setpoint", preset(labels));
    write(&folder, &name("scl"), format!("scale\n1\n{in_text}"));
    write(&folder, &name("mid"), smf(0, 96, &[&[0, 0x90, 60, 255]]));

    let render = "render -o out.wav --length 0";
    for (arguments, last) in [
        ("presets", None),
        ("presets --json", None),
        ("presets", Some(name("mid"))),
        (render, Some(name("mid"))),
        (render, Some(name("gone"))),
        (render, Some(format!("--preset={}", name("setpoint")))),
        (render, Some(format!("--preset=Lead{in_text}s"))),
        (render, Some("--preset=id.setpoint".into())),
        (render, Some(format!("--scl={}", name("scl")))),
        (render, Some(format!("--note={in_text}"))),
        (render, Some(format!("--set={in_text}=1"))),
        ("render -o", Some(format!("{}/out.wav", name("gone")))),
    ] {
        let mut program = command(&folder, arguments);
        let output = program.args(&last).output().unwrap();
        assert!(!output.stderr.is_empty(), "{arguments} {last:?}");
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let is_obeyed = |c: char| c.is_control() && c != '\n' || c == '\u{202e}';
        assert!(!text.contains(is_obeyed), "{arguments} {last:?}: {text:?}");
        assert!(!text.contains("\nforged") && !text.contains("[2J\n"), "{text:?}");
    }
}
