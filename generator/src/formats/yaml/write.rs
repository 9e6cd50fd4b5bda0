//! Lays out YAML that readers of versions 1.1 and 1.2 take for the same data.
//!
//! `serde_yaml`'s writer will not do: it leaves `yes` and `on` unquoted, cannot write a large
//! integer, and spreads a pair over two lines.

use serde_json::{Map, Value};

/// The keys whose entries are Z values, each of which is kept on one line.
const VALUATIONS: [&str; 7] =
    ["given", "constants", "before", "inputs", "outputs", "after", "values"];

/// A list or a map that fits in a line of this width takes only one.
const WIDTH: usize = 200;

/// The lists whose items have a line for each key however short they are, so that all read alike.
const ALWAYS_OPEN: [&str; 3] = ["operations", "cases", "schemas"];

/// Plain words that YAML 1.1 reads as booleans or as null, whatever their case.
const RESERVED: [&str; 9] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];

pub fn write(document: &Value) -> String {
    let mut out = String::new();
    match document {
        Value::Object(entries) if !entries.is_empty() => block(&mut out, entries, "", 0, false),
        other => out = flow(other) + "\n",
    }
    out
}

/// Writes a map, an entry a line. `lead` stands in place of the first line's indentation.
fn block(out: &mut String, entries: &Map<String, Value>, lead: &str, depth: usize, values: bool) {
    let indent = "  ".repeat(depth);
    for (position, (key, value)) in entries.iter().enumerate() {
        out.push_str(if position == 0 { lead } else { &indent });
        out.push_str(&scalar(key, false));
        out.push(':');
        let room = WIDTH.saturating_sub(indent.len() + key.len() + 2);
        match value {
            Value::String(text) => out.extend([" ", &scalar(text, false), "\n"]),
            Value::Object(inner) if !values && !inner.is_empty() && !fits(value, room) => {
                out.push('\n');
                let lead = format!("{indent}  ");
                block(out, inner, &lead, depth + 1, VALUATIONS.contains(&key.as_str()));
            }
            Value::Array(items) if !values && needs_lines(items, value, room) => {
                out.push('\n');
                let lead = format!("{indent}- ");

                let room = if ALWAYS_OPEN.contains(&key.as_str()) {
                    0
                } else {
                    WIDTH - lead.len().min(WIDTH)
                };
                for item in items {
                    match item {
                        Value::Object(inner) if !inner.is_empty() && !fits(item, room) => {
                            block(out, inner, &lead, depth + 1, false);
                        }
                        _ => out.extend([&lead, &flow(item), "\n"]),
                    }
                }
            }
            _ => out.extend([" ", &flow(value), "\n"]),
        }
    }
}

fn needs_lines(items: &[Value], list: &Value, room: usize) -> bool {
    items.iter().any(Value::is_object) || !items.is_empty() && !fits(list, room)
}

fn fits(value: &Value, room: usize) -> bool {
    room > 0 && flow(value).chars().count() <= room
}

fn flow(value: &Value) -> String {
    match value {
        Value::String(text) => scalar(text, true),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(flow).collect::<Vec<_>>().join(", "))
        }
        Value::Object(entries) => {
            let entry =
                |(key, value): (&String, _)| format!("{}: {}", scalar(key, true), flow(value));
            format!("{{{}}}", entries.iter().map(entry).collect::<Vec<_>>().join(", "))
        }
        Value::Null | Value::Bool(_) | Value::Number(_) => value.to_string(),
    }
}

fn scalar(text: &str, in_flow: bool) -> String {
    // Between brackets, YAML 1.1 ends a plain word at `?`.
    let harmless =
        |c: char| c.is_alphanumeric() || "_./-".contains(c) || !in_flow && "?!'".contains(c);
    if text.starts_with(char::is_alphabetic)
        && text.chars().all(harmless)
        && !RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text))
    {
        return text.to_owned();
    }
    let unprintable =
        |c: char| c.is_control() || "\u{2028}\u{2029}\u{feff}\u{fffe}\u{ffff}".contains(c);
    if !text.contains(unprintable) {
        return format!("'{}'", text.replace('\'', "''"));
    }
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if unprintable(c) => format!("\\u{:04x}", u32::from(c)),
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
