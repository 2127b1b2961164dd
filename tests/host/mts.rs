//! Following an MTS-ESP master.

use std::env;
use std::path::Path;

use crate::cue::{ANY, Cue, note, on, set};
use crate::daw::Daw;
use crate::measure::assert_near;
use crate::notes::SINE;
use crate::subprocess::assert_passes_with;

#[path = "../common/mts/mod.rs"]
mod master;

const LIBRARY: &str = "SETPOINT_MTS_LIBRARY";

/// A master would retune every other test in its process, so this one runs itself again in another,
/// on the stand-in. With the variable naming the real library, it runs on that instead.
#[test]
fn notes_follow_a_master_while_there_is_one() {
    if let Some(library) = env::var_os(LIBRARY).filter(|path| !path.is_empty()) {
        return play_under_a_master(library.as_ref());
    }
    let folder = tempfile::tempdir().unwrap();
    let stand_in = master::build_stand_in(folder.path());
    assert_passes_with("mts::notes_follow_a_master_while_there_is_one", LIBRARY, stand_in);
}

#[track_caller]
fn assert_key(daw: &mut Daw, cues: &[Cue], want: f64) {
    let cues: Vec<_> = cues.iter().map(|&cue| (0.0, cue)).collect();
    assert_near(daw.play(0.2, &cues).key(0.1..0.2), want, 0.002);
}

fn play_under_a_master(library: &Path) {
    let master = master::Master::load(library);
    let daw = &mut Daw::with(SINE);
    assert_eq!(master.clients(), 1);
    assert_key(daw, &[on(60)], 60.0);

    // A held note follows the master as it comes, retunes, is switched off and goes.
    master.register();
    master.tune(60, 440.0);
    assert_key(daw, &[], 69.0);
    master.tune(60, 880.0);
    assert_key(daw, &[], 81.0);
    master.tune(60, f64::NAN);
    assert_key(daw, &[], 81.0);
    assert_key(daw, &[set("mts_esp", "off")], 60.0);
    master.tune(60, 220.0);
    assert_key(daw, &[set("mts_esp", "on")], 57.0);
    master.deregister();
    assert_key(daw, &[], 60.0);

    // A filtered key is dropped, and the host is told that its note has ended.
    master.register();
    master.tune(60, 220.0);
    master.tune(62, 440.0);
    master.filter(62);
    daw.play(0.1, &[(0.0, Cue::Choke(ANY))]);
    let take = daw.play(0.1, &[(0.0, Cue::On(note(0, 62, 5), 1.0))]);
    assert_eq!((take.peak(0.0..0.1), take.ended_ids()), (0.0, vec![5]));

    // A channel may have its own table, unless it is an MPE member.
    master.tune_on_channel(3, 60, 880.0);
    assert_key(daw, &[Cue::On(note(3, 60, 6), 1.0)], 81.0);
    assert_key(daw, &[set("voice.mpe", "on")], 57.0);

    // The arpeggiator's second step is an octave above the master's pitch.
    let mut arp = Daw::with(&format!("{SINE} arp.on=on arp.octaves=2 arp.division=1/4 arp.gate=1"));
    assert_near(arp.play(0.8, &[(0.0, on(60))]).key(0.6..0.8), 69.0, 0.002);
    assert_eq!(master.clients(), 2);
    drop(arp);
    assert_eq!(master.clients(), 1);
    master.deregister();
}
