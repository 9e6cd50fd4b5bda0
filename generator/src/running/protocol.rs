//! The messages between zedgen and an adapter: one JSON object on each line.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::failure::Outcome;
use crate::suite::Valuation;

/// What is under test. [`Adapter`](super::Adapter) is one that runs in a process of its own.
pub trait Implementation {
    /// The reply, or how the implementation misbehaved: it crashed, hung or talked nonsense.
    fn ask(&mut self, request: &Request) -> Outcome<Result<Reply, String>>;

    /// Is told that it has misbehaved, and may be out of step. The next request is a `reset`.
    fn stop(&mut self) {}

    /// What it has logged since the last call of this.
    fn take_errors(&mut self) -> String {
        String::new()
    }

    /// While a hang is shrunk, a reply that is much slower than any so far is not waited for.
    fn hurry(&mut self, _is_hurried: bool) {}

    /// Whether the last request got no reply in time.
    fn has_timed_out(&self) -> bool {
        false
    }
}

#[derive(Serialize)]
#[serde(tag = "command", rename_all = "lowercase")]
pub enum Request<'a> {
    /// Start a case, in the initial state.
    Reset {
        given: &'a IndexMap<String, Vec<String>>,
        constants: &'a Valuation,
        /// Those of the initialisation.
        #[serde(skip_serializing_if = "Valuation::is_empty")]
        inputs: &'a Valuation,
    },
    Set {
        state: &'a Valuation,
    },
    Call {
        operation: &'a str,
        inputs: &'a Valuation,
    },
}

impl Request<'_> {
    /// What it asks for, as a message names it.
    pub fn subject(&self) -> String {
        match self {
            Request::Reset { .. } => "`reset`".into(),
            Request::Set { .. } => "`set`".into(),
            Request::Call { operation, .. } => format!("the call of {operation}"),
        }
    }
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reply {
    pub outputs: Option<Valuation>,
    pub state: Option<Valuation>,
    /// The implementation raised an error.
    pub error: Option<String>,
    /// The adapter cannot run this case.
    pub skip: Option<String>,
}

impl Reply {
    pub fn parse(line: &[u8]) -> Result<Reply, String> {
        // serde would also take a list for a struct.
        if !line.trim_ascii_start().starts_with(b"{") {
            return Err("expected a JSON object".into());
        }
        serde_json::from_slice(line).map_err(|error| error.to_string())
    }
}
