//! Options that several commands share.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::failure::Outcome;
use crate::workers;

// Offered wherever solving happens. (A doc comment would become the command's description.)
#[derive(clap::Args, Debug, Clone)]
pub struct SolverOptions {
    /// Threads to solve on; the results do not depend on it [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,

    /// Give up on one goal after this long; a safety net, since budgets count steps
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub timeout: Duration,
}

impl SolverOptions {
    /// Runs `work` with rayon's parallel iterators spread over `--jobs` threads.
    pub fn in_pool<T: Send>(&self, work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
        workers::in_pool(self.jobs, work)
    }
}

/// Parses a positive number of seconds.
pub fn seconds(text: &str) -> Result<Duration, String> {
    /// Longer than anyone waits, and short enough to add to the present time.
    const YEAR: f64 = 365.0 * 24.0 * 3600.0;
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::from_secs_f64(seconds.min(YEAR))),
        _ => Err("expected a positive number of seconds, such as 10 or 0.5".into()),
    }
}
