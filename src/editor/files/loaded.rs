//! Moving presets into and out of the sound that is being edited.

use crate::editor::model::Model;
use crate::patch::Param;
use crate::patch::player::player_params;
use crate::patch::preset::{INIT, Preset};

/// The current sound's name.
pub fn name(model: &Model) -> &str {
    match model.sound.session().labels.name.as_str() {
        "" => INIT,
        name => name,
    }
}

/// The current sound as a preset.
pub fn current(model: &Model) -> Preset {
    let mut labels = model.sound.session().labels.clone();
    labels.name = name(model).to_owned();
    Preset { labels, patch: model.patch().clone() }
}

/// Replaces the sound. The player's set-up (MPE, Master Tune, MTS-ESP) stays as it is.
pub fn load(model: &mut Model, preset: &Preset) {
    load_with(model, preset, &[]);
}

/// As [`load`], but the set-up parameters in `named` are taken from the preset too.
pub fn load_with(model: &mut Model, preset: &Preset, named: &[Param]) {
    let mut patch = preset.patch.clone();
    for param in player_params().filter(|param| !named.contains(param)) {
        patch.set(param, model.patch()[param]);
    }
    model.sound.load(&patch);
    mark_as_saved(model, preset);
}

/// Makes `preset` the one that the sound is named after and compared with.
pub fn mark_as_saved(model: &mut Model, preset: &Preset) {
    model.sound.edit_session(|session| {
        session.labels = preset.labels.clone();
        session.saved = preset.to_text();
    });
}
