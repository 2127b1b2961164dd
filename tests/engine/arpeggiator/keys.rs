//! Pedals, the latch, MPE, expressions, and what hosts are told of their notes.

use setpoint::engine::{Address, Event, Expression, Note, Transport};

use super::{STEP, arp, key, keys, levels};
use crate::rig::*;

#[test]
fn the_pedals_hold_keys_in_the_pattern_and_leave_the_gate_alone() {
    for (pedal, want) in [(64, [60, 64, 67]), (66, [60, 64, 60])] {
        let mut rig = arp("");
        rig.down(60).down(64).control(0, pedal, 127).down(67).up(60).up(64).up(67);
        assert_eq!(keys(&mut rig, 3), want);
        assert_eq!(rig.engine.voices(), 0);
        assert!(!rig.engine.is_silent(), "more notes are to come");
        assert!(rig.wait(0.01).control(0, pedal, 0).wait(0.05).engine.is_silent());
    }
}

#[test]
fn a_key_that_is_struck_again_takes_one_step() {
    let mut rig = arp("arp.mode=AsPlayed");
    rig.control(0, 64, 127).down(60).up(60).down(64).down(60).down(60);
    assert_eq!(keys(&mut rig, 4), [64, 60, 64, 60]);
}

#[test]
fn the_latch_keeps_a_chord_until_the_next() {
    let mut rig = arp("arp.latch=on");
    assert_eq!(keys(rig.down(60).down(64).up(60).down(67).up(64).up(67), 4), [60, 64, 67, 60]);
    assert_eq!(keys(rig.down(50).down(72), 3), [50, 72, 50]);
    // Sequencers may send the next chord before the last one's note-offs.
    assert_eq!(keys(rig.down(55).up(50).up(72).up(55), 2), [55, 55]);
}

#[test]
fn the_latch_ends_by_its_switch_by_a_panic_and_with_the_song() {
    let ends: [Move; 6] = [
        &|rig| _ = rig.set("arp.latch", "off"),
        &|rig| _ = rig.set("arp.on", "off"),
        &|rig| _ = rig.control(0, 123, 0),
        &|rig| _ = rig.control(0, 120, 0),
        &|rig| _ = rig.send(Event::NoteOff { address: Address::default(), velocity: 0.5 }),
        &|rig| rig.engine.set_transport(Transport::default()),
    ];
    for (index, end) in ends.into_iter().enumerate() {
        let mut rig = arp("arp.latch=on arp.gate=1");
        rig.transport(120.0, Some(0.0));
        assert_eq!(keys(rig.down(60).up(60), 2), [60, 60]);
        end(&mut rig);
        assert!(rig.wait(0.05).engine.is_silent(), "{index}");
    }
}

#[test]
fn switching_with_keys_down_hands_them_over() {
    let mut rig = arp("arp.on=off");
    assert_near(rig.down(60).down(64).level(), 2.0, 1e-3);
    assert_eq!(keys(rig.set("arp.on", "on"), 3), [60, 64, 60]);
    assert_near(rig.set("arp.on", "off").wait(0.2).level(), 2.0, 1e-3);
    assert_eq!(rig.engine.take_ended(), None);
    assert!(rig.up(60).up(64).wait(0.05).engine.is_silent());
}

#[test]
fn each_mpe_key_keeps_its_own_bend_and_holds_it_from_key_up() {
    let mut rig = arp("voice.mpe=on voice.mpe_bend_range=12");
    rig.on(note(1, 60)).on(note(2, 64)).send(bend(2, FULL_BEND));
    assert_eq!(keys(&mut rig, 4), [60, 76, 60, 76]);
    rig.control(0, 64, 127).off(note(2, 64)).send(bend(2, 0)).on(note(2, 67));
    assert_eq!(keys(&mut rig, 3), [55, 60, 76]);
}

#[test]
fn a_notes_expressions_reach_all_that_are_made_from_it_and_no_other() {
    let [low, high] = [(1, 60), (2, 64)].map(|(id, key)| Note { id: Some(id), channel: 0, key });
    let express =
        |expression| Event::Expression(Address { id: Some(2), ..Address::default() }, expression);
    for mode in ["Poly", "Mono"] {
        let mut rig = arp(&format!("arp.octaves=2 voice.mode={mode}"));
        rig.on(low).on(high).send(express(Expression::Tuning(1.0)));
        assert_eq!(keys(&mut rig, 4), [60, 65, 72, 77]);
        rig.send(express(Expression::Volume(0.5)));
        rig.send(express(Expression::Offset(param("voice.level"), -0.5)));
        assert_eq!(levels(&mut rig, 4), [100, 25, 100, 25]);
        rig.wait(STEP + 0.01).send(express(Expression::Tuning(3.0))).wait(0.04);
        assert_eq!(key(&rig), 67);
    }
}

#[test]
fn a_note_is_reported_ended_only_after_its_last_voice() {
    let mut rig = arp("amp.leader=Exponential amp.kf=40");
    assert_eq!(rig.down(60).wait(1.01).engine.take_ended(), None);
    assert_eq!(rig.up(60).wait(0.1).engine.take_ended(), None);
    assert_eq!(rig.wait(0.3).engine.take_ended(), Some(note(0, 60)));
    assert_eq!(rig.engine.take_ended(), None);
}

#[test]
fn any_playing_leaves_no_stuck_note_and_reports_each_note_once() {
    let ids =
        ["on", "latch", "mode", "division", "octaves", "gate", "swing", "length", "step2.kind"];
    let mut params = ids.map(|id| param(&format!("arp.{id}"))).to_vec();
    params.extend(["arp.on", "voice.mode", "voice.mpe", "polyphony"].map(param));
    for seed in 0..40 {
        let (mut rig, mut random) = (arp(""), fastrand::Rng::with_seed(seed));
        let (mut down, mut started, mut ended) = (Vec::new(), 0, Vec::new());
        for _ in 0..400 {
            let channel = random.u8(..3);
            match random.u8(..12) {
                0..3 => {
                    down.push(Note { id: Some(started), channel, key: random.u8(60..64) });
                    rig.on(down[down.len() - 1]);
                    started += 1;
                }
                3..6 if !down.is_empty() => {
                    _ = rig.off(down.swap_remove(random.usize(..down.len())))
                }
                6 => {
                    _ = rig.control(
                        channel,
                        [64, 66, 64, 66, 120, 123][random.usize(..6)],
                        random.u8(..128),
                    )
                }
                7 => rig.engine.set_transport(Transport {
                    tempo: 100.0 + 2000.0 * random.f64(),
                    beats: random.bool().then(|| 16.0 * random.f64()),
                }),
                8 | 9 => {
                    let param = params[random.usize(..params.len())];
                    rig.engine.set(param, param.spec().range.plain(random.f32().powi(2) * 1.2));
                }
                _ => _ = rig.frames(random.usize(..1000)),
            }
            ended.extend(std::iter::from_fn(|| rig.engine.take_ended()?.id));
        }
        down.into_iter().for_each(|note| _ = rig.off(note));
        (0..3).for_each(|channel| _ = rig.control(channel, 121, 0));
        assert!(rig.set("arp.latch", "off").wait(0.05).engine.is_silent(), "seed {seed}");
        ended.extend(std::iter::from_fn(|| rig.engine.take_ended()?.id));
        ended.sort();
        assert_eq!(ended, (0..started).collect::<Vec<_>>(), "seed {seed}");
    }
}
