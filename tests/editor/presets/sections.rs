//! Copying, pasting, swapping and resetting a section.

use setpoint::patch::{P, Param, Patch};

use crate::rig::Rig;

/// A rig with `ID=VALUE` settings, and routes given as `SOURCE>TARGET` or `SOURCE*VIA>TARGET`.
fn rig_with(settings: &str, routes: &[&str]) -> Rig {
    let mut all: Vec<(String, &str)> = Vec::new();
    all.extend(
        settings.split(' ').filter_map(|it| it.split_once('=')).map(|(id, it)| (id.into(), it)),
    );
    for (number, route) in (1..).zip(routes) {
        let (source, target) = route.split_once('>').unwrap();
        let (source, via) = source.split_once('*').unwrap_or((source, "None"));
        let parts = [("source", source), ("via", via), ("target", target), ("amount", "0.25")];
        all.extend(parts.map(|(part, value)| (format!("route{number}.{part}"), value)));
    }
    Rig::with(&all.iter().map(|(id, value)| (&**id, *value)).collect::<Vec<_>>())
}

/// The routes in use, in the order of their slots and as [`rig_with`] takes them.
fn routes(rig: &Rig) -> Vec<String> {
    let name = |param: Param| param.spec().range.write(rig.host.value(param));
    let all = P
        .routes
        .iter()
        .map(|it| format!("{}*{}>{}", name(it.source), name(it.via), name(it.target)));
    all.map(|route| route.replace("*None", "")).filter(|route| route != "None>None").collect()
}

/// Clicks through a section's menu. An edit must be one undo step, and no change of sound.
fn command(rig: &mut Rig, section: &str, entries: &[&str]) {
    let (before, tab) = (rig.patch(), format!("Show {section}"));
    if rig.has(&tab) {
        rig.click(&tab);
    } else {
        rig.choose(&["Show Effects", &format!("Effect Order {section}")]);
    }
    let menu = format!("{section} menu");
    rig.click(if rig.has(&menu) { &menu } else { "Wave menu" });
    rig.choose(entries);
    let after = rig.patch();
    if after != before {
        rig.click("Undo");
        assert_eq!(rig.patch(), before);
        rig.click("Redo");
        assert_eq!(rig.patch(), after);
    }
    assert!(rig.host.state().sound_changes.is_empty());
}

#[test]
fn a_pasted_oscillator_brings_its_routes_and_replaces_those_that_were_there() {
    let routed = ["LFO 1>osc1.ki", "Wheel>route1.amount", "Env 2>osc2.kp", "Key>amp.decay"];
    let mut rig = rig_with("osc1.ki=0.02 osc2.unison=3 route1.curve=0.5", &routed);
    command(&mut rig, "Osc 1", &["Copy Osc 1"]);
    command(&mut rig, "Osc 2", &["Paste Osc 1"]);
    let ids = ["osc2.ki", "osc2.unison", "osc2.level", "route3.amount", "route3.curve"];
    assert_eq!(ids.map(|id| rig.value(id)), [0.02, 1.0, 1.0, 0.25, 0.5]);
    let pasted = [routed[0], routed[1], "LFO 1>osc2.ki", routed[3], "Wheel>route3.amount"];
    assert_eq!(routes(&rig), pasted);
    assert!(!rig.has("Notice"));
}

#[test]
fn a_pasted_envelope_or_lfo_brings_the_routes_out_of_it_too() {
    let routed =
        ["Env 2 Error>osc1.kd", "Wheel*LFO 1>voice.cents", "Key>lfo1.rate", "LFO 1>lfo2.rate"];
    let mut rig = rig_with("env2.decay=2 lfo1.rate=7", &routed);
    command(&mut rig, "Env 2", &["Copy Env 2"]);
    command(&mut rig, "LFO 1", &["Copy LFO 1"]);
    command(&mut rig, "Env 3", &["Paste Env 2"]);
    command(&mut rig, "LFO 2", &["Paste LFO 1"]);
    assert_eq!(["env3.decay", "lfo2.rate"].map(|id| rig.value(id)), [2.0, 7.0]);
    let added = ["Wheel*LFO 2>voice.cents", "Env 3 Error>osc1.kd", "Key>lfo2.rate"];
    assert_eq!(routes(&rig), [&routed[..3], &added].concat());
}

#[test]
fn a_swap_moves_the_routes_along_and_a_second_one_puts_all_back() {
    let routed = ["LFO 1>osc1.ki", "LFO 3*LFO 1>lfo1.rate", "Env 2>osc1.fm"];
    let mut rig = rig_with("lfo1.rate=7 env2.leader=External osc1.ki=0.02 osc1.fm=1", &routed);
    let before = rig.patch();
    command(&mut rig, "LFO 1", &["Swap with", "LFO 3"]);
    assert_eq!(["lfo1.rate", "lfo3.rate", "env2.source"].map(|id| rig.value(id)), [2.0, 7.0, 5.0]);
    assert!(!rig.has("Notice"));
    command(&mut rig, "Osc 1", &["Swap with", "Osc 3"]);
    assert_eq!(routes(&rig), ["LFO 3>osc3.ki", "LFO 1*LFO 3>lfo3.rate", routed[2]]);
    assert!(rig.shown("Notice").contains("Osc 1 FM"));
    rig.click("Dismiss");
    command(&mut rig, "LFO 3", &["Swap with", "LFO 1"]);
    command(&mut rig, "Osc 3", &["Swap with", "Osc 1"]);
    assert_eq!(rig.patch(), before);
}

#[test]
fn a_reset_removes_the_sections_routes_and_no_others() {
    let routed = ["Wheel>route2.amount", "LFO 1>osc1.ki", "Key>lfo1.rate", "Env 2>osc1.kd"];
    let mut rig = rig_with("lfo1.rate=7 osc1.ki=0.02 route2.curve=1", &routed);
    command(&mut rig, "LFO 1", &["Reset LFO 1"]);
    assert_eq!(routes(&rig), [routed[3]]);
    command(&mut rig, "Osc 1", &["Reset Osc 1"]);
    assert_eq!(rig.patch(), Patch::default());
}

#[test]
fn an_effect_is_pasted_back_after_a_reset_and_swaps_its_place_in_the_chain() {
    let mut rig = rig_with("echo.on=on echo.feedback=0.8 order.reverb=7", &["Wheel>echo.mix"]);
    let before = rig.patch();
    command(&mut rig, "Echo", &["Copy Echo"]);
    command(&mut rig, "Echo", &["Reset Echo"]);
    assert_eq!(["echo.on", "echo.feedback"].map(|id| rig.value(id)), [1.0, 0.4]);
    assert!(routes(&rig).is_empty());
    command(&mut rig, "Reverb", &["Swap places with", "Echo"]);
    assert_eq!(["order.reverb", "order.echo"].map(|id| rig.value(id)), [7.0, 8.0]);
    rig.click("Undo");
    command(&mut rig, "Echo", &["Paste Echo"]);
    assert_eq!(rig.patch(), before);
}

#[test]
fn a_paste_says_how_many_routes_found_no_slot() {
    let routed =
        [&["LFO 1>osc1.ki", "LFO 2>osc1.kd", "Key>osc1.kp"][..], &["Key>volume"; 28]].concat();
    let mut rig = rig_with("osc1.ki=0.02", &routed);
    command(&mut rig, "Osc 1", &["Copy Osc 1"]);
    command(&mut rig, "Osc 2", &["Paste Osc 1"]);
    assert_eq!(routes(&rig), [&routed[..], &["LFO 1>osc2.ki"]].concat());
    assert_eq!(rig.shown("Notice"), "All 32 routes are in use, so 2 routes were not pasted.");
}

#[test]
fn a_right_click_on_a_chart_or_an_effect_opens_its_menu() {
    let mut rig = rig_with("amp.sustain=0.3 lfo1.phase=0.1 echo.mix=0.9", &[]);
    rig.menu("Envelope chart", &["Reset Amp"]);
    rig.menu("LFO 1 chart", &["Reset LFO 1"]);
    rig.click("Show Effects");
    rig.menu(&Param::from_id("order.echo").unwrap().spec().name, &["Reset Echo"]);
    assert_eq!(rig.patch(), Rig::new().patch());
}
