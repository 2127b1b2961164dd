//! A whole sound through the system's clipboard.

use egui::{Event, OutputCommand};
use setpoint::editor::Host;

use super::{find, title};
use crate::rig::Rig;

/// The text that this frame puts on the clipboard.
fn copied(rig: &mut Rig) -> Option<String> {
    rig.ui.step();
    rig.ui.output().platform_output.commands.iter().find_map(|command| match command {
        OutputCommand::CopyText(text) => Some(text.clone()),
        _ => None,
    })
}

fn paste(rig: &mut Rig, text: &str) {
    rig.ui.event(Event::Paste(text.into()));
    rig.settle();
}

#[test]
fn a_sound_goes_to_another_instance_with_its_labels_and_tags_but_not_the_players_tuning() {
    let mut source = Rig::with(&[("tune", "-32")]);
    find(&mut source, "long eight");
    source.choose(&["Vary", "Preset menu"]);
    source.node("Copy sound").click_accesskit();
    let text = copied(&mut source).unwrap();
    source.ui.event(Event::Copy);
    assert_eq!(copied(&mut source).as_ref(), Some(&text));
    assert!(text.contains("tags = 808") && !text.contains("\ntune ="));
    let mut sound = source.patch();
    sound.assign("tune", "0").unwrap();

    let quoted = format!("Try this:\r\n> ```{}```\r\nEnjoy", text.replace('\n', "\r\n> "));
    for clicks in [&[][..], &["Preset menu", "Paste sound…"], &["Browse presets"]] {
        for text in [&text, &quoted] {
            let mut rig = Rig::new();
            rig.choose(clicks);
            paste(&mut rig, text);
            assert_eq!(rig.patch(), sound, "{clicks:?}");
            assert_eq!(rig.host.session().labels, source.host.session().labels);
            assert_eq!(rig.host.state().sound_changes.len(), 1);
            rig.click("Undo");
            assert_eq!(title(&rig), "Init");
        }
    }
}

#[test]
fn other_text_changes_nothing_and_says_why_unless_it_is_for_a_field() {
    let mut rig = Rig::new();
    paste(&mut rig, "hello");
    assert_eq!(rig.shown("Notice"), "The clipboard holds no Setpoint preset.");
    rig.choose(&["Preset menu", "Paste sound…"]);
    paste(&mut rig, "Setpoint preset 1\nvolume = -3\n");
    assert!(rig.shown("Problem").contains("cut short"));
    paste(&mut rig, "Setpoint preset 99\nend");
    assert!(rig.shown("Problem").contains("update"));
    rig.choose(&["Cancel", "Browse presets"]);
    paste(&mut rig, "rhodes");
    assert_eq!((rig.shown("Search"), rig.gestures()), ("rhodes".into(), vec![]));
    rig.ui.event(Event::Copy);
    assert_eq!(copied(&mut rig), None);
}
