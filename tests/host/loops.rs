//! A host's loop that ends inside a block.

use crate::cue::{Cue, on};
use crate::daw::{Daw, MAX_BLOCK, RATE, Take};
use crate::notes::SINE;
use crate::processing::SYNCED_TREMOLO;
use crate::vst3;

const TEMPO: f64 = 180.0;
const FRAMES_PER_BEAT: f64 = RATE * 60.0 / TEMPO;
/// The step after the loop's end is a rest, and an LFO of one beat is then in mid-cycle.
const CYCLE: (f64, f64) = (4.0, 4.75);
const SECONDS: f64 = 0.9;

fn sounds() -> [String; 2] {
    ["arp.on=on arp.gate=0.3 arp.step4.kind=Rest", SYNCED_TREMOLO].map(|it| format!("{SINE} {it}"))
}

fn clap(sound: &str, cycle: Option<(f64, f64)>, cues: &[(f64, Cue)], block: usize) -> Take {
    let mut daw = Daw::with(sound);
    (daw.track().song, daw.track().cycle) = (Some((TEMPO, CYCLE.0)), cycle);
    daw.play_in_blocks(SECONDS, cues, || block)
}

/// From a host whose blocks end with the loop.
fn split(sound: &str) -> Take {
    let frames = ((CYCLE.1 - CYCLE.0) * FRAMES_PER_BEAT) as usize;
    let take = clap(sound, Some(CYCLE), &[(0.0, on(69))], frames / 4);
    assert!(take.distance(&clap(sound, None, &[(0.0, on(69))], frames / 4)) > 0.1);
    take
}

#[test]
fn the_song_wraps_on_the_frame_that_the_loops_bounds_give() {
    for sound in sounds() {
        let expected = split(&sound);
        for block in [509, MAX_BLOCK] {
            let error = expected.distance(&clap(&sound, Some(CYCLE), &[(0.0, on(69))], block));
            assert!(error < 1e-3, "CLAP, {block}, {sound}: {error}");

            let mut daw = vst3::daw::Daw::with(&sound);
            daw.song.set(Some((TEMPO, CYCLE.0)));
            (daw.cycle, daw.block) = (Some(CYCLE), block);
            let error = expected.distance(&daw.play(SECONDS, &[(0.0, vst3::daw::on(69, -1))]));
            assert!(error < 1e-3, "VST3, {block}, {sound}: {error}");
        }
    }
}

#[test]
fn a_host_that_also_reports_the_wrap_as_an_event_gets_it_once() {
    let pass = (CYCLE.1 - CYCLE.0) * 60.0 / TEMPO;
    let wraps = (1..=3).map(|count| (f64::from(count) * pass, Cue::Locate(TEMPO, CYCLE.0)));
    let cues: Vec<_> = [(0.0, on(69))].into_iter().chain(wraps).collect();
    for sound in sounds() {
        let error = split(&sound).distance(&clap(&sound, Some(CYCLE), &cues, MAX_BLOCK));
        assert!(error < 1e-3, "{sound}: {error}");
    }
}
