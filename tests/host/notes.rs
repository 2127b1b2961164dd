//! Notes, pedals and bend.

use clack_extensions::voice_info::PluginVoiceInfo;

use crate::cue::{ANY, Cue, bend, cc, note, off, on, set};
use crate::daw::{Daw, RATE};
use crate::measure::assert_near;

/// A sine that is gone 20 ms after its key.
pub const SINE: &str = "osc1.artist=Sine amp.kf=2000";

#[test]
fn a_note_sounds_at_its_pitch_and_ends_in_exact_silence() {
    let midi = [(0.0, Cue::Midi([0x93, 64, 100])), (0.2, Cue::Midi([0x83, 64, 0]))];
    for cues in [[(0.0, on(64)), (0.2, off(64))], midi] {
        let take = Daw::with(SINE).play(0.6, &cues);
        assert_near(take.key(0.05..0.2), 64.0, 0.001);
        assert_eq!(take.peak(0.5..0.6), 0.0);
        assert_eq!(take.ended.len(), 1);
    }
}

#[test]
fn a_note_starts_on_its_own_frame() {
    let onset = |frame: usize| {
        let take = Daw::new().play(0.05, &[(frame as f64 / RATE, on(60))]);
        take.left.iter().position(|sample| sample.abs() > 1e-3).unwrap() - frame
    };
    let delays = [0, 1, 100, 255, 256, 1000].map(onset);
    let (least, most) = (delays.iter().min().unwrap(), delays.iter().max().unwrap());
    assert!(most - least <= 1, "{delays:?}");
}

#[test]
fn velocity_0_ends_a_note_in_midi_bytes_but_starts_one_in_a_native_event() {
    let after = |strike| {
        let cues = [(0.0, Cue::On(note(0, 60, 7), 1.0)), (0.1, strike)];
        Daw::with(SINE).play(0.5, &cues)
    };
    let midi = after(Cue::Midi([0x90, 60, 0]));
    assert_eq!((midi.peak(0.4..0.5), midi.ended_ids()), (0.0, vec![7]));
    let native = after(Cue::On(note(0, 60, 8), 0.0));
    assert_eq!((native.heard(0.4..0.5, &[60]), native.ended_ids()), (vec![60], vec![]));

    // A sound that ignores velocity plays it in full, and its own note-off ends it.
    let cues = [(0.0, Cue::On(note(0, 64, 3), 0.0)), (0.2, Cue::Off(note(0, 64, 3)))];
    let take = Daw::with(&format!("{SINE} voice.velocity=0")).play(0.5, &cues);
    assert_eq!((take.heard(0.1..0.2, &[64]), take.ended_ids()), (vec![64], vec![3]));
}

#[test]
fn lifting_the_pedal_releases_only_the_keys_that_are_up() {
    let cues =
        [(0.0, cc(64, 127)), (0.0, on(60)), (0.0, on(72)), (0.05, off(60)), (0.3, cc(64, 0))];
    let take = Daw::with(SINE).play(0.6, &cues);
    assert_eq!(take.heard(0.2..0.3, &[60, 72]), [60, 72]);
    assert_eq!(take.heard(0.5..0.6, &[60, 72]), [72]);
}

#[test]
fn bend_reaches_its_range_and_its_centre_is_in_tune() {
    let cues = [(0.0, on(69)), (0.0, bend(0, 16383)), (0.3, bend(0, 0)), (0.6, bend(0, 8192))];
    let take = Daw::with(&format!("{SINE} voice.bend_range=12")).play(0.9, &cues);
    assert_near(take.key(0.2..0.3), 81.0, 0.01);
    assert_near(take.key(0.5..0.6), 57.0, 0.01);
    assert_near(take.key(0.8..0.9), 69.0, 0.0005);
}

#[test]
fn note_ids_tell_two_notes_on_one_key_apart() {
    let [first, second] = [note(3, 60, 11), note(3, 60, 12)];
    let mut daw = Daw::with(SINE);
    let cues = [(0.0, Cue::On(first, 1.0)), (0.05, Cue::On(second, 1.0)), (0.1, Cue::Off(first))];
    let take = daw.play(0.5, &cues);
    assert_eq!(take.ended, [first]);
    assert_eq!(take.heard(0.4..0.5, &[60]), [60]);
    assert_eq!(daw.play(0.4, &[(0.0, Cue::Off(note(-1, -1, 12)))]).ended, [second]);
}

#[test]
fn wildcards_address_all_that_match_and_no_other() {
    let notes = [note(0, 60, 1), note(0, 67, 2), note(1, 67, 3), note(1, 76, 4)];
    let cases: [(_, &[i32]); 6] = [
        (note(-1, -1, 2), &[2]),
        (note(0, -1, -1), &[1, 2]),
        (note(-1, 67, -1), &[2, 3]),
        (note(1, 67, -1), &[3]),
        (note(0, 76, -1), &[]),
        (ANY, &[1, 2, 3, 4]),
    ];
    for (address, ids) in cases {
        for end in [Cue::Off(address), Cue::Choke(address)] {
            let mut cues = notes.map(|note| (0.0, Cue::On(note, 1.0))).to_vec();
            cues.push((0.05, end));
            assert_eq!(Daw::with(SINE).play(0.4, &cues).ended_ids(), ids, "{end:?}");
        }
    }
}

#[test]
fn choke_and_all_sound_off_silence_a_long_release_within_10_ms() {
    for end in [Cue::Choke(note(0, 60, -1)), cc(120, 0)] {
        let mut daw = Daw::with("amp.kf=0.1");
        let silent = 0.11 + daw.latency() as f64 / RATE;
        let take = daw.play(0.2, &[(0.0, cc(64, 127)), (0.0, on(60)), (0.1, end)]);
        assert!(take.peak(0.05..0.1) > 0.1);
        assert!(take.peak(silent..0.2) < 1e-5, "{end:?}");
    }
}

#[test]
fn every_note_is_reported_ended_once_even_when_stolen() {
    for mode in ["Poly", "Mono", "Legato"] {
        let mut cues: Vec<_> = (0..200)
            .map(|id| (f64::from(id) * 0.0005, Cue::On(note(0, 30 + id as i16 % 70, id), 0.5)))
            .collect();
        cues.push((0.15, Cue::Off(ANY)));
        let take = Daw::with(&format!("{SINE} polyphony=4 voice.mode={mode}")).play(0.6, &cues);
        assert_eq!(take.ended_ids(), (0..200).collect::<Vec<_>>(), "{mode}");
    }
}

#[test]
fn a_mono_note_that_gets_its_voice_back_is_reported_ended_once() {
    let notes = [note(0, 60, 0), note(0, 64, 1), note(0, 67, 2)];
    let downs = notes.map(|note| Cue::On(note, 0.5));
    let cues = downs.into_iter().chain([notes[2], notes[0]].map(Cue::Off));
    let cues: Vec<_> = (0..).map(|n| f64::from(n) * 0.02).zip(cues).collect();
    let mut daw = Daw::with(&format!("{SINE} voice.mode=Mono"));
    assert_eq!(daw.play(0.2, &cues).ended_ids(), [0, 2]);
    assert_eq!(daw.play(0.6, &[(0.0, Cue::Off(notes[1]))]).ended_ids(), [1]);
}

#[test]
fn voice_info_follows_the_polyphony_and_the_mode() {
    let mut daw = Daw::new();
    let steps = [("polyphony", "32", 32), ("polyphony", "5", 5), ("voice.mode", "Mono", 1)];
    for (id, text, count) in steps {
        daw.play(0.01, &[(0.0, set(id, text))]);
        let info = daw.extension::<PluginVoiceInfo>().get(&daw.instance.plugin_handle()).unwrap();
        assert_eq!((info.voice_count, info.voice_capacity), (count, 64));
    }
}
