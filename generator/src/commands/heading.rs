//! The headings under which `--help` lists options.

pub const CALLS: &str = "Which calls are made";
pub const CI: &str = "Continuous integration";
pub const CLASSES: &str = "Which cases are written";
pub const ENGINES: &str = "Switching parts of the solver off";
pub const OUTPUT: &str = "Output";
pub const SOLVER: &str = "The solver";
pub const TRACES: &str = "Reaching a case by calls";
pub const VALUES: &str = "Values";
