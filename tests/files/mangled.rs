//! Whatever a reader is fed, it gives a valid result or a message with a place.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use setpoint::cli::render::midi;
use setpoint::patch::preset::Preset;
use setpoint::patch::session::ScalaFile;
use tempfile::tempdir;

use crate::presets::SAMPLE;
use crate::support::{spellings, write};
use crate::tuning::{JUST, WHITE_KEYS, keys};

const DEMO: &[u8] = include_bytes!("../../assets/demo.mid");

/// One of the files, with a few stretches replaced by noise or by what readers trip on.
fn mangled(files: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let words =
        ["\n", "-", "0", "/", "\"", "=", "é", "1e999", "2147483647", "99999999999999999999"];
    let filler = prop_oneof![
        prop::collection::vec(any::<u8>(), 0..4),
        select(words.to_vec()).prop_map(|word| word.as_bytes().to_vec()),
    ];
    let edits = prop::collection::vec((any::<Index>(), 0..4usize, filler), 1..4);
    (select(files), edits).prop_map(|(mut bytes, edits)| {
        for (place, length, filler) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + length), filler);
        }
        bytes
    })
}

fn mangled_text(text: &str) -> impl Strategy<Value = Vec<u8>> + use<> {
    let others = spellings(text).into_iter().map(|(_, bytes)| bytes).collect();
    prop_oneof![mangled(vec![text.into()]), mangled(others)]
}

fn check_tuning(bytes: &[u8], is_scale: bool) {
    let folder = tempdir().unwrap();
    let Ok(file) = ScalaFile::load(&write(&folder, "file", bytes)) else { return };
    let (scale, mapping) = if is_scale { (&*file.text, WHITE_KEYS) } else { (JUST, &*file.text) };
    match keys(Some(scale), Some(mapping)) {
        Ok(table) => {
            assert!(table.0.iter().flatten().all(|hertz| hertz.is_normal() && *hertz > 0.0))
        }
        Err(message) => assert!(message.contains(": line "), "{message}"),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_preset_reads_back_as_itself_or_is_refused_by_name(bytes in mangled_text(SAMPLE)) {
        let folder = tempdir().unwrap();
        match Preset::load(&write(&folder, "x.setpoint", bytes)) {
            Ok(preset) => prop_assert_eq!(Preset::parse(&preset.to_text()), Ok(preset)),
            Err(message) => prop_assert!(message.contains("x.setpoint: "), "{message}"),
        }
    }

    #[test]
    fn a_scale_gives_finite_pitches_or_a_line_number(bytes in mangled_text(JUST)) {
        check_tuning(&bytes, true);
    }

    #[test]
    fn a_mapping_gives_finite_pitches_or_a_line_number(bytes in mangled_text(WHITE_KEYS)) {
        check_tuning(&bytes, false);
    }

    #[test]
    fn a_midi_file_gives_ordered_times_or_a_byte_offset(bytes in mangled(vec![
        DEMO.into(),
        crate::support::smf(2, 0xe728, &[&[0, 0xff, 0x51, 3, 1, 2, 3], &[9, 0x90, 60, 1, 9, 60, 0]]),
    ])) {
        match midi::parse(&bytes) {
            Ok(score) => {
                prop_assert!(score.0.iter().all(|cue| cue.seconds.is_finite()));
                prop_assert!(score.0.is_sorted_by(|a, b| a.seconds <= b.seconds));
            }
            Err(message) => prop_assert!(message.contains("byte "), "{message}"),
        }
    }
}
