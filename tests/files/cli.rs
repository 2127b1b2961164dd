//! The program, run as people run it.

mod output;

use std::fs;
use std::process::{Command, Output};

use hound::WavReader;
use serde_json::Value;
use setpoint::engine::{Engine, Event};
use setpoint::patch::{Param, Patch};
use tempfile::{TempDir, tempdir};

use crate::presets::SAMPLE;
use crate::support::{assert_mentions, smf, write};
use crate::tuning::{JUST, WHITE_KEYS};

/// Runs in `folder`, which is also the user's preset folder.
pub fn command(folder: &TempDir, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_setpoint"));
    command.args(arguments.split_whitespace());
    command.current_dir(folder).env("SETPOINT_PRESETS", folder.path());
    command
}

pub fn setpoint(folder: &TempDir, arguments: &str) -> Output {
    command(folder, arguments).output().unwrap()
}

/// The left channel.
fn render(folder: &TempDir, arguments: &str) -> Vec<f32> {
    let output = setpoint(folder, &format!("render -o out.wav {arguments}"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let wav = WavReader::open(folder.path().join("out.wav")).unwrap();
    assert_eq!(wav.spec().channels, 2);
    match wav.spec().bits_per_sample {
        32 => wav.into_samples().step_by(2).map(Result::unwrap).collect(),
        bits => {
            let samples = wav.into_samples::<i32>().step_by(2);
            samples.map(|sample| sample.unwrap() as f32 / (1 << (bits - 1)) as f32).collect()
        }
    }
}

/// At 120 bpm, a tick is a hundredth of a second.
fn song(folder: &TempDir, events: &[u8], arguments: &str) -> Vec<f32> {
    write(folder, "song.mid", smf(0, 50, &[events]));
    render(folder, &format!("song.mid {arguments}"))
}

fn sounds(audio: &[f32]) -> bool {
    audio.iter().any(|sample| sample.abs() > 0.01)
}

#[test]
fn a_song_is_the_engines_audio_with_events_on_their_frames_and_no_latency() {
    let mut engine = Engine::new(44_100.0, &Patch::default());
    let mut expected = Vec::new();
    for (event, frames) in [
        (Event::key_up(0), 441),
        (Event::key_down(69, 1.0), 3 * 441),
        (Event::Bend { channel: 0, value: 0x60 << 7 | 5 }, 7 * 441),
        (Event::key_up(69), 9 * 441 + engine.latency()),
    ] {
        engine.send(event);
        let mut left = vec![0.0; frames];
        engine.process(&mut left, &mut vec![0.0; frames]);
        expected.extend(left);
    }
    let events = [1, 0x90, 69, 127, 3, 0xe0, 5, 0x60, 7, 0x80, 69, 64];
    let audio = song(&tempdir().unwrap(), &events, "--rate 44100 --length 0.2");
    assert!(sounds(&audio));
    assert!(audio == expected[engine.latency()..]);
}

#[test]
fn the_block_size_changes_neither_the_sound_nor_its_length() {
    let folder = tempdir().unwrap();
    let events = [3, 0x90, 60, 99, 7, 0xff, 0x51, 3, 5, 0, 0, 5, 0x90, 67, 80, 20, 0xb0, 123, 0];
    let synced = "--set lfo1.sync=on --set lfo1.retrigger=off --set route1.source=lfo1 \
        --set route1.target=voice.pitch --set route1.amount=0.1";
    let play = |block: u32| song(&folder, &events, &format!("{synced} --block {block}"));
    let usual = play(512);
    assert!(sounds(&usual));
    for block in [1, 17, 100_000] {
        assert!(play(block) == usual, "block {block}");
    }
}

#[test]
fn synced_times_follow_the_songs_tempo() {
    let folder = tempdir().unwrap();
    let echo = "--set echo.on=on --set echo.sync=on --length 1";
    let at_240 =
        song(&folder, &[0, 0xff, 0x51, 3, 3, 0xd0, 0x90, 0, 0x90, 60, 100, 20, 60, 0], echo);
    assert!(at_240 == render(&folder, &format!("{echo} --hold 0.1 --tempo 240")));
    assert!(at_240 != render(&folder, &format!("{echo} --hold 0.1")));
}

#[test]
fn notes_and_pedals_never_released_end_with_the_song() {
    let events = [0, 0xb3, 64, 127, 0, 0x93, 60, 100, 0, 0xb3, 66, 127, 50, 0xff, 1, 0];
    let audio = song(&tempdir().unwrap(), &events, "");
    assert!(sounds(&audio[23_000..24_000]));
    assert!(audio.len() < 72_000 && audio[audio.len() - 1].abs() < 1e-4);
}

#[test]
fn channels_can_be_chosen_or_left_out() {
    let folder = tempdir().unwrap();
    let events = [0, 0x90, 60, 100, 0, 0x99, 36, 100, 20, 0x90, 60, 0];
    let melody = render(&folder, "--note c4 --hold 0.2");
    assert!(song(&folder, &events, "--skip-channels 10") == melody);
    assert!(song(&folder, &events, "--channels 1-9,11") == melody);
    assert!(song(&folder, &events, "") != melody);
}

#[test]
fn keys_go_by_name_or_number() {
    let folder = tempdir().unwrap();
    let play = |keys| render(&folder, &format!("--length 0.1 --note {keys}"));
    assert!(play("C-1,bb2,F#4,E♭5,G9") == play("0,46,66,75,127"));
    assert!(play("B4") != play("Bb4"));
}

#[test]
fn integer_files_hold_the_same_audio() {
    let folder = tempdir().unwrap();
    let float = render(&folder, "--length 0.1");
    for (bits, error) in [(16, 1.51 / 32_768.0), (24, 0.51 / 8_388_608.0)] {
        let audio = render(&folder, &format!("--length 0.1 --bits {bits}"));
        assert_eq!(audio.len(), 4800);
        assert!(audio != float && audio.iter().zip(&float).all(|(a, b)| (a - b).abs() < error));
    }
}

#[test]
fn a_preset_plays_by_file_or_name_and_set_comes_after_it() {
    let folder = tempdir().unwrap();
    write(&folder, "a.setpoint", SAMPLE.replace("Café Olé #2", "AC/DC.1").replace("Step", "Sine"));
    let play = |arguments| render(&folder, &format!("--length 0.1 {arguments}"));
    let by_file = play("--preset a.setpoint");
    assert!(by_file != play("--preset init"));
    assert!(by_file == play("--preset ac/dc.1"));
    assert!(by_file != play("--set osc1.ki=0.1 --preset a.setpoint"));
}

#[test]
fn a_tuning_moves_the_keys_and_silences_unmapped_ones() {
    let folder = tempdir().unwrap();
    write(&folder, "a.scl", JUST);
    write(&folder, "a.kbm", WHITE_KEYS);
    let cycles = |arguments| {
        let sine = "--set osc1.artist=sine --hold 2 --length 1.1 --scl a.scl --kbm a.kbm";
        let audio = render(&folder, &format!("{sine} {arguments}"));
        audio[4700..52_700].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count()
    };
    assert_eq!([cycles("--note 60"), cycles("--note 61")], [264, 0]);
    assert!(cycles("--note 69 --set tune=-32").abs_diff(432) <= 1);
}

#[test]
fn bad_input_is_named_and_leaves_the_folder_as_it_was() {
    let folder = tempdir().unwrap();
    let old = write(&folder, "out.wav", "an earlier take");
    write(&folder, "cut.mid", &smf(0, 96, &[&[0, 0x90, 60, 100]])[..24]);
    write(&folder, "years.mid", smf(0, 1, &[&[0xff, 0xff, 0xff, 0x7f, 0x90, 60, 100]]));
    write(&folder, "bad.scl", "scale\n2\n3/2\nfifth");
    let huge = write(&folder, "huge.mid", "");
    fs::File::create(huge).unwrap().set_len(17 << 20).unwrap();
    for (arguments, status, expected) in [
        ("--set osc1.kpp=1", 1, "the nearest is 'osc1.kp'"),
        ("--set osc1.kp=2", 1, "outside the range 0 to 1"),
        ("--set osc1.kp", 2, "ID=VALUE"),
        ("--preset Innit", 1, "the nearest is 'Init'"),
        ("--preset gone.setpoint", 1, "gone.setpoint: "),
        ("--note H4", 2, "'H4'"),
        ("--note 128", 2, "0 to 127"),
        ("--hold -1", 2, "seconds"),
        ("--length NaN", 2, "seconds"),
        ("--length 12000", 1, "4 GiB"),
        ("--hold 1e300", 1, "4 GiB"),
        ("--rate 0", 2, "--rate"),
        ("--block 0", 2, "--block"),
        ("--scl bad.scl", 1, "bad.scl: line 4"),
        ("cut.mid", 1, "cut.mid: track 1 of 1, byte 24"),
        ("cut.mid --note 60", 2, "--note"),
        ("cut.mid --channels 0", 2, "1 to 16"),
        ("years.mid", 1, "4 GiB"),
        ("huge.mid", 1, "16 MiB"),
        ("gone.mid", 1, "gone.mid: "),
        ("./out.wav", 1, "overwrite this input"),
    ] {
        let output = setpoint(&folder, &format!("render -o out.wav {arguments}"));
        assert_mentions(String::from_utf8_lossy(&output.stderr), &[expected]);
        assert_eq!(output.status.code(), Some(status), "{arguments}");
        assert_eq!(fs::read_to_string(&old).unwrap(), "an earlier take");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 5);
    }
}

#[cfg(unix)]
#[test]
fn the_output_may_be_a_pipe_or_a_link() {
    let folder = tempdir().unwrap();
    let take = write(&folder, "take.wav", "");
    std::os::unix::fs::symlink(&take, folder.path().join("out.wav")).unwrap();
    render(&folder, "--length 0.1");
    let piped = setpoint(&folder, "render -o /dev/stdout --length 0.1").stdout;
    assert!(piped.len() > 38_400 && piped == fs::read(take).unwrap());
}

#[test]
fn every_listed_default_and_limit_can_be_set() {
    let output = setpoint(&tempdir().unwrap(), "params --json").stdout;
    let params: Vec<Value> = serde_json::from_slice(&output).unwrap();
    assert_eq!(params.len(), Param::all().len());
    let mut patch = Patch::default();
    for param in &params {
        let limits = match param["choices"].as_array() {
            Some(choices) => [&choices[0], &choices[choices.len() - 1]],
            None => [&param["min"], &param["max"]],
        };
        for value in limits.into_iter().chain([&param["default"]]) {
            patch
                .assign(param["id"].as_str().unwrap(), value.to_string().trim_matches('"'))
                .unwrap();
        }
    }
    assert_eq!(patch, Patch::default());
}

#[test]
fn presets_lists_the_users_too_and_warns_of_broken_files() {
    let folder = tempdir().unwrap();
    write(&folder, "a.setpoint", SAMPLE);
    write(&folder, "b.setpoint", "?");
    let output = setpoint(&folder, "presets --json");
    assert_mentions(String::from_utf8_lossy(&output.stderr), &["b.setpoint: line 1"]);
    let presets: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(presets.last().unwrap()["name"], "Café Olé #2");
    assert!(
        presets.iter().any(|preset| preset["tags"].as_array().unwrap().contains(&"808".into()))
    );
    let table = String::from_utf8(setpoint(&folder, "presets").stdout).unwrap();
    for field in ["name", "category", "description"] {
        assert_mentions(&table, &[presets[0][field].as_str().unwrap()]);
    }
}
