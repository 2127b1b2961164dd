//! Automation points, which VST3 joins with straight lines.

use setpoint::patch::Param;

use super::daw::{Cue, Daw, on};
use crate::daw::{MAX_BLOCK, RATE, Take};
use crate::measure::{assert_near, decibels};
use crate::notes::SINE;
use crate::soak::metered;

const FADE_FRAMES: usize = 8 * MAX_BLOCK;

/// Fades the volume along one line, given by a point at `offset` from the end of each block.
fn fade(block: usize, offset: isize) -> Take {
    let daw = Daw::with(SINE);
    let id = daw.id("volume");
    let from = daw.value(id);
    daw.play(0.1, &[(0.0, on(93, 1))]);
    let mut done = 0;
    let process = |_: Vec<(usize, Cue)>, channels: [&mut [f32]; 2]| {
        let frame = block.wrapping_add_signed(offset);
        let share = (done + frame) as f64 / FADE_FRAMES as f64;
        daw.cue(frame, Cue::Point(id, from - 0.6 * share));
        daw.process(block, Some(channels));
        daw.clear_cues();
        done += block;
    };
    Take::record(RATE, FADE_FRAMES as f64 / RATE, &[], || block, process)
}

#[test]
fn a_fade_is_the_same_line_in_long_blocks_as_in_short_ones() {
    let fine = fade(32, -1);
    assert!(decibels(fine.peak(0.0..0.005) / fine.peak(0.675..0.68)) > 20.0);
    // Ardour puts the point on the frame after the block's last.
    for (block, offset) in [(MAX_BLOCK, -1), (MAX_BLOCK, 0), (512, -1)] {
        let take = fade(block, offset);
        for start in (0..135).map(|step| f64::from(step) * 0.005) {
            let span = start..start + 0.005;
            assert_near(decibels(take.peak(span.clone()) / fine.peak(span)), 0.0, 0.1);
        }
    }
}

#[test]
fn a_choice_jumps_on_its_point_and_passes_through_no_other() {
    let mut daw = Daw::with(SINE);
    daw.block = MAX_BLOCK;
    let take = daw.play(0.2, &[(0.0, on(60, 1)), (0.08, Cue::Set("voice.octave", "3"))]);
    assert_near(take.key(0.02..0.08), 60.0, 0.005);
    assert_near(take.key(0.15..0.2), 96.0, 0.005);
}

#[test]
fn a_note_keeps_its_frame_while_hundreds_of_knobs_ramp_and_nothing_allocates() {
    let mut daw = Daw::inactive(setpoint::plugin::GetPluginFactory);
    daw.activate(RATE);
    let knobs = Param::all().filter(|param| param.spec().range.is_continuous());
    // The sounding oscillator's stay, so that the note is heard.
    for param in knobs.filter(|param| !param.spec().id.starts_with("osc1.")) {
        let id = daw.id(&param.spec().id);
        daw.cue(MAX_BLOCK - 1, Cue::Point(id, (daw.value(id) - 1e-4).abs()));
    }
    daw.cue(2000, on(60, 1));
    let [mut left, mut right] = [[0.0; MAX_BLOCK]; 2];
    assert_eq!(metered(|| daw.process(MAX_BLOCK, Some([&mut left, &mut right]))), 0);
    let onset = left.iter().position(|sample| sample.abs() > 1e-3).unwrap();
    assert!((2000..2200).contains(&onset), "{onset}");
}
