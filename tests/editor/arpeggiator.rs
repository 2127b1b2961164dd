//! The arpeggiator's step editor.

use egui::pos2;
use setpoint::editor::Host;
use setpoint::engine::Event;
use setpoint::patch::Param;

use crate::rig::Rig;

fn open() -> Rig {
    let mut rig = Rig::with(&[("arp.on", "on")]);
    rig.click("Show Arp");
    rig
}

fn velocity(step: usize) -> Param {
    Param::from_id(&format!("arp.step{step}.velocity")).unwrap()
}

#[test]
fn one_drag_draws_the_steps_that_it_crosses_with_one_gesture_each() {
    let mut rig = open();
    let [from, to] = [2, 5].map(|step| rig.rect(&format!("Arp Step {step} Velocity")));
    let height = from.bottom() - 0.25 * from.height();
    rig.drag(pos2(from.center().x, height), pos2(to.center().x, height));
    let patch = rig.patch();
    let percent = [1, 2, 3, 4, 5, 6].map(|step| (100.0 * patch[velocity(step)]).round());
    assert_eq!(percent, [100.0, 25.0, 25.0, 25.0, 25.0, 100.0]);
    assert_eq!(rig.gestures(), [2, 3, 4, 5].map(velocity));
}

#[test]
fn clicks_go_through_note_tie_and_rest() {
    let mut rig = open();
    for want in ["Tie", "Rest", "Note"] {
        rig.click("Arp Step 3 Kind");
        assert_eq!(rig.shown("Arp Step 3 Kind"), want);
    }
}

#[test]
fn the_playing_step_is_shown() {
    let mut rig = open();
    assert_eq!(rig.shown("Playing step"), "Stopped");
    rig.host.send(Event::key_down(60, 1.0));
    rig.host.play(0.3);
    rig.ui.step();
    assert_eq!(rig.shown("Playing step"), "Step 3");
}
