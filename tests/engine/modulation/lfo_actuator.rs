//! An LFO's slew limit and stiction.

use crate::meters::steepest;
use crate::rig::*;

/// The second cycle of a 1 Hz LFO, from -1 to 1, in 1000 samples.
fn cycle(settings: &str) -> Vec<f32> {
    let route = route(1, "lfo1", "voice.level", 0.5);
    let mut rig = Rig::new(&format!("{CONSTANT} voice.level=0.5 lfo1.rate=1 {route} {settings}"));
    let audio = rig.down(60).align().wait(1.0).play(1.0);
    audio.into_iter().step_by(48).map(|level| 2.0 * level - 1.0).collect()
}

#[test]
fn slew_turns_a_square_into_a_trapezoid_whose_sides_take_that_share_of_a_cycle() {
    let square = "lfo1.artist=Step lfo1.points=3 lfo1.p1.y=1 lfo1.p2.x=0.5 lfo1.p2.y=-1";
    for slew in [0.1, 0.4] {
        let wave = cycle(&format!("{square} lfo1.slew={slew}"));
        assert_near(steepest(&wave) * 1000.0, 2.0 / slew, 0.02 / slew);
        assert_near(wave[500 + (500.0 * slew) as usize], 0.0, 0.06);
        assert_near(wave[480], 1.0, 0.01);
    }
}

#[test]
fn stiction_turns_a_ramp_into_stairs_of_its_height() {
    for stiction in [0.15, 0.4] {
        let wave = cycle(&format!("lfo1.artist=Linear lfo1.stiction={stiction}"));
        let flat = wave[20..990].windows(6).filter(|run| steepest(run) < 1e-4);
        let mut treads: Vec<f32> = flat.map(|run| run[0]).collect();
        treads.dedup_by(|a, b| (*a - *b).abs() < 1e-3);
        assert_near(treads.len() as f64, 2.0 / stiction, 1.5);
        treads.windows(2).for_each(|pair| assert_near(pair[1] - pair[0], stiction, 0.1 * stiction));
    }
}
