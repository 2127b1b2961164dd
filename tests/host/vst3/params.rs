//! Values, state, latency and the tail.

use vst3::Steinberg::Vst::{IAudioProcessorTrait, RestartFlags_};

use super::daw::{Cue, Daw, cc, on, position};
use super::lists::Call;
use crate::measure::assert_near;
use crate::notes::SINE;
use crate::releases;

#[test]
fn a_value_given_while_the_host_pauses_its_calls_is_reported_saved_and_heard() {
    let daw = Daw::with(SINE);
    daw.play(0.01, &[]);
    daw.set("voice.pitch", "7");
    assert_near(daw.value(daw.id("voice.pitch")), position("voice.pitch", "7"), 1e-6);
    assert_eq!(daw.save(), Daw::with(&format!("{SINE} voice.pitch=7")).save());
    assert_near(daw.play(0.2, &[(0.0, on(60, 1))]).key(0.05..0.2), 67.0, 0.005);
}

#[test]
fn automation_in_a_call_without_samples_is_kept() {
    let daw = Daw::with(SINE);
    daw.cue(0, Cue::Set("voice.octave", "-1"));
    daw.process(0, None);
    daw.clear_cues();
    assert_eq!(daw.save(), Daw::with(&format!("{SINE} voice.octave=-1")).save());
}

#[test]
fn a_format_1_project_opens_as_in_clap_and_its_learned_controller_is_reported() {
    let state = releases::read(1, "projects/ringing.json");
    let (daw, mut clap) = (Daw::with(""), crate::daw::Daw::new());
    daw.load(&state);
    assert!(clap.load(&state));
    assert_eq!(daw.save(), clap.save());
    assert!(daw.save().contains(r#""format":"3""#) && !daw.save().contains("original"));

    daw.play(0.01, &[(0.0, cc(0, 21, 127))]);
    let reported = daw.reported.0.borrow();
    let points: Vec<_> = reported.iter().map(|queue| (queue.id, queue.points.take())).collect();
    assert_eq!(points, [(daw.id("macro1"), vec![(0, 1.0)])]);
    assert_eq!(daw.handler.take(), []);
}

#[test]
fn latency_and_tail_are_known_before_activation() {
    let mut daw = Daw::with("osc1.artist=Sine amp.leader=ADSR amp.release=1.5");
    daw.set_up(22_050.0);
    // SAFETY: the plugin is set up, and this is its main thread.
    let read =
        |daw: &Daw| unsafe { [daw.processor.getLatencySamples(), daw.processor.getTailSamples()] };
    let [latency, tail] = read(&daw);
    daw.activate(22_050.0);
    daw.play(0.3, &[(0.0, on(60, 1))]);
    assert_eq!((read(&daw), latency), ([latency, tail], 32));
    let take = daw.play(4.0, &[(0.0, Cue::Off { key: 60, id: 1 })]);
    let heard = take.left.iter().rposition(|sample| sample.abs() > 1e-5).unwrap();
    assert!((22_050..=tail as usize).contains(&heard), "{heard} of {tail}");
}

#[test]
fn a_restart_is_asked_for_only_when_the_host_holds_a_wrong_latency() {
    let mut daw = Daw::with("");
    // SAFETY: the plugin is set up, and this is its main thread.
    assert_eq!(unsafe { daw.processor.getLatencySamples() }, 64);
    daw.activate(96_000.0);
    assert_eq!(daw.handler.take(), []);
    daw.activate(22_050.0);
    assert_eq!(daw.handler.take(), [Call::Restart(RestartFlags_::kLatencyChanged)]);
}
