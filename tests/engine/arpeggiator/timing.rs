//! When the steps fall.

use super::{STEP, arp, levels};
use crate::meters::crossings;
use crate::rig::*;

/// The frames at which notes begin, in audio that starts with the events.
fn onsets(audio: &[f32]) -> Vec<f64> {
    let first = |audio: &[f32]| crossings(audio, 1.0, 0.5);
    let delay = first(&arp("arp.on=off").down(60).play(0.01))[0];
    first(audio).into_iter().map(|frame| frame - delay).collect()
}

/// Each onset is on the first frame at or after its time, which is in seconds.
#[track_caller]
fn assert_onsets(audio: &[f32], times: impl IntoIterator<Item = f64>) {
    let got = onsets(audio);
    let want: Vec<_> =
        times.into_iter().map(|time| (time * f64::from(RATE) - 0.01).ceil()).collect();
    assert_eq!(got.len(), want.len(), "{got:?} is not {want:?}");
    got.into_iter().zip(want).for_each(|(got, want)| assert_near(got, want, 0.3));
}

#[test]
fn free_steps_start_with_the_key_and_stay_on_their_frames_for_a_minute() {
    let mut rig = arp("arp.division=1/8T");
    rig.transport(97.0, None).frames(13);
    let step = 60.0 / 97.0 / 3.0;
    assert_onsets(&rig.down(60).play(59.9), (0..291).map(|n| f64::from(n) * step));
}

#[test]
fn steps_lock_to_the_song_and_a_key_that_is_a_little_late_plays_at_once() {
    let cases = [(8.1, vec![0.075, 0.2]), (-0.9, vec![0.075, 0.2]), (8.02, vec![0.0, 0.115, 0.24])];
    for (beats, times) in cases {
        assert_onsets(&arp("").transport(120.0, Some(beats)).down(60).play(0.3), times);
    }
    let mut rig = arp("arp.step7.velocity=0.5");
    assert_eq!(levels(rig.transport(120.0, Some(5.25)).down(60), 3), [100, 25, 100]);
}

#[test]
fn gate_and_swing_are_shares_of_a_step() {
    for gate in [0.1, 0.5, 0.9] {
        let audio = arp(&format!("arp.gate={gate}")).down(60).play(STEP);
        let high = audio.iter().filter(|&&level| level > 0.5).count() as f32;
        assert_near(high / RATE, gate * f64::from(STEP), 0.0011);
    }
    let audio = arp("arp.swing=0.5").down(60).play(0.49);
    assert_onsets(&audio, [0.0, 0.1875, 0.25, 0.4375]);
}

#[test]
fn the_buffer_size_changes_nothing_when_the_host_reports_each_position() {
    let play = |mut size: Box<dyn FnMut() -> usize>| {
        let mut rig = arp("arp.mode=Random arp.octaves=3 arp.swing=0.2 osc1.artist=Sine");
        let mut audio = Vec::new();
        while audio.len() < 48_000 {
            // CLAP gives beats in units of 2^-31.
            let beats = 3.0 + audio.len() as f64 / 48_000.0 * 125.0 / 60.0;
            rig.transport(125.0, Some((beats * 2f64.powi(31)).round() / 2f64.powi(31)));
            if audio.is_empty() {
                rig.down(60).down(67);
            }
            audio.extend(&rig.frames(size().min(48_000 - audio.len()))[0]);
        }
        audio
    };
    let (want, mut random): (Vec<f32>, _) = (play(Box::new(|| 512)), fastrand::Rng::with_seed(4));
    assert!(crate::meters::peak(&want) > 0.5);
    assert!(play(Box::new(|| 1)) == want);
    assert!(play(Box::new(move || random.usize(..300))) == want);
}

#[test]
fn a_loop_neither_drops_nor_doubles_its_first_step() {
    // Some hosts report the loop only at the next buffer, a little way into it.
    for late in [0.0, 0.01] {
        let mut rig = arp("arp.gate=0.02");
        let first = rig.transport(120.0, Some(0.0)).down(60).play(0.5 + late);
        let second = rig.transport(120.0, Some(2.0 * f64::from(late))).play(0.3);
        assert_onsets(&[first, second].concat(), (0..7).map(|n| f64::from(n) * 0.125));
    }
}

#[test]
fn a_locate_ends_the_playing_note_on_time_and_finds_the_new_grid() {
    let mut rig = arp("");
    let first = rig.transport(120.0, Some(64.0)).down(60).play(0.03);
    let audio = [first, rig.transport(120.0, Some(1.1)).play(0.15)].concat();
    assert_onsets(&audio, [0.0, 0.105]);
    assert_eq!(audio[3300], 0.0);
}

#[test]
fn steps_follow_the_tempo_the_division_and_the_songs_start_and_stop() {
    let mut rig = arp("");
    let parts = [
        rig.down(60).play(0.2),
        rig.transport(120.0, Some(0.0)).play(0.25),
        rig.transport(60.0, Some(0.5)).play(0.5),
        rig.set("arp.division", "1/8").play(0.7),
        rig.transport(60.0, None).play(0.5),
    ];
    assert_onsets(&parts.concat(), [0.0, 0.125, 0.2, 0.325, 0.45, 0.7, 0.95, 1.45, 1.95]);
}
