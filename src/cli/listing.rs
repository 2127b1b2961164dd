//! `setpoint params` and `setpoint presets`.

use serde_json::{Value, json};

use super::terminal::{print, printable, warn};
use crate::patch::Param;
use crate::patch::range::{Range, Unit};
use crate::patch::table::Spec;
use crate::patch::text::{is_unprintable, printable_json};
use crate::storage::library::Library;

pub fn params(json: bool) -> Result<(), String> {
    if json {
        return print(&json_list(Param::all().map(Param::spec).map(param_json)));
    }
    let rows = Param::in_table_order().map(Param::spec).map(|spec| {
        [spec.id.clone(), spec.name.clone(), spec.range.write(spec.default), values(&spec.range)]
    });
    print(&columns(["ID", "NAME", "DEFAULT", "VALUES"], rows))
}

pub fn presets(json: bool) -> Result<(), String> {
    let library = Library::open(Library::user_folder());
    for problem in library.problems() {
        warn(problem);
    }
    let entries = library.entries().iter().zip(library.records());
    if json {
        return print(&json_list(entries.map(|(entry, record)| {
            let labels = &entry.preset.labels;
            json!({
                "name": record.unique_name,
                "category": labels.category,
                "description": labels.description,
                "tags": record.tags().iter().collect::<Vec<_>>(),
                "file": entry.path.as_ref().map(|path| path.to_string_lossy()),
            })
        })));
    }
    let rows = entries.map(|(entry, record)| {
        let labels = &entry.preset.labels;
        [&record.unique_name, &labels.category, &labels.description]
            .map(|words| words.replace(is_unprintable, " "))
    });
    let table = columns(["NAME", "CATEGORY", "DESCRIPTION"], rows);
    let folder = printable(&library.folder().to_string_lossy());
    print(&format!("{table}\nYour own presets go in {folder}\n"))
}

fn param_json(spec: &Spec) -> Value {
    let Spec { id, name, help, range, default, .. } = spec;
    // Values are converted through text, so that 0.1 is not widened to 0.10000000149.
    let number = |value: f32| range.write(value).parse::<Value>().unwrap_or_default();
    let choices = |choices: &[&str]| {
        let default = range.write(*default);
        json!({ "id": id, "name": name, "default": default, "choices": choices, "help": help })
    };
    match range {
        Range::Switch => choices(&["off", "on"]),
        Range::Choice { names, .. } => choices(names),
        Range::Continuous { unit, .. } | Range::Integer { unit, .. } => {
            let (min, max) = range.bounds();
            json!({
                "id": id, "name": name, "default": number(*default),
                "min": number(min), "max": number(max), "unit": plain_symbol(*unit), "help": help,
            })
        }
    }
}

/// Describes the values that `--set` accepts for a range.
fn values(range: &Range) -> String {
    match range {
        Range::Switch => "on, off".into(),
        _ if range.chooses_a_parameter() => "None, or the ID of a continuous parameter".into(),
        Range::Choice { names, .. } => names.join(", "),
        Range::Continuous { unit, .. } | Range::Integer { unit, .. } => {
            let (min, max) = range.bounds();
            format!("{min} to {max} {}", plain_symbol(*unit)).trim_end().into()
        }
    }
}

/// The unit's symbol in listings, which give a percentage as a fraction.
fn plain_symbol(unit: Unit) -> &'static str {
    if unit == Unit::Percent { "" } else { unit.symbol() }
}

fn json_list(items: impl Iterator<Item = Value>) -> String {
    let lines: Vec<_> = items.map(|item| format!("  {}", printable_json(&item))).collect();
    format!("[\n{}\n]\n", lines.join(",\n"))
}

fn columns<const N: usize>(titles: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows: Vec<_> = std::iter::once(titles.map(String::from)).chain(rows).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..N - 1).filter_map(width).chain([0]).collect();
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  "));
        format!("{}\n", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}
