//! Where the editor cannot open, as on macOS 13, the plugin offers none and still plays.

use std::env;

use clack_extensions::gui::PluginGui;

use crate::cue::on;
use crate::daw::Daw;
use crate::subprocess::assert_passes_with;

const SWITCH: &str = "SETPOINT_NO_EDITOR";

#[test]
fn the_plugin_plays_without_its_editor() {
    let mut daw = Daw::new();
    let gui = daw.instance.plugin_shared_handle().get_extension::<PluginGui>();
    if env::var_os(SWITCH).is_some() {
        assert!(gui.is_none());
        let state = daw.save();
        assert!(daw.load(&state));
        assert!(daw.play(0.1, &[(0.0, on(60))]).peak(0.0..0.1) > 0.01);
        return;
    }
    assert!(gui.is_some());
    assert_passes_with("without_editor::the_plugin_plays_without_its_editor", SWITCH, "1");
}
