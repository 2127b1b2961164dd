//! Aliasing at 48 kHz: the figures and the plot of the performance page.

use crate::chart::{Axis, COLOURS, Line, Panel, figure};
use crate::meters::{Spectrum, decibels, from_multiple, mismatch};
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

/// A burst's aliasing in dB. A burst has no harmonics to measure between, so it is compared with a
/// render at twice the sample rate and twice the oversampling.
fn burst(key: u8) -> f64 {
    // The envelope is open before the burst is struck again, so that only the gate shapes it.
    let bands = |rate: f32, factor: u8| {
        let settings = format!(
            "osc1.burst=1.25 osc1.headroom=8 voice.mode=Mono dc_block=off oversampling={factor}x"
        );
        let mut rig = Rig::at(rate, &settings);
        let mut audio = rig.down(key).wait(0.2).play(0.05);
        audio.extend(rig.down(key).play(0.05));
        let spectrum = Spectrum::new(&audio, rate);
        let band = |band: u8| {
            spectrum.band(f64::from(band) * 1000.0 + 20.0, f64::from(band + 1) * 1000.0).sqrt()
        };
        (0..20).map(band).collect::<Vec<_>>()
    };
    mismatch(&bands(RATE, 4), &bands(2.0 * RATE, 8))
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
        ("square, slew 30 %", format!("{SQUARE} osc1.slew=0.3")),
        ("saw, stiction 0.1", "osc1.stiction=0.1".to_owned()),
        ("the same at Kp 0.3", "osc1.stiction=0.1 osc1.kp=0.3".to_owned()),
        ("sine, Soft drive at 100 %", format!("{SINE} drive.on=on drive.amount=1")),
        (
            "sine, Hard drive at 100 %",
            format!("{SINE} drive.on=on drive.amount=1 drive.curve=Hard"),
        ),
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
    text += &row("saw, a burst of 1.25 cycles", KEYS.map(burst));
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
