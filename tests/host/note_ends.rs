//! NOTE_END comes once for a note, and only when it is silent. [`Daw::play`] checks the former.

use clack_host::events::event_types::NoteEndEvent;

use crate::cue::{ANY, Cue, cc, note, off, on};
use crate::daw::Daw;
use crate::notes::SINE;

#[test]
fn a_key_without_an_id_that_is_struck_again_ends_only_with_its_last_strike() {
    // The second strike comes before, as and after the first one falls silent, in any block.
    for block in [64, 4096] {
        for again in (0..40).map(|step| 0.02 + f64::from(step) * 0.004) {
            let mut daw = Daw::with(SINE);
            daw.play_in_blocks(0.3, &[(0.0, on(60)), (0.01, off(60)), (again, on(60))], || block);
            assert!(daw.track().open_notes.has_key(60), "{again} s, {block} frames");
            assert_eq!(daw.play(0.3, &[(0.0, off(60))]).ended, [note(0, 60, -1)]);
        }
    }
}

#[test]
fn an_end_is_never_dated_before_its_note() {
    let mut daw = Daw::with(SINE);
    daw.track().cue(500, on(60));
    daw.track().cue(510, Cue::Choke(ANY));
    daw.track().process(&mut [0.0; 4096], &mut [0.0; 4096]);
    let ends = daw.track().reported().iter().filter(|it| it.as_event::<NoteEndEvent>().is_some());
    assert_eq!(ends.map(|end| end.header().time()).collect::<Vec<_>>(), [4095]);
}

#[test]
fn under_random_playing_no_key_sounds_after_its_end() {
    const KEYS: [i16; 3] = [72, 79, 88];
    let modes = ["", "polyphony=2", "voice.mode=Mono", "voice.mode=Legato", "arp.on=on"];
    let mut random = fastrand::Rng::with_seed(5);
    for mode in modes {
        let (mut daw, mut silences) = (Daw::with(&format!("{SINE} {mode}")), 0);
        for id in 0..150 {
            let key = random.choice(KEYS).unwrap();
            let cue = match random.u8(..8) {
                0 | 1 => on(key),
                2 => Cue::On(note(0, key, id), 1.0),
                3 => cc(64, random.choice([0, 0, 127]).unwrap()),
                _ => off(key),
            };
            daw.play_in_blocks(0.02, &[(random.f64() * 0.019, cue)], || random.usize(1..1000));
            let ended: Vec<i16> =
                KEYS.into_iter().filter(|&key| !daw.track().open_notes.has_key(key)).collect();
            assert_eq!(daw.play(0.03, &[]).heard(0.005..0.03, &ended), [0; 0], "{mode}, cue {id}");
            silences += ended.len();
        }
        assert!(silences > 50, "{mode}: {silences}");
    }
}
