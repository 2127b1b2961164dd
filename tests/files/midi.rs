//! Standard MIDI Files in all their forms.

mod songs;

use setpoint::cli::render::midi::parse;
use setpoint::cli::render::score::Action;

use crate::support::{assert_mentions, chunk, smf};

/// Middle C for one beat of 96 ticks, then E for another.
const TWO_NOTES: &[u8] = &[0, 0x90, 60, 100, 96, 0x80, 60, 0, 0, 0x90, 64, 100, 96, 0x80, 64, 0];
const TWO_NOTES_HEARD: [(u32, u8); 2] = [(0, 60), (500, 64)];
const ONE_SECOND_BEATS: [u8; 6] = [0xff, 0x51, 3, 0x0f, 0x42, 0x40];

/// The millisecond and key of each note-on.
fn notes(file: &[u8]) -> Vec<(u32, u8)> {
    let cues = parse(file).unwrap().0.into_iter();
    cues.filter_map(|cue| match cue.action {
        Action::Midi([0x90..=0x9f, key, 1..=127]) => {
            Some(((cue.seconds * 1e3).round() as u32, key))
        }
        _ => None,
    })
    .collect()
}

fn error(file: &[u8]) -> String {
    parse(file).err().expect("the file is refused")
}

#[test]
fn tracks_play_together_in_formats_0_and_1_and_in_turn_in_format_2() {
    let other: &[u8] = &[48, 0x91, 72, 100];
    for format in [0, 1] {
        assert_eq!(notes(&smf(format, 96, &[TWO_NOTES, other])), [(0, 60), (250, 72), (500, 64)]);
    }
    assert_eq!(notes(&smf(2, 96, &[TWO_NOTES, other])), [(0, 60), (500, 64), (1250, 72)]);
}

#[test]
fn a_tempo_map_in_any_track_times_all_tracks_and_moves_the_transport() {
    let map = [&[48][..], &ONE_SECOND_BEATS].concat();
    let file = smf(1, 96, &[TWO_NOTES, &map]);
    assert_eq!(notes(&file), [(0, 60), (750, 64)]);
    let cues = parse(&file).unwrap().0.into_iter();
    let transport = cues.filter_map(|cue| match cue.action {
        Action::Transport(transport) => Some((cue.seconds, transport.tempo, transport.beats)),
        _ => None,
    });
    assert_eq!(transport.collect::<Vec<_>>(), [(0.0, 120.0, Some(0.0)), (0.25, 60.0, Some(0.5))]);
}

#[test]
fn timecode_division_ignores_the_tempo() {
    let track = [&[0][..], &ONE_SECOND_BEATS, TWO_NOTES].concat();
    for (frames, ticks, second_note) in [(24, 4, 1000), (25, 40, 96), (29, 1, 3203), (30, 8, 400)] {
        let file = smf(0, (256 - frames) << 8 | ticks, &[&track]);
        assert_eq!(notes(&file), [(0, 60), (second_note, 64)], "{frames} frames a second");
    }
}

#[test]
fn running_status_survives_text_in_any_encoding_and_system_messages() {
    let interruptions: [&[u8]; 5] = [
        &[0xff, 0x05, 4, 0x82, 0xa0, 0xff, 0x00],
        &[0xf0, 3, 0x7e, 0x09, 0xf7],
        &[0xf7, 1, 0xf8],
        &[0xf8],
        &[0xf2, 1, 2],
    ];
    for between in interruptions {
        let track = [&[0, 0x90, 60, 100, 96, 60, 0, 0], between, &[0, 64, 100]].concat();
        assert_eq!(notes(&smf(0, 96, &[&track])), TWO_NOTES_HEARD, "{between:x?}");
    }
}

#[test]
fn wrappers_strange_chunks_and_loose_ends_change_nothing() {
    let plain = smf(0, 96, &[TWO_NOTES]);
    let (header, track) = plain.split_at(14);
    let length = (plain.len() as u32).to_le_bytes();
    let files = [
        ("RIFF", [b"RIFF\0\0\0\0RMIDDISP\x01\0\0\0x\0data", &length[..], &plain].concat()),
        ("MacBinary", [&[0; 128][..], &plain].concat()),
        ("unknown chunk", [header, &chunk(b"XFIH", b"MTrk"), track].concat()),
        ("long header", [&chunk(b"MThd", &[0, 0, 0, 1, 0, 96, 9, 9]), track].concat()),
        ("trailing bytes", [&plain[..], b"\x1a\x1a\0MTrk"].concat()),
        ("no end of track", [header, &chunk(b"MTrk", TWO_NOTES)].concat()),
        ("overstated length", [header, b"MTrk\xff\xff\xff\xff", &track[8..]].concat()),
    ];
    for (form, file) in files {
        assert_eq!(notes(&file), TWO_NOTES_HEARD, "{form}");
    }
}

#[test]
fn a_file_cut_anywhere_is_refused_with_the_place() {
    let file = smf(1, 96, &[TWO_NOTES, TWO_NOTES]);
    for length in 4..file.len() {
        assert_mentions(error(&file[..length]), &[&format!("cut short at byte {length}")]);
    }
    assert_mentions(error(&file[..file.len() - 9]), &["track 2 of 2"]);
}

#[test]
fn a_wrong_file_is_refused_with_the_place_and_the_cause() {
    let track = |events| smf(0, 96, &[events]);
    for (file, expected) in [
        (vec![], "byte 0: not a MIDI file"),
        (b"RIFF\0\0\0\0WAVEdata\0\0\0\0".to_vec(), "byte 0: not a MIDI file"),
        (smf(3, 96, &[]), "byte 8: format 3"),
        (smf(0, 0, &[]), "byte 12: 0x0000 is not a time division"),
        (smf(0, 0x8004, &[]), "byte 12: 0x8004 is not a time division"),
        (track(&[0, 60, 100]), "byte 23: an event has no status"),
        (track(&[0, 0x90, 60, 200]), "byte 25: the data byte 200"),
        (track(&[0x80; 5]), "byte 22: a time or length"),
        (track(&[0, 0xff, 0x51, 3, 0, 0, 0]), "byte 26: a tempo"),
    ] {
        assert_mentions(error(&file), &[expected]);
    }
}
