//! A number of steps that work is paid from, with a deadline as a safety net.

use std::fmt;
use std::time::Instant;

/// How many payments pass between two looks at the clock.
const CLOCK_INTERVAL: u32 = 256;

/// The steps or the time ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

impl fmt::Display for Exhausted {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("the budget ran out")
    }
}

impl std::error::Error for Exhausted {}

/// The steps that are left.
#[derive(Clone, Debug)]
pub(crate) struct Allowance {
    pub(crate) steps: u64,
    deadline: Option<Instant>,
    payments: u32,
}

impl Allowance {
    pub(crate) fn new(steps: u64, deadline: Option<Instant>) -> Allowance {
        Allowance { steps, deadline, payments: 0 }
    }

    /// Takes out one of so many equal parts.
    pub(crate) fn split(&mut self, parts: u64) -> Allowance {
        let steps = self.steps / parts;
        self.steps -= steps;
        Allowance::new(steps, self.deadline)
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.payments = (self.payments + 1) % CLOCK_INTERVAL;
        if self.payments == 0 && self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.steps = 0;
        }
        self.steps = self.steps.saturating_sub(steps as u64);
        if self.steps == 0 { Err(Exhausted) } else { Ok(()) }
    }
}
