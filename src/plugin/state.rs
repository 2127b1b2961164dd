//! The state saved in a host's project: parameter values, and text fields for everything else.

use std::collections::{BTreeMap, BTreeSet};

use nice_plug::prelude::PluginState;
use serde_json::{Map, Value};

use super::params::sanitize;
use crate::patch::Param;
use crate::patch::session::Session;

/// Entry `n` turns a state of format `n + 1` into one of format `n + 2`.
const MIGRATIONS: &[fn(&mut PluginState)] = &[
    // Format 2 only adds parameters, whose defaults leave a sound as it was.
    |_| {},
];
const FORMAT: usize = MIGRATIONS.len() + 1;

const FORMAT_FIELD: &str = "format";
const SESSION_FIELD: &str = "session";
const ORIGINAL_FIELD: &str = "original";
/// Never stored: it carries the message from [`filter`] to [`StateFields::read`].
const NOTICE_FIELD: &str = "notice";

#[derive(Default)]
pub(super) struct StateFields {
    pub session: Session,
    /// A whole state that could be read only in part, kept so that saving does not destroy it.
    pub original: Option<String>,
    /// A warning that the editor has not shown yet.
    pub notice: Option<String>,
}

impl StateFields {
    /// Parses a state's fields, which must have been through [`filter`].
    pub fn read(fields: &BTreeMap<String, String>) -> Self {
        Self {
            session: read_session(fields).0,
            original: fields.get(ORIGINAL_FIELD).cloned(),
            notice: fields.get(NOTICE_FIELD).cloned(),
        }
    }

    pub fn write(&self) -> BTreeMap<String, String> {
        let fields = [
            (FORMAT_FIELD, Some(FORMAT.to_string())),
            (SESSION_FIELD, serde_json::to_string(&self.session).ok()),
            (ORIGINAL_FIELD, self.original.clone()),
        ];
        fields.into_iter().filter_map(|(name, text)| Some((name.to_owned(), text?))).collect()
    }
}

/// Brings a state to the current format, with every parameter present and in range.
///
/// The framework cannot refuse a state here. IDs and tapers are permanent, so whatever is
/// recognised in a newer or a damaged one is still right, and is loaded.
pub(super) fn filter(state: &mut PluginState) {
    state.fields.remove(NOTICE_FIELD);
    let format = state.fields.get(FORMAT_FIELD).map_or(Ok(1), |text| text.parse());
    let fault = match format {
        Ok(format @ 1..=FORMAT) => {
            MIGRATIONS[format - 1..].iter().for_each(|migrate| migrate(state));
            let damaged = read_session(&state.fields).1;
            damaged.map(|part| format!("This project's saved {part} could not be read."))
        }
        Ok(1..) => Some(format!(
            "This project was saved by a newer Setpoint ({}) and may sound different. \
             Update Setpoint before you save over it.",
            state.version
        )),
        _ => Some("This project's saved format number could not be read.".to_owned()),
    };
    let known: BTreeSet<&str> = Param::all().map(|param| &*param.spec().id).collect();
    let is_lossy = fault.is_some() || state.params.keys().any(|id| !known.contains(&**id));
    if is_lossy && let Ok(original) = serde_json::to_string(state) {
        state.fields.insert(ORIGINAL_FIELD.to_owned(), original);
    }
    if let Some(notice) = fault {
        state.fields.insert(NOTICE_FIELD.to_owned(), notice);
    }
    state.params = Param::all()
        .map(|param| (param.spec().id.clone(), sanitize(param, state.params.get(&param.spec().id))))
        .collect();
}

/// Parses the session. A damaged part gets its default, and its name is returned.
fn read_session(fields: &BTreeMap<String, String>) -> (Session, Option<String>) {
    let text = fields.get(SESSION_FIELD).map_or("{}", String::as_str);
    let Ok(mut parts) = serde_json::from_str::<Map<String, Value>>(text) else {
        return (Session::default(), Some("names, tuning and MIDI learn".to_owned()));
    };
    let mut damaged = None;
    parts.retain(|name, part| {
        let alone = Map::from_iter([(name.clone(), part.clone())]);
        let readable = serde_json::from_value::<Session>(alone.into()).is_ok();
        if !readable {
            damaged = Some(name.clone());
        }
        readable
    });
    (serde_json::from_value(parts.into()).unwrap_or_default(), damaged)
}
