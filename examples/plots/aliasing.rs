//! Aliasing at 48 kHz: the figures and the plot of the performance page.

use crate::chart::{Axis, COLOURS, Line, Panel, figure};
use crate::meters::{Spectrum, decibels, from_multiple};
use crate::rig::{RATE, Rig, SINE, SQUARE, STUDY, TRIANGLE, hertz};

const KEYS: [u8; 4] = [60, 84, 96, 108];

fn spectrum(settings: &str, key: u8) -> Spectrum {
    Spectrum::new(&Rig::new(settings).down(key).wait(1.5).play(1.0), RATE)
}

/// Settings with which the loop clips against its rails.
fn railed() -> String {
    format!("{STUDY} osc1.kp=0.6 osc1.ki=0.3")
}

fn fm(carrier: &str, modulator: &str) -> String {
    format!("{carrier} {} osc2.ratio=2 osc1.fm=3", modulator.replace("osc1", "osc2"))
}

fn row(name: &str, figures: [f64; 4]) -> String {
    format!("| {name} | {} |\n", figures.map(|figure| format!("{figure:.0}")).join(" | "))
}

/// The Markdown rows of the aliasing tables in docs/performance.md.
pub fn tables() -> String {
    let limited = format!("{STUDY} osc1.kp=0.02 osc1.ki=0.005 osc1.integral_limit=1");
    let cases = [
        ("saw (Init)", String::new()),
        ("Exponential artist", format!("{TRIANGLE} osc1.artist=Exponential")),
        ("on the rails", railed()),
        ("on the integral limit", limited),
    ];
    let mut text = String::new();
    for (name, settings) in cases {
        text += &row(name, KEYS.map(|key| spectrum(&settings, key).aliasing(hertz(key))));
    }
    let unison = |key: u8| {
        let copies = [-20.0, 0.0, 20.0].map(|cents: f64| hertz(key) * (cents / 1200.0).exp2());
        let nearest = |at: f64| {
            copies.map(|copy| from_multiple(at, copy)).into_iter().fold(f64::MAX, f64::min)
        };
        spectrum("osc1.unison=3 osc1.detune=20", key).impurity(nearest)
    };
    text += &row("three saws in unison", KEYS.map(unison));
    text += "\n";
    let at_84 = |settings: String| spectrum(&settings, 84).aliasing(hertz(84));
    for (name, settings) in [
        ("saw", String::new()),
        ("on the rails", railed()),
        ("triangle, FM by a square", fm(TRIANGLE, SQUARE)),
    ] {
        text += &row(
            name,
            [1, 2, 4, 8].map(|factor| at_84(format!("{settings} oversampling={factor}x"))),
        );
    }
    text += "\n";
    for (name, modulator) in [("sine", SINE), ("saw", ""), ("square", SQUARE)] {
        text +=
            &row(name, [SINE, TRIANGLE, "", SQUARE].map(|carrier| at_84(fm(carrier, modulator))));
    }
    text
}

pub fn plot() -> String {
    let cases = [
        ("Saw", String::new()),
        ("On the rails", railed()),
        ("Triangle, FM by a square", fm(TRIANGLE, SQUARE)),
    ];
    let panel = |(title, settings): (&str, String)| {
        let spectrum = spectrum(&settings, 84);
        let level = |band: i32| {
            decibels(spectrum.band(f64::from(band) * 50.0, f64::from(band + 1) * 50.0)) as f32
        };
        let levels: Vec<f32> = (1..400).map(level).collect();
        Panel {
            title: title.to_owned(),
            x: Axis::new("kHz", 0.0..20.0, 5.0),
            y: Axis::new("dB", -190.0..10.0, 40.0),
            lines: vec![Line::even(
                "MIDI 84 at 4x, in bands of 50 Hz",
                Some(COLOURS[0]),
                &levels,
                20.0,
            )],
        }
    };
    figure(3, &cases.map(panel))
}
