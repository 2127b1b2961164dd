//! Loading the two files of a tuning.

use std::path::Path;

use crate::editor::model::Model;
use crate::patch::session::{ScalaFile, Tuning};

#[derive(Clone, Copy, PartialEq)]
pub enum Scala {
    Scale,
    Mapping,
}

impl Scala {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Scale => "scl",
            Self::Mapping => "kbm",
        }
    }

    fn slot(self, tuning: &mut Tuning) -> &mut Option<ScalaFile> {
        match self {
            Self::Scale => &mut tuning.scale,
            Self::Mapping => &mut tuning.mapping,
        }
    }

    /// Loads a scale or a mapping. A file that cannot be read leaves the tuning as it was.
    pub fn load(self, model: &mut Model, path: &Path) -> Result<(), String> {
        let mut tuning = model.sound.session().tuning.clone();
        *self.slot(&mut tuning) = Some(ScalaFile::load(path)?);
        tuning.keys()?;
        model.sound.edit_session(|session| session.tuning = tuning);
        Ok(())
    }

    pub fn clear(self, model: &mut Model) {
        model.sound.edit_session(|session| *self.slot(&mut session.tuning) = None);
    }
}
