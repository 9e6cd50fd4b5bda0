//! Reads an XML suite back into its data.

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use serde_json::{Map, Value};

use super::{LISTS, MAPS};
use crate::failure::Outcome;
use crate::input::Source;

/// About as deep as the readers of JSON and YAML go.
const DEEPEST: usize = 256;

/// The attributes that hold text even if it looks like a number.
const TEXTS: [&str; 10] = [
    "purpose",
    "format",
    "spec",
    "job",
    "name",
    "parent",
    "class",
    "tactic",
    "reason",
    "operation",
];

#[derive(Default)]
struct Element {
    tag: String,
    offset: usize,
    attributes: Vec<(String, String)>,
    children: Vec<Element>,
    text: String,
}

/// A message, and the byte that it is about.
type Problem = (usize, String);

pub fn read(source: &Source) -> Outcome<Value> {
    let data = parse(&source.text).and_then(|root| record(&root));
    data.map_err(|(offset, message)| source.place(offset).error(message))
}

fn parse(text: &str) -> Result<Element, Problem> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Element> = Vec::new();
    loop {
        let offset = reader.buffer_position() as usize;
        let invalid = |error: quick_xml::Error| (offset, format!("not valid XML: {error}"));
        match reader.read_event().map_err(invalid)? {
            Event::Start(_) if open.len() >= DEEPEST => {
                return Err((offset, "elements are nested too deeply".into()));
            }
            Event::Start(start) => open.push(element(&start, offset).map_err(invalid)?),
            Event::Text(text) => {
                if let Some(element) = open.last_mut() {
                    element.text.push_str(&text);
                }
            }
            Event::GeneralRef(name) => {
                let reference = format!("&{};", &*name);
                let text = unescape(&reference).map_err(|error| invalid(error.into()))?;
                if let Some(element) = open.last_mut() {
                    element.text.push_str(&text);
                }
            }
            Event::End(_) => match (open.pop(), open.last_mut()) {
                (Some(child), Some(parent)) => parent.children.push(child),
                (root, _) => return Ok(root.unwrap_or_default()),
            },
            Event::Eof => return Err((offset, "the XML ends too soon".into())),
            _ => {}
        }
    }
}

fn element(start: &BytesStart, offset: usize) -> Result<Element, quick_xml::Error> {
    let mut element =
        Element { tag: start.name().as_ref().to_owned(), offset, ..Element::default() };
    for attribute in start.attributes() {
        let attribute = attribute?;
        element
            .attributes
            .push((attribute.key.as_ref().to_owned(), unescape(&attribute.value)?.into()));
    }
    Ok(element)
}

fn record(element: &Element) -> Result<Value, Problem> {
    if element.attributes.is_empty() && element.children.is_empty() {
        return Ok(element.text.as_str().into());
    }
    // An empty list leaves no trace in the XML.
    let lists: &[&str] = match element.tag.as_str() {
        "suite" | "shard" => &["operations"],
        "operation" => &["classes", "cases"],
        "class" => &["predicate"],
        "case" => &["loose"],
        _ => &[],
    };
    let mut fields: Map<_, _> =
        lists.iter().map(|key| ((*key).to_owned(), Value::Array(Vec::new()))).collect();
    for (key, text) in &element.attributes {
        let parsed = serde_json::from_str(text).ok().filter(|_| !TEXTS.contains(&key.as_str()));
        fields.insert(key.clone(), parsed.unwrap_or_else(|| text.as_str().into()));
    }
    for child in &element.children {
        if let Some((list, _)) = LISTS.iter().find(|(_, item)| *item == child.tag) {
            if let Value::Array(items) = fields.entry(*list).or_insert(Value::Array(Vec::new())) {
                items.push(record(child)?);
            }
        } else if MAPS.contains(&child.tag.as_str()) {
            fields.insert(child.tag.clone(), map(child)?);
        } else {
            fields.insert(child.tag.clone(), record(child)?);
        }
    }
    Ok(Value::Object(fields))
}

fn map(element: &Element) -> Result<Value, Problem> {
    let entry = |entry: &Element| match (entry.attributes.as_slice(), entry.children.as_slice()) {
        ([(key, name)], [value]) if key == "name" => Ok((name.clone(), datum(value)?)),
        _ => Err((entry.offset, "expected an element with a `name` and one value".to_owned())),
    };
    element.children.iter().map(entry).collect::<Result<_, _>>().map(Value::Object)
}

fn datum(element: &Element) -> Result<Value, Problem> {
    let problem = |message: &str| (element.offset, message.to_owned());
    match element.tag.as_str() {
        "string" => Ok(element.text.as_str().into()),
        "integer" => {
            element.text.trim().parse().map(Value::Number).map_err(|_| problem("expected a number"))
        }
        "boolean" => element
            .text
            .trim()
            .parse()
            .map(Value::Bool)
            .map_err(|_| problem("expected true or false")),
        "list" => element.children.iter().map(datum).collect(),
        "map" => map(element),
        _ => Err(problem("expected <integer>, <string>, <list> or <map>")),
    }
}
