//! Reads a state's JSON value by value. The framework refuses the whole for one that is unreadable.

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;
use serde::Deserialize;
use serde_json::Value;

/// Never stored: it carries the text of a damaged state from [`parse`] to `filter`.
pub(super) const DAMAGED_FIELD: &str = "damaged";

/// Fails only for what is no state at all. An unreadable value becomes a `ParamValue::String`.
pub(crate) fn parse(bytes: &[u8]) -> Result<PluginState, String> {
    let text = String::from_utf8_lossy(bytes);
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\0');
    let cause = match serde_json::from_str::<PluginState>(text) {
        Ok(mut state) => {
            state.fields.remove(DAMAGED_FIELD);
            return Ok(state);
        }
        Err(cause) => cause.to_string(),
    };
    let json: Value = serde_json::from_str(&without_bad_numbers(text)).map_err(|_| &cause)?;
    let params = json["params"].as_object().ok_or(cause)?;
    let fields = json["fields"].as_object().into_iter().flatten();
    let fields = fields.map(|(name, value)| (name.clone(), field_text(value)));
    Ok(PluginState {
        version: json["version"].as_str().unwrap_or_default().to_owned(),
        params: params.iter().map(|(id, value)| (id.clone(), param_value(value))).collect(),
        fields: fields.chain([(DAMAGED_FIELD.to_owned(), text.to_owned())]).collect(),
    })
}

fn param_value(value: &Value) -> ParamValue {
    // A whole number that is too large, or is written as `2.0`, still has a plain meaning.
    let whole = || Some(ParamValue::I32(value["i32"].as_f64()?.round() as i32));
    ParamValue::deserialize(value).ok().or_else(whole).unwrap_or(ParamValue::String(String::new()))
}

/// A field is text that holds JSON. One that holds its JSON unquoted means the same.
fn field_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// Puts `null` in place of each bare word that JSON's parser refuses, such as `NaN` or `1e999`.
fn without_bad_numbers(text: &str) -> String {
    let (mut mended, mut word) = (String::new(), String::new());
    let (mut in_string, mut is_escaped) = (false, false);
    for c in text.chars() {
        if !in_string && (c.is_alphanumeric() || "+-.".contains(c)) {
            word.push(c);
            continue;
        }
        let is_readable = word.is_empty() || serde_json::from_str::<Value>(&word).is_ok();
        mended.push_str(if is_readable { &word } else { "null" });
        mended.push(c);
        word.clear();
        in_string ^= c == '"' && !is_escaped;
        is_escaped = in_string && c == '\\' && !is_escaped;
    }
    mended
}
