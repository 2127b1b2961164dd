//! What hosts, projects and presets rely on for ever.

use std::collections::HashSet;
use std::fs;

use nice_plug::prelude::Vst3Plugin;
use setpoint::patch::Param;
use setpoint::patch::range::Range;
use setpoint::plugin::Setpoint;

use crate::daw::{BUNDLE, Daw};
use crate::{fixture, recording};

#[test]
fn the_plugin_ids_never_change() {
    let factory = BUNDLE.get_plugin_factory().unwrap();
    let ids: Vec<_> = factory.plugin_descriptors().map(|plugin| plugin.id().unwrap()).collect();
    assert_eq!(ids, [c"setpoint.synthesizer"]);
    assert_eq!(&Setpoint::VST3_CLASS_ID, b"SetpointPIDSynth");
}

/// A line for each parameter, and one for each entry of each list, route targets included.
fn describe() -> Vec<String> {
    let daw = Daw::new();
    let (mut lines, mut lists) = (Vec::new(), Vec::new());
    for param in Param::all() {
        let (spec, host_id) = (param.spec(), daw.ids[param.index()].get());
        let (min, max) = spec.range.bounds();
        let kind = match spec.range {
            Range::Continuous { unit, .. } => {
                let taper = [0.1, 0.5, 0.9].map(|at| format!("{:.4e}", spec.range.plain(at)));
                format!("{unit:?} through {}", taper.join(" "))
            }
            Range::Integer { .. } => "whole".to_owned(),
            Range::Switch => "switch".to_owned(),
            Range::Choice { names, .. } => {
                if !lists.iter().any(|&(list, _)| list == names) {
                    lists.push((names, &spec.id));
                }
                format!("list {}", lists.iter().find(|&&(list, _)| list == names).unwrap().1)
            }
        };
        lines.push(format!("{} #{host_id} {min}..{max} default {} {kind}", spec.id, spec.default));
    }
    for (names, id) in lists {
        lines.extend(names.iter().enumerate().map(|(at, name)| format!("list {id} {at} {name}")));
    }
    lines
}

/// Recording only adds: `SETPOINT_RECORD=1 cargo test --test host frozen`.
#[test]
fn parameters_are_only_ever_added() {
    let (now, path) = (describe(), fixture("parameters.txt"));
    let frozen = fs::read_to_string(&path).unwrap();
    let present: HashSet<&str> = now.iter().map(String::as_str).collect();
    let lost: Vec<&str> = frozen.lines().filter(|line| !present.contains(line)).collect();
    assert!(lost.is_empty(), "saved projects rely on these:\n{}", lost.join("\n"));
    if recording() {
        fs::write(path, now.join("\n") + "\n").unwrap();
    } else {
        assert_eq!(frozen.lines().count(), now.len(), "freeze the new ones with SETPOINT_RECORD=1");
    }
}
