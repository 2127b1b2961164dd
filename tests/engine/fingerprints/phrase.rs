//! The phrase that every fingerprinted patch plays. Released fingerprints depend on all of it.

use setpoint::engine::{Engine, Event, Expression, Note, Transport};
use setpoint::patch::Patch;
use setpoint::patch::choices::Division;

use crate::fingerprint::{FRAMES, Fingerprint, RATE};
use crate::rig::{note, param};

const FIRST: Note = Note { id: None, channel: 0, key: 48 };
/// Overlaps the first note. With MPE on, it is on a member channel.
const SECOND: Note = Note { id: None, channel: 1, key: 67 };

enum Step {
    Send(Event),
    /// Automates each macro towards the middle of its range.
    TurnMacros,
}

/// A value as a preset spells it.
pub fn text(patch: &Patch, id: &str) -> String {
    param(id).spec().range.write(patch[param(id)])
}

pub fn fingerprint(patch: &Patch) -> Fingerprint {
    Fingerprint::new(&play(patch, |_| {}))
}

/// Plays the phrase on a new engine, after `prepare` has been called on it.
pub fn play(patch: &Patch, prepare: impl FnOnce(&mut Engine)) -> [Vec<f32>; 2] {
    let mut engine = Engine::new(RATE, patch);
    engine.set_transport(Transport { tempo: tempo(patch), beats: Some(0.0) });
    prepare(&mut engine);
    let (mut left, mut right, mut done) = (vec![0.0; FRAMES], vec![0.0; FRAMES], 0);
    for (frame, step) in steps(patch) {
        engine.process(&mut left[done..frame], &mut right[done..frame]);
        done = frame;
        match step {
            Step::Send(event) => engine.send(event),
            Step::TurnMacros => {
                for knob in (1..=8).map(|number| param(&format!("macro{number}"))) {
                    engine.set(knob, patch[knob] + if patch[knob] < 0.5 { 0.25 } else { -0.25 });
                }
            }
        }
    }
    engine.process(&mut left[done..], &mut right[done..]);
    [left, right]
}

/// Each step with its frame, in order.
fn steps(patch: &Patch) -> Vec<(usize, Step)> {
    let on = |note, velocity| Event::NoteOn { note, velocity };
    let off = |note: Note, velocity| Event::NoteOff { address: note.into(), velocity };
    let control = |number, value| Event::Controller { channel: 0, number, value };
    let mut events = vec![
        (0, on(FIRST, 0.9)),
        (14_011, control(1, 90)),
        (29_003, Event::Bend { channel: 0, value: 11_000 }),
        (35_500, Event::ChannelPressure { channel: 0, value: 0.7 }),
        (42_222, control(74, 100)),
        // After the second note, as format 1 dropped what was sent to a key that had no voice.
        (53_001, Event::Expression(FIRST.into(), Expression::Pressure(0.5))),
        (57_007, off(FIRST, 0.8)),
    ];
    // Format 1 clicked when a key restarted an LFO under a sounding note, so that is left out.
    let restarts = restarts_a_sounding_lfo(patch);
    if !restarts || text(patch, "voice.mode") == "Legato" {
        events.push((20_021, on(SECOND, 0.45)));
        events.push((32_100, Event::Bend { channel: 1, value: 7_400 }));
        events.push((52_013, off(SECOND, 0.3)));
    }
    if !restarts {
        events.extend([(63_029, on(note(0, 57), 0.65)), (72_017, off(note(0, 57), 0.5))]);
    }
    let mut steps: Vec<_> = events.into_iter().map(|(at, event)| (at, Step::Send(event))).collect();
    steps.push((46_000, Step::TurnMacros));
    steps.sort_by_key(|&(frame, _)| frame);
    steps
}

/// Whether a new key restarts the cycle or the fade-in of an LFO that is being heard.
fn restarts_a_sounding_lfo(patch: &Patch) -> bool {
    // Each use of a source, with its target.
    let mut uses = Vec::new();
    for n in 1..=32 {
        let [source, via, target] =
            ["source", "via", "target"].map(|name| text(patch, &format!("route{n}.{name}")));
        uses.extend([(source, target.clone()), (via, target)]);
    }
    for envelope in ["amp", "env2", "env3"] {
        if text(patch, &format!("{envelope}.leader")) == "External" {
            uses.push((text(patch, &format!("{envelope}.source")), envelope.to_owned()));
        }
    }
    (1..=4).any(|n| {
        let is_on = |setting: &str| patch.is_on(param(&format!("lfo{n}.{setting}")));
        let (cycle_restarts, fade) =
            (is_on("retrigger") || is_on("one_shot"), format!("lfo{n}.fade"));
        let fades = patch[param(&fade)] > 0.0 || uses.iter().any(|(_, target)| *target == fade);
        let global = text(patch, &format!("lfo{n}.mode")) == "Global";
        uses.iter().filter(|(source, _)| *source == format!("LFO {n}")).any(|(_, target)| {
            // A lone voice and the output both go over to the newest note.
            let handed_over = text(patch, "voice.mode") != "Poly"
                || ["volume", "chorus.", "echo.", "reverb."]
                    .iter()
                    .any(|id| target.starts_with(id));
            (global && cycle_restarts) || (handed_over && (cycle_restarts || fades))
        })
    })
}

/// 126 beats a minute, doubled until a synced echo comes back well within the phrase.
fn tempo(patch: &Patch) -> f64 {
    let Division(beats) = patch.choice(param("echo.division"));
    let mut tempo = 126.0;
    while patch.is_on(param("echo.sync")) && beats * 60.0 / tempo > 1.0 {
        tempo *= 2.0;
    }
    tempo
}
