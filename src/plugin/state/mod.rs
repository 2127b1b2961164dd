//! The state saved in a host's project: parameter values, and text fields for everything else.

mod json;

use std::collections::{BTreeMap, BTreeSet};

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;
use serde_json::{Map, Value};

use super::params::{sanitize, stored_position};
use crate::patch::Param;
use crate::patch::session::Session;
use json::DAMAGED_FIELD;
pub(crate) use json::parse;

/// Entry `n` turns a state of format `n + 1` into one of format `n + 2`.
const MIGRATIONS: &[fn(&mut PluginState)] = &[
    // Formats 2 and 3 only add parameters, whose defaults leave a sound as it was.
    |_| {},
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
/// IDs and tapers are permanent, so whatever is recognised in a newer or a damaged state is still
/// right, and is loaded.
pub(super) fn filter(state: &mut PluginState) {
    recover(state);
    state.params = Param::all()
        .map(|param| (param.spec().id.clone(), sanitize(param, state.params.get(&param.spec().id))))
        .collect();
}

/// Migrates a state, and adds what an older Setpoint left in `original`. If a part of it is not
/// understood, the whole becomes the new `original`, and a notice says why.
fn recover(state: &mut PluginState) {
    state.fields.remove(NOTICE_FIELD);
    let damaged_text = state.fields.remove(DAMAGED_FIELD);
    let is_damaged = damaged_text.is_some();
    let whole = damaged_text.or_else(|| serde_json::to_string(state).ok());
    let format = state.fields.get(FORMAT_FIELD).map_or(Ok(1), |text| text.parse());
    let fault = match format {
        Ok(format @ 1..=FORMAT) => {
            MIGRATIONS[format - 1..].iter().for_each(|migrate| migrate(state));
            let part = read_session(&state.fields).1.or_else(|| unreadable_values(state));
            let notice = part.map(|part| format!("This project's saved {part} could not be read."));
            notice.or(is_damaged.then(|| "This project's saved state is damaged.".to_owned()))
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
    restore_original(state);
    if is_lossy && let Some(whole) = whole {
        state.fields.insert(ORIGINAL_FIELD.to_owned(), whole);
    }
    if let Some(notice) = fault {
        state.fields.insert(NOTICE_FIELD.to_owned(), notice);
    }
}

/// Names the parameters whose values are no numbers.
fn unreadable_values(state: &PluginState) -> Option<String> {
    let is_text = |(_, value): &(_, &ParamValue)| matches!(value, ParamValue::String(_));
    let mut ids = state.params.iter().filter(is_text).map(|(id, _)| id);
    Some(match (ids.next()?, ids.count()) {
        (id, 0) => format!("value of {id}"),
        (id, others) => format!("values of {id} and {others} more"),
    })
}

/// Takes the parameters that `state` lacks from its `original`: an older Setpoint that saves a
/// project again writes only those that it knows. The edits made there stay.
fn restore_original(state: &mut PluginState) {
    let Some(Ok(mut original)) =
        state.fields.get(ORIGINAL_FIELD).map(|text| parse(text.as_bytes()))
    else {
        return;
    };
    recover(&mut original);
    if !is_same_sound(state, &original) {
        return;
    }
    for (id, value) in original.params {
        state.params.entry(id).or_insert(value);
    }
    // An original that is now understood whole has none of its own, and need not be kept.
    match original.fields.remove(ORIGINAL_FIELD) {
        Some(text) => state.fields.insert(ORIGINAL_FIELD.to_owned(), text),
        None => state.fields.remove(ORIGINAL_FIELD),
    };
}

/// Whether `state` still holds the sound of `original`, which outlasts a change of preset. Under
/// another name it does if most of the knobs that are off their defaults stand as they did.
fn is_same_sound(state: &PluginState, original: &PluginState) -> bool {
    let [now, then] = [state, original].map(|state| read_session(&state.fields).0);
    let votes = Param::all().filter_map(|param| {
        let position = |state: &PluginState| {
            Some(stored_position(param, Some(state.params.get(&param.spec().id)?)))
        };
        let (now, then) = (position(state)?, position(original)?);
        let default = stored_position(param, None);
        (now != default || then != default).then_some(if now == then { 1 } else { -1 })
    });
    (now.labels.name, now.saved) == (then.labels.name, then.saved) || votes.sum::<i32>() >= 0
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
