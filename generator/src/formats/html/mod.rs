//! A suite, the results of testing, or both, as one self-contained page.
//!
//! The behaviours, failures and warnings are plain HTML. The cases and trees are data, which a
//! script draws a page at a time, so that a suite of any size opens at once. It makes only text
//! nodes of that data.

mod behaviours;
mod guards;
mod notation;
mod results;
mod trees;

use quick_xml::escape::escape;
use serde_json::json;
use zparse::Specification;

use self::behaviours::Behaviour;
use self::guards::Guards;
use self::notation::Notation;
pub use self::results::{Covered, Results, Shown, Status};
use crate::failure::Outcome;
use crate::formats::schema_of;
use crate::operations::{Operation, Roles};
use crate::suite::{Suite, Summary};
use crate::wording;

/// The page for a suite, with its results if it was run.
pub fn write(
    suite: &Suite,
    specification: &Specification,
    results: Option<&Results>,
) -> Outcome<String> {
    let (mut rows, mut trees) = (Vec::new(), trees::Data::default());
    let roles = Roles::of(specification);
    for operation in &suite.operations {
        let schema = schema_of(specification, operation)?;
        let notation = Notation::new(specification, schema, operation);
        let guards = Guards { specification, operation: &Operation::new(schema, &roles) };
        rows.extend(behaviours::of_operation(operation, &notation, &guards, results));
        trees.add(operation, &notation, results);
    }
    let counts = suite.operations.iter().enumerate().map(|(position, operation)| {
        let link = format!("<a href=\"#operation-{position}\">{}</a>", escape(&operation.name));
        count_row(&link, &Summary::of([operation]))
    });
    // Within a script element, nothing but `<` could end the data early.
    let data = json!(trees).to_string().replace('<', "\\u003c");
    let shard = suite.shard.as_ref().map(|it| format!(", shard {}/{}", it.index, it.count));
    let own = suite.operations.iter().flat_map(|operation| &operation.warnings);
    Ok(Page {
        title: format!("Test {} of {}", results.map_or("suite", |_| "results"), suite.spec),
        origin: format!("seed {}{}", suite.seed, shard.unwrap_or_default()),
        unit: "case",
        rows,
        results,
        warnings: suite.warnings.iter().chain(own).collect(),
        suite: format!(
            include_str!("suite.html"),
            rows = counts.collect::<String>(),
            total = count_row("total", &suite.summary),
            data = data,
        ),
    }
    .html())
}

/// The page for testing with no suite.
pub fn write_results(spec: &str, seed: u64, results: &Results) -> String {
    Page {
        title: format!("Test results of {spec}"),
        origin: format!("seed {seed}"),
        unit: "call",
        rows: behaviours::of_coverage(results),
        results: Some(results),
        warnings: results.warnings.iter().collect(),
        suite: String::new(),
    }
    .html()
}

struct Page<'a> {
    title: String,
    origin: String,
    /// What the behaviours count.
    unit: &'static str,
    rows: Vec<Behaviour>,
    results: Option<&'a Results>,
    warnings: Vec<&'a String>,
    /// The sections for the cases and the trees.
    suite: String,
}

impl Page<'_> {
    fn html(self) -> String {
        let tested = self.rows.iter().filter(|row| row.count > 0).count();
        let failures = self.results.map(|results| match results.failures().count() {
            0 => "No failure. ".to_owned(),
            count => format!(
                "<a href=\"#failures\"><b class=\"failed\">{}.</b></a> ",
                wording::count(count, "failure")
            ),
        });
        let items: String =
            self.warnings.iter().map(|it| format!("<li>{}</li>\n", escape(*it))).collect();
        format!(
            include_str!("report.html"),
            title = escape(&self.title),
            origin = self.origin,
            verdict = failures.unwrap_or_default(),
            tested = tested,
            all = wording::count(self.rows.len(), "behaviour"),
            failures = self.results.map(Results::html).unwrap_or_default(),
            unit = self.unit,
            behaviours = behaviours::html(&self.rows, !self.suite.is_empty()),
            warnings = match items.is_empty() {
                true => items,
                false => format!(
                    "<h2>Warnings</h2>\n<ul id=\"warnings\" class=\"maths\">\n{items}</ul>\n"
                ),
            },
            suite = self.suite,
            style = include_str!("report.css"),
            script = include_str!("report.js"),
        )
    }
}

fn count_row(heading: &str, summary: &Summary) -> String {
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
