//! What typed text means in each kind of field.

use egui::{Event, Modifiers, PointerButton, Shape, vec2};

use crate::rig::Rig;

#[test]
fn a_bare_number_is_in_the_unit_shown() {
    let mut rig = Rig::with(&[("env2.leader", "ADSR")]);
    for (tab, control, typed, shown) in [
        ("Amp", "Amp Decay", "250", "250 ms"),
        ("Amp", "Amp Decay", "20", "20 ms"),
        ("Amp", "Amp Decay", "2 s", "2 s"),
        ("Amp", "Amp Decay", "3", "3 s"),
        ("Amp", "Amp Decay", "500", "500 ms"),
        ("Amp", "Amp Sustain", "1", "1 %"),
        ("Amp", "Amp Kr", "40", "40 ms"),
        ("Env 2", "Env 2 Attack", "5", "5 ms"),
        ("Env 2", "Env 2 Release", "1500", "1.5 s"),
        ("Voice + Tuning", "Voice Glide", "4", "4 ms"),
    ] {
        rig.click(&format!("Show {tab}"));
        rig.type_into(control, typed);
        assert_eq!(rig.shown(control), shown, "{typed} in {control}");
        assert!(!rig.has("Notice"), "{typed} in {control}");
    }
}

#[test]
fn what_has_a_plain_meaning_is_taken() {
    let mut rig = Rig::new();
    for (tab, control, typed, shown) in [
        ("Amp", "Amp Kr", "10 ms", "10 ms"),
        ("Amp", "Amp Kf", "4.6 /s", "1 s"),
        ("Amp", "Amp Decay", "1/8", "250 ms"),
        ("Amp", "Amp Sustain", "-6 dB", "50.1 %"),
        ("Amp", "LFO 1 Rate", "250 ms", "4 Hz"),
        ("Amp", "Filter Cutoff", "2k", "2000 Hz"),
        ("Amp", "Filter Cutoff", "A4", "440 Hz"),
        ("Amp", "Filter Envelope", "2 oct", "24 st"),
        ("Mixer + FM", "Osc 2 Ratio", "3/2", "1.5"),
        ("Mixer + FM", "Osc 1 Pan", "L 30", "-30 %"),
        ("Voice + Tuning", "Master Tune", "432 Hz", "-31.8 ct"),
        ("Voice + Tuning", "Master Tune", "442", "7.9 ct"),
        ("Arp", "Arp Division", "1/8 dotted", "1/8D"),
    ] {
        rig.click(&format!("Show {tab}"));
        rig.type_into(control, typed);
        assert_eq!(rig.shown(control), shown, "{typed} in {control}");
        assert!(!rig.has("Notice"), "{typed} in {control}");
    }
}

#[test]
fn a_frequency_typed_into_shift_places_the_corner_or_the_ring() {
    for (settings, words) in [
        (&[][..], "Dark above 440 Hz"),
        (&[("osc1.kp", "0.01"), ("osc1.ki", "0.004"), ("osc1.shift", "5")], "Rings at 440 Hz"),
    ] {
        let mut rig = Rig::with(settings);
        let before = rig.patch();
        rig.type_into("Osc 1 Shift", "440 Hz");
        assert!(rig.shown("Loop response").starts_with(words), "{}", rig.shown("Loop response"));
        rig.click("Undo");
        assert_eq!(rig.patch(), before);
    }
}

#[test]
fn a_note_value_switches_sync_on_and_a_rate_or_time_switches_it_off() {
    let mut rig = Rig::new();
    rig.type_into("LFO 1 Rate", "1/8");
    assert_eq!([rig.shown("LFO 1 Sync"), rig.shown("LFO 1 Division")], ["on", "1/8"]);
    rig.type_into("LFO 1 Division", "3 Hz");
    assert_eq!([rig.shown("LFO 1 Sync"), rig.shown("LFO 1 Rate")], ["off", "3 Hz"]);

    rig.choose(&["Show Effects", "Effect Order Echo"]);
    rig.type_into("Echo Time", "3/16");
    assert_eq!(rig.shown("Echo Division"), "1/8D");
    rig.type_into("Echo Division", "5/16");
    assert_eq!(rig.shown("Echo Time"), "625 ms");
}

#[test]
fn a_routes_amount_is_typed_in_its_targets_unit() {
    for (target, typed, amount) in [
        ("voice.pitch", "7 st", 7.0 / 96.0),
        ("voice.pitch", "-1 oct", -0.125),
        ("osc1.cents", "20 ct", 0.1),
        ("volume", "-33 dB", -0.5),
        ("filter.cutoff", "24 st", 2.0 / 1000f32.log2()),
        ("eq.mid.frequency", "9 kHz", 1.0 / 3.0),
        ("voice.pitch", "7", 0.07),
    ] {
        let mut rig = Rig::with(&[("route1.source", "Wheel"), ("route1.target", target)]);
        rig.click("Show Routes");
        rig.click("Route 1 Amount");
        rig.enter(typed);
        assert!((rig.value("route1.amount") - amount).abs() < 1e-5, "{typed} to {target}");
    }
}

#[test]
fn a_refusal_says_why_and_changes_nothing() {
    let mut rig =
        Rig::with(&[("osc1.kp", "0"), ("route1.source", "Wheel"), ("route1.target", "osc1.level")]);
    for (control, typed, why) in [
        ("Osc 1 Level", "loud", "Osc 1 Level: 'loud' is not a number. It takes 0 % to 100 %."),
        ("Osc 1 Kd", "5 Hz", "Osc 1 Kd: '5 Hz' is in the wrong unit. It takes 0 to 1."),
        ("Amp Kr", "3 cats", "'3 cats' has no unit that is known. It takes 1.96 ms to 78.2 s."),
        ("Filter Cutoff", "1/8", "It takes 20 Hz to 20000 Hz."),
        ("Osc 1 Shift", "440 Hz", "no corner or ring to move"),
        ("Route 1 Amount", "7 st", "its target, Osc 1 Level, is in another unit"),
    ] {
        rig.type_into(control, typed);
        assert!(rig.shown("Notice").contains(why), "{}", rig.shown("Notice"));
        assert_eq!(rig.gestures(), []);
        assert!(!rig.rect("Notice").intersects(rig.rect(control)), "{control} is hidden");
        rig.click("Dismiss");
    }
    rig.type_into("Osc 1 Unison", "12");
    assert_eq!(rig.shown("Notice"), "Osc 1 Unison takes 1 to 8, so it is now 8.");
    rig.type_into("Osc 1 Unison", "3");
    assert!(!rig.has("Notice"));
}

#[test]
fn a_click_on_a_sliders_reading_opens_it_and_a_double_click_on_its_label_resets() {
    let mut rig = Rig::new();
    let reading = rig.rect("Volume").right_center() - vec2(15.0, 0.0);
    rig.drag(reading, reading);
    rig.enter("-3");
    assert_eq!(rig.value("volume"), -3.0);
    rig.double_click(rig.rect("Volume").left_center() + vec2(15.0, 0.0));
    assert_eq!(rig.value("volume"), -12.0);
}

/// Clicks the reading under a knob, which opens its field.
fn open_field(rig: &mut Rig, knob: &str) {
    rig.pause();
    let at = rig.rect(knob).center_bottom() - vec2(0.0, 6.0);
    rig.ui.hover_at(at);
    [true, false].into_iter().for_each(|pressed| rig.button(at, pressed));
    rig.settle();
    assert!(rig.has(&format!("Type {knob}")));
}

/// Presses and releases within one frame, as a touchpad does.
fn tap(rig: &mut Rig, name: &str) {
    let (pos, button, modifiers) =
        (rig.rect(name).center(), PointerButton::Primary, Modifiers::NONE);
    rig.ui.hover_at(pos);
    rig.ui.step();
    let events =
        [true, false].map(|pressed| Event::PointerButton { pos, button, pressed, modifiers });
    rig.ui.input_mut().events.extend(events);
    rig.settle();
}

#[test]
fn a_field_left_open_never_writes_into_the_next_preset() {
    for typed in ["", "12"] {
        let mut rig = Rig::new();
        rig.type_into("Amp Sustain", "33");
        open_field(&mut rig, "Amp Sustain");
        rig.ui.event(Event::Text(typed.into()));
        tap(&mut rig, "Next preset");
        let title = rig.shown("Browse presets");
        assert!(!title.starts_with("Init") && !title.ends_with("edited"), "{typed}: {title}");
    }
}

#[test]
fn a_typed_value_counts_at_once_when_a_click_hides_its_field() {
    for tab in ["Show Effects", "Show Env 2", "Browse presets"] {
        let mut rig = Rig::new();
        open_field(&mut rig, "Amp Sustain");
        rig.ui.event(Event::Text("12".into()));
        tap(&mut rig, tab);
        assert!((rig.value("amp.sustain") - 0.12).abs() < 1e-4, "{tab}");
    }
}

#[test]
fn typing_after_a_double_click_replaces_the_whole_reading() {
    let mut rig = Rig::new();
    assert_eq!(rig.shown("Amp Kr"), "7.82 ms");
    rig.double_click(rig.rect("Amp Kr").center_bottom() - vec2(-12.0, 6.0));
    rig.enter("40");
    assert_eq!(rig.shown("Amp Kr"), "40 ms");
}

#[test]
fn the_focus_ring_leaves_a_typed_value_clear() {
    let mut rig = Rig::new();
    rig.type_into("Filter Cutoff", "2k");
    let knob = rig.rect("Filter Cutoff");
    let shapes = || rig.ui.output().shapes.iter().map(|clipped| &clipped.shape);
    let ring = shapes().find_map(|shape| match shape {
        Shape::Rect(ring) if ring.rect.center().distance(knob.center()) < 0.5 => Some(ring),
        _ => None,
    });
    let inside = ring.map(|ring| ring.rect.shrink(ring.stroke.width + 1.0)).unwrap();
    let texts: Vec<_> = shapes()
        .filter(|shape| matches!(shape, Shape::Text(text) if knob.contains(text.pos)))
        .map(Shape::visual_bounding_rect)
        .collect();
    assert!(!texts.is_empty() && texts.iter().all(|&text| inside.contains_rect(text)), "{texts:?}");
}

#[test]
fn a_notice_goes_at_the_next_click_once_there_was_time_to_read_it() {
    let mut rig = Rig::new();
    rig.type_into("Amp Sustain", "loud");
    rig.click("Show Effects");
    rig.ui.run_steps(70);
    assert!(rig.has("Notice"));
    rig.click("Show Arp");
    assert!(!rig.has("Notice"));
}
