//! What the bundled plugin costs in a CLAP host, at 48 kHz: `cargo bench --bench instrument`.
//! Add `-- PART` to run one of the parts that `main` lists.
//!
//! The plugin is deterministic, so each performance is played several times and every block counts
//! with its fastest time. That leaves out the system's interruptions, and nothing of the plugin's.

// The tests' host, of which a benchmark needs only a part.
#[allow(dead_code)]
#[path = "../../tests/host/cue.rs"]
mod cue;
#[allow(dead_code)]
#[path = "../../tests/host/daw.rs"]
mod daw;
#[allow(dead_code)]
#[path = "../../tests/host/handler.rs"]
mod handler;
#[allow(dead_code)]
#[path = "../../tests/host/open_notes.rs"]
mod open_notes;
mod timing;

use std::collections::BTreeMap;
use std::time::Instant;

use setpoint::patch::library::factory_presets;
use setpoint::patch::{Param, Patch};

use cue::Cue;
use daw::{Daw, RATE};

const RINGING: &str = "osc1.kp=0.1 osc1.ki=0.01 osc1.kd=0.05";
const SECOND: &str = "osc2.kp=0.1 osc2.ki=0.01 osc2.kd=0.05 osc2.level=1 osc2.ratio=1.004";
const UNISON: &str =
    "polyphony=64 osc1.unison=8 osc2.unison=8 osc3.unison=8 osc2.level=1 osc3.level=1";
const STRING: &str = "osc1.recycle=String osc1.burst=1 osc1.decay=30";
const AUTOMATED: &str = "osc1.kp osc1.p2.y osc1.level osc1.cents amp.kf volume";

fn patch(settings: &str) -> Patch {
    let mut patch = Patch::default();
    for (id, value) in settings.split_whitespace().filter_map(|pair| pair.split_once('=')) {
        patch.assign(id, value).expect("a valid setting");
    }
    patch
}

/// The automation that turns one patch into another.
fn changes<'a>(from: &'a Patch, to: &'a Patch) -> impl Iterator<Item = Cue> + 'a {
    Param::all().filter(|&param| from[param] != to[param]).map(|param| Cue::Set(param, to[param]))
}

/// Note-ons for `notes` keys, spread over 33 semitones upward from `root`.
fn chord(notes: i16, root: i16) -> impl Iterator<Item = Cue> {
    (0..notes).map(move |k| Cue::On(cue::note(k % 2, root + k * 33 / notes, -1), 0.8))
}

/// Nanoseconds per frame for two seconds of a held chord.
fn held(patch: &Patch, notes: i16, size: usize, automate: impl Fn(usize) -> Vec<Cue>) -> f64 {
    let start = || changes(&Patch::default(), patch).chain(chord(notes, 48)).collect();
    let cues = |block: usize| if block == 0 { start() } else { automate(block) };
    let score: Vec<_> = (0..2 * RATE as usize / size).map(cues).collect();
    timing::times(size, &score).iter().sum::<f64>() / (score.len() * size) as f64
}

fn still(patch: &Patch, notes: i16, size: usize) -> f64 {
    held(patch, notes, size, |_| Vec::new())
}

fn report(what: &str, per_frame: f64) {
    println!("{what}: {per_frame:.1} ns per frame, {:.3} % of a core", per_frame * RATE / 1e7);
}

fn instances() {
    let resident = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        status.split("VmRSS:").nth(1)?.split_whitespace().next()?.parse::<f64>().ok()
    };
    let (before, mut daws, mut times) = (resident(), Vec::new(), Vec::new());
    for _ in 0..9 {
        let start = Instant::now();
        daws.push(Daw::new());
        times.push(start.elapsed().as_secs_f64() * 1e3);
    }
    let first = times[0];
    times.sort_by(f64::total_cmp);
    println!(
        "creating and activating an instance: {:.1} ms; the first, with loading: {first:.1} ms",
        times[4]
    );
    if let Some((before, after)) = before.zip(resident()) {
        println!(
            "memory for each instance: {:.1} MB",
            (after - before) / 1000.0 / daws.len() as f64
        );
    }
}

fn voices() {
    report("silence", still(&Patch::default(), 0, 512));
    report("Init, 1 note", still(&Patch::default(), 1, 512));
    report("Init, 16 notes", still(&Patch::default(), 16, 512));
    report(
        "two ringing saws on the rails, 16 notes",
        still(&patch(&format!("{RINGING} {SECOND}")), 16, 512),
    );
    for notes in [1, 8, 16, 32, 64] {
        let cost = still(&patch(UNISON), notes, 512);
        println!("24 copies, {notes} notes: {:.1} ns per note and frame", cost / f64::from(notes));
    }
}

/// Prints the cost of sixteen notes with each plant setting, as a multiple of Init's.
fn plant() {
    let init = still(&Patch::default(), 16, 512);
    for settings in ["osc1.tap=0.7", "osc1.cascade=1", "osc1.slew=0.3", "osc1.stiction=0.1", STRING]
    {
        println!("{settings}, over Init: {:.2}", still(&patch(settings), 16, 512) / init);
    }
}

/// Prints the cost that each effect adds to a note, and that of all eight, with and without an LFO
/// on each.
fn effects() {
    const EFFECTS: [(&str, &str); 8] = [
        ("drive", "amount"),
        ("servo", "shift"),
        ("eq", "mid.frequency"),
        ("regulator", "kp"),
        ("phaser", "centre"),
        ("chorus", "depth"),
        ("echo", "time"),
        ("reverb", "size"),
    ];
    const COSTLY: &str = "servo.slew=0.0005 servo.stiction=0.05 phaser.notches=6";
    let dry = still(&Patch::default(), 1, 512);
    let added = |settings: &str| still(&patch(&format!("{COSTLY} {settings}")), 1, 512) - dry;
    let (mut all, mut routes) = (String::new(), String::new());
    for (number, (id, knob)) in (1..).zip(EFFECTS) {
        report(id, added(&format!("{id}.on=on")));
        all += &format!(" {id}.on=on");
        let route = format!(" route{number}");
        routes += &format!("{route}.source=LFO1{route}.target={id}.{knob}{route}.amount=0.2");
    }
    report("all eight effects", added(&all));
    report("all eight effects, each modulated", added(&(all + &routes)));
}

fn presets() {
    let mut costs: Vec<_> = factory_presets()
        .map(|preset| (still(&preset.patch, 16, 512), preset.labels.name))
        .collect();
    costs.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (rank, (cost, name)) in
        [("median", &costs[costs.len() / 2]), ("heaviest", &costs[costs.len() - 1])]
    {
        report(&format!("the {rank} factory preset, {name}, 16 notes"), *cost);
    }
}

fn small_blocks() {
    // Init's Ki is not automated: raising it would drive the wave onto the rails, which costs more
    // with or without automation.
    let cases =
        [("Init", "", "osc1.p1.y osc1.amplitude"), ("a ringing saw", RINGING, "osc1.ki osc1.kd")];
    for (name, settings, more) in cases {
        let patch = patch(settings);
        let small = still(&patch, 16, 32);
        println!("{name}, blocks of 32 over blocks of 512: {:.2}", small / still(&patch, 16, 512));
        let params: Vec<Param> =
            AUTOMATED.split(' ').chain(more.split(' ')).map(cue::param).collect();
        let wiggle = |block: usize, param: Param| {
            let (range, swing) = (&param.spec().range, (block as f32 / 100.0).sin().abs() / 20.0);
            Cue::Set(param, range.plain((range.normalize(patch[param]) - swing).abs()))
        };
        let moving = held(&patch, 16, 32, |block| {
            params.iter().map(|&param| wiggle(block, param)).collect()
        });
        println!(
            "{name}, 8 parameters automated every 32 frames over still: {:.2}",
            moving / small
        );
    }
}

/// Chords of 4 to 16 notes, four a second, into 16 voices, with a new patch every two seconds.
fn spikes(name: &str, patches: &[Patch]) {
    const CHORD: usize = 188;
    const PATCH: usize = 8 * CHORD;
    let with_polyphony = |index: usize| {
        let mut patch = patches[index % patches.len()].clone();
        patch.set(cue::param("polyphony"), 16.0);
        patch
    };
    let cues = |block: usize| {
        let mut cues = Vec::new();
        if block.is_multiple_of(PATCH) {
            let from =
                if block == 0 { Patch::default() } else { with_polyphony(block / PATCH - 1) };
            cues.extend(changes(&from, &with_polyphony(block / PATCH)));
        }
        match (block % CHORD, block / CHORD) {
            (50, bar) => cues.extend(chord(4 + 4 * (bar % 4) as i16, 40 + (bar % 7) as i16)),
            (0, bar) if bar % 4 == 2 => cues.push(Cue::Off(cue::ANY)),
            _ => {}
        }
        cues
    };
    let score: Vec<_> = (0..16 * PATCH).map(cues).collect();
    let (times, voices) = (timing::times(64, &score), timing::voice_counts(64, &score));
    // A block is compared with the median for its patch and voice count. Just after a change of
    // patch both patches sound, so the costlier one's median counts.
    let mut alike: BTreeMap<(usize, usize), Vec<f64>> = BTreeMap::new();
    for (block, &time) in times.iter().enumerate() {
        alike.entry((block / PATCH, voices[block])).or_default().push(time);
    }
    alike.values_mut().for_each(|times| times.sort_by(f64::total_cmp));
    let median = |key| alike.get(&key).map_or(0.0, |times| times[times.len() / 2]);
    let ratio = |block: usize| {
        let [now, earlier] =
            [block, block.saturating_sub(20)].map(|at| (at / PATCH, voices[block]));
        times[block] / median(now).max(median(earlier))
    };
    let mut ratios: Vec<f64> =
        (0..times.len()).filter(|&block| voices[block] > 0).map(ratio).collect();
    ratios.sort_by(f64::total_cmp);
    let (rare, worst) = (ratios[ratios.len() * 999 / 1000], ratios[ratios.len() - 1]);
    println!(
        "{name}, 64 frames, over the median at the same voice count: 99.9th percentile {rare:.2}, worst {worst:.2}"
    );
}

fn rare_blocks() {
    spikes("Init", &[Patch::default()]);
    spikes("long strings in unison", &[patch(&format!("{STRING} osc1.unison=4 voice.octave=-1"))]);
    let patches: Vec<_> = factory_presets().step_by(4).map(|preset| preset.patch).collect();
    spikes("factory presets", &patches);
}

/// Runs the parts named in the arguments, or all.
fn main() {
    let parts: [(&str, fn()); 7] = [
        ("instances", instances),
        ("voices", voices),
        ("plant", plant),
        ("effects", effects),
        ("small_blocks", small_blocks),
        ("rare_blocks", rare_blocks),
        ("presets", presets),
    ];
    let named: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    for (name, part) in parts {
        if named.is_empty() || named.iter().any(|wanted| wanted == name) {
            part();
        }
    }
}
