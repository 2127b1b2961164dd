//! Files as musicians have them, and files that hold no recording.

use std::f32::consts::TAU;
use std::fs;
use std::io::Write;
use std::process::Stdio;

use tempfile::tempdir;

use super::{Matched, wav};
use crate::cli::{command, setpoint};
use crate::measure::{Chord, distance};
use crate::support::{assert_mentions, chunk, write};

/// [`note`] at 22 050 Hz, through the reference encoders and LAME.
const FLAC: &[u8] = include_bytes!("note.flac");
const OGG: &[u8] = include_bytes!("note.ogg");
const MP3: &[u8] = include_bytes!("note.mp3");
/// The FLAC again, through LAME without a Xing header, FFmpeg and SoX.
const VBR: &[u8] = include_bytes!("note-vbr.mp3");
const AAC: &[u8] = include_bytes!("note-aac.m4a");
const ALAC: &[u8] = include_bytes!("note-alac.m4a");
const CAF: &[u8] = include_bytes!("note-alac.caf");
const ADPCM: &[u8] = include_bytes!("note-adpcm.wav");

/// Three harmonics of A4, held for 0.25 s of 0.5.
fn note(rate: u32) -> Vec<f32> {
    let sample = |n: u32| {
        let time = n as f32 / rate as f32;
        let sine = |k: f32| (TAU * 440.0 * k * time).sin();
        let envelope = (1.0 - (-200.0 * time).exp()) * (-25.0 * (time - 0.25).max(0.0)).exp();
        envelope * (0.4 * sine(1.0) + 0.25 * sine(2.0) + 0.1 * sine(3.0))
    };
    (0..rate / 2).map(sample).collect()
}

fn aiff(samples: &[f32]) -> Vec<u8> {
    const RATE_44100: [u8; 10] = [0x40, 0x0e, 0xac, 0x44, 0, 0, 0, 0, 0, 0];
    let common =
        [&[0, 1][..], &(samples.len() as u32).to_be_bytes(), &[0, 16], &RATE_44100].concat();
    let sound = samples.iter().flat_map(|x| ((x * 32767.0) as i16).to_be_bytes());
    let sound: Vec<u8> = [0; 8].into_iter().chain(sound).collect();
    chunk(b"FORM", &[b"AIFF", &chunk(b"COMM", &common)[..], &chunk(b"SSND", &sound)].concat())
}

/// With a broadcast chunk of odd length ahead of the audio, and cue and loop chunks after it.
fn annotated(wav: &[u8]) -> Vec<u8> {
    let chunk = |kind: &[u8; 4], size: usize| {
        [&kind[..], &(size as u32).to_le_bytes(), &vec![0; size.next_multiple_of(2)]].concat()
    };
    let body =
        [b"WAVE", &chunk(b"bext", 603)[..], &wav[12..], &chunk(b"cue ", 28), &chunk(b"smpl", 60)]
            .concat();
    [b"RIFF", &(body.len() as u32).to_le_bytes()[..], &body].concat()
}

fn spread(samples: &[f32], gains: &[f32]) -> Vec<f32> {
    samples.iter().flat_map(|sample| gains.iter().map(move |gain| gain * sample)).collect()
}

#[test]
fn every_kind_of_file_gives_what_the_clean_one_gives() {
    let (clean, mut noise) = (note(48_000), fastrand::Rng::with_seed(1));
    let after = |seconds: usize| [vec![0.0; seconds * 8000], note(8000)].concat();
    let hissing: Vec<f32> = after(9).iter().map(|x| x + 1e-4 * (noise.f32() - 0.5)).collect();
    let offset: Vec<f32> = after(1).iter().map(|x| 0.01 * x + 0.3).collect();
    let files = [
        ("clean.wav", wav(&clean, 1, 48_000, 32)),
        ("8-bit.wav", wav(&note(11_025), 1, 11_025, 8)),
        ("chunks.WAV", annotated(&wav(&note(192_000), 1, 192_000, 24))),
        ("out-of-phase.wav", wav(&spread(&clean, &[1.0, -1.0]), 2, 48_000, 16)),
        ("surround.wav", wav(&spread(&clean, &[0.0, 0.0, 1.0, 0.0, 0.5, 0.5]), 6, 48_000, 16)),
        ("late-in-hiss.wav", wav(&hissing, 1, 8000, 24)),
        ("quiet-with-dc.wav", wav(&offset, 1, 8000, 32)),
        ("note.aif", aiff(&note(44_100))),
        ("flac-misnamed.wav", FLAC.to_vec()),
        ("note.OGG", OGG.to_vec()),
        ("mp3-without-extension", MP3.to_vec()),
        ("vbr.mp3", VBR.to_vec()),
        ("aac.m4a", AAC.to_vec()),
        ("alac.m4a", ALAC.to_vec()),
        ("alac.caf", CAF.to_vec()),
        ("adpcm.wav", ADPCM.to_vec()),
    ];
    let (folder, mut first) = (tempdir().unwrap(), None);
    for (name, bytes) in files {
        write(&folder, name, bytes);
        let matched = Matched::run(&folder, &format!("{name} --effort 0.5"));
        assert_mentions(&matched.report, &["A4 (MIDI 69), +0 cents"]);
        assert_eq!(matched.warnings, "", "{name}");
        assert!((matched.figure("Key-up:") - 0.25).abs() < 0.015, "{name}: {}", matched.report);
        let picture = Chord { times: [0.25, 0.25], ..Chord::of(&[69]) }
            .play(&matched.preset.patch)
            .spectrogram();
        let apart = distance(first.get_or_insert_with(|| picture.clone()), &picture);
        assert!(apart < 3.0, "{name} is {apart} dB from the clean file's match");
    }
}

#[test]
fn of_a_long_file_only_the_first_note_is_read() {
    // It would be refused if it were read as far as the NaN.
    let samples = [note(8000), vec![0.0; 8000], note(4000).repeat(30), vec![f32::NAN]].concat();
    let bytes = wav(&samples, 1, 8000, 32);
    let folder = tempdir().unwrap();
    write(&folder, "long.wav", bytes);
    let matched = Matched::run(&folder, "long.wav --effort 0.1");
    assert_mentions(&matched.report, &["only the first 6 seconds", "MIDI 69", "Key-up: 0.25"]);
}

#[test]
fn a_file_that_is_cut_off_after_its_note_is_matched_with_a_warning() {
    let whole = wav(&note(48_000), 1, 48_000, 16);
    let folder = tempdir().unwrap();
    for bytes in [&whole[..whole.len() - 5000], &FLAC[..FLAC.len() - 200]] {
        write(&folder, "cut", bytes);
        let matched = Matched::run(&folder, "cut --effort 0.1");
        assert_mentions(&matched.report, &["MIDI 69"]);
        assert_mentions(&matched.warnings, &["warning: cut: ", "cut off"]);
    }
}

#[test]
fn standard_input_gives_what_the_file_gives() {
    let folder = tempdir().unwrap();
    let piped = |bytes: &[u8]| {
        let mut run = command(&folder, "match - -o Piped.setpoint --effort 0.1");
        let run = run.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
        let mut child = run.spawn().unwrap();
        child.stdin.take().unwrap().write_all(bytes).unwrap();
        String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap()
    };
    let whole = wav(&note(8000), 1, 8000, 16);
    let streamed = [&whole[..4], &[0xff; 4], &whole[8..40], &[0xff; 4], &whole[44..]].concat();
    // An M4A has its index last, so it cannot be decoded as it arrives.
    for (file, stream) in [(&whole[..], &streamed[..]), (ALAC, ALAC)] {
        write(&folder, "Piped", file);
        let wanted = Matched::run(&folder, "Piped --effort 0.1").preset.to_text();
        assert_eq!(piped(stream), "");
        assert_eq!(fs::read_to_string(folder.path().join("Piped.setpoint")).unwrap(), wanted);
    }
    assert_mentions(piped(&[]), &["standard input: ", "empty"]);
}

#[test]
fn bad_input_names_its_cause_and_leaves_an_existing_preset_alone() {
    let (whole, mut noise) = (wav(&note(48_000), 1, 48_000, 16), fastrand::Rng::with_seed(1));
    let half = |bytes: &[u8]| bytes[..bytes.len() / 2].to_vec();
    let dither: Vec<f32> = (0..9000).map(|_| 6e-5 * (noise.f32() - 0.5)).collect();
    let files = [
        (Vec::new(), "empty"),
        (wav(&[], 1, 48_000, 16), "empty"),
        (wav(&[0.0; 600], 1, 48_000, 16), "silent"),
        (wav(&[0.25; 90_000], 1, 8000, 16), "silent"),
        (wav(&dither, 1, 8000, 16), "silent"),
        (wav(&[f32::NAN; 9000], 1, 48_000, 32), "not finite"),
        (whole[..30].to_vec(), "cut off"),
        (whole[..1000].to_vec(), "cut off"),
        (half(&whole), "cut off"),
        (half(&aiff(&note(44_100))), "cut off"),
        (half(FLAC), "cut off"),
        (OGG[..OGG.len() - 200].to_vec(), "cut off"),
        (half(MP3), "cut off"),
        (half(ALAC), "cut off"),
        (half(CAF), "cut off"),
        (b"MThd\0\0\0\x06".to_vec(), "MIDI"),
        (b"Dear all, the samples are attached.\n".repeat(50), "not an audio file"),
        ((0..300_000).map(|_| noise.u8(..)).collect(), "not an audio file"),
    ];
    let folder = tempdir().unwrap();
    let preset = write(&folder, "out.setpoint", "mine");
    let refused = |arguments: &str, words: &[&str]| {
        let output = setpoint(&folder, &format!("match {arguments}"));
        assert!(matches!(output.status.code(), Some(1 | 2)), "{words:?}");
        assert_mentions(String::from_utf8_lossy(&output.stderr), words);
        assert_eq!(fs::read_to_string(&preset).unwrap(), "mine");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    };
    for (bytes, cause) in files {
        write(&folder, "in.wav", bytes);
        refused("in.wav -o out.setpoint", &["in.wav", cause]);
    }
    write(&folder, "in.wav", whole);
    refused("absent.wav -o out.setpoint", &["absent.wav"]);
    refused("in.wav -o in.wav", &["overwrite"]);
    refused("in.wav -o nowhere/out.setpoint", &["nowhere"]);
    refused("in.wav -o out.setpoint --effort 0", &["--effort"]);
}
