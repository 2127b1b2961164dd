//! What hosts, projects and presets rely on for ever.

use std::collections::HashSet;

use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use nice_plug::prelude::Vst3Plugin;
use setpoint::patch::Param;
use setpoint::patch::range::Range;
use setpoint::plugin::Setpoint;

use crate::daw::{BUNDLE, Daw};
use crate::releases::{self, formats_with};

/// Each format's file lists what that release added, in the words of [`describe`].
const FILE: &str = "parameters.txt";

#[test]
fn the_plugin_ids_never_change() {
    let factory = BUNDLE.get_plugin_factory().unwrap();
    let ids: Vec<_> = factory.plugin_descriptors().map(|plugin| plugin.id().unwrap()).collect();
    assert_eq!(ids, [c"setpoint.synthesizer"]);
    assert_eq!(&Setpoint::VST3_CLASS_ID, b"SetpointPIDSynth");
}

/// Each parameter with the host's ID for it, in the order in which the plugin lists them.
fn host_parameters() -> Vec<(Param, u32)> {
    let mut daw = Daw::new();
    let (params, mut buffer) = (daw.extension::<PluginParams>(), ParamInfoBuffer::new());
    let handle = daw.instance.plugin_handle();
    let read = |index| {
        let info = params.get_info(&handle, index, &mut buffer).unwrap();
        (
            Param::all().find(|param| param.spec().name.as_bytes() == info.name).unwrap(),
            info.id.get(),
        )
    };
    (0..params.count(&handle)).map(read).collect()
}

/// A line for each parameter in the host's order, then one for each numbered entry of each list
/// of choices, route targets included. A list is named after the first parameter that has it.
fn describe() -> Vec<String> {
    let (mut lines, mut lists) = (Vec::new(), Vec::new());
    for (param, host_id) in host_parameters() {
        let spec = param.spec();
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

/// The lines of all releases, oldest first.
fn frozen() -> Vec<String> {
    let text: String = formats_with(FILE).map(|format| releases::read(format, FILE)).collect();
    text.lines().map(str::to_owned).collect()
}

/// The frozen parameters must lead the list in their order, and each choice must keep its number.
fn check(frozen: &[String], now: &[String]) -> Result<(), String> {
    let (choices, parameters): (Vec<_>, Vec<_>) =
        frozen.iter().partition(|line| line.starts_with("list "));
    for (index, was) in parameters.into_iter().enumerate() {
        if now.get(index) != Some(was) {
            return Err(format!("host parameter {index} was '{was}', and is {:?}", now.get(index)));
        }
    }
    let present: HashSet<&String> = now.iter().collect();
    let lost = choices.into_iter().find(|line| !present.contains(line));
    lost.map_or(Ok(()), |line| Err(format!("'{line}' has moved or is gone")))
}

fn not_yet_frozen() -> Vec<String> {
    let frozen: HashSet<String> = frozen().into_iter().collect();
    describe().into_iter().filter(|line| !frozen.contains(line)).collect()
}

#[test]
fn released_parameters_and_choices_keep_their_order_and_values() {
    assert_eq!(releases::read(1, FILE).lines().count(), 1028);
    check(&frozen(), &describe()).unwrap();
}

#[test]
fn a_reordered_inserted_or_renumbered_entry_is_caught() {
    let (frozen, now) = (frozen(), describe());
    let target = now.iter().position(|line| line == "list route1.target 1 volume").unwrap();
    let changed = |change: &dyn Fn(&mut Vec<String>)| {
        let mut lines = now.clone();
        change(&mut lines);
        check(&frozen, &lines)
    };
    assert!(changed(&|lines| lines.swap(40, 41)).is_err());
    assert!(changed(&|lines| lines.insert(40, "new #1 0..1 default 0 switch".into())).is_err());
    assert!(changed(&|lines| lines[target] = "list route1.target 2 volume".into()).is_err());
}

/// Projects store a route's target as a number, which the engine must read as the list names it.
#[test]
fn released_route_target_numbers_select_the_same_parameters() {
    let frozen = frozen();
    let targets = frozen.iter().filter_map(|line| line.strip_prefix("list route1.target "));
    let targets: Vec<_> = targets.map(|entry| entry.split_once(' ').unwrap()).collect();
    assert!(targets.len() >= 388);
    for (number, id) in targets {
        let (number, param) = (number.parse().unwrap(), Param::from_id(id).ok());
        assert_eq!(Param::from_target(number), param, "{id}");
        assert_eq!(param.map_or(Some(0.0), Param::as_target), Some(number), "{id}");
    }
}

#[test]
fn every_parameter_and_choice_is_frozen() {
    let new = not_yet_frozen();
    assert!(
        new.is_empty(),
        "{} entries are not frozen, starting with '{}'. See tests/fixtures/README.md.",
        new.len(),
        new[0]
    );
}

#[test]
#[ignore = "writes the fixtures of a new release"]
fn record_parameters() {
    check(&frozen(), &describe()).unwrap();
    releases::record(FILE, || not_yet_frozen().iter().map(|line| format!("{line}\n")).collect());
}
