//! Notes, note expressions and controllers.

use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::*;
use vst3::Steinberg::Vst::{INoteExpressionController, INoteExpressionControllerTrait};

use super::daw::{Cue, Daw, bend, cc, on};
use crate::daw::RATE;
use crate::expression::octave_up;
use crate::measure::{assert_near, peak};
use crate::notes::SINE;
use crate::soak::metered;

fn tuned(key: i16, id: i32, cents: f32) -> Cue {
    Cue::On { key, id, velocity: 1.0, cents }
}

fn transpose(id: i32, semitones: f64) -> Cue {
    Cue::Express { id, kind: kTuningTypeID, value: 0.5 + semitones / 240.0 }
}

#[test]
fn a_phrase_sounds_exactly_as_in_clap() {
    use crate::cue as clap;
    let cues = [
        (0.0013, on(60, -1), clap::on(60)),
        // In VST3 a jump is two points, a frame apart.
        (0.0213 - 1.0 / RATE, Cue::Set("osc1.kp", "1"), clap::set("osc1.kp", "1")),
        (0.0213, Cue::Set("osc1.kp", "0.03"), clap::set("osc1.kp", "0.03")),
        (0.05, bend(0, 12000), clap::bend(0, 12000)),
        (0.0777, Cue::Off { key: 60, id: -1 }, clap::off(60)),
    ];
    let expected = crate::daw::Daw::new().play(0.1, &cues.map(|cue| (cue.0, cue.2)));
    assert_eq!(Daw::with("").play(0.1, &cues.map(|cue| (cue.0, cue.1))).distance(&expected), 0.0);
}

#[test]
fn expressions_reach_a_note_however_many_have_started_since() {
    let mut cues = vec![(0.0, tuned(60, 5, 100.0))];
    for id in 6..306 {
        let time = f64::from(id) * 0.002;
        cues.extend([(time, tuned(90, id, 10.0)), (time + 0.001, Cue::Off { key: 90, id })]);
    }
    cues.push((0.7, transpose(5, 12.0)));
    assert_near(Daw::with(SINE).play(1.0, &cues).key(0.9..1.0), 73.0, 0.005);
}

#[test]
fn each_expression_moves_its_own_note_only() {
    let cases: [(_, _, _, &[i16]); 5] = [
        (String::new(), kTuningTypeID, 0.55, &[72, 84]),
        (octave_up("Timbre"), kBrightnessTypeID, 1.0, &[72, 84]),
        (octave_up("Wheel"), kVibratoTypeID, 1.0, &[72, 84]),
        (String::new(), kExpressionTypeID, 0.0, &[84]),
        (String::new(), kVolumeTypeID, 0.0, &[84]),
    ];
    for (settings, kind, value, heard) in cases {
        let cues = [on(60, 0), on(84, 1), Cue::Express { id: 0, kind, value }, transpose(-1, 5.0)];
        let take = Daw::with(&format!("{SINE} {settings}")).play(0.3, &cues.map(|cue| (0.0, cue)));
        assert_eq!(take.heard(0.2..0.3, &[60, 72, 84, 96]), heard, "{kind}");
    }
    let right = [on(60, 0), Cue::Express { id: 0, kind: kPanTypeID, value: 1.0 }];
    let take = Daw::with(SINE).play(0.3, &right.map(|cue| (0.0, cue)));
    assert!(take.peak(0.2..0.3) < 1e-3 && peak(&take.right) > 0.1);
}

#[test]
fn each_expression_at_its_default_changes_nothing() {
    let routes = "route1.source=Timbre route1.target=voice.pitch route1.amount=0.1 \
        route2.source=Wheel route2.target=voice.pitch route2.amount=0.1";
    let plain = Daw::with(routes).play(0.1, &[(0.0, on(60, 1))]);
    for index in 0..6 {
        let daw = Daw::with(routes);
        let expressions = daw.controller.cast::<INoteExpressionController>().unwrap();
        // SAFETY: the struct is plain data, and the pointer is to a local.
        let mut info = unsafe { std::mem::zeroed() };
        assert_eq!(unsafe { expressions.getNoteExpressionInfo(0, 0, index, &mut info) }, 0);
        let default = Cue::Express { id: 1, kind: info.typeId, value: info.valueDesc.defaultValue };
        assert_eq!(
            plain.distance(&daw.play(0.1, &[(0.0, on(60, 1)), (0.0, default)])),
            0.0,
            "{index}"
        );
    }
}

#[test]
fn a_note_on_has_its_own_tuning_with_or_without_an_id() {
    for id in [-1, 4] {
        let daw = Daw::with(SINE);
        let cues =
            [(0.0, tuned(69, id, -31.0)), (0.2, Cue::Off { key: 69, id }), (0.4, on(69, id))];
        let take = daw.play(0.6, &cues);
        assert_near(take.key(0.02..0.2), 68.69, 0.002);
        assert_near(take.key(0.45..0.6), 69.0, 0.002);
    }
    let one_key = [(0.0, tuned(69, -1, -300.0)), (0.05, tuned(69, -1, 300.0))];
    assert_eq!(Daw::with(SINE).play(0.3, &one_key).heard(0.1..0.3, &[66, 69, 72]), [66, 72]);
}

#[test]
fn a_note_on_without_velocity_is_a_note_off() {
    for (first, second) in [(-1, -1), (7, 7), (7, 8)] {
        let silent = Cue::On { key: 60, id: second, velocity: 0.0, cents: 0.0 };
        let take = Daw::with(SINE).play(0.5, &[(0.0, on(60, first)), (0.1, silent)]);
        assert!(take.peak(0.0..0.1) > 0.1 && take.peak(0.4..0.5) == 0.0);
    }
}

#[test]
fn a_note_off_or_a_pedal_in_a_call_without_audio_is_played() {
    // No samples, with and without buffers, and samples without buffers, as some hosts bypass.
    for (frames, has_buffers) in [(0, true), (0, false), (64, false)] {
        let daw = Daw::with(SINE);
        let deliver = |cue| {
            daw.cue(0, cue);
            daw.process(frames, has_buffers.then_some([&mut [], &mut []]));
            daw.clear_cues();
        };
        daw.play(0.05, &[(0.0, on(60, 1)), (0.0, on(72, 2))]);
        [Cue::Off { key: 72, id: 2 }, cc(0, 64, 127), Cue::Off { key: 60, id: 1 }, on(84, 3)]
            .into_iter()
            .for_each(deliver);
        let expected: &[i16] = if frames == 0 { &[60, 84] } else { &[60] };
        assert_eq!(daw.play(0.2, &[]).heard(0.1..0.2, &[60, 72, 84]), expected);
        [cc(0, 64, 0), Cue::Off { key: 84, id: 3 }].into_iter().for_each(deliver);
        assert_eq!(daw.play(0.4, &[]).peak(0.3..0.4), 0.0);
    }
}

#[test]
fn every_controller_at_one_half_changes_nothing_and_allocates_nothing() {
    let routes = "route1.source=Wheel route1.target=voice.pitch route1.amount=0.125 \
        route2.source=ChannelPressure route2.target=voice.pitch route2.amount=0.125";
    let mut daw = Daw::inactive(setpoint::plugin::GetPluginFactory);
    daw.load(&Daw::with(&format!("{SINE} {routes}")).save());
    daw.activate(48_000.0);
    for channel in 0..16 {
        (0..130).for_each(|number| daw.cue(0, Cue::Controller(channel, number, 0.5)));
        [cc(channel, 101, 0), cc(channel, 100, 0), cc(channel, 6, 3)]
            .into_iter()
            .for_each(|cue| daw.cue(9, cue));
    }
    [on(60, 1), transpose(1, 0.0), Cue::Set("osc1.level", "0.7")]
        .into_iter()
        .for_each(|cue| daw.cue(20, cue));
    assert_eq!(metered(|| daw.process(64, Some([&mut [0.0; 64], &mut [0.0; 64]]))), 0);
    daw.clear_cues();
    assert_near(daw.play(0.2, &[]).key(0.05..0.2), 60.0, 0.001);
}
