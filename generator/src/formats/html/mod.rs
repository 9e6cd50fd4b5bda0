//! A suite as one self-contained page.
//!
//! The summary and the warnings are plain HTML. The trees are data, which a script draws a page at
//! a time, so that a suite of any size opens at once. It makes only text nodes of that data.

mod trees;

use quick_xml::escape::escape;
use zparse::Specification;

use crate::failure::Outcome;
use crate::suite::{Suite, Summary};

pub fn write(suite: &Suite, specification: &Specification) -> Outcome<String> {
    // Within a script element, nothing but `<` could end the data early.
    let data = trees::data(suite, specification)?.to_string().replace('<', "\\u003c");
    let rows = suite.operations.iter().enumerate().map(|(position, operation)| {
        let link = format!("<a href=\"#operation-{position}\">{}</a>", escape(&operation.name));
        row(&link, &Summary::of([operation]))
    });
    Ok(format!(
        include_str!("report.html"),
        spec = escape(&suite.spec),
        seed = suite.seed,
        shard = suite
            .shard
            .as_ref()
            .map_or(String::new(), |shard| format!(", shard {}/{}", shard.index, shard.count)),
        rows = rows.collect::<String>(),
        total = row("total", &suite.summary),
        warnings = warnings(suite),
        data = data,
        style = include_str!("report.css"),
        script = include_str!("report.js"),
    ))
}

fn row(heading: &str, summary: &Summary) -> String {
    let Summary { classes, satisfiable, unsatisfiable, unknown, cases, .. } = summary;
    let share = |verdict: &str, count: &usize| {
        format!("<i class=\"{verdict}\" style=\"flex:{count}\"></i>")
    };
    let bar = [share("sat", satisfiable), share("unsat", unsatisfiable), share("unknown", unknown)]
        .concat();
    format!(
        "<tr><th scope=\"row\">{heading}</th><td>{classes}</td><td>{satisfiable}</td><td>{unsatisfiable}</td>\
         <td>{unknown}</td><td>{}</td><td>{cases}</td><td><span class=\"bar\">{bar}</span></td></tr>\n",
        summary.percent_decided()
    )
}

fn warnings(suite: &Suite) -> String {
    let all = suite
        .warnings
        .iter()
        .chain(suite.operations.iter().flat_map(|operation| &operation.warnings));
    let items: String = all.map(|warning| format!("<li>{}</li>\n", escape(warning))).collect();
    if items.is_empty() {
        items
    } else {
        format!("<h2>Warnings</h2>\n<ul id=\"warnings\">\n{items}</ul>\n")
    }
}
