//! Writes a suite's data as XML.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesStart, BytesText, Event};
use serde_json::{Map, Value};

use super::{LISTS, MAPS};

type Out = Writer<Vec<u8>>;

pub fn write(suite: &Value) -> io::Result<String> {
    let mut out = Writer::new_with_indent(Vec::new(), b' ', 2);
    out.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    record(&mut out, "suite", suite)?;
    Ok(String::from_utf8_lossy(&out.into_inner()).into_owned() + "\n")
}

fn record(out: &mut Out, tag: &str, content: &Value) -> io::Result<()> {
    let Value::Object(fields) = content else { return leaf(out, tag, content) };
    let mut start = BytesStart::new(tag);
    for (key, value) in fields {
        if !(value.is_array() || value.is_object() || value.is_null()) {
            start.push_attribute((key.as_str(), text_of(value).as_str()));
        }
    }
    let has_children = |value: &Value| value.is_object() || value.get(0).is_some();
    element(out, start, fields.values().any(has_children), |out| {
        fields.iter().try_for_each(|(key, value)| match value {
            Value::Array(items) => {
                let list = LISTS.iter().find(|(list, _)| list == key);
                let tag = list.map_or(key.as_str(), |(_, item)| item);
                items.iter().try_for_each(|item| record(out, tag, item))
            }
            Value::Object(entries) if MAPS.contains(&key.as_str()) => {
                map(out, key, "variable", entries)
            }
            Value::Object(_) => record(out, key, value),
            _ => Ok(()),
        })
    })
}

fn map(out: &mut Out, tag: &str, entry: &str, entries: &Map<String, Value>) -> io::Result<()> {
    element(out, BytesStart::new(tag), !entries.is_empty(), |out| {
        entries.iter().try_for_each(|(name, value)| {
            let start = BytesStart::new(entry).with_attributes([("name", legal(name).as_str())]);
            element(out, start, true, |out| datum(out, value))
        })
    })
}

fn datum(out: &mut Out, value: &Value) -> io::Result<()> {
    match value {
        Value::Array(items) => element(out, BytesStart::new("list"), !items.is_empty(), |out| {
            items.iter().try_for_each(|item| datum(out, item))
        }),
        Value::Object(entries) => map(out, "map", "entry", entries),
        Value::Number(_) => leaf(out, "integer", value),
        Value::Bool(_) => leaf(out, "boolean", value),
        _ => leaf(out, "string", value),
    }
}

fn element(
    out: &mut Out,
    start: BytesStart,
    has_children: bool,
    children: impl FnOnce(&mut Out) -> io::Result<()>,
) -> io::Result<()> {
    if !has_children {
        return out.write_event(Event::Empty(start));
    }
    out.write_event(Event::Start(start.borrow()))?;
    children(out)?;
    out.write_event(Event::End(start.to_end()))
}

fn leaf(out: &mut Out, tag: &str, value: &Value) -> io::Result<()> {
    let text = text_of(value);
    let escaped = BytesText::from_escaped(quick_xml::escape::partial_escape(&text));
    out.create_element(tag).write_text_content(escaped).map(drop)
}

fn text_of(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), legal)
}

/// XML has no way to write most control characters.
pub fn legal(text: &str) -> String {
    text.replace(|c: char| c.is_control() || "\u{fffe}\u{ffff}".contains(c), "\u{fffd}")
}
