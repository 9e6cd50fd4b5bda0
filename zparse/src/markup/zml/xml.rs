//! Reads XML into a plain tree of elements, leaving out ZML's annotations and prose.

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use crate::source::Problem;
use crate::{Span, limits};

/// ZML nests each conjunct of a box within the one before, so it needs more levels than Z does.
const DEPTH: usize = 20 * limits::NESTING;

pub(super) struct Element {
    /// Without its namespace prefix.
    pub name: String,
    attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<Element>,
    /// The start tag.
    pub span: Span,
    /// From the start tag to the end tag.
    pub extent: Span,
}

impl Element {
    fn new(tag: &BytesStart<'_>, span: Span) -> Element {
        let text = |text: &str| text.to_owned();
        let mut attributes = tag.attributes();
        let attributes = attributes.with_checks(false).map_while(Result::ok);
        let attributes =
            attributes.map(|a| (text(a.key.local_name().as_ref()), text(&a.value))).collect();
        let name = text(tag.local_name().as_ref());
        Element { name, attributes, text: String::new(), children: Vec::new(), span, extent: span }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn child(&self, name: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.name == name)
    }

    /// The children of the child `name`; none if there is no such child.
    pub fn list(&self, name: &str) -> &[Element] {
        self.child(name).map_or(&[], |list| &list.children)
    }
}

/// Only names have text that matters.
fn add_text(open: &mut [Element], text: &str) {
    if let Some(element) = open.last_mut().filter(|e| e.name == "Word" || e.name == "Name") {
        element.text.push_str(text);
    }
}

/// The root element of `text`.
pub(super) fn parse(text: &str, file: u32) -> Result<Element, Problem> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Element> = Vec::new();
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event();
        let span = Span::new(file, start, reader.buffer_position() as usize);
        let malformed = |reason: &dyn std::fmt::Display| {
            Problem::error(span, format!("this is not well-formed XML: {reason}"))
        };
        match event.map_err(|error| malformed(&error))? {
            Event::Start(_) if open.len() >= DEPTH => {
                return Err(Problem::limit(span, DEPTH, "levels of nesting in XML"));
            }
            Event::Start(tag) => open.push(Element::new(&tag, span)),
            Event::Text(content) => add_text(&mut open, &content),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", &*name);
                // Prose may use entities from a DTD, which is not read.
                add_text(&mut open, &unescape(&reference).unwrap_or(reference.as_str().into()));
            }
            Event::End(_) => {
                let Some(mut element) = open.pop() else { continue };
                element.extent = element.span.to(span);
                let is_aside =
                    ["Anns", "NarrPara", "NarrSect", "LatexMarkupPara"].contains(&&*element.name);
                match open.last_mut() {
                    Some(_) if is_aside => {}
                    Some(parent) => parent.children.push(element),
                    None => return Ok(element),
                }
            }
            Event::Eof => return Err(malformed(&"the file ends too soon")),
            _ => {}
        }
    }
}
