//! What testing an implementation found, as the page shows it.

use indexmap::IndexMap;
use quick_xml::escape::escape;

/// Later failures are in the list of cases.
const MOST_IN_FULL: usize = 100;

#[derive(Default)]
pub struct Results {
    /// By the name of a case; or, with no suite, one for each failure.
    pub outcomes: IndexMap<String, Status>,
    /// With no suite, the calls of each behaviour.
    pub coverage: Vec<Covered>,
    pub warnings: Vec<String>,
}

pub enum Status {
    Passed,
    Failed(Shown),
    Skipped(String),
}

/// A failure.
pub struct Shown {
    pub headline: String,
    pub details: Vec<(&'static str, String)>,
}

pub struct Covered {
    pub operation: String,
    pub alternative: String,
    pub calls: usize,
    pub failures: usize,
}

impl Status {
    pub(super) fn word(&self) -> &'static str {
        match self {
            Status::Passed => "passed",
            Status::Failed(_) => "failed",
            Status::Skipped(_) => "skipped",
        }
    }

    pub(super) fn remark(&self) -> Option<&str> {
        match self {
            Status::Passed => None,
            Status::Failed(failure) => Some(&failure.headline),
            Status::Skipped(reason) => Some(reason),
        }
    }
}

impl Results {
    pub(super) fn failures(&self) -> impl Iterator<Item = (&String, &Shown)> {
        self.outcomes.iter().filter_map(|(name, status)| match status {
            Status::Failed(failure) => Some((name, failure)),
            _ => None,
        })
    }

    /// The section for the failures. Only the first with each headline starts open.
    pub(super) fn html(&self) -> String {
        let mut headlines = std::collections::BTreeSet::new();
        let mut text = String::new();
        for (name, Shown { headline, details }) in self.failures().take(MOST_IN_FULL) {
            let rows = details.iter().filter(|(_, text)| !text.is_empty()).map(|(label, text)| {
                format!("<tr><th>{label}</th><td><pre>{}</pre></td></tr>\n", escape(text))
            });
            text += &format!(
                "<details class=\"failure\"{}><summary><span class=\"name\">{}</span> {}</summary>\n\
                 <div class=\"scroll\"><table class=\"case maths\">\n{}</table></div></details>\n",
                if headlines.insert(headline) { " open" } else { "" },
                escape(name),
                escape(headline),
                rows.collect::<String>()
            );
        }
        if text.is_empty() { text } else { format!("<h2 id=\"failures\">Failures</h2>\n{text}") }
    }
}
