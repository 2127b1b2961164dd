//! The plant's settings, drawn by the engine.

use setpoint::engine::preview;

use crate::chart::{Axis, COLOURS, Line, Panel, figure};
use crate::meters::{Spectrum, decibels};
use crate::rig::{RATE, Rig, SQUARE, hertz, patch};

/// A2, at 110 Hz.
const KEY: u8 = 45;
const RING: &str = "osc1.kp=0.02 osc1.ki=0.002 osc1.headroom=3";
const PLUCK: &str = "osc1.burst=1 osc1.headroom=3 osc1.decay=2";

pub fn figures() -> Vec<(&'static str, String)> {
    let shift = [-12, 0, 12].map(|shift| {
        cycle(&format!("Shift {shift} st"), &format!("{SQUARE} {RING} osc1.shift={shift}"), 3.0)
    });
    let tap = [("0: the output", 0.0), ("50 %: the integral", 0.5), ("100 %: the error", 1.0)].map(
        |(name, tap)| spectrum(&format!("Tap {name}"), &format!("{RING} osc1.tap={tap}"), 5.0),
    );
    let second = "osc2.kp=0.02 osc2.ki=0.012 osc2.headroom=3";
    let cascade = [
        spectrum("Osc 1 alone", RING, 5.0),
        spectrum("Osc 2 alone", &format!("{second} osc1.level=0 osc2.level=1"), 5.0),
        spectrum("Osc 2 through Osc 1", &format!("{RING} {second} osc1.cascade=1"), 5.0),
    ];
    let slew = [10, 30, 80].map(|percent| {
        cycle(&format!("Slew {percent} %"), &format!("{SQUARE} osc1.slew={percent}%"), 1.0)
    });
    let stiction = [0.1, 0.25, 0.6].map(|stiction| {
        cycle(&format!("Stiction {stiction}"), &format!("osc1.stiction={stiction}"), 1.0)
    });
    let struck = "osc1.kp=0.002 osc1.ki=0.0003 osc1.headroom=3";
    let burst = [0.5, 1.0, 3.0]
        .map(|burst| onset(&format!("Burst {burst}"), &format!("{struck} osc1.burst={burst}")));
    let recycle = ["String", "Tube"].map(|kind| {
        let settings = format!("{PLUCK} osc1.recycle={kind} osc1.kp=0.15");
        [
            onset(&format!("{kind}: the start"), &settings),
            spectrum(&format!("{kind}: the harmonics"), &settings, 2.0),
            decay(&format!("{kind}: Decay 2 s, Kp 0.15"), &settings),
        ]
    });
    vec![
        ("shift", figure(3, &shift)),
        ("tap", figure(3, &tap)),
        ("cascade", figure(3, &cascade)),
        ("slew", figure(3, &slew)),
        ("stiction", figure(3, &stiction)),
        ("burst", figure(3, &burst)),
        ("recycle", figure(3, recycle.as_flattened())),
    ]
}

/// A panel of one settled cycle and its setpoint, on an axis that reaches to `top`.
fn cycle(title: &str, settings: &str, top: f32) -> Panel {
    let cycle = preview::oscillator(&patch(settings), 0, hertz(KEY) as f32);
    Panel {
        title: title.to_owned(),
        x: Axis::new("cycle", 0.0..1.0, 0.25),
        y: Axis::new("", -1.1 * top..1.1 * top, 1.0),
        lines: vec![
            Line::even("setpoint", None, &cycle.setpoint, 1.0),
            Line::even("output", Some(COLOURS[0]), &cycle.output, 1.0),
        ],
    }
}

/// A panel of a note's first 50 ms, scaled to its peak.
fn onset(title: &str, settings: &str) -> Panel {
    let audio = Rig::new(settings).down(KEY).align().play(0.05);
    let peak = audio.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    let scaled: Vec<_> = audio.iter().map(|sample| sample / peak).collect();
    Panel {
        title: title.to_owned(),
        x: Axis::new("ms", 0.0..50.0, 10.0),
        y: Axis::new("", -1.1..1.1, 1.0),
        lines: vec![Line::even("output", Some(COLOURS[0]), &scaled, 50.0)],
    }
}

/// A panel of a held note's harmonics, as spikes, up to `kilohertz`.
fn spectrum(title: &str, settings: &str, kilohertz: f32) -> Panel {
    const FLOOR: f32 = -70.0;
    let levels = Spectrum::new(&Rig::new(settings).down(KEY).settled(), RATE).harmonics(hertz(KEY));
    let loudest = levels.iter().copied().fold(0.0, f64::max);
    let spike = |(order, level): (u16, &f64)| {
        let x = f32::from(order) * hertz(KEY) as f32 / 1e3;
        // A spike two pixels wide, as the chart merges points that share a column.
        let half = kilohertz / 200.0;
        [[x - half, FLOOR], [x, decibels((level / loudest).powi(2)) as f32], [x + half, FLOOR]]
    };
    let points = (1..).zip(&levels).flat_map(spike).filter(|[x, _]| *x <= kilohertz).collect();
    Panel {
        title: title.to_owned(),
        x: Axis::new("kHz", 0.0..kilohertz, 1.0),
        y: Axis::new("dB", FLOOR..3.0, 20.0),
        lines: vec![Line { name: "harmonics", colour: Some(COLOURS[2]), points }],
    }
}

/// A panel of how the first and the ninth harmonic die away.
fn decay(title: &str, settings: &str) -> Panel {
    const WINDOW: usize = 8192;
    let audio = Rig::new(settings).down(KEY).wait(0.02).play(2.0 + WINDOW as f32 / RATE);
    let windows = audio.windows(WINDOW).step_by(RATE as usize / 10);
    let spectra: Vec<_> = windows.map(|window| Spectrum::new(window, RATE)).collect();
    let reference = spectra[0].amplitude(hertz(KEY));
    let line = |name, order: f64, colour| {
        let level = |spectrum: &Spectrum| {
            decibels((spectrum.amplitude(order * hertz(KEY)) / reference).powi(2)) as f32
        };
        let levels: Vec<_> = spectra.iter().map(level).collect();
        Line::even(name, Some(colour), &levels, 0.1 * (levels.len() - 1) as f32)
    };
    Panel {
        title: title.to_owned(),
        x: Axis::new("seconds", 0.0..2.0, 0.5),
        y: Axis::new("dB", -70.0..3.0, 20.0),
        lines: vec![line("fundamental", 1.0, COLOURS[1]), line("ninth harmonic", 9.0, COLOURS[3])],
    }
}
