//! Moving presets into and out of the sound that is being edited.

use crate::editor::model::Model;
use crate::patch::player::player_params;
use crate::patch::preset::{INIT, Preset, PresetFile};
use crate::patch::session::Labels;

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
    load_file(model, &PresetFile { preset: preset.clone(), ..PresetFile::default() });
}

/// As [`load`], but the set-up parameters that the file names are taken too.
pub fn load_file(model: &mut Model, file: &PresetFile) {
    let mut patch = file.preset.patch.clone();
    for param in player_params().filter(|param| !file.player_params.contains(param)) {
        patch.set(param, model.patch()[param]);
    }
    model.sound.load(&patch);
    model.sound.edit_session(|session| {
        (session.labels, session.saved) = (file.preset.labels.clone(), file.to_text());
    });
}

/// Names the sound after the file that it was just saved to. Undo then goes back through its edits
/// under the new name, as far as the step that loaded it.
pub fn mark_as_saved(model: &mut Model, file: &PresetFile) {
    let (before, text) = (model.sound.session().clone(), file.to_text());
    model.sound.rewrite_history(|session| {
        let is_same = session.saved == before.saved && session.labels.name == before.labels.name;
        if is_same {
            relabel(&mut session.labels, &file.preset.labels);
            session.saved.clone_from(&text);
        }
        is_same
    });
}

/// Makes every state of the sound that came from the preset `old`, in the undo history too, follow
/// its file, which now holds `new` or is gone. `is_loaded` tells whether the present one did.
pub fn follow_file(model: &mut Model, old: &PresetFile, new: Option<&PresetFile>, is_loaded: bool) {
    let present = model.sound.session().saved.clone();
    // A sound whose file is gone differs from Init, so it counts as edited. It keeps its tags.
    let gone = PresetFile { tags: old.tags.clone(), ..PresetFile::default() };
    let text = new.unwrap_or(&gone).to_text();
    model.sound.rewrite_history(|session| {
        let is_from_old = || Preset::parse(&session.saved).as_ref() == Ok(&old.preset);
        let follows = if session.saved == present { is_loaded } else { is_from_old() };
        if follows {
            session.saved.clone_from(&text);
            new.inspect(|new| relabel(&mut session.labels, &new.preset.labels));
        }
        true
    });
}

/// Takes all but the macros' names, which belong to the sound's edits.
fn relabel(labels: &mut Labels, from: &Labels) {
    *labels = Labels { macros: labels.macros.clone(), ..from.clone() };
}
