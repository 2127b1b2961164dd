//! The parameter table as Markdown, with one row for all the copies of a parameter.

use setpoint::patch::Param;
use setpoint::patch::range::{Range, Taper};
use setpoint::patch::table::Spec;

pub const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/parameters.md");

const INTRODUCTION: &str = "\
# Parameters

<!-- Written by `cargo xtask docs` from src/patch/table. -->

Every knob, switch and list, with its range and what it does. [Sound design](sound-design.md#the-words)
explains the words. A DAW can automate each control, and [routes](editor.md#modulation) can move all but
the switches, lists and whole numbers. A knob marked *log* is finer at its low end, and modulation follows
that too. In note values, D is dotted and T is triplet.

[Preset files](formats.md#presets) and [`--set`](command-line.md#render) name a parameter by its ID. `N`
stands for the number of an oscillator, LFO, macro, route or step, and `K` for that of a breakpoint;
`setpoint params` lists every ID with its own default. Write a percentage as `0.25` or `25%`, and a time
as `0.25` or `250ms`. On a knob in dB, Hz, seconds or the like, `25%` is a quarter of its travel.
";

pub fn page() -> String {
    let mut page = INTRODUCTION.to_owned();
    for section in grouped(Param::in_table_order().map(Param::spec), |spec| title(spec)) {
        let title = title(section[0]);
        page += &format!("\n## {title}\n\n");
        page += match title {
            "Oscillators" => "Osc 3 has no `cascade`, `fm` or `am`, as none comes after it.\n\n",
            "Envelopes" => "`env2` and `env3` have the same parameters as `amp`.\n\n",
            _ => "",
        };
        page += "| ID | Values | Default | What it does |\n|---|---|---|---|\n";
        page.extend(grouped(section, |spec| pattern(&spec.id)).iter().map(|copies| row(copies)));
    }
    page
}

fn row(copies: &[&Spec]) -> String {
    let first = copies[0];
    let defaults = grouped(copies.iter().copied(), |spec| spec.range.display(spec.default));
    let default = |same: &Vec<&Spec>| first.range.display(same[0].default);
    let default = match &defaults[..] {
        [all] => default(all),
        [one, rest] if one.len() == 1 => {
            format!("{} for `{}`, else {}", default(one), first.id, default(rest))
        }
        _ => "varies".to_owned(),
    };
    format!(
        "| `{}` | {} | {default} | {} |\n",
        pattern(&first.id),
        values(&first.range),
        first.help
    )
}

fn values(range: &Range) -> String {
    let (min, max) = range.bounds();
    let span = format!("{} to {}", range.display(min), range.display(max));
    match range {
        Range::Switch => "off, on".to_owned(),
        Range::Choice { names, .. } if range.chooses_a_parameter() => {
            format!("{}, or the ID of a continuous parameter", names[0])
        }
        Range::Choice { names, .. } => names.join(", "),
        Range::Integer { .. } => format!("{span}, whole"),
        Range::Continuous { taper: Taper::Log { .. }, .. } => format!("{span}, *log*"),
        Range::Continuous { .. } => span,
    }
}

fn title(spec: &Spec) -> &str {
    match spec.group.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end() {
        "Osc" => "Oscillators",
        "Amp" | "Env" => "Envelopes",
        "LFO" => "LFOs",
        "Route" => "Routes",
        other => other,
    }
}

/// `osc2.p11.x` becomes `oscN.pK.x`, and `env2.kp` becomes `amp.kp`.
fn pattern(id: &str) -> String {
    let parts =
        id.split('.').map(|part| match part.trim_end_matches(|c: char| c.is_ascii_digit()) {
            stem if stem == part => part.to_owned(),
            "env" => "amp".to_owned(),
            "p" => "pK".to_owned(),
            stem => format!("{stem}N"),
        });
    parts.collect::<Vec<_>>().join(".")
}

/// Groups items by key. The groups are in the order in which their keys first appear.
fn grouped<T, K: PartialEq>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        match groups.iter_mut().find(|group| key(&group[0]) == key(&item)) {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    groups
}
