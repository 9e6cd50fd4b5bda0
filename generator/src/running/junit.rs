//! The results of a run as JUnit XML: a test suite for each operation.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::report::counts;
use super::{Tested, Verdict};
use crate::failure::{Failure, Outcome};
use crate::formats::xml::legal;

type Out = Writer<Vec<u8>>;

pub fn junit(name: &str, results: &[Tested]) -> Outcome<String> {
    let mut out = Writer::new_with_indent(Vec::new(), b' ', 2);
    let operations = |out: &mut Out| {
        results.chunk_by(|a, b| a.operation == b.operation).try_for_each(|results| {
            let cases = |out: &mut Out| results.iter().try_for_each(|it| case(out, name, it));
            group(out, "testsuite", results[0].operation, results, cases)
        })
    };
    out.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))
        .and_then(|()| group(&mut out, "testsuites", name, results, operations))
        .map_err(|error| Failure::Internal(error.to_string()))?;
    Ok(String::from_utf8_lossy(&out.into_inner()).into_owned() + "\n")
}

fn group(
    out: &mut Out,
    tag: &str,
    name: &str,
    results: &[Tested],
    content: impl FnOnce(&mut Out) -> io::Result<()>,
) -> io::Result<()> {
    let [_, failed, broken, skipped] = counts(results);
    let figures = [results.len(), failed, broken, skipped].map(|count| count.to_string());
    // Jenkins's schema has no `skipped` on the outermost element.
    let keys = ["tests", "failures", "errors"].into_iter();
    let keys = keys.chain((tag == "testsuite").then_some("skipped"));
    (out.create_element(tag).with_attribute(("name", legal(name).as_str())))
        .with_attributes(keys.zip(figures.iter().map(String::as_str)))
        .write_inner_content(content)
        .map(drop)
}

fn case(out: &mut Out, spec: &str, result: &Tested) -> io::Result<()> {
    let (name, class) = (legal(result.case), legal(&format!("{spec}.{}", result.operation)));
    let element = (out.create_element("testcase"))
        .with_attributes([("name", name.as_str()), ("classname", class.as_str())]);
    let (tag, message, body) = match &result.verdict {
        Verdict::Passed => return element.write_empty().map(drop),
        Verdict::Failed(fault) => ("failure", &fault.headline, fault.body()),
        Verdict::Broken(fault) => ("error", &fault.headline, fault.body()),
        Verdict::Skipped(reason) => ("skipped", reason, String::new()),
    };
    let body = body.lines().map(legal).collect::<Vec<_>>().join("\n");
    let content = |out: &mut Out| {
        let element = out.create_element(tag).with_attribute(("message", legal(message).as_str()));
        element.write_text_content(BytesText::new(&body)).map(drop)
    };
    element.write_inner_content(content).map(drop)
}
