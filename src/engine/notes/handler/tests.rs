//! Which keys a change of preset strikes again.

use super::*;
use crate::engine::notes::state::Hold;
use crate::engine::{Expression, Transport};

fn patch(settings: &str) -> Patch {
    let mut patch = Patch::default();
    for (id, value) in settings.split_whitespace().filter_map(|pair| pair.split_once('=')) {
        patch.assign(id, value).unwrap();
    }
    patch
}

fn at(patch: &Patch) -> EventContext<'_> {
    EventContext { frame: 0, seconds: 0.0, patch }
}

fn pedal(number: u8, value: u8) -> Event {
    Event::Controller { channel: 0, number, value }
}

/// Plays `events` under the `old` settings, and changes to the `new` patch.
fn restarted(old: &str, events: &[Event], new: &Patch) -> NoteHandler {
    let old = patch(old);
    let mut notes = NoteHandler::new(48_000.0, &old);
    events.iter().for_each(|&event| _ = notes.handle(event, at(&old)));
    notes.restart_held(at(new));
    let (transport, modulated) = (Transport::default(), &|param| new[param]);
    notes.run(&ArpTiming { frames: 1, transport, sample_rate: 48_000.0, modulated }, at(new));
    notes
}

fn voices(notes: &NoteHandler) -> Vec<(u8, Hold)> {
    let pool = &notes.allocator.pool;
    let states = pool.active.iter().map(|&slot| pool.voices[slot].state.note_state);
    states.map(|state| (state.played.note.key, state.hold)).collect()
}

fn ended(notes: &mut NoteHandler) -> Vec<u8> {
    std::iter::from_fn(|| Some(notes.allocator.pool.tracker.take_ended()?.key)).collect()
}

#[test]
fn keys_that_are_down_are_struck_again_and_pedalled_ones_only_from_arpeggio_to_arpeggio() {
    let (down, up) = (|key| Event::key_down(key, 0.5), Event::key_up);
    for number in [64, 66] {
        let events = [down(55), up(55), down(64), pedal(number, 127), down(60), up(64)];
        for old in ["", "arp.on=on"] {
            for new in ["", "voice.mode=Mono", "arp.on=on arp.mode=Chord"] {
                let (want, want_ended) = match old.contains("arp") && new.contains("arp") {
                    true => (&[(64, Hold::Key), (60, Hold::Key)][..], &[55][..]),
                    false => (&[(60, Hold::Key)][..], &[55, 64][..]),
                };
                let new = patch(new);
                let mut notes = restarted(old, &events, &new);
                assert_eq!((&voices(&notes)[..], &ended(&mut notes)[..]), (want, want_ended));
                for event in [up(60), pedal(number, 0)] {
                    notes.handle(event, at(&new));
                }
                assert!(voices(&notes).iter().all(|&(_, hold)| hold == Hold::Released));
            }
        }
    }
}

#[test]
fn a_key_keeps_its_velocity_and_expressions() {
    let pressure = Event::Expression(Address::default(), Expression::Pressure(0.7));
    let notes = restarted("", &[Event::key_down(60, 0.3), pressure], &patch(""));
    let pool = &notes.allocator.pool;
    let controls = pool.voices[pool.active[0]].state.note_state.controls;
    assert_eq!((controls.velocity, controls.key_pressure), (0.3, 0.7));
}

#[test]
fn a_latched_chord_goes_on_only_if_the_new_patch_latches() {
    let (latch, events) = ("arp.on=on arp.latch=on", [Event::key_down(60, 1.0), Event::key_up(60)]);
    for (new, goes_on) in [(latch, true), ("arp.on=on", false), ("arp.latch=on", false)] {
        let mut notes = restarted(latch, &events, &patch(new));
        assert_eq!((voices(&notes).len() == 1, ended(&mut notes).is_empty()), (goes_on, goes_on));
    }
}
