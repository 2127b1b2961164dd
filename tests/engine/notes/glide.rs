//! Which notes glide, and from where.

use crate::meters::difference;
use crate::rig::*;

/// Three keys, `apart` seconds from each other.
fn chord(rig: &mut Rig, apart: f32) -> Vec<f32> {
    [rig.down(60).play(apart), rig.down(72).play(apart), rig.down(67).play(0.1)].concat()
}

/// The newest note's pitch as a key number, just after it began.
fn starting_key(rig: &mut Rig) -> f64 {
    rig.wait(0.002).pitch().unwrap()
}

#[test]
fn a_chord_from_silence_sounds_as_it_does_without_glide() {
    for mode in ["Poly", "Mono", "Legato"] {
        for glide_mode in ["Always", "Overlap"] {
            for apart in [0.0, 0.004, 0.03] {
                let settings = format!("{SINE} voice.mode={mode} voice.glide_mode={glide_mode}");
                let [with, without] = [2, 0].map(|glide| {
                    chord(&mut Rig::new(&format!("{settings} voice.glide={glide}")), apart)
                });
                assert!(difference(&with, &without) < 1e-6, "{settings}, {apart} s apart");
            }
        }
    }
}

#[test]
fn every_note_of_a_later_chord_glides_from_the_note_before_it() {
    for (glide_mode, want) in [("Always", [48.0; 3]), ("Overlap", [60.0, 72.0, 67.0])] {
        let mut rig = Rig::new(&format!("voice.glide=5 voice.glide_mode={glide_mode}"));
        rig.down(48).wait(0.1).up(48).wait(0.1);
        for (key, want) in [60, 72, 67].into_iter().zip(want) {
            assert_near(starting_key(rig.down(key)), want, 0.05);
        }
    }
}

#[test]
fn a_key_that_comes_after_the_chord_glides_from_it() {
    let mut rig = Rig::new("voice.glide=5 voice.glide_mode=Overlap");
    chord(&mut rig, 0.004);
    assert_near(starting_key(rig.down(79)), 67.0, 0.05);
}
