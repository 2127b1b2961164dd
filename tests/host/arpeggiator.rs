//! The arpeggiator under a host's transport and note tracking.

use crate::cue::{Cue, note};
use crate::daw::Daw;
use crate::measure::assert_near;
use crate::notes::SINE;

#[test]
fn steps_follow_the_song_and_each_of_the_hosts_notes_ends_once() {
    let notes = [note(0, 60, 1), note(0, 67, 2)];
    let mut daw = Daw::with(&format!("{SINE} arp.on=on arp.division=1/4 arp.octaves=2"));
    // The next beat is 0.2 s away, and then there is one every 0.4 s.
    daw.track().song = Some((150.0, 16.5));
    let take = daw.play(1.6, &notes.map(|note| (0.0, Cue::On(note, 1.0))));
    assert_eq!(take.peak(0.0..0.2), 0.0);
    for (start, key) in [(0.2, 60.0), (0.6, 67.0), (1.0, 72.0), (1.4, 79.0)] {
        assert!(take.peak(start..start + 0.01) > 0.05);
        assert_near(take.key(start + 0.05..start + 0.19), key, 0.01);
    }
    assert_eq!(take.ended, []);
    assert_eq!(daw.play(1.0, &notes.map(|note| (0.0, Cue::Off(note)))).ended_ids(), [1, 2]);
}
