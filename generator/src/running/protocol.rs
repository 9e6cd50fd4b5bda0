//! The messages between zedgen and an adapter: one JSON object on each line.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::suite::Valuation;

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
