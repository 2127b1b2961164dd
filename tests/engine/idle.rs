//! An idle engine skips its control blocks, and that must not be heard afterwards.

use crate::rig::{Rig, route};

/// Returns the note that follows a long rest. With `is_kept_busy`, an unused macro moves in every
/// control block of the rest, so that none of them can be skipped.
fn note_after_a_rest(settings: &str, rest: usize, is_kept_busy: bool) -> Vec<f32> {
    let mut rig = Rig::new(settings);
    rig.transport(133.0, Some(0.0)).down(50).wait(0.05).up(50);
    if is_kept_busy {
        for (turn, start) in (0..rest).step_by(20).enumerate() {
            rig.set("macro8", ["0.1", "0.2"][turn % 2]).frames(20.min(rest - start));
        }
    } else {
        rig.frames(rest);
    }
    assert!(rig.engine.is_silent());
    rig.down(62).play(0.2)
}

#[test]
fn lfos_and_the_song_run_on_through_a_rest() {
    let vibrato =
        format!("{} lfo1.retrigger=off lfo1.kp=0.05", route(1, "LFO1", "voice.pitch", 0.1));
    for settings in [vibrato.clone(), format!("{vibrato} lfo1.sync=on"), "arp.on=on".to_owned()] {
        let skipped = note_after_a_rest(&settings, 30_011, false);
        assert!(skipped == note_after_a_rest(&settings, 30_011, true), "{settings}");
        // The note does depend on the length of the rest, and not only through its place in a block.
        assert!(skipped != note_after_a_rest(&settings, 30_011 + 32 * 40, false), "{settings}");
    }
}

#[test]
fn a_change_during_a_rest_is_in_place_for_the_next_note() {
    let mut rested = Rig::new("");
    let short_tail = rested.wait(0.1).engine.tail();
    rested.set("osc1.kp", "0.02").set("amp.kf", "2");
    rested.frames(4800);
    let mut fresh = Rig::new("osc1.kp=0.02 amp.kf=2");
    assert!(rested.engine.tail() > short_tail);
    assert_eq!(rested.engine.tail(), fresh.engine.tail());
    assert!(rested.down(60).play(0.1) == fresh.wait(0.2).down(60).play(0.1));
}
