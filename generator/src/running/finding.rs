//! A failure of an implementation, as plain data.

use indexmap::IndexMap;
use serde::Serialize;

use super::report::{Fault, both_ends, counted, values};
use crate::suite::Valuation;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// The specification does not allow the results.
    Wrong,
    /// The implementation raised an error.
    Error,
    /// The adapter crashed, hung or gave nothing that could be judged.
    Adapter,
}

/// A call that was made.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Made {
    pub operation: String,
    pub inputs: Valuation,
}

#[derive(Debug, Clone, Serialize)]
pub struct Finding {
    /// That of the last call, or the initialisation.
    pub operation: String,
    /// The named alternatives that applied.
    pub alternatives: Vec<String>,
    pub kind: Kind,
    #[serde(rename = "message")]
    pub headline: String,
    /// The conjuncts that broke; and each again, with its place in the specification.
    pub broke: Vec<String>,
    pub places: Vec<String>,
    /// The results that are not those that were due.
    pub differs: Vec<String>,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub error: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub stderr: String,
    /// How many failures had this cause.
    pub count: usize,
    /// The other operations that failed in just this way, in an alternative that they share.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<String>,
    /// Whether the same calls passed when they were made again.
    pub flaky: bool,
    pub given: IndexMap<String, Vec<String>>,
    pub constants: Valuation,
    /// The initialisation. None if the state was set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Made>,
    /// They end with the call that fails.
    pub steps: Vec<Made>,
    /// The state before that call, as far as it was set or reported.
    pub before: Valuation,
    /// A command that shows the failure again.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub replay: String,
}

impl Made {
    /// `Deposit(a? = "account1", m? = 5)`.
    pub fn show(&self) -> String {
        format!("{}({})", self.operation, values(&self.inputs).join(", "))
    }
}

impl Finding {
    pub fn new(kind: Kind, headline: String, start: Option<Made>, steps: Vec<Made>) -> Finding {
        let last = steps.last().or(start.as_ref());
        Finding {
            operation: last.map_or("reset".into(), |call| call.operation.clone()),
            alternatives: Vec::new(),
            kind,
            headline,
            broke: Vec::new(),
            places: Vec::new(),
            differs: Vec::new(),
            error: String::new(),
            stderr: String::new(),
            count: 1,
            also: Vec::new(),
            flaky: false,
            given: IndexMap::new(),
            constants: Valuation::new(),
            start,
            steps,
            before: Valuation::new(),
            replay: String::new(),
        }
    }

    pub fn set_error(&mut self, error: &str) {
        self.error = both_ends(error);
    }

    /// The same for failures that have one cause, as far as a reply can show that.
    pub fn cause(&self) -> String {
        let detail = match self.kind {
            Kind::Wrong => self.places.first().map_or("", String::as_str),
            // The kind of error, without the values that follow it.
            Kind::Error => {
                let mut lines =
                    self.error.lines().filter(|it| !it.starts_with(char::is_whitespace));
                lines
                    .next_back()
                    .and_then(|it| it.split([':', '"', '\'', '`']).next())
                    .unwrap_or("")
            }
            Kind::Adapter => self.headline.split(['"', ',']).next().unwrap_or(""),
        };
        let is_telling = |c: &char| self.kind == Kind::Wrong || !c.is_ascii_digit();
        format!(
            "{} {:?} {}",
            self.operation,
            self.kind,
            String::from_iter(detail.chars().filter(is_telling))
        )
    }

    /// Whether both get the same wrong results in one named alternative, as a shared helper gives.
    pub fn is_shared_with(&self, other: &Finding) -> bool {
        !self.alternatives.is_empty()
            && !self.differs.is_empty()
            && (&self.alternatives, &self.places, &self.differs)
                == (&other.alternatives, &other.places, &other.differs)
    }

    /// For people to read.
    pub fn fault(&self) -> Fault {
        let mut calls: Vec<String> = self.start.iter().chain(&self.steps).map(Made::show).collect();
        let last = calls.pop().unwrap_or_default();
        let flaky = if self.flaky {
            " (flaky: the same calls passed when they were made again)"
        } else {
            ""
        };
        Fault {
            headline: format!("{}{flaky}", self.headline),
            details: vec![
                ("constants", values(&self.constants).join(", ")),
                ("trace", counted(&calls).join("\n")),
                ("before", values(&self.before).join("\n")),
                ("call", last),
                ("applies", self.alternatives.join(", ")),
                ("also in", self.also.join(", ")),
                ("differs", self.differs.join("\n")),
                ("broken", self.places.join("\n")),
                ("error", self.error.clone()),
                ("stderr", self.stderr.clone()),
                ("replay", self.replay.clone()),
            ],
        }
    }
}
