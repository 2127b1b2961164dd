//! Untidy MIDI files, rendered. Each must sound exactly as its tidy twin does.

use std::fs;

use tempfile::tempdir;

use crate::cli::setpoint;
use crate::support::{END_OF_TRACK, WAV_HEADER, assert_mentions, chunk, smf, write};

const LOW: &[u8] = &[0, 0x90, 60, 127, 10, 0x80, 60, 64];
const HIGH: &[u8] = &[5, 0x91, 72, 127, 10, 0x81, 72, 64];

/// At 120 bpm, a tick is a hundredth of a second.
fn song(tracks: &[&[u8]]) -> Vec<u8> {
    smf(1, 50, tracks)
}

/// The WAV file and the warnings.
fn play_with(file: &[u8], arguments: &str) -> (Vec<u8>, String) {
    let folder = tempdir().unwrap();
    write(&folder, "song.mid", file);
    let output = setpoint(&folder, &format!("render song.mid -o out.wav {arguments}"));
    let warnings = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{warnings}");
    let audio = fs::read(folder.path().join("out.wav")).unwrap();
    assert!(audio[WAV_HEADER..].iter().any(|&byte| byte != 0));
    (audio, warnings)
}

fn play(file: &[u8]) -> (Vec<u8>, String) {
    play_with(file, "--length 0.6")
}

/// The audio of a file that gives no warning.
#[track_caller]
fn tidy(tracks: &[&[u8]]) -> Vec<u8> {
    let (audio, warnings) = play(&song(tracks));
    assert_eq!(warnings, "");
    audio
}

fn patched(file: &[u8], at: usize, bytes: &[u8]) -> Vec<u8> {
    [&file[..at], bytes, &file[at + bytes.len()..]].concat()
}

#[test]
fn every_track_plays_whatever_the_counts_and_lengths_say() {
    let (file, expected) = (song(&[LOW, HIGH]), tidy(&[LOW, HIGH]));
    assert!(expected != tidy(&[LOW]));
    let (header, second) = (&file[..14], 14 + 8 + LOW.len() + END_OF_TRACK.len());
    for (file, warning) in [
        (patched(&file, 11, &[5]), "count is 5, but the file holds 2"),
        (patched(&file, 11, &[1]), "count is 1, but the file holds 2"),
        (patched(&file, 11, &[0]), "count is 0, but the file holds 2"),
        (patched(&file, 21, &[0]), "track 1 of 2, byte 18: the track's length is wrong"),
        (patched(&file, 21, &[6]), "length is wrong"),
        (patched(&file, 21, &[14]), "length is wrong"),
        (patched(&file, 21, &[32]), "length is wrong"),
        (patched(&file, 18, &[0xff; 4]), "length is wrong"),
        (patched(&file, second + 7, &[3]), "track 2 of 2"),
        ([&file[..second], &[0; 3], &file[second..]].concat(), "byte 34: the data up to byte 37"),
        ([header, &chunk(b"MTrk", LOW), &file[second..]].concat(), "end-of-track event is missing"),
        (file[..file.len() - 2].to_vec(), "cut short at byte 52"),
        (file[..file.len() - 4].to_vec(), "cut short at byte 50"),
        ([&file[..], &song(&[LOW])].concat(), "a second MIDI file"),
        (song(&[&[LOW, &[0x80; 5]].concat(), HIGH]), "track 1 of 2, byte 30: a time or length"),
        (song(&[&[LOW, END_OF_TRACK, HIGH].concat(), HIGH]), "data follows the end"),
    ] {
        let (audio, warnings) = play(&file);
        assert_mentions(&warnings, &["warning: song.mid: ", warning]);
        assert!(audio == expected && warnings.lines().count() == 1, "{warnings}");
    }
}

#[test]
fn a_value_out_of_range_is_limited_and_a_key_or_controller_out_of_range_is_skipped() {
    let expected = tidy(&[LOW]);
    let before_release = |event: &[u8]| [&LOW[..4], event, &LOW[4..]].concat();
    for (track, warning) in [
        (patched(LOW, 3, &[255]), "byte 25: the data byte 255 is over 127"),
        (patched(LOW, 3, &[128]), "taken as 127"),
        (before_release(&[0, 0xb0, 91, 255, 0, 93, 255]), "taken as 127"),
        (before_release(&[0, 0xc0, 255]), "taken as 127"),
        (before_release(&[0, 0xb0, 255, 0]), "skipped"),
        (before_release(&[0, 0x90, 255, 100]), "skipped"),
        (before_release(&[0, 0xff, 0x51, 3, 0, 0, 0]), "tempo"),
    ] {
        let (audio, warnings) = play(&song(&[&track]));
        assert_mentions(&warnings, &[warning]);
        assert!(audio == expected && warnings.lines().count() == 1, "{warnings}");
    }
}

#[test]
fn a_note_without_a_note_off_ends_with_the_next_and_paired_notes_keep_their_length() {
    // Strikes and releases of one key, 5 ticks apart. An `=` is a second release on the same tick.
    let track = |pattern: &str| -> Vec<u8> {
        let event = |mark| match mark {
            '+' => vec![5, 0x90, 60, 100],
            '-' => vec![5, 0x90, 60, 0],
            '=' => vec![0, 0x90, 60, 0],
            _ => vec![5, 0xb0, 123, 0],
        };
        pattern.chars().flat_map(event).chain([90, 0xff, 1, 0]).collect()
    };
    for (lossy, whole) in [
        ("++-", "++-="),
        ("++-+-", "++-=+-"),
        ("+++-", "+++-=="),
        ("++-++--", "++-=++--"),
        ("-++-", "-++-="),
        ("++-!-", "++-=!-"),
    ] {
        let (audio, warnings) = play(&song(&[&track(lossy)]));
        assert_mentions(warnings, &["without a note-off"]);
        assert!(audio == tidy(&[&track(whole)]), "{lossy}");
    }
    assert!(tidy(&[&track("+!++--")]) != tidy(&[&track("+!++-=")]));

    // The second note outlasts the first by ten seconds, as it does on a channel of its own.
    let overlapping = |second: u8| {
        let (on, off) = (0x90 | second, 0x80 | second);
        let events = [0, 0x90, 60, 99, 5, on, 60, 70, 5, 0x80, 60, 0, 0x87, 0x68, off, 60, 0];
        play_with(&song(&[&events]), "--rate 8000")
    };
    assert!(overlapping(0) == overlapping(1));
}

fn on_port(port: u8, events: &[u8]) -> Vec<u8> {
    [&[0, 0xff, 0x21, 1, port], events].concat()
}

/// A bend range of an octave, a full bend, the wheel and the sustain pedal, on the first channel.
const CONTROLS: &[u8] =
    &[0, 0xb0, 101, 0, 0, 100, 0, 0, 6, 12, 0, 1, 127, 0, 64, 127, 0, 0xe0, 127, 127];

#[test]
fn each_port_has_channels_of_its_own() {
    let named = |name: u8, events: &[u8]| [&[0, 0xff, 0x09, 1, name], events].concat();
    let (plain, controlled) = (tidy(&[LOW]), tidy(&[CONTROLS, LOW]));
    assert!(plain != controlled);
    assert!(tidy(&[CONTROLS, &on_port(1, LOW)]) == plain);
    assert!(tidy(&[&on_port(16, CONTROLS), &on_port(0, LOW)]) == plain);
    assert!(tidy(&[&named(b'A', CONTROLS), &named(b'B', LOW)]) == plain);
    assert!(tidy(&[&on_port(7, CONTROLS), &on_port(7, LOW)]) == controlled);
    assert!(tidy(&[&named(b'B', CONTROLS), &named(b'B', LOW)]) == controlled);

    // The song's end lifts the pedal on every port, and a choice of channels holds for each.
    let file = song(&[&on_port(3, &[CONTROLS, LOW].concat()), &on_port(4, HIGH)]);
    let alone = song(&[&[CONTROLS, LOW].concat(), &[15, 0xff, 1, 0]]);
    assert!(play_with(&file, "--channels 1") == play_with(&alone, ""));
}

#[test]
fn a_reset_clears_its_own_port_but_not_what_other_tracks_do_on_its_tick() {
    let messages: [&[u8]; 4] = [
        &[0x7e, 0x7f, 0x09, 0x01, 0xf7],
        &[0x7e, 0x10, 0x09, 0x03, 0xf7],
        &[0x41, 0x10, 0x42, 0x12, 0x40, 0x00, 0x7f, 0x00, 0x41, 0xf7],
        &[0x43, 0x10, 0x4c, 0x00, 0x00, 0x7e, 0x00, 0xf7],
    ];
    // The bend shows whether the bend range is back to the preset's.
    let tune = [&[5, 0xe0, 0, 0x60], LOW].concat();
    let (plain, controlled) = (tidy(&[&tune]), tidy(&[CONTROLS, &tune]));
    assert!(plain != controlled);
    for message in messages {
        let reset = |tick: u8| [&[tick, 0xf0, message.len() as u8], message].concat();
        assert!(tidy(&[CONTROLS, &reset(2), &tune]) == plain, "{message:x?}");
        assert!(tidy(&[&[CONTROLS, &reset(0)].concat(), &tune]) == plain);
        assert!(tidy(&[CONTROLS, &reset(0), &tune]) == controlled);
        assert!(tidy(&[CONTROLS, &on_port(1, &reset(2)), &tune]) == controlled);
    }
}
