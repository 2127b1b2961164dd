//! Loading another sound while one is playing or ringing.

use setpoint::engine::Engine;
use setpoint::patch::library::factory_presets;
use setpoint::patch::{P, Patch};

use crate::meters::{peak, steepest};
use crate::rig::*;

fn rig(patch: &Patch) -> Rig {
    Rig { engine: Engine::new(RATE, patch), rate: RATE }
}

/// Each factory preset, with the one after it. None has random phases, which make its peak a matter of luck.
fn steps() -> Vec<[Patch; 2]> {
    let mut bank: Vec<_> = factory_presets().map(|preset| preset.patch).collect();
    for patch in &mut bank {
        P.osc.iter().for_each(|osc| patch.set(osc.retrigger, 1.0));
    }
    bank.windows(2).map(|pair| [pair[0].clone(), pair[1].clone()]).collect()
}

#[test]
fn with_the_keys_up_every_preset_only_fades_out_under_the_next() {
    for (step, [old, new]) in steps().iter().enumerate() {
        let [mut kept, mut changed] = [rig(old), rig(old)];
        for rig in [&mut kept, &mut changed] {
            rig.down(60).wait(0.05).up(60).wait(0.05);
        }
        changed.engine.load(new);
        let (kept, changed) = (kept.play(0.01), changed.play(0.05));
        assert!(
            kept.iter().zip(&changed).all(|(kept, got)| got.abs() <= kept.abs()),
            "step {step}"
        );
        assert_eq!(peak(&changed[kept.len()..]), 0.0, "step {step}");
    }
}

#[test]
fn with_a_key_down_the_next_preset_plays_no_louder_than_either_alone() {
    for (step, [old, new]) in steps().iter().enumerate() {
        let mut changed = rig(old);
        let before = changed.down(60).play(0.1);
        changed.engine.load(new);
        let (after, alone) = (changed.play(0.1), rig(new).down(60).play(0.1));
        // Noise and free-running LFOs differ from those of a new engine.
        assert!(peak(&after) <= 2.0 * peak(&before).max(peak(&alone)), "step {step}");
        assert!(peak(&after[480..]) >= 0.2 * peak(&alone[480..]), "step {step}");
    }
}

#[test]
fn the_change_is_a_crossfade_without_a_click() {
    let new = patch(&format!("{SINE} osc1.phase=90 voice.octave=-1 oversampling=2x"));
    for lift in [false, true] {
        let mut rig = Rig::new(&format!("{SINE} amp.kf=1"));
        rig.down(45).wait(0.1);
        if lift {
            rig.up(45);
        }
        let mut audio = rig.frames(1001)[0].clone();
        let own_slope = steepest(&audio);
        // The second load comes while the first is still fading.
        for (patch, frames) in [(&new, 100), (&patch(SINE), 2000)] {
            rig.engine.load(patch);
            audio.extend(&rig.frames(frames)[0]);
        }
        assert!(steepest(&audio) < 1.7 * own_slope, "{}", steepest(&audio) / own_slope);
        assert_eq!(rig.engine.voices(), usize::from(!lift));
    }
}

#[test]
fn a_note_under_the_pedal_does_not_come_back_but_the_pedal_still_holds() {
    let mut rig = Rig::new("amp.sustain=0 amp.decay=0.02");
    rig.control(0, 64, 127).down(60).wait(0.01).up(60).wait(0.02).engine.load(&patch(SINE));
    assert_eq!(peak(&rig.wait(0.01).play(0.05)), 0.0);
    assert!(peak(&rig.down(62).wait(0.01).up(62).settled()) > 0.9);
}

#[test]
fn a_note_struck_with_the_change_is_neither_lost_nor_late() {
    let (mut changed, new) = (Rig::new("reverb.on=on"), format!("{SINE} osc1.level=0.5"));
    changed.down(40).wait(0.05).up(40).wait(0.05).engine.load(&patch(&new));
    let [got, want] = [changed, Rig::new(&new)].map(|mut rig| rig.down(60).wait(0.01).play(0.05));
    assert!(peak(&want) > 0.4 && got == want);
}

#[test]
fn the_same_sound_again_or_one_knob_of_it_cuts_nothing() {
    let settings = "reverb.on=on amp.kf=2";
    let tail = |loaded: Option<&str>| {
        let mut rig = Rig::new(settings);
        rig.down(60).wait(0.05).up(60).wait(0.05);
        loaded.inspect(|more| rig.engine.load(&patch(&format!("{settings} {more}"))));
        rig.play(0.1)
    };
    assert!(peak(&tail(None)) > 0.1);
    assert!(tail(Some("")) == tail(None) && tail(Some("lfo4.rate=7")) == tail(None));
}
