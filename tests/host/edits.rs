//! The editor's edits in a CLAP host that neither processes nor flushes. These need an X display.

use std::time::Duration;

use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use clack_host::events::spaces::CoreEventSpace;
use setpoint::patch::Param;
use setpoint::patch::library::factory_presets;

use crate::cue::host_value;
use crate::daw::Daw;
use crate::measure::assert_near;
use crate::state::{saved, session};
use crate::x11::{NEXT_PRESET, Parent, take_display};

#[test]
#[ignore = "needs an X display"]
fn presets_chosen_on_a_track_that_is_off_are_saved_and_reach_the_host_later() {
    let _alone = take_display();
    let mut daw = Daw::new();
    let mut known_to_host: Vec<f64> = Param::all().map(|param| daw.value(param)).collect();
    let (gui, handle) = (daw.extension::<PluginGui>(), daw.instance.plugin_handle());
    gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })
        .unwrap();
    let size = gui.get_size(&handle).unwrap();
    let parent = Parent::new(size.width as u16, size.height as u16);
    // SAFETY: the window is destroyed only after the editor.
    unsafe { gui.set_parent(&handle, Window::from_x11_handle(parent.id.into())) }.unwrap();
    gui.show(&handle).unwrap();
    let mut serve = || daw.instance.call_on_main_thread_callback();
    parent.wait_for_picture(&mut serve);
    (0..3).for_each(|_| parent.click(NEXT_PRESET, &mut serve));
    parent.wait(Duration::from_secs(2), &mut serve);
    gui.destroy(&daw.instance.plugin_handle());
    parent.assert_empty();
    assert_ne!(daw.calls.request_flush.take(), [0, 0]);

    let state = saved(&mut daw);
    let name = session(&state).labels.name;
    let preset = factory_presets().find(|preset| preset.labels.name == name).unwrap();
    let mut reopened = Daw::new();
    assert!(reopened.load(&state.to_string()));

    daw.play(0.001, &[]);
    let (ids, mut gestures) = (daw.ids.clone(), Vec::new());
    for event in daw.track().reported() {
        match event.as_core_event().unwrap() {
            CoreEventSpace::ParamGestureBegin(begin) => gestures.push(begin.param_id()),
            CoreEventSpace::ParamGestureEnd(end) => {
                assert_eq!(gestures.pop(), Some(end.param_id()))
            }
            CoreEventSpace::ParamValue(value) => {
                assert_eq!(gestures, [value.param_id()]);
                let index = ids.iter().position(|&id| Some(id) == value.param_id()).unwrap();
                known_to_host[index] = value.value();
            }
            other => panic!("{other:?}"),
        }
    }
    assert!(gestures.is_empty());
    for param in Param::all() {
        let expected = host_value(param, preset.patch[param]);
        assert_near(reopened.value(param), expected, 1e-3);
        assert_near(known_to_host[param.index()], expected, 1e-3);
    }
}
