//! The papers' studies, drawn by the engine.

use setpoint::engine::{Engine, Event, preview};
use setpoint::patch::Patch;

use crate::chart::{Axis, COLOURS, Line, Panel, figure};
use crate::meters::{Spectrum, decibels};
use crate::rig::RATE;

const STUDY_ARTIST: &str =
    "artist=Step points=4 p1.y=0 p2.x=0.33 p2.y=1 p3.x=0.67 p3.y=-1 p4.y=0 kp=0";

pub fn figures() -> Vec<(&'static str, String)> {
    let at_440 = |cases: [&str; 3]| figure(3, &cases.map(|case| cycle(case, 440.0)));
    let pitches = ["0", "1"].map(|keytrack| {
        [110.0, 440.0, 1760.0].map(|hertz| {
            let panel = cycle(&format!("kp=0.03 ki=0.005 headroom=3 keytrack={keytrack}"), hertz);
            Panel { title: format!("{hertz} Hz, keytrack {keytrack}"), ..panel }
        })
    });
    let modes = [
        ("P", "kp=0.01"),
        ("I", "ki=0.001"),
        ("D", "kd=0.5"),
        ("PI", "kp=0.01 ki=0.003"),
        ("PD", "kp=0.004 kd=0.5"),
        ("ID", "ki=0.001 kd=0.8"),
        ("PID", "kp=0.02 ki=0.003 kd=0.5"),
        ("Windup", "kp=0.01 ki=0.003 windup=on"),
        ("ADSR", "kp=0.01 ki=0.004 leader=ADSR attack=0.05 sustain=0.4"),
    ]
    .map(|(mode, case)| {
        let panel = envelope(case, 1.5);
        let gains = case.split(' ').take_while(|setting| setting.starts_with('k'));
        Panel { title: format!("{mode}: {}", title(&gains.collect::<Vec<_>>().join(" "))), ..panel }
    });
    let tails = ["ki=0.001 tail=0.2", "ki=0.001 tail=1", "kp=0.03 ki=0.001 tail=1"];
    vec![
        ("kp", at_440(["kp=0.005", "kp=0.05", "kp=1"])),
        ("ki", at_440(["kp=0.02 ki=0.005 headroom=3", "kp=0.02 ki=0.05 headroom=3", "ki=0.01"])),
        ("kd", at_440(["kd=0.3", "kp=0.01 kd=0.5", "kp=0.02 ki=0.005 kd=0.6 headroom=3"])),
        (
            "integral-limit",
            figure(
                3,
                &[5000, 10, 1].map(|limit| Panel {
                    title: format!("integral limit {limit}"),
                    ..cycle(&format!("kp=0.02 ki=0.005 headroom=3 integral_limit={limit}"), 440.0)
                }),
            ),
        ),
        ("pitch", figure(3, &pitches.into_iter().flatten().collect::<Vec<_>>())),
        ("oversampling", figure(2, &["1x", "2x", "4x", "8x"].map(spectrum))),
        ("envelope-modes", figure(3, &modes)),
        ("takeover", figure(3, &tails.map(|case| envelope(case, 2.0)))),
    ]
}

/// Init, with `settings` such as "kp=1 ki=0" applied to one section.
fn patch(section: &str, settings: &str) -> Patch {
    let mut patch = Patch::default();
    for (id, value) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
        patch.assign(&format!("{section}.{id}"), value).expect("the study's settings are valid");
    }
    patch
}

fn title(settings: &str) -> String {
    settings.replace(' ', ", ").replace('=', " ").replace('k', "K")
}

/// A panel of one oscillator cycle and its setpoint.
fn cycle(settings: &str, hertz: f32) -> Panel {
    let cycle =
        preview::oscillator(&patch("osc1", &format!("{STUDY_ARTIST} {settings}")), 0, hertz);
    Panel {
        title: title(settings),
        x: Axis::new("cycle", 0.0..1.0, 0.25),
        y: Axis::new("", -1.1 * cycle.rail..1.1 * cycle.rail, 1.0),
        lines: vec![
            Line::even("setpoint", None, &cycle.setpoint, 1.0),
            Line::even("output", Some(COLOURS[0]), &cycle.output, 1.0),
        ],
    }
}

/// A panel of the amp envelope and its leader.
fn envelope(settings: &str, seconds: f32) -> Panel {
    let patch = patch("amp", &format!("kr=100 kf=100 kp=0 {settings}"));
    let mut contour = preview::envelope(&patch, 0, 0.6);
    let mut lines = Vec::from(
        [
            ("leader", None, &mut contour.leader),
            ("follower", Some(COLOURS[0]), &mut contour.follower),
        ]
        .map(|(name, colour, values)| {
            values.resize((seconds * 1e3) as usize + 1, 0.0);
            Line::even(name, colour, values, seconds)
        }),
    );
    if let Some(time) = contour.takeover.map(|step| step as f32 / 1e3).filter(|&t| t < seconds) {
        let points = vec![[time, 0.0], [time, 1.05]];
        lines.push(Line { name: "takeover", colour: Some(COLOURS[1]), points });
    }
    let (x, y) = (Axis::new("seconds", 0.0..seconds, 0.5), Axis::new("", 0.0..1.05, 0.5));
    Panel { title: title(settings), x, y, lines }
}

/// A panel of the PI study's spectrum, clipping against its rails at C6, where it aliases most.
fn spectrum(oversampling: &str) -> Panel {
    const LENGTH: usize = 1 << 15;
    let mut patch = patch("osc1", &format!("{STUDY_ARTIST} kp=0.6 ki=0.3"));
    patch.assign("oversampling", oversampling).expect("it is one of the choices");
    let mut engine = Engine::new(RATE, &patch);
    engine.send(Event::key_down(84, 1.0));
    let (mut audio, mut right) = (vec![0.0; LENGTH], vec![0.0; LENGTH]);
    // The first pass lets the attack go by.
    (0..2).for_each(|_| engine.process(&mut audio, &mut right));
    let (spectrum, width) = (Spectrum::new(&audio, RATE), f64::from(RATE) / 2.0 / 256.0);
    let bands = (0..256).map(|n| spectrum.band(f64::from(n) * width, f64::from(n + 1) * width));
    let loudest = bands.clone().fold(0.0, f64::max);
    let levels: Vec<_> = bands.map(|power| decibels(power / loudest) as f32).collect();
    Panel {
        title: oversampling.to_owned(),
        x: Axis::new("kHz", 0.0..24.0, 4.0),
        y: Axis::new("dB", -120.0..0.0, 30.0),
        lines: vec![Line::even("spectrum of the output", Some(COLOURS[0]), &levels, RATE / 2e3)],
    }
}
